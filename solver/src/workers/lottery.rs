//! Drawing by weight.

use fastrand::Rng;

/// The place of one of the weights, each as likely as it is large.
pub fn draw(mut weights: impl Iterator<Item = f64> + Clone, random: &mut Rng) -> usize {
    let mut lot = random.f64() * weights.clone().sum::<f64>();
    let is_drawn = |weight: f64| {
        lot -= weight;
        lot <= 0.0
    };
    weights.position(is_drawn).unwrap_or(0)
}
