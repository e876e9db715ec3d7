//! Evaluating arithmetic expressions.

mod binary;
mod number;

use std::cmp::Ordering;
use std::f64::consts;
use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use num_bigint::{BigInt, Sign};
use num_traits::Signed;
use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{Shape, Term};

pub use binary::Binary;
pub use number::{MAX_BITS, MAX_DIGITS, Number, parse_digits, with_c_exponent};

use super::signal::{Fault, Res, plain};
use super::terms::Terms;

pub static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The outcomes of a comparison that make it hold: less, equal, greater and unordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(u8);

impl Comparison {
    pub fn named(name: &str) -> Option<Comparison> {
        Some(Comparison(match name {
            "<" => 0b0001,
            "=:=" => 0b0010,
            "=<" => 0b0011,
            ">" => 0b0100,
            "=\\=" => 0b1101,
            ">=" => 0b0110,
            _ => return None,
        }))
    }

    #[inline]
    pub fn accepts(self, order: Option<Ordering>) -> bool {
        self.0 >> order.map_or(3, |order| order as i8 + 1) & 1 != 0
    }
}

enum Step {
    Evaluate(Term),
    Apply(Shape),
}

/// The most operations that are evaluated by recursion.
const SMALL_OPERATIONS: usize = 1 << 10;
/// An expression with this many steps pending is checked for cycles.
const SUSPICIOUS_DEPTH: usize = 1 << 12;

impl Terms {
    #[inline]
    pub fn evaluate(&mut self, term: Term) -> Res<Number> {
        match self.number_of(term) {
            Some(number) => Ok(number),
            None => match self.evaluate_small(self.resolve(term), &mut { SMALL_OPERATIONS }) {
                Some(value) => Ok(Number::Int(value)),
                None => self.evaluate_compound(term),
            },
        }
    }

    /// The value of a short expression on machine integers, by recursion.
    fn evaluate_small(&self, term: Term, operations: &mut usize) -> Option<i64> {
        if let Some(value) = term.as_small() {
            return Some(value);
        }
        let shape = self.functor(term).filter(|shape| shape.arity() == 2)?;
        *operations = operations.checked_sub(1)?;
        let function = Binary::named(shape.label().name())?;
        let x = self.evaluate_small(self.arg(term, 0), operations)?;
        function.on_ints(x, self.evaluate_small(self.arg(term, 1), operations)?)
    }

    fn evaluate_compound(&mut self, root: Term) -> Res<Number> {
        let mut steps = smallvec::SmallVec::<[Step; 16]>::from_iter([Step::Evaluate(root)]);
        let mut values = smallvec::SmallVec::<[Number; 4]>::new();
        let mut is_finite = false;
        while let Some(step) = steps.pop() {
            let value = match step {
                Step::Apply(shape) => {
                    let (name, last) = (shape.label().name(), values.remove(values.len() - 1));
                    match Binary::named(name).filter(|_| shape.arity() == 2) {
                        Some(function) => {
                            function.apply(values.remove(values.len() - 1), last, self)?
                        }
                        None => self
                            .apply_unary(name, last)?
                            .ok_or(Fault::NotEvaluable(shape))?,
                    }
                }
                Step::Evaluate(term) => match self.inspect(term) {
                    View::Atom(name) => {
                        constant(name.name()).ok_or(Fault::NotEvaluable(Shape::of(name, 0)))?
                    }
                    View::Text => self.single_character(term)?,
                    View::Compound(_) if self.resolve(term).is_cons() => {
                        self.single_character(term)?
                    }
                    View::Compound(shape) => {
                        if shape.arity() > 2
                            || shape.arity() == 2 && Binary::named(shape.label().name()).is_none()
                        {
                            return Err(Fault::NotEvaluable(shape).into());
                        }
                        if !is_finite && steps.len() > SUSPICIOUS_DEPTH {
                            if self.tree_size(root).is_none() {
                                return Err(Fault::Type("acyclic_term", root).into());
                            }
                            is_finite = true;
                        }
                        steps.push(Step::Apply(shape));
                        steps.extend(self.fields(term).rev().map(Step::Evaluate));
                        continue;
                    }
                    _ => self.number_of(term).ok_or(Fault::Instantiation)?,
                },
            };
            values.push(value);
        }
        Ok(values.remove(0))
    }

