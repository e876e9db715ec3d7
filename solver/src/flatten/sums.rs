//! Linear sums, and variables for them.

use easy_ext::ext;
use ozspace_propagators::{Linear, Relation};
use ozspace_spaces::{INFINITY, IntSet, IntVar, Stop};

use super::Sink;

/// A linear expression.
#[derive(Clone, Default)]
pub struct Sum {
    /// No coefficient is 0 or `i64::MIN`.
    pub terms: Vec<(i64, IntVar)>,
    /// What is added to them.
    pub constant: i128,
}

impl Sum {
    /// Its negation.
    #[must_use]
    pub fn negated(mut self) -> Sum {
        self.terms
            .iter_mut()
            .for_each(|(coefficient, _)| *coefficient = -*coefficient);
        Sum {
            constant: -self.constant,
            ..self
        }
    }

    /// The constraint that relates it to zero.
    pub fn against_zero(self, relation: Relation) -> Result<Linear, Stop> {
        let constant = self
            .constant
            .checked_neg()
            .and_then(|constant| constant.try_into().ok());
        Ok(Linear::new(
            self.terms,
            relation,
            constant.ok_or(Stop::Overflow)?,
        ))
    }
}

/// Building sums.
#[ext(Sums)]
pub impl<S: Sink> S {
    /// Adds a multiple of a variable.
    fn add_var(&mut self, sum: &mut Sum, factor: i128, x: IntVar) -> Result<(), Stop> {
        let coefficient = i64::try_from(factor)
            .ok()
            .filter(|&factor| factor != i64::MIN)
            .ok_or(Stop::Overflow)?;
        match self.network().value(x) {
            Some(value) => {
                sum.constant = sum
                    .constant
                    .checked_add(factor * i128::from(value))
                    .ok_or(Stop::Overflow)?
            }
            None if coefficient == 0 => {}
            None => sum.terms.push((coefficient, x)),
        }
        Ok(())
    }

    /// The bounds of a variable, with `i128::MIN` and `i128::MAX` for none.
    fn wide_bounds(&mut self, x: IntVar) -> (i128, i128) {
        let (min, max) = self.network().bounds(x);
        (
            if min <= -INFINITY {
                i128::MIN
            } else {
                min.into()
            },
            if max >= INFINITY {
                i128::MAX
            } else {
                max.into()
            },
        )
    }

    /// A new variable. A bound beyond the range means none.
    fn new_var(&mut self, min: i128, max: i128) -> IntVar {
        let clamp = |bound: i128| bound.clamp((-INFINITY).into(), INFINITY.into()) as i64;
        self.network().new_var(clamp(min), clamp(max))
    }

    /// A variable or a view that equals a sum.
    fn var_for(&mut self, mut sum: Sum) -> Result<IntVar, Stop> {
        let offset = i64::try_from(sum.constant)
            .ok()
            .filter(|offset| offset.unsigned_abs() < INFINITY as u64);
        let view = match (&sum.terms[..], offset) {
            ([], Some(value)) => Some(self.network().constant(value)),
            (&[(sign @ (1 | -1), x)], Some(offset)) => self
                .network()
                .shifted(if sign == 1 { x } else { -x }, offset),
            _ => None,
        };
        if let Some(view) = view {
            return Ok(view);
        }
        let (mut min, mut max) = (Some(sum.constant), Some(sum.constant));
        for &(coefficient, x) in &sum.terms {
            let (low, high) = self.wide_bounds(if coefficient < 0 { -x } else { x });
            let add = |total: Option<i128>, bound: i128| {
                total?.checked_add(
                    i128::from(i64::try_from(bound).ok()?) * i128::from(coefficient.abs()),
                )
            };
            (min, max) = (add(min, low), add(max, high));
        }
        let result = self.new_var(min.unwrap_or(i128::MIN), max.unwrap_or(i128::MAX));
        // A multiple of one variable inherits its gaps.
        if let [(coefficient, x)] = sum.terms[..]
            && self.network().is_bounded(result)
        {
            let image =
                |value: i64| (i128::from(coefficient) * i128::from(value) + sum.constant) as i64;
            let ranges = self
                .network()
                .ranges(x)
                .map(|(min, max)| (image(min).min(image(max)), image(min).max(image(max))));
            let values = IntSet::from_ranges(ranges);
            self.network().restrict(result, &values);
        }
        sum.terms.push((-1, result));
        self.emit(sum.against_zero(Relation::Equals)?);
        Ok(result)
    }
}
