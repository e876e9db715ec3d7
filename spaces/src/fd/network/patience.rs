//! Propagation that always ends, for a caller that posts constraints before their domains.
//!
//! Bounds can chase each other through a wide domain one value at a time, or out of the range of
//! values. The first is put off until the domains have shrunk, and the second is left to the caller.

use std::any::type_name;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::propagate::Hook;
use super::reporter::Reporter;
use super::{Culprit, Inequalities, Network, Stop, Subscriptions};
use crate::fd::domains::{Cell, Domains, Fail};
use crate::fd::propagator::{Change, Priority, Progress, Propagator};
use crate::fd::var::IntVar;

/// The events in one propagation after which a crawl is put off: one that has no end, and one
/// that will end at the other bound.
const ENDLESS: usize = 1 << 18;
const LONG: usize = 1 << 22;
/// A crawl through at most this many values is quick.
const NARROW: u64 = 1 << 22;
/// Without a cycle, a bound moves about once for each variable before it. This is the margin.
const SPARE_MOVES: usize = 1 << 8;
/// The events that are taken to have led to an overflow.
const BEFORE_OVERFLOW: usize = 16;

/// Watches one long propagation.
#[derive(Default)]
struct Patience {
    events: usize,
    /// How often the bounds of each variable have moved, since the last crawl was put off.
    moves: FxHashMap<usize, usize>,
}

impl Hook for Patience {
    const MINDS_OVERFLOW: bool = false;

    #[inline]
    fn run(&mut self, _: &mut Domains) -> Result<(), Fail> {
        Ok(())
    }

    #[cold]
    fn pause(&mut self, network: &mut Network, events: usize) {
        self.events += events;
        if self.events < ENDLESS / 2 {
            return;
        }
        let recent = &network.domains.log[network.read.saturating_sub(events)..network.read];
        let (most, mut is_crawling) = (SPARE_MOVES + self.moves.len(), false);
        for event in recent.iter().filter(|event| event.slot.is_bound()) {
            let moves = self.moves.entry(event.slot.var()).or_default();
            *moves += 1;
            is_crawling |= *moves > most && is_due(network, event.slot.var(), self.events);
        }
        if is_crawling {
            let crawls = |var| self.moves.get(&var).is_some_and(|&moves| moves > most / 2);
            network.put_off(|x| crawls(x.index()));
            self.moves.clear();
        }
    }
}

fn is_due(domains: &Domains, var: usize, events: usize) -> bool {
    let x = IntVar::from_index(var);
    domains.size(x) > NARROW && events >= if domains.is_bounded(x) { LONG } else { ENDLESS }
}

impl Network {
    /// Like [`propagate_until`](Network::propagate_until), but it puts off a crawl, and goes on
    /// past an overflow. After that the network is only a relaxation of its constraints, as
    /// [`take_relaxed`](Network::take_relaxed) tells.
    #[inline]
    pub(crate) fn propagate_patiently(&mut self, interrupt: &AtomicBool) -> Result<(), Stop> {
        let (was_failed, mut patience) = (self.is_failed, Patience::default());
        loop {
            match self.propagate_with(&mut patience, interrupt) {
                Err(Stop::Overflow) if !was_failed => self.pass_over_overflow(),
                result => return result,
            }
            if interrupt.load(Ordering::Relaxed) {
                return Err(Stop::Interrupted);
            }
            patience.pause(self, BEFORE_OVERFLOW);
        }
    }

    /// Notes that some constraint is no longer enforced.
    pub(crate) fn relax(&mut self) {
        self.is_relaxed = true;
    }

    #[inline]
    pub(crate) fn is_relaxed(&self) -> bool {
        self.is_relaxed
    }

    /// Whether some constraint was given up since this was last asked.
    #[inline]
    pub(crate) fn take_relaxed(&mut self) -> bool {
        std::mem::take(&mut self.is_relaxed)
    }

    /// All that was deduced before an overflow holds.
    #[cold]
    fn pass_over_overflow(&mut self) {
        (self.is_failed, self.domains.overflowed) = (false, false);
        self.relax();
        match self.culprit {
            Culprit::Propagator(id) => self.queue.withdraw(id),
            // The event has not reached all its watchers.
            Culprit::WatcherOf(_) => self.wake_everything(),
        }
    }

    /// Replaces the propagators on these variables by ones that run only now and then.
    fn put_off(&mut self, crawls: impl Fn(IntVar) -> bool) {
        let waiting: Vec<u32> = std::iter::from_fn(|| Some(self.queue.pop()?.0)).collect();
        waiting.iter().for_each(|&id| self.queue.release(id));
        for id in 0..self.propagator_count() as u32 {
            let (inner, scope) = (
                &self.program.propagators[id as usize],
                self.program.scope(id),
            );
            if self.queue.is_idle(id)
                && scope.iter().copied().any(&crawls)
                && ![type_name::<Reporter>(), type_name::<Postponed>()]
                    .contains(&inner.propagator.name())
            {
                let (inner, scope) = (Arc::clone(&inner.propagator), scope.into());
                let last_width = self.new_cells([i64::MAX]).at(0);
                self.queue.withdraw(id);
                self.post(Postponed {
                    inner,
                    scope,
                    last_width,
                });
            }
        }
        for id in waiting {
            let priority = self.program.propagators[id as usize].priority;
            self.queue.wake_fully(id, priority);
        }
    }
}

/// Runs a propagator whenever its domains are narrow, and before that only when one has halved.
struct Postponed {
    inner: Arc<dyn Propagator>,
    scope: Box<[IntVar]>,
    /// The bits of all the sizes together, before the last run.
    last_width: Cell,
}

impl Propagator for Postponed {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.scope, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let sizes = self.scope.iter().map(|&x| domains.size(x));
        let width = sizes.clone().map(|size| i64::from(size.ilog2())).sum();
        if width >= domains.get(self.last_width) && sizes.max() > Some(NARROW) {
            return Ok(Progress::Rerun);
        }
        domains.set(self.last_width, width);
        domains.woken_by = u64::MAX;
        Ok(match self.inner.propagate(domains)? {
            Progress::Entailed => Progress::Entailed,
            _ => Progress::Rerun,
        })
    }

    fn inequalities(&self, to: &mut Inequalities) {
        self.inner.inequalities(to);
    }

    fn priority(&self) -> Priority {
        self.inner.priority()
    }
}
