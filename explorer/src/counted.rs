//! Counting the runs of a propagator.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ozspace_spaces::kernel::Aliases;
use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{Domains, Fail, Premises, Priority, Progress, Propagator, Subscriptions};

/// Stands in for a propagator, so that a search that is not recorded counts nothing.
pub struct Counted {
    pub inner: Arc<dyn Propagator>,
    pub runs: Arc<AtomicU64>,
}

impl Propagator for Counted {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.inner.subscribe(to);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        self.runs.fetch_add(1, Ordering::Relaxed);
        self.inner.propagate(domains)
    }

    fn priority(&self) -> Priority {
        self.inner.priority()
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        self.inner.explain(hint, premises);
    }

    fn reason_cost(&self) -> u32 {
        self.inner.reason_cost()
    }

    fn tolerates(&self, aliases: &Aliases) -> bool {
        self.inner.tolerates(aliases)
    }

    fn inequalities(&self, to: &mut Inequalities) {
        self.inner.inequalities(to);
    }

    fn name(&self) -> &'static str {
        self.inner.name()
    }
}

/// A propagator's type `crate::all_different::value::Value<T>` reads as `all_different`.
pub fn family(propagator: &dyn Propagator) -> &'static str {
    let path = propagator.name().split('<').next().unwrap_or_default();
    let mut parts = path.split("::");
    match (parts.next(), parts.next()) {
        (Some("ozspace_propagators"), Some("scheduling" | "counting")) => parts.next(),
        (Some("ozspace_propagators"), family) => family,
        _ => path.rsplit("::").next(),
    }
    .unwrap_or(path)
}
