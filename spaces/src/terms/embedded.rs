//! The propagator that runs the network of a merged child.

use crate::{
    Change, Domains, Fail, IntVar, Lazy, Network, Priority, Progress, Propagator, Stop,
    Subscriptions,
};

/// A whole network as one constraint of another. Propagators name their variables by number, so
/// those of two networks that have both grown cannot be pooled.
pub(super) struct Embedded {
    pub network: Network,
    /// The outer variable for each inner one.
    pub vars: Vec<IntVar>,
}

impl Embedded {
    fn pairs(&self) -> impl Iterator<Item = (IntVar, IntVar)> {
        (0..)
            .map(IntVar::from_index)
            .zip(self.vars.iter().copied())
            .skip(1)
    }
}

impl Propagator for Embedded {
    fn subscribe(&self, to: &mut Subscriptions) {
        for (_, outer) in self.pairs() {
            to.on(outer, Change::Domain);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let mut network = self.network.clone();
        for (inner, outer) in self.pairs() {
            network.restrict(inner, &domains.domain(outer));
        }
        match network.propagate() {
            Ok(()) => {}
            Err(Stop::Overflow) => return Err(domains.overflow()),
            Err(_) => return Err(domains.fail(Lazy(0))),
        }
        for (inner, outer) in self.pairs() {
            domains.restrict(outer, &network.domain(inner), |premises| {
                self.vars.iter().for_each(|&var| premises.domain(var))
            })?;
        }
        Ok(Progress::Fixpoint)
    }

    fn priority(&self) -> Priority {
        Priority::Cubic
    }
}
