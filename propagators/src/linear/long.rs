//! Bounds propagation for long sums. The kernel keeps the slack up to date, and wakes the
//! propagator only when some term could exceed it.

use std::cmp::Reverse;

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::kernel::SlackWatching;
use ozspace_spaces::{
    Cell, Domains, Fail, Lazy, Lit, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::sum::{GUARD, Sum, Term, explain_at_most};

/// The threshold of a propagator that has not run yet.
const UNSTARTED: i64 = i64::MAX;

/// Posts a sum that fits `i64`.
pub(super) fn post_at_most(network: &mut Network, guard: Lit, sum: &Sum) {
    let mut terms: Box<[Term]> = sum.narrow_terms(network).collect();
    terms.sort_by_key(|term| Reverse(term.first_range()));
    let cells = network.new_cells([0, UNSTARTED, 0]);
    network.post(LongAtMost {
        terms,
        constant: sum.constant as i64,
        guard: network.simplest(guard),
        slack: cells.at(0),
        threshold: cells.at(1),
        first_open: cells.at(2),
    });
}

/// `guard -> terms <= constant`
struct LongAtMost {
    /// The widest first, so that a pass can stop early.
    terms: Box<[Term]>,
    constant: i64,
    guard: Lit,
    /// The constant less the least value of the sum.
    slack: Cell,
    /// A slack of this much needs no pruning.
    threshold: Cell,
    /// The terms before this one are fixed.
    first_open: Cell,
}

impl Propagator for LongAtMost {
    fn subscribe(&self, to: &mut Subscriptions) {
        for term in &self.terms {
            to.on_slack(term.x, term.coefficient, self.slack);
        }
        to.on_true(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        if domains.get(self.threshold) == UNSTARTED {
            let least = self
                .terms
                .iter()
                .map(|term| term.coefficient * domains.min(term.x));
            domains.set(self.slack, self.constant - least.sum::<i64>());
            domains.set(self.threshold, 0);
        }
        let slack = domains.get(self.slack);
        if slack < 0 {
            domains.enforce(!self.guard, Lazy(GUARD))?;
            return Ok(Progress::Entailed);
        }
        if !domains.is_true(self.guard) {
            return Ok(Progress::Fixpoint);
        }
        let first_open = domains.get(self.first_open) as usize;
        let (mut threshold, mut fixed) = (0, first_open);
        for (position, term) in self.terms.iter().enumerate().skip(first_open) {
            if term.first_range() <= slack {
                threshold = threshold.max(term.first_range());
                break;
            }
            let (min, mut max) = domains.bounds(term.x);
            if term.coefficient * (max - min) > slack {
                max = if slack < term.coefficient {
                    min
                } else {
                    min + term.steps_in(slack)
                };
                domains.set_max(term.x, max, Lazy(position as u32))?;
            }
            threshold = threshold.max(term.coefficient * (max - min));
            fixed += usize::from(threshold == 0);
        }
        if threshold != domains.get(self.threshold) {
            domains.set(self.threshold, threshold);
        }
        if fixed != first_open {
            domains.set(self.first_open, fixed as i64);
        }
        Ok(Progress::Fixpoint)
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        explain_at_most(
            self.terms.iter().copied(),
            self.constant,
            self.guard,
            hint,
            premises,
        );
    }

    fn inequalities(&self, to: &mut Inequalities) {
        let terms = self.terms.iter().map(|term| (term.coefficient, term.x));
        to.at_most(&[self.guard], terms, self.constant.into());
    }

    fn name(&self) -> &'static str {
        "long linear"
    }
}
