//! Bounds propagation for sums that need `i128` or have unbounded variables.

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Change, Domains, Fail, INFINITY, IntVar, Lazy, Lit, Network, Premises, Progress, Propagator,
    Subscriptions,
};

use super::sum::{GUARD, Sum};

pub(super) fn post_at_most(network: &mut Network, guard: Lit, sum: Sum) {
    network.post(WideAtMost { sum, guard });
}

/// `guard -> terms <= constant`
struct WideAtMost {
    sum: Sum,
    guard: Lit,
}

/// The least value of a term, taken as 0 if it has none.
fn least(&(coefficient, x): &(i64, IntVar), domains: &Domains) -> i128 {
    match domains.min(x) {
        min if min == -INFINITY => 0,
        min => i128::from(coefficient) * i128::from(min),
    }
}

impl Propagator for WideAtMost {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sum
            .terms
            .iter()
            .for_each(|&(_, x)| to.on(x, Change::Min));
        to.on_true(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let terms = &self.sum.terms;
        let slack = self.sum.constant - terms.iter().map(|t| least(t, domains)).sum::<i128>();
        // A term without a least value leaves all the others free.
        let mut bottomless = (0..terms.len()).filter(|&i| domains.min(terms[i].1) == -INFINITY);
        let prunable = match (bottomless.next(), bottomless.next()) {
            (None, _) if slack < 0 => {
                domains.enforce(!self.guard, Lazy(GUARD))?;
                return Ok(Progress::Entailed);
            }
            (None, _) => 0..terms.len(),
            (Some(only), None) => only..only + 1,
            _ => 0..0,
        };
        if domains.is_true(self.guard) {
            for position in prunable {
                let term @ &(coefficient, x) = &terms[position];
                let max = (slack + least(term, domains)).div_euclid(coefficient.into());
                let max = max.clamp((-INFINITY - 1).into(), INFINITY.into());
                domains.set_max(x, max as i64, Lazy(position as u32))?;
            }
        }
        Ok(Progress::Fixpoint)
    }

    fn explain(&self, pruned: u32, premises: &mut Premises) {
        if pruned != GUARD {
            premises.push(self.guard);
        }
        for (_, &(_, x)) in (0..).zip(&self.sum.terms).filter(|&(i, _)| i != pruned) {
            premises.lower(x);
        }
    }

    fn inequalities(&self, to: &mut Inequalities) {
        to.at_most(
            &[self.guard],
            self.sum.terms.iter().copied(),
            self.sum.constant,
        );
    }

    fn name(&self) -> &'static str {
        "wide linear"
    }
}
