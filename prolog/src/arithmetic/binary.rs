//! The arithmetic functions of two arguments.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::number::{MAX_BITS, Number, undefined};
use crate::signal::{Fault, Res, Signal, plain};
use crate::terms::Terms;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Div,
    Mod,
    Rem,
    Min,
    Max,
    Power,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Gcd,
    Lcm,
    Atan2,
    Log,
    CopySign,
}

impl Binary {
    pub fn named(name: &str) -> Option<Binary> {
        Some(match name {
            "+" => Binary::Add,
            "-" => Binary::Subtract,
            "*" => Binary::Multiply,
            "/" => Binary::Divide,
            "//" => Binary::Quotient,
            "div" => Binary::Div,
            "mod" => Binary::Mod,
            "rem" => Binary::Rem,
            "min" => Binary::Min,
            "max" => Binary::Max,
            "**" | "^" => Binary::Power,
            "<<" => Binary::ShiftLeft,
            ">>" => Binary::ShiftRight,
            "/\\" => Binary::And,
            "\\/" => Binary::Or,
            "xor" => Binary::Xor,
            "gcd" => Binary::Gcd,
            "lcm" => Binary::Lcm,
            "atan2" | "atan" => Binary::Atan2,
            "log" => Binary::Log,
            "copysign" => Binary::CopySign,
            _ => return None,
        })
    }

    /// The result, in the common cases where it is a machine integer.
    #[inline(always)]
    pub fn on_ints(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Binary::Add => x.checked_add(y),
            Binary::Subtract => x.checked_sub(y),
            Binary::Multiply => x.checked_mul(y),
            Binary::Quotient => x.checked_div(y),
            Binary::Rem => x.checked_rem(y),
            Binary::Mod if y > 0 => Some(x.rem_euclid(y)),
            Binary::Div if y > 0 => Some(x.div_euclid(y)),
            Binary::Min => Some(x.min(y)),
            Binary::Max => Some(x.max(y)),
            Binary::And => Some(x & y),
            Binary::Or => Some(x | y),
            Binary::Xor => Some(x ^ y),
            Binary::ShiftRight if (0..64).contains(&y) => Some(x >> y),
            Binary::ShiftLeft if (0..63).contains(&y) => x.checked_mul(1 << y),
            Binary::Power => x.checked_pow(y.try_into().ok()?),
            _ => None,
        }
    }

    pub fn apply(self, x: Number, y: Number, store: &mut Terms) -> Res<Number> {
        if let (Number::Int(x), Number::Int(y)) = (&x, &y)
            && let Some(result) = self.on_ints(*x, *y)
        {
            return Ok(Number::Int(result));
        }
        if matches!(self, Binary::Min | Binary::Max) {
            return Ok(self.extreme(x, y));
        }
        if x.is_integer()
            && let (Some(b), Some(a)) = (y.to_big(), x.to_big())
            && let Some(result) = self.on_bigs(a, b)?
        {
            return Ok(result.into());
        }
        let (a, b) = (x.to_float(), y.to_float());
        let result = match self {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide if b == 0.0 && a != 0.0 => return Err(zero_divisor()),
            Binary::Divide => a / b,
            Binary::Power => a.powf(b),
            Binary::Atan2 => a.atan2(b),
            Binary::Log if a <= 0.0 || b <= 0.0 => return Err(undefined()),
            Binary::Log => b.ln() / a.ln(),
            Binary::CopySign => a.copysign(b),
            _ => {
                return Err(Fault::Type(
                    "integer",
                    store.number(if x.is_integer() { &y } else { &x }),
                )
                .into());
            }
        };
        let has_infinite_input = [x, y]
            .iter()
            .any(|n| !n.is_integer() && n.to_float().is_infinite());
        if has_infinite_input && !result.is_nan() {
            Ok(Number::Float(result))
        } else {
            Number::checked(result)
        }
    }

    /// Of two equal numbers a float wins, and any number wins over NaN.
    fn extreme(self, x: Number, y: Number) -> Number {
        let wanted = if self == Binary::Min {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        let is_second = match (x.compare(&y), &x, &y) {
            (None, ..) => x.to_float().is_nan(),
            (Some(Ordering::Equal), Number::Float(x), Number::Float(y)) => y.total_cmp(x) == wanted,
            (Some(Ordering::Equal), ..) => x.is_integer(),
            (Some(order), ..) => order != wanted,
        };
        if is_second { y } else { x }
    }

    /// `None` if the result is a float.
    fn on_bigs(self, x: BigInt, y: BigInt) -> Res<Option<BigInt>> {
        use Binary::*;
        let within_limit = |bits: Option<u64>| {
            bits.filter(|&bits| bits <= MAX_BITS)
                .ok_or_else(|| plain("resource_error", "integer_size"))
        };
        Ok(Some(match self {
            Divide | Quotient | Div | Mod | Rem if y.is_zero() => return Err(zero_divisor()),
            Add => x + y,
            Subtract => x - y,
            Multiply => within_limit(Some(x.bits() + y.bits())).map(|_| x * y)?,
            Divide if x.is_multiple_of(&y) => x / y,
            Quotient => x / y,
            Div => x.div_floor(&y),
            Mod => x.mod_floor(&y),
            Rem => x % y,
            And => x & y,
            Or => x | y,
            Xor => x ^ y,
            Gcd => gcd(x, y),
            Lcm if x.is_zero() || y.is_zero() => BigInt::ZERO,
            Lcm => {
                let factor = &x / gcd(x.clone(), y.clone());
                within_limit(Some(factor.bits() + y.bits())).map(|_| (factor * y).abs())?
            }
            ShiftLeft | ShiftRight if (self == ShiftLeft) == y.is_negative() => {
                let distance = y.abs().to_u64().unwrap_or(u64::MAX).min(x.bits());
                x >> distance
            }
            ShiftLeft | ShiftRight if x.is_zero() => x,
            ShiftLeft | ShiftRight => {
                let bits = x.bits();
                x << (within_limit((y.abs() + bits).to_u64())? - bits)
            }
            Power if x.is_zero() && y.is_negative() => return Err(zero_divisor()),
            Power if x.bits() <= 1 => x.pow(if y.is_zero() {
                0
            } else {
                1 + u32::from(y.is_even())
            }),
            Power if !y.is_negative() => {
                let each = x.abs().to_f64().filter(|x| x.is_finite());
                let each = each.map_or(x.bits() as f64, f64::log2);
                within_limit(y.to_f64().map(|y| (y * each) as u64))?;
                x.pow(y.to_u32().unwrap_or(u32::MAX))
            }
            _ => return Ok(None),
        }))
    }
}

/// One step of Euclid comes first: the library's method takes a step for each bit of the larger.
fn gcd(x: BigInt, y: BigInt) -> BigInt {
    let (small, large) = if x.bits() < y.bits() { (x, y) } else { (y, x) };
    if small.is_zero() {
        large.abs()
    } else {
        small.gcd(&(large % &small))
    }
}

fn zero_divisor() -> Signal {
    plain("evaluation_error", "zero_divisor")
}
