//! Telling the world outside the network that a domain has changed, which is how tasks wake.

use std::sync::Arc;

use super::{Network, Subscriptions};
use crate::fd::domains::{Domains, Fail};
use crate::fd::propagator::{Change, Priority, Progress, Propagator};
use crate::fd::var::IntVar;

impl Network {
    /// Has [`take_changes`](Network::take_changes) give `token` once, after `x` next changes in
    /// this way. It may also be given for no change, so the waiter must look for itself.
    pub(crate) fn watch_changes(&mut self, x: IntVar, change: Change, token: u32) {
        self.install(Arc::new(Reporter { x, change, token }));
    }

    /// The tokens of the watches that propagation has fired. Rolling back drops those not taken.
    #[inline]
    pub(crate) fn take_changes(&mut self) -> impl Iterator<Item = u32> + '_ {
        self.domains.reports.drain(..)
    }
}

pub(super) struct Reporter {
    x: IntVar,
    change: Change,
    token: u32,
}

impl Propagator for Reporter {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.x, self.change);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        domains.reports.push(self.token);
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }
}
