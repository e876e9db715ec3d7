//! The normal form of a linear constraint, and the reasons that its propagators share.

use ozspace_spaces::{Domains, INFINITY, IntVar, Lit, MAX_VALUE, Premises};
use smallvec::SmallVec;

/// Positive coefficients on distinct, unfixed variables, and a constant to compare with.
///
/// No partial sum over the variables' domains, constant included, comes near overflowing `i128`.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub terms: SmallVec<[(i64, IntVar); 4]>,
    pub constant: i128,
}

impl Sum {
    /// `None` if the numbers are too large even for `i128`.
    pub fn normalised(terms: &[(i64, IntVar)], constant: i64, domains: &Domains) -> Option<Sum> {
        let mut constant = i128::from(constant);
        let mut open = SmallVec::<[(usize, i128); 8]>::new();
        for &(coefficient, x) in terms {
            let coefficient = i128::from(coefficient);
            let known = domains.value(x).unwrap_or(x.offset());
            constant = constant.checked_sub(coefficient * i128::from(known))?;
            if !domains.is_fixed(x) {
                open.push((
                    x.index(),
                    if x.is_negated() {
                        -coefficient
                    } else {
                        coefficient
                    },
                ));
            }
        }
        open.sort_unstable_by_key(|&(index, _)| index);
        let mut terms = SmallVec::new();
        for group in open.chunk_by(|a, b| a.0 == b.0) {
            let (x, total) = (
                IntVar::from_index(group[0].0),
                group.iter().map(|t| t.1).sum::<i128>(),
            );
            if total != 0 {
                terms.push((total.abs().try_into().ok()?, if total < 0 { -x } else { x }));
            }
        }
        let sum = Sum { terms, constant };
        (sum.magnitude(domains) < 1 << 126).then_some(sum)
    }

    /// A limit on the size of every partial sum.
    fn magnitude(&self, domains: &Domains) -> u128 {
        self.terms
            .iter()
            .fold(self.constant.unsigned_abs(), |total, &(coefficient, x)| {
                let extreme = domains
                    .min(x)
                    .unsigned_abs()
                    .max(domains.max(x).unsigned_abs());
                total.saturating_add(coefficient as u128 * u128::from(extreme))
            })
    }

    /// Whether all variables are bounded, and sums and their differences fit in `i64`.
    pub fn fits_i64(&self, domains: &Domains) -> bool {
        self.magnitude(domains) < 1 << 61
    }

    /// The constant, if it can serve as a value or an offset.
    pub fn small_constant(&self) -> Option<i64> {
        (self.constant.abs() <= MAX_VALUE.into()).then_some(self.constant as i64)
    }

    /// The least value of the sum, if it has one.
    pub fn min(&self, domains: &Domains) -> Option<i128> {
        least(self.terms.iter().copied(), domains)
    }

    /// The greatest value of the sum, if it has one.
    pub fn max(&self, domains: &Domains) -> Option<i128> {
        least(self.terms.iter().map(|&(a, x)| (a, -x)), domains).map(|least| -least)
    }

    pub fn can_reach_constant(&self, domains: &Domains) -> bool {
        self.min(domains).is_none_or(|min| min <= self.constant)
            && self.max(domains).is_none_or(|max| self.constant <= max)
    }

    /// Whether `sum <= constant`, which is not entailed, holds as soon as any one variable is
    /// below its maximum. It is then a clause.
    pub fn forbids_only_all_maxima(&self, domains: &Domains) -> bool {
        let excess = self.max(domains).map(|max| max - self.constant);
        excess.is_some_and(|excess| self.terms.iter().all(|&(a, _)| excess <= a.into()))
    }

    /// For each variable, the literal that it is below its maximum.
    pub fn below_maxima(&self, domains: &Domains) -> Vec<Lit> {
        self.terms
            .iter()
            .map(|&(_, x)| x.at_most(domains.max(x) - 1))
            .collect()
    }

    /// Both sides negated.
    pub fn negated(&self) -> Sum {
        Sum {
            terms: self.terms.iter().map(|&(a, x)| (a, -x)).collect(),
            constant: -self.constant,
        }
    }

