//! Numbers: integers of any size, and floats.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::signal::{Res, Signal, plain};

/// The size of the largest integer that a product, a power or a shift may give.
pub const MAX_BITS: u64 = 1 << 24;
/// The most digits of an integer in a text.
pub const MAX_DIGITS: usize = 5_100_000;

/// Reads by halves, since digit by digit it would take quadratic time.
pub fn parse_digits(digits: &str, radix: u32) -> BigInt {
    if digits.len() <= 1 << 12 || radix.is_power_of_two() {
        return BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    parse_digits(high, radix) * BigInt::from(radix).pow(low.len() as u32) + parse_digits(low, radix)
}

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    /// Never within the range of `i64`.
    Big(BigInt),
    Float(f64),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }
}

pub fn undefined() -> Signal {
    plain("evaluation_error", "undefined")
}

impl Number {
    /// A float that must be finite.
    pub fn checked(value: f64) -> Res<Number> {
        match value {
            _ if value.is_nan() => Err(undefined()),
            _ if value.is_infinite() => Err(plain("evaluation_error", "float_overflow")),
            _ => Ok(Number::Float(value)),
        }
    }

    /// The integer part of a float.
    pub fn truncated(value: f64) -> Res<Number> {
        match value.to_i64() {
            Some(small) => Ok(Number::Int(small)),
            None => BigInt::from_f64(value)
                .map(Number::from)
                .ok_or_else(undefined),
        }
    }

    pub fn is_integer(&self) -> bool {
        !matches!(self, Number::Float(_))
    }

    pub fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().unwrap_or(f64::NAN),
            Number::Float(value) => *value,
        }
    }

    /// `None` for a float.
    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Number::Int(value) => Some((*value).into()),
            Number::Big(value) => Some(value.clone()),
            Number::Float(_) => None,
        }
    }

    pub fn negated(self) -> Number {
        match self {
            Number::Int(value) => value
                .checked_neg()
                .map_or_else(|| (-BigInt::from(value)).into(), Number::Int),
            Number::Big(value) => (-value).into(),
            Number::Float(value) => Number::Float(-value),
        }
    }

    /// By value. `None` if either is not a number.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => Some(a.cmp(b)),
            (Number::Float(_), _) | (_, Number::Float(_)) => {
                self.to_float().partial_cmp(&other.to_float())
            }
            _ => Some(self.to_big().cmp(&other.to_big())),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Number::Int(value) => value.fmt(f),
            Number::Big(ref value) => value.fmt(f),
            Number::Float(value) if value.is_nan() => f.write_str("1.5NaN"),
            Number::Float(f64::INFINITY) => f.write_str("1.0Inf"),
            Number::Float(f64::NEG_INFINITY) => f.write_str("-1.0Inf"),
            Number::Float(value) if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => {
                write!(f, "{value:?}")
            }
            Number::Float(value) => {
                let text = format!("{value:e}");
                let text = if text.contains("e-") {
                    text
                } else {
                    text.replace('e', "e+")
                };
                f.write_str(&if text.contains('.') {
                    text
                } else {
                    text.replace('e', ".0e")
                })
            }
        }
    }
}

/// Gives the exponent of a float's text a sign and at least two digits.
pub fn with_c_exponent(text: &str) -> String {
    match text
        .split_once('e')
        .map(|(digits, exponent)| (digits, exponent.parse::<i32>()))
    {
        Some((digits, Ok(exponent))) => format!("{digits}e{exponent:+03}"),
        _ => text.into(),
    }
}
