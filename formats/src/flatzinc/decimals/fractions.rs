//! The fractions that floating-point constants stand for.
//!
//! The compiler computes with doubles, so `0.77 - 1/3` arrives as `0.4366666666666667`. A constant
//! of a few digits is taken as written. A longer one is the short decimal or the simple fraction
//! that is too close to it for chance, and failing that it is rounded.

use num_rational::Ratio;
use num_traits::{CheckedMul, ToPrimitive};

pub type Fraction = Ratio<i128>;

/// The most digits of a decimal, and of the two parts of a fraction together.
const DECIMAL_DIGITS: usize = 12;
const FRACTION_DIGITS: usize = 9;
/// The places that are kept of any other constant, such as a square root.
pub const PLACES: i32 = 9;

/// Constants that belong together, and whether any was rounded. `None` if one is out of range.
pub fn fractions(values: &[f64]) -> Option<(Vec<Fraction>, bool)> {
    let exact = values
        .iter()
        .map(|&value| decimal(value).or_else(|| quotient(value)));
    if let Some(exact) = exact.collect() {
        return Some((exact, false));
    }
    // Among irrational numbers, a fraction is an accident that would spoil the common denominator.
    let rounded = |&value: &f64| decimal(value).or_else(|| on_grid(value, PLACES, f64::round));
    Some((values.iter().map(rounded).collect::<Option<_>>()?, true))
}

/// An upper bound. One that is not simple is raised by more than the error in computing it, which
/// is greater if constants were rounded.
pub fn upper_bound(bound: f64, has_rounded: bool) -> Option<Fraction> {
    decimal(bound).or_else(|| quotient(bound)).or_else(|| {
        let before_point = bound.abs().max(1.0).log10() as i32 + 1;
        let places = PLACES.min(13 - before_point) - if has_rounded { 4 } else { 0 };
        on_grid(bound, places, |scaled| scaled.ceil() + 1.0)
    })
}

pub fn to_float(fraction: Fraction) -> f64 {
    *fraction.numer() as f64 / *fraction.denom() as f64
}

/// Whether a number of this many digits is as close as only a rounding error could have made it.
fn is_meant(candidate: f64, digits: usize, value: f64) -> bool {
    let tolerance = 0.1_f64.powi(digits as i32 + 7).clamp(2e-15, 1e-9);
    (candidate - value).abs() <= tolerance * value.abs()
}

fn decimal(value: f64) -> Option<Fraction> {
    if value.fract() == 0.0 {
        return value.to_i128().map(Fraction::from);
    }
    let shortest = format!("{value:e}");
    let is_short = |text: &str| {
        text.bytes()
            .take_while(|&c| c != b'e')
            .filter(u8::is_ascii_digit)
            .count()
            <= DECIMAL_DIGITS
    };
    let near = |digits: usize| {
        let text = format!("{value:.*e}", digits - 1);
        is_meant(text.parse().ok()?, digits, value).then_some(text)
    };
    let text = match is_short(&shortest) {
        true => shortest,
        false => (1..=DECIMAL_DIGITS).find_map(near)?,
    };
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, rest)| rest.len() as i32);
    shifted(
        mantissa.replace('.', "").parse().ok()?,
        places - exponent.parse::<i32>().ok()?,
    )
}

/// Tries the convergents of the continued fraction.
fn quotient(value: f64) -> Option<Fraction> {
    let digits = |number: i128| number.unsigned_abs().max(1).ilog10() as usize + 1;
    let (mut previous, mut latest, mut rest) = ((0, 1), (1, 0), value);
    loop {
        let whole = i128::from(rest.floor().to_i64()?);
        (previous, latest) = (
            latest,
            (whole * latest.0 + previous.0, whole * latest.1 + previous.1),
        );
        let length = digits(latest.0) + digits(latest.1);
        if length > FRACTION_DIGITS {
            return None;
        }
        if is_meant(latest.0 as f64 / latest.1 as f64, length, value) {
            return Some(Fraction::new(latest.0, latest.1));
        }
        rest = (rest - rest.floor()).recip();
    }
}

fn on_grid(value: f64, places: i32, round: impl Fn(f64) -> f64) -> Option<Fraction> {
    shifted(round(value * 10_f64.powi(places)).to_i128()?, places)
}

/// `digits / 10^places`
fn shifted(digits: i128, places: i32) -> Option<Fraction> {
    let power = Fraction::from(10_i128.checked_pow(places.unsigned_abs())?);
    Fraction::from(digits).checked_mul(&if places > 0 { power.recip() } else { power })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_what_the_model_meant() {
        for (value, numerator, denominator) in [
            (0.1 + 0.2, 3, 10),
            (0.1000001, 1_000_001, 10_000_000),
            (-1.0 / 3.0, -1, 3),
            (0.77 - 1.0 / 3.0, 131, 300),
            (19.99 * 1.0825 * 0.85, 1_839_329_875, 100_000_000),
            (1000.1 - 1000.0, 1, 10),
            (2.5e-20, 1, 40_000_000_000_000_000_000),
            (-0.0, 0, 1),
        ] {
            let exact = Fraction::new(numerator, denominator);
            assert_eq!(fractions(&[value]), Some((vec![exact], false)), "{value}");
        }
    }

    #[test]
    fn rounds_irrational_numbers_and_says_so() {
        let root = Fraction::new(1_414_213_562, 1_000_000_000);
        assert_eq!(
            fractions(&[2_f64.sqrt(), 0.5]),
            Some((vec![root, Fraction::new(1, 2)], true))
        );
        assert!(to_float(upper_bound(2_f64.sqrt(), false).unwrap()) > 2_f64.sqrt());
        assert_eq!(fractions(&[1e300]), None);
    }
}
