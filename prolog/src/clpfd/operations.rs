//! The functions that are not linear.

use ozspace_propagators::{
    Absolute, Clause, Condition, Divide, Linear, Maximum, Minimum, Power, Relation, Remainder,
    Strength, Times,
};
use ozspace_spaces::{IntVar, Lit, Term};

use super::Poster;
use crate::signal::{Res, ensure};

/// Up to this many values, `abs` removes inner values too.
const SMALL_DOMAIN: u64 = 256;

impl Poster<'_> {
    /// A variable for the value of a function. It starts with bounds that contain that value.
    pub(super) fn function(&mut self, name: &str, args: &[Term]) -> Res<IntVar> {
        let x = self.value(args[0])?;
        let y = match args.get(1) {
            Some(&second) if second != args[0] => self.value(second)?,
            _ => x,
        };
        let ((x_min, x_max), (y_min, y_max)) = (self.wide_bounds(x), self.wide_bounds(y));
        Ok(match name {
            "*" => {
                let corners = [x_min, x_max].map(|a| [y_min, y_max].map(|b| a.saturating_mul(b)));
                let (min, max) = corners
                    .as_flattened()
                    .iter()
                    .fold((i128::MAX, i128::MIN), |(min, max), &c| {
                        (min.min(c), max.max(c))
                    });
                let result = self.new_var(min, max);
                self.post(Times { x, y, result });
                result
            }
            "abs" => {
                let magnitude = self.magnitude(x);
                let result = self.new_var(0, magnitude);
                let is_small = self.network().size(x) <= SMALL_DOMAIN;
                self.post(Absolute {
                    x,
                    result,
                    strength: if is_small {
                        Strength::Domain
                    } else {
                        Strength::Default
                    },
                });
                result
            }
            "min" => {
                let result = self.new_var(x_min.min(y_min), x_max.min(y_max));
                self.post(Minimum {
                    xs: vec![x, y],
                    result,
                });
                result
            }
            "max" => {
                let result = self.new_var(x_min.max(y_min), x_max.max(y_max));
                self.post(Maximum {
                    xs: vec![x, y],
                    result,
                });
                result
            }
            "^" => self.power(x, y)?,
            "//" | "div" | "mod" | "rem" => {
                let y = self.guarded(y, y.differs(0), 1)?;
                self.division(name, x, y)
            }
            _ => self.delayed(name, &[x, y][..args.len()]),
        })
    }

    fn magnitude(&mut self, x: IntVar) -> i128 {
        let (min, max) = self.wide_bounds(x);
        min.saturating_abs().max(max.saturating_abs())
    }

    /// Demands what a function needs to have a value, or in a reified comparison notes it.
    pub(super) fn require(&mut self, lit: Lit) -> Res {
        match &mut self.definedness {
            Some(lits) => lits.push(lit),
            None => {
                ensure(lit != Lit::FALSE)?;
                self.network().tell(lit);
            }
        }
        Ok(())
    }

    /// An operand that is `x` where the function is defined, and a harmless value elsewhere.
    fn guarded(&mut self, x: IntVar, is_defined: Lit, harmless: i64) -> Res<IntVar> {
        self.require(is_defined)?;
        if self.definedness.is_none() || self.network().is_true(is_defined) {
            return Ok(x);
        }
        let (min, max) = self.wide_bounds(x);
        let safe = self.new_var(min.min(harmless.into()), max.max(harmless.into()));
        self.network().post_equal(is_defined, safe, x);
        self.network()
            .post_clause([is_defined, safe.equals(harmless)]);
        Ok(safe)
    }

    fn power(&mut self, x: IntVar, y: IntVar) -> Res<IntVar> {
        let is_defined = self.any([y.at_least(0), x.equals(1), x.equals(-1)], None);
        let y = self.guarded(y, is_defined, 0)?;
        let exponent = u32::try_from(self.wide_bounds(y).1.max(0)).unwrap_or(u32::MAX);
        let magnitude = self.magnitude(x).max(1).saturating_pow(exponent);
        let is_natural = self.network().min(x) >= 0;
        let result = self.new_var(if is_natural { 0 } else { -magnitude }, magnitude);
        self.post(Power { x, y, result });
        Ok(result)
    }

    fn division(&mut self, name: &str, x: IntVar, y: IntVar) -> IntVar {
        let (dividend, divisor) = (self.magnitude(x), self.magnitude(y));
        let is_natural = self.network().min(x) >= 0 && self.network().min(y) >= 0;
        let part = |poster: &mut Self, is_quotient: bool| {
            let bound = if is_quotient {
                dividend
            } else {
                dividend.min(divisor)
            };
            let result = poster.new_var(if is_natural { 0 } else { -bound }, bound);
            if is_quotient {
                poster.post(Divide { x, y, result })
            } else {
                poster.post(Remainder { x, y, result })
            };
            result
        };
        let truncated = part(self, matches!(name, "//" | "div"));
        if is_natural || matches!(name, "//" | "rem") {
            return truncated;
        }
        // Rounding down differs from truncating if the remainder and the divisor differ in sign.
        let remainder = if name == "mod" {
            truncated
        } else {
            part(self, false)
        };
        let above = !self.any([remainder.at_most(0), y.at_least(0)], None);
        let below = !self.any([remainder.at_least(0), y.at_most(0)], None);
        let differs = self.any([above, below], None);
        let bound = if name == "mod" { divisor } else { dividend };
        let result = self.new_var(-bound, bound);
        self.network().post_equal(!differs, result, truncated);
        let correction = if name == "mod" {
            (1, y)
        } else {
            (-1, IntVar::constant(1))
        };
        self.post(
            Linear::new(
                [(1, truncated), correction, (-1, result)],
                Relation::Equals,
                0,
            )
            .when(Condition::If(differs)),
        );
        if name == "mod" {
            for (y, result) in [(y, result), (-y, -result)] {
                self.post(Clause::new([y.at_most(0), result.at_least(0)]));
                self.network().post_at_most(y.at_least(1), result, 1, y);
            }
        }
        result
    }

    /// A function on bits, which is evaluated once its operands are known.
    fn delayed(&mut self, name: &str, operands: &[IntVar]) -> IntVar {
        let result = self.new_var(i128::MIN, i128::MAX);
        let store = &mut self.m.store;
        let operands: Vec<_> = operands.iter().map(|&x| store.term_of(x)).collect();
        let (expression, value) = (store.term(name, &operands), store.term_of(result));
        let (condition, goal) = (
            store.term("ground", &[expression]),
            store.term("is", &[value, expression]),
        );
        let goal = store.term("when", &[condition, goal]);
        self.m.schedule(goal);
        result
    }
}