    fn single_character(&self, term: Term) -> Res<Number> {
        let character = self
            .text(term)?
            .parse::<char>()
            .map_err(|_| Fault::Type("evaluable", term))?;
        Ok(Number::Int(character as i64))
    }

    /// `None` if there is no such function.
    fn apply_unary(&mut self, name: &str, x: Number) -> Res<Option<Number>> {
        let float = x.to_float();
        let mut integer = || {
            x.to_big()
                .ok_or_else(|| Fault::Type("integer", self.float(float)))
        };
        Ok(Some(match name {
            "abs" if float.is_sign_negative() => x.negated(),
            "-" => x.negated(),
            "+" | "abs" | "eval" => x,
            "sign" if x.is_integer() => {
                Number::Int(i64::from(float > 0.0) - i64::from(float < 0.0))
            }
            "sign" => Number::Float(if float == 0.0 { float } else { float.signum() }),
            "integer" | "round" | "truncate" | "floor" | "ceiling" if x.is_integer() => x,
            "float_integer_part" if x.is_integer() => x,
            "float_fractional_part" if x.is_integer() => Number::Int(0),
            "popcount" if integer()?.is_negative() => {
                return Err(Fault::Domain("not_less_than_zero", self.number(&x)).into());
            }
            "integer" | "round" => Number::truncated(float.round())?,
            "truncate" => Number::truncated(float)?,
            "floor" => Number::truncated(float.floor())?,
            "ceiling" => Number::truncated(float.ceil())?,
            "float" if !x.is_integer() => x,
            "\\" => (!integer()?).into(),
            "succ" => (integer()? + 1_u32).into(),
            "popcount" => Number::Int(integer()?.magnitude().count_ones() as i64),
            "msb" | "lsb" | "random" if !integer()?.is_positive() => {
                return Err(number::undefined());
            }
            "msb" => Number::Int(integer()?.bits() as i64 - 1),
            "lsb" => Number::Int(integer()?.trailing_zeros().unwrap_or(0) as i64),
            "random" => random_below(&integer()?).into(),
            "log" | "log2" | "log10" if float <= 0.0 => return Err(number::undefined()),
            _ => match float_function(name) {
                Some(function) => Number::checked(function(float))?,
                None => return Ok(None),
            },
        }))
    }

    pub fn evaluate_integer(&mut self, term: Term) -> Res<i64> {
        match self.evaluate(term)? {
            Number::Int(value) => Ok(value),
            Number::Big(_) => Err(plain("representation_error", "int64_t")),
            Number::Float(value) => Err(Fault::Type("integer", self.float(value)).into()),
        }
    }
}

fn random_below(bound: &BigInt) -> BigInt {
    let words = (0..bound.bits() / 32 + 4).map(|_| fastrand::u32(..));
    BigInt::new(Sign::Plus, words.collect()) % bound
}

fn float_function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "float" => |x| x,
        "float_integer_part" => f64::trunc,
        "float_fractional_part" => |x| x.fract().copysign(x),
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "cot" => |x| 1.0 / x.tan(),
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        _ => return None,
    })
}

fn constant(name: &str) -> Option<Number> {
    let since_epoch = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Some(match name {
        "pi" => Number::Float(consts::PI),
        "e" => Number::Float(consts::E),
        "inf" | "infinite" => Number::Float(f64::INFINITY),
        "nan" => Number::Float(f64::NAN),
        "epsilon" => Number::Float(f64::EPSILON),
        "max_integer" => Number::Int(i64::MAX),
        "min_integer" => Number::Int(i64::MIN),
        "max_tagged_integer" => Number::Int((1 << 60) - 1),
        "min_tagged_integer" => Number::Int(-(1 << 60)),
        "random_float" => Number::Float(fastrand::f64().max(f64::MIN_POSITIVE)),
        "cputime" => Number::Float(STARTED.elapsed().as_secs_f64()),
        "realtime" => Number::Int(since_epoch().as_secs() as i64),
        _ => return None,
    })
}
