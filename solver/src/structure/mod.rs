//! Routes and schedules, as recognised in presolved constraints.
//!
//! What is recognised is only a sketch of the problem: it may miss constraints and terms of the
//! objective. So it guides heuristics. Only [`ArcCosts`], [`Loads`] and [`machines`] are exact
//! enough to deduce from.

mod guards;
mod implications;
mod picture;
mod routes;
mod schedule;

use ozspace_propagators::{Linear, Relation};
use ozspace_spaces::{Domains, IntVar};
use smallvec::SmallVec;

pub use picture::{Lane, Picture, Stop};
pub use routes::{ArcCosts, FORBIDDEN, Link, Loads, Quantity, Routes, UNRELATED};
pub use schedule::{Mode, Orders, Point, Schedule, Use, machines};

/// No number of a sketch is larger, so that heuristics can add without checks.
pub const MAX_NUMBER: i64 = 1 << 36;

/// A view without its offset.
fn signed(x: IntVar) -> IntVar {
    let plain = IntVar::from_index(x.index());
    if x.is_negated() { -plain } else { plain }
}

/// The bounds of a view, within those of a sketch.
fn window(x: IntVar, domains: &Domains) -> (i64, i64) {
    let (min, max) = domains.bounds(x);
    (
        min.clamp(-MAX_NUMBER, MAX_NUMBER),
        max.clamp(-MAX_NUMBER, MAX_NUMBER),
    )
}

/// `terms <= constant`, over a few open variables with signs and no offsets.
#[derive(Clone, Debug)]
struct UnitSum {
    terms: SmallVec<[IntVar; 3]>,
    constant: i64,
}

impl UnitSum {
    /// `None` if an open variable has another factor than 1 or -1, or a number is too large.
    fn new(
        terms: impl IntoIterator<Item = (i64, IntVar)>,
        constant: i64,
        domains: &Domains,
    ) -> Option<UnitSum> {
        let mut sum = UnitSum {
            terms: SmallVec::new(),
            constant,
        };
        for (factor, x) in terms {
            let known = domains.value(x);
            sum.constant = sum
                .constant
                .checked_sub(factor.checked_mul(known.unwrap_or(x.offset()))?)?;
            match factor {
                _ if known.is_some() => {}
                1 | -1 if sum.terms.len() < 3 => {
                    sum.terms.push(signed(if factor < 0 { -x } else { x }))
                }
                _ => return None,
            }
        }
        (sum.constant.unsigned_abs() <= MAX_NUMBER as u64).then_some(sum)
    }

    fn of(linear: &Linear, domains: &Domains) -> Option<UnitSum> {
        UnitSum::new(linear.terms.iter().copied(), linear.constant, domains)
    }

    /// As `early + gap <= late`, if it is a difference of two variables.
    fn precedence(&self) -> Option<(IntVar, i64, IntVar)> {
        match self.terms[..] {
            [x, y] | [y, x] if y.is_negated() && !x.is_negated() => Some((x, -self.constant, -y)),
            _ => None,
        }
    }

    /// `terms >= constant`
    fn reversed(&self) -> UnitSum {
        UnitSum {
            terms: self.terms.iter().map(|&x| -x).collect(),
            constant: -self.constant,
        }
    }

    /// The inequalities that it stands for under a relation.
    fn sides(self, relation: Relation) -> impl Iterator<Item = UnitSum> {
        let other = (relation == Relation::Equals).then(|| self.reversed());
        Some(self)
            .filter(|_| relation != Relation::Differs)
            .into_iter()
            .chain(other)
    }
}
