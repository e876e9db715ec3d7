//! The terms of an objective, recovered from the constraint that defines its variable.

use ozspace_propagators::{Condition, Constraint, Relation};
use ozspace_spaces::{Domains, IntVar};
use rustc_hash::FxHashMap;

/// A sum that a variable is at least.
#[derive(Clone, Debug)]
pub struct Terms {
    /// With positive weights.
    pub terms: Vec<(i64, IntVar)>,
    pub constant: i64,
    /// The place of the constraint that says so, unless the variable is its own only term.
    pub source: Option<usize>,
    /// The terms that have been replaced by their own.
    pub sums: Vec<IntVar>,
}

impl Terms {
    /// From the longest equation that can be solved for `cost`, or else the only such inequality.
    pub fn of(cost: IntVar, constraints: &[Constraint]) -> Terms {
        let bounds =
            (0..constraints.len()).filter_map(|place| Terms::from(cost, constraints, place));
        let (equations, others): (Vec<_>, Vec<_>) =
            bounds.partition(|(_, is_equation)| *is_equation);
        let only = others.first().filter(|_| others.len() == 1).cloned();
        let best = equations
            .into_iter()
            .max_by_key(|(sum, _)| sum.terms.len())
            .or(only);
        best.map_or(Terms::single(cost), |(sum, _)| sum)
    }

    pub fn single(x: IntVar) -> Terms {
        Terms {
            terms: vec![(1, x)],
            constant: 0,
            source: None,
            sums: Vec::new(),
        }
    }

    /// The same, with each term that is itself a sum replaced by its terms, as far as numbers fit.
    pub fn expanded(mut self, constraints: &[Constraint], domains: &Domains) -> Terms {
        let span = |weight: i64, x: IntVar| {
            u128::from(weight.unsigned_abs()) * u128::from(domains.max(x).abs_diff(domains.min(x)))
        };
        // An equation defines the variable that can vary as much as all its others together.
        let mut definitions = FxHashMap::default();
        for (place, constraint) in constraints
            .iter()
            .enumerate()
            .filter(|&(place, _)| Some(place) != self.source)
        {
            if let Constraint::Linear(linear) = constraint
                && linear.relation == Relation::Equals
                && let Some(&(_, widest)) = linear
                    .terms
                    .iter()
                    .max_by_key(|&&(weight, x)| (span(weight, x), weight.unsigned_abs() == 1))
                && span(1, widest) > 1
            {
                definitions.entry(widest.index()).or_insert(place);
            }
        }
        let mut place = 0;
        while let Some(&(weight, x)) = self.terms.get(place) {
            let inner = definitions
                .remove(&x.index())
                .and_then(|source| Terms::from(x, constraints, source));
            let inner = inner.map(|(inner, _)| inner).filter(|inner| {
                let least = inner
                    .terms
                    .iter()
                    .map(|&(own, y)| i128::from(own) * i128::from(domains.min(y)));
                // A difference would give up the bound that its variable has.
                least.fold(inner.constant.into(), i128::saturating_add) >= domains.min(x).into()
            });
            let scaled = inner.and_then(|inner| {
                let terms = inner
                    .terms
                    .iter()
                    .map(|&(own, y)| Some((own.checked_mul(weight)?, y)));
                Some((
                    terms.collect::<Option<Vec<_>>>()?,
                    self.constant
                        .checked_add(inner.constant.checked_mul(weight)?)?,
                ))
            });
            match scaled {
                Some((terms, constant)) => {
                    self.sums.push(self.terms.swap_remove(place).1);
                    self.terms.extend(terms);
                    self.constant = constant;
                }
                None => place += 1,
            }
        }
        self
    }

    /// What one constraint says that `x` is at least, and whether it is that exactly.
    pub fn from(x: IntVar, constraints: &[Constraint], place: usize) -> Option<(Terms, bool)> {
        let Constraint::Linear(linear) = &constraints[place] else {
            return None;
        };
        let mut own = linear.terms.iter().filter(|(_, y)| y.index() == x.index());
        let (&(factor @ (1 | -1), view), None) = (own.next()?, own.next()) else {
            return None;
        };
        // The constraint is `sign * (x - x.offset) + factor * view.offset + rest` against its constant.
        let sign = if view.is_negated() == x.is_negated() {
            factor
        } else {
            -factor
        };
        let is_equation = linear.relation == Relation::Equals;
        if linear.condition != Condition::Always
            || x.index() == 0
            || !(is_equation || (linear.relation == Relation::AtMost && sign < 0))
        {
            return None;
        }
        let rest = linear
            .terms
            .iter()
            .filter(|&&(weight, y)| y.index() != x.index() && weight != 0);
        let term = |&(weight, y): &(i64, IntVar)| {
            Some((
                weight.checked_abs()?,
                if (weight < 0) == (sign < 0) { -y } else { y },
            ))
        };
        let constant = linear
            .constant
            .checked_sub(factor * view.offset())?
            .checked_mul(sign)?
            .checked_add(x.offset())?;
        Some((
            Terms {
                terms: rest.map(term).collect::<Option<_>>()?,
                constant,
                source: Some(place),
                sums: Vec::new(),
            },
            is_equation,
        ))
    }
}
