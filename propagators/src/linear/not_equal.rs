//! A sum that differs from a constant.

use ozspace_spaces::{
    Change, Domains, Fail, Lazy, Lit, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::sum::{GUARD, Sum};

pub(super) fn post(network: &mut Network, guard: Lit, sum: Sum) {
    let guard = network.simplest(guard);
    network.post(SumDiffers { sum, guard });
}

/// `guard -> terms != constant`, which can prune only once all terms but one are fixed.
struct SumDiffers {
    sum: Sum,
    guard: Lit,
}

impl Propagator for SumDiffers {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sum
            .terms
            .iter()
            .for_each(|&(_, x)| to.on(x, Change::Fixed));
        to.on_true(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let (mut rest, mut open) = (self.sum.constant, None);
        for &(coefficient, x) in &self.sum.terms {
            match domains.value(x) {
                Some(value) => rest -= i128::from(coefficient) * i128::from(value),
                None if open.is_some() => return Ok(Progress::Fixpoint),
                None => open = Some((coefficient, x)),
            }
        }
        let Some((coefficient, x)) = open else {
            if rest == 0 {
                domains.enforce(!self.guard, Lazy(GUARD))?;
            }
            return Ok(Progress::Entailed);
        };
        let clash = match coefficient {
            1 => Some(rest),
            _ => (rest % i128::from(coefficient) == 0).then(|| rest / i128::from(coefficient)),
        };
        if let Some(clash) = clash.and_then(|clash| i64::try_from(clash).ok()) {
            if domains.is_true(self.guard) {
                domains.remove(x, clash, Lazy(0))?;
            } else if domains.contains(x, clash) {
                return Ok(Progress::Fixpoint);
            }
        }
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        if hint != GUARD {
            premises.push(self.guard);
        }
        for &(_, x) in &self.sum.terms {
            if let Some(value) = premises.value(x) {
                premises.push(x.equals(value));
            }
        }
    }

    fn name(&self) -> &'static str {
        "linear disequality"
    }
}
