//! Bounds propagation for sums of a few terms, which are added up afresh on every run.

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Change, Domains, Fail, Lazy, Lit, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::sum::{GUARD, Sum, Term, explain_at_most};

pub(super) const MAX_TERMS: usize = 4;

/// In a hint, marks a deduction from `sum >= constant`.
const FROM_BELOW: u32 = 1 << 31;

/// Posts a sum of two to [`MAX_TERMS`] terms that fits `i64`.
pub(super) fn post<const EQUALS: bool>(network: &mut Network, guard: Lit, sum: &Sum) {
    match sum.terms.len() {
        2 => network.post(Short::<2, EQUALS>::new(guard, sum, network)),
        3 => network.post(Short::<3, EQUALS>::new(guard, sum, network)),
        _ => network.post(Short::<MAX_TERMS, EQUALS>::new(guard, sum, network)),
    }
}

/// `guard -> terms <= constant`, or `=` if `EQUALS`.
struct Short<const N: usize, const EQUALS: bool> {
    terms: [Term; N],
    constant: i64,
    guard: Lit,
}

impl<const N: usize, const EQUALS: bool> Short<N, EQUALS> {
    fn new(guard: Lit, sum: &Sum, domains: &Domains) -> Self {
        let terms: smallvec::SmallVec<[Term; MAX_TERMS]> = sum.narrow_terms(domains).collect();
        Short {
            terms: std::array::from_fn(|position| terms[position]),
            constant: sum.constant as i64,
            guard: domains.simplest(guard),
        }
    }
}

impl<const N: usize, const EQUALS: bool> Propagator for Short<N, EQUALS> {
    fn subscribe(&self, to: &mut Subscriptions) {
        for term in &self.terms {
            to.on(term.x, if EQUALS { Change::Bounds } else { Change::Min });
        }
        to.on_true(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let is_enforced = self.guard == Lit::TRUE || domains.is_true(self.guard);
        if !is_enforced && domains.is_false(self.guard) {
            return Ok(Progress::Entailed);
        }
        let bounds: [(i64, i64); N] = std::array::from_fn(|i| domains.bounds(self.terms[i].x));
        // How far the sum can rise from its least value, and fall from its greatest.
        let (mut rise, mut fall) = (self.constant, -self.constant);
        for (term, (min, max)) in self.terms.iter().zip(bounds) {
            rise -= term.coefficient * min;
            fall += term.coefficient * max;
        }
        if rise < 0 || (EQUALS && fall < 0) {
            let hint = if rise < 0 { GUARD } else { GUARD | FROM_BELOW };
            domains.enforce(!self.guard, Lazy(hint))?;
            return Ok(Progress::Entailed);
        }
        if fall <= 0 && (!EQUALS || rise == 0) {
            return Ok(Progress::Entailed);
        }
        let ranges: [i64; N] =
            std::array::from_fn(|i| self.terms[i].coefficient * (bounds[i].1 - bounds[i].0));
        let room = if EQUALS { rise.min(fall) } else { rise };
        if !is_enforced | (ranges.into_iter().fold(0, i64::max) <= room) {
            return Ok(Progress::Fixpoint);
        }
        // One pass is enough unless rounding or a hole takes a bound further than the slack did.
        let mut is_exact = true;
        for (position, (term, (min, max))) in (0..).zip(self.terms.iter().zip(bounds)) {
            let range = ranges[position as usize];
            if range > rise {
                domains.set_max(term.x, min + term.steps_in(rise), Lazy(position))?;
                is_exact &= term.coefficient * (domains.max(term.x) - min) == rise;
            }
            if EQUALS && range > fall {
                domains.set_min(
                    term.x,
                    max - term.steps_in(fall),
                    Lazy(position | FROM_BELOW),
                )?;
                is_exact &= term.coefficient * (max - domains.min(term.x)) == fall;
            }
        }
        Ok(if is_exact || !EQUALS {
            Progress::Fixpoint
        } else {
            Progress::Rerun
        })
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let (terms, constant) = match hint & FROM_BELOW {
            0 => (self.terms, self.constant),
            _ => (self.terms.map(Term::negated), -self.constant),
        };
        explain_at_most(
            terms.into_iter(),
            constant,
            self.guard,
            hint & !FROM_BELOW,
            premises,
        );
    }

    fn inequalities(&self, to: &mut Inequalities) {
        let terms = self.terms.map(|term| (term.coefficient, term.x));
        to.at_most(&[self.guard], terms, self.constant.into());
        if EQUALS {
            to.at_most(
                &[self.guard],
                terms.map(|(a, x)| (a, -x)),
                (-self.constant).into(),
            );
        }
    }

    fn name(&self) -> &'static str {
        "linear"
    }
}
