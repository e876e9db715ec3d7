//! The comparisons of two expressions.

use std::cmp::Ordering;

use ozspace_propagators::{Linear, Relation};
use ozspace_solver::flatten::Sink;
use ozspace_solver::flatten::Sums;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Term, Type};

use super::Poster;
use super::exact::Exact;
use crate::arithmetic::Number;
use crate::signal::{Res, Signal, ensure};
use ozspace_solver::flatten::Sum;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

impl Comparison {
    pub fn named(name: &str) -> Option<Comparison> {
        // GNU Prolog asks for stronger propagation with a second `#`.
        Some(match name.strip_suffix('#').unwrap_or(name) {
            "#=" => Comparison::Equal,
            "#\\=" => Comparison::Unequal,
            "#<" => Comparison::Less,
            "#>" => Comparison::Greater,
            "#=<" => Comparison::AtMost,
            "#>=" => Comparison::AtLeast,
            _ => return None,
        })
    }

    pub fn accepts(self, left: &Number, right: &Number) -> bool {
        let test = match self {
            Comparison::Equal => Ordering::is_eq,
            Comparison::Unequal => Ordering::is_ne,
            Comparison::Less => Ordering::is_lt,
            Comparison::Greater => Ordering::is_gt,
            Comparison::AtMost => Ordering::is_le,
            Comparison::AtLeast => Ordering::is_ge,
        };
        left.compare(right).is_some_and(test)
    }

    /// The constraint that compares a difference with zero.
    pub fn linear(self, difference: Sum) -> Res<Linear> {
        let is_reversed = matches!(self, Comparison::Greater | Comparison::AtLeast);
        let mut sum = if is_reversed {
            difference.negated()
        } else {
            difference
        };
        sum.constant = sum
            .constant
            .saturating_add(matches!(self, Comparison::Less | Comparison::Greater).into());
        let relation = match self {
            Comparison::Equal => Relation::Equals,
            Comparison::Unequal => Relation::Differs,
            _ => Relation::AtMost,
        };
        Ok(sum.against_zero(relation)?)
    }
}

impl Poster<'_> {
    /// Returns whether a constraint remains, beyond a binding.
    pub(super) fn enforce_comparison(
        &mut self,
        comparison: Comparison,
        left: Term,
        right: Term,
    ) -> Res<bool> {
        match (self.exact(left)?, self.exact(right)?) {
            (Exact::Undefined, _) | (_, Exact::Undefined) => return Err(Signal::Fail),
            (Exact::Value(x), Exact::Value(y)) => {
                return ensure(comparison.accepts(&x, &y)).map(|()| false);
            }
            (Exact::Value(value), _) | (_, Exact::Value(value))
                if comparison == Comparison::Equal
                    && (left.is_variable() || right.is_variable()) =>
            {
                let value = self.m.store.number(&value);
                return self
                    .m
                    .unify(if left.is_variable() { left } else { right }, value)
                    .map(|()| false);
            }
            (Exact::Value(Number::Int(gap)), Exact::Open)
                if comparison == Comparison::Unequal && self.forbid_distance(right, gap)? =>
            {
                return Ok(true);
            }
            (Exact::Open, Exact::Value(Number::Int(gap)))
                if comparison == Comparison::Unequal && self.forbid_distance(left, gap)? =>
            {
                return Ok(true);
            }
            _ => {}
        }
        if comparison == Comparison::Equal && left.is_variable() && right.is_variable() {
            self.m.unify(left, right)?;
            return self.var(left).map(|_| false);
        }
        let (left, right) = if comparison == Comparison::Equal && self.is_fresh(right) {
            (right, left)
        } else {
            (left, right)
        };
        let sum = self.sum(right)?;
        if comparison == Comparison::Equal && self.is_fresh(left) {
            self.equate_fresh(left, sum)?;
        } else {
            let mut difference = sum.negated();
            self.add(&mut difference, 1, left)?;
            self.emit(comparison.linear(difference)?);
        }
        Ok(true)
    }

    /// Whether a term is a variable that has no domain yet.
    pub(super) fn is_fresh(&self, term: Term) -> bool {
        !self.m.store.is_determined(term) && self.m.store.domain_of(term).is_none()
    }

    /// Gives a fresh variable the bounds of a sum from the start, or makes it a view of another.
    pub(super) fn equate_fresh(&mut self, var: Term, sum: Sum) -> Res {
        let x = self.var_for(sum)?;
        self.m.store.require(var, Type::Integer)?;
        let value = self.m.store.term_of(x);
        self.m.unify(var, value)
    }

    /// Posts `abs(E) #\= Gap` as two disequalities. Returns whether the term has that form.
    fn forbid_distance(&mut self, term: Term, gap: i64) -> Res<bool> {
        let ("abs", &[inner]) = (self.m.store.parts(term).0, &self.m.store.parts(term).1[..])
        else {
            return Ok(false);
        };
        let sum = self.sum(inner)?;
        for mut side in [sum.clone(), sum.negated()]
            .into_iter()
            .filter(|_| gap >= 0)
        {
            side.constant = side.constant.saturating_sub(gap.into());
            self.emit(Comparison::Unequal.linear(side)?);
        }
        Ok(true)
    }
}