    /// The sum whose `<=` says that this one is above its constant.
    pub fn complement(&self) -> Sum {
        let mut negated = self.negated();
        negated.constant -= 1;
        negated
    }

    /// Divides by the coefficients' common factor, as suits `<=`. Returns the remainder.
    pub fn divide_rounding_down(&mut self) -> i128 {
        let divisor = self
            .terms
            .iter()
            .fold(0, |divisor, &(a, _)| gcd(a, divisor));
        if divisor <= 1 {
            return 0;
        }
        self.terms.iter_mut().for_each(|(a, _)| *a /= divisor);
        let remainder = self.constant.rem_euclid(divisor.into());
        self.constant = self.constant.div_euclid(divisor.into());
        remainder
    }

    /// Divides by the coefficients' common factor. If that is inexact, no equality can hold.
    pub fn divide_exactly(&mut self) -> bool {
        self.divide_rounding_down() == 0
    }

    /// The terms of a sum that [fits](Sum::fits_i64).
    pub fn narrow_terms(&self, domains: &Domains) -> impl Iterator<Item = Term> {
        self.terms.iter().map(|&(coefficient, x)| Term {
            coefficient,
            x,
            first_min: domains.min(x),
            first_max: domains.max(x),
        })
    }
}

fn least(terms: impl Iterator<Item = (i64, IntVar)>, domains: &Domains) -> Option<i128> {
    let least_of = |(a, x): (i64, IntVar)| {
        (domains.min(x) > -INFINITY).then(|| i128::from(a) * i128::from(domains.min(x)))
    };
    terms.map(least_of).sum()
}

fn gcd(a: i64, b: i64) -> i64 {
    if b <= 1 {
        if b == 1 { 1 } else { a }
    } else {
        gcd(b, a % b)
    }
}

/// A term with the bounds that its variable had when it was posted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub coefficient: i64,
    pub x: IntVar,
    pub first_min: i64,
    pub first_max: i64,
}

impl Term {
    #[inline]
    pub fn negated(self) -> Term {
        Term {
            coefficient: self.coefficient,
            x: -self.x,
            first_min: -self.first_max,
            first_max: -self.first_min,
        }
    }

    /// The most that the term could ever vary by.
    #[inline]
    pub fn first_range(self) -> i64 {
        self.coefficient * (self.first_max - self.first_min)
    }

    /// How many steps of the variable fit in `slack`, which is not negative.
    #[inline]
    pub fn steps_in(self, slack: i64) -> i64 {
        if self.coefficient == 1 {
            slack
        } else {
            slack / self.coefficient
        }
    }
}

/// The hint for a deduction about the guard rather than a term.
pub(super) const GUARD: u32 = u32::MAX >> 1;

/// Explains `guard -> terms <= constant` lowering the term at `pruned`, or denying its [`GUARD`].
///
/// Lower bounds are left out or weakened for as long as the sum still exceeds the constant.
pub(super) fn explain_at_most(
    terms: impl Iterator<Item = Term> + Clone,
    constant: i64,
    guard: Lit,
    pruned: u32,
    premises: &mut Premises,
) {
    let mut spare = -constant - 1;
    for (position, term) in (0..).zip(terms.clone()) {
        let refuted = || premises.goal().as_max_of(term.x).map(|max| max + 1);
        let value = (position == pruned).then(refuted).flatten();
        spare += term.coefficient * value.unwrap_or_else(|| premises.min(term.x));
    }
    if pruned != GUARD {
        premises.push(guard);
    }
    for (_, term) in (0..).zip(terms).filter(|&(position, _)| position != pruned) {
        let min = premises.min(term.x);
        let risen = term.coefficient * (min - term.first_min);
        if risen <= spare {
            spare -= risen;
        } else {
            let steps = if spare < term.coefficient {
                0
            } else {
                term.steps_in(spare)
            };
            spare -= steps * term.coefficient;
            premises.push(term.x.at_least(min - steps));
        }
    }
}
