//! Random numbers whose state is part of the space.

use std::ops::RangeBounds;

use ozspace_spaces::{Cell, Network};

/// A source of random numbers that is cloned and rolled back with its network, so that the same
/// path always meets the same numbers.
#[derive(Clone, Copy, Debug)]
pub struct RandomState(Cell);

impl RandomState {
    /// A new state in a network.
    pub fn new(network: &mut Network, seed: u64) -> RandomState {
        RandomState(network.new_cells([seed as i64]).at(0))
    }

    /// Starts another sequence.
    pub fn reseed(self, network: &mut Network, seed: u64) {
        network.set(self.0, seed as i64);
    }

    /// A number in the range.
    ///
    /// # Panics
    /// If the range is empty.
    pub fn draw(self, network: &mut Network, range: impl RangeBounds<u64>) -> u64 {
        let mut random = fastrand::Rng::with_seed(network.get(self.0) as u64);
        let number = random.u64(range);
        self.reseed(network, random.get_seed());
        number
    }
}
