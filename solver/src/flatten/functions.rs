//! Variables for the operations that are not linear. Each starts with bounds that contain its value.

use easy_ext::ext;
use ozspace_propagators::{
    Absolute, Clause, Condition, Divide, Element, Linear, Lookup, Maximum, Minimum, Power,
    Relation, Remainder, Strength, Times,
};
use ozspace_spaces::{IntVar, Lit};

use super::{Logic, Sink, Sums};

/// Up to this many values, `abs` removes inner values too.
const SMALL_DOMAIN: u64 = 256;

/// Building operations.
#[ext(Functions)]
pub impl<S: Sink> S {
    /// `x * y`
    fn product(&mut self, x: IntVar, y: IntVar) -> IntVar {
        let ((x_min, x_max), (y_min, y_max)) = (self.wide_bounds(x), self.wide_bounds(y));
        let corners = [x_min, x_max].map(|a| [y_min, y_max].map(|b| a.saturating_mul(b)));
        let (min, max) = hull(
            corners
                .as_flattened()
                .iter()
                .map(|&corner| (corner, corner)),
        );
        let result = self.new_var(min, max);
        self.emit(Times { x, y, result });
        result
    }

    /// The magnitude of `x`.
    fn absolute(&mut self, x: IntVar) -> IntVar {
        let most = magnitude(self, x);
        let result = self.new_var(0, most);
        let is_small = self.network().size(x) <= SMALL_DOMAIN;
        let strength = if is_small {
            Strength::Domain
        } else {
            Strength::Default
        };
        self.emit(Absolute {
            x,
            result,
            strength,
        });
        result
    }

    /// The greatest or the least of `xs`, which has no value if there are none.
    fn extreme(&mut self, xs: Vec<IntVar>, is_maximum: bool) -> IntVar {
        let pick = if is_maximum { i128::max } else { i128::min };
        let bounds = xs.iter().map(|&x| self.wide_bounds(x));
        let Some((min, max)) = bounds.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))) else {
            self.require(Lit::FALSE);
            return IntVar::ZERO;
        };
        let result = self.new_var(min, max);
        match is_maximum {
            true => self.emit(Maximum { xs, result }),
            false => self.emit(Minimum { xs, result }),
        }
        result
    }

    /// `items[index]`, counting from 0.
    fn item(&mut self, items: Vec<IntVar>, index: IntVar) -> IntVar {
        if items.is_empty() {
            self.require(Lit::FALSE);
            return IntVar::ZERO;
        }
        let is_inside = [index.at_least(0), index.at_most(items.len() as i64 - 1)];
        let index = match self.definedness() {
            Some(_) => {
                let is_inside = self.all(is_inside, None);
                self.guarded(index, is_inside, 0)
            }
            None => index,
        };
        let (min, max) = hull(items.iter().map(|&x| self.wide_bounds(x)));
        let (first, result) = (0, self.new_var(min, max));
        match items.iter().map(|&x| self.network().value(x)).collect() {
            Some(values) => self.emit(Lookup {
                index,
                first,
                values,
                result,
            }),
            None => self.emit(Element {
                index,
                first,
                items,
                result,
                strength: Strength::Default,
            }),
        }
        result
    }

    /// An operand that is `x` where an operation is defined, and a harmless value elsewhere.
    fn guarded(&mut self, x: IntVar, is_defined: Lit, harmless: i64) -> IntVar {
        self.require(is_defined);
        if self.definedness().is_none() || self.network().is_true(is_defined) {
            return x;
        }
        let (min, max) = self.wide_bounds(x);
        let safe = self.new_var(min.min(harmless.into()), max.max(harmless.into()));
        self.emit(
            Linear::new([(1, safe), (-1, x)], Relation::Equals, 0).when(Condition::If(is_defined)),
        );
        self.emit(Clause::new([is_defined, safe.equals(harmless)]));
        safe
    }

    /// `x` to the power of `y`, where it is defined. A negative power truncates.
    fn power(&mut self, x: IntVar, y: IntVar, is_defined: Lit) -> IntVar {
        let y = self.guarded(y, is_defined, 0);
        let exponent = u32::try_from(self.wide_bounds(y).1.max(0)).unwrap_or(u32::MAX);
        let most = magnitude(self, x).max(1).saturating_pow(exponent);
        let is_natural = self.network().min(x) >= 0;
        let result = self.new_var(if is_natural { 0 } else { -most }, most);
        self.emit(Power { x, y, result });
        result
    }

    /// The quotient or the remainder of a division that truncates.
    fn truncated(&mut self, x: IntVar, y: IntVar, is_quotient: bool) -> IntVar {
        let y = self.guarded(y, y.differs(0), 1);
        divide(self, x, y, is_quotient)
    }

    /// The quotient or the remainder of a division that rounds down.
    fn floored(&mut self, x: IntVar, y: IntVar, is_quotient: bool) -> IntVar {
        let y = self.guarded(y, y.differs(0), 1);
        let truncated = divide(self, x, y, is_quotient);
        if is_natural(self, x, y) {
            return truncated;
        }
        // Rounding down differs from truncating if the remainder and the divisor differ in sign.
        let remainder = if is_quotient {
            divide(self, x, y, false)
        } else {
            truncated
        };
        let above = self.all([remainder.at_least(1), y.at_most(-1)], None);
        let below = self.all([remainder.at_most(-1), y.at_least(1)], None);
        let differs = self.any([above, below], None);
        let most = magnitude(self, if is_quotient { x } else { y });
        let result = self.new_var(-most, most);
        let correction = if is_quotient {
            (-1, IntVar::constant(1))
        } else {
            (1, y)
        };
        let same = Linear::new([(1, truncated), (-1, result)], Relation::Equals, 0);
        let corrected = Linear::new(
            [(1, truncated), correction, (-1, result)],
            Relation::Equals,
            0,
        );
        self.emit(same.when(Condition::If(!differs)));
        self.emit(corrected.when(Condition::If(differs)));
        if !is_quotient {
            for (y, result) in [(y, result), (-y, -result)] {
                self.emit(Clause::new([y.at_most(0), result.at_least(0)]));
                self.emit(
                    Linear::new([(1, result), (-1, y)], Relation::AtMost, -1)
                        .when(Condition::If(y.at_least(1))),
                );
            }
        }
        result
    }
}

fn divide(sink: &mut impl Sink, x: IntVar, y: IntVar, is_quotient: bool) -> IntVar {
    let (dividend, divisor) = (magnitude(sink, x), magnitude(sink, y));
    let most = if is_quotient {
        dividend
    } else {
        dividend.min(divisor)
    };
    let least = if is_natural(sink, x, y) { 0 } else { -most };
    let result = sink.new_var(least, most);
    match is_quotient {
        true => sink.emit(Divide { x, y, result }),
        false => sink.emit(Remainder { x, y, result }),
    }
    result
}

fn is_natural(sink: &mut impl Sink, x: IntVar, y: IntVar) -> bool {
    sink.network().min(x) >= 0 && sink.network().min(y) >= 0
}

fn magnitude(sink: &mut impl Sink, x: IntVar) -> i128 {
    let (min, max) = sink.wide_bounds(x);
    min.saturating_abs().max(max.saturating_abs())
}

fn hull(ranges: impl Iterator<Item = (i128, i128)>) -> (i128, i128) {
    ranges.fold((i128::MAX, i128::MIN), |(min, max), (low, high)| {
        (min.min(low), max.max(high))
    })
}
