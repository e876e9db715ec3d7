//! The propagation loop.
//!
//! Events are read from the log in order. Clauses, binary constraints and sums act on an event at
//! once; propagators are queued, and one runs only when no event is left.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::dispatch::dispatch;
use super::program::Program;
use super::{Culprit, Network, Stop};
use crate::fd::domains::{Domains, Fail};
use crate::fd::propagator::Progress;
use crate::kernel::Explaining;

/// The number of events between two looks at the interrupt flag and the size of the log.
const STRIDE: usize = 1 << 12;

/// Slow convergence is suspected after this many events in one propagation for each variable, or
/// after this many in all, and again whenever they have doubled.
const SUSPICIOUS: (usize, usize) = (32, 1 << 16);

/// It is taken for certain after this many events for each variable, and this many in all.
const CRAWL: (usize, usize) = (64, 1 << 14);

/// The number of events in one propagation at which explaining is given up, to save memory.
const UNEXPLAINABLE: usize = 1 << 22;

/// A propagator from outside the program. It runs whenever the events have all been read.
pub(crate) trait Hook {
    /// Whether an overflow ends the search, and so is worth a closer look.
    const MINDS_OVERFLOW: bool = true;

    fn run(&mut self, domains: &mut Domains) -> Result<(), Fail>;

    /// Hears that a propagation has read this many more events, and goes on.
    fn pause(&mut self, _: &mut Network, _events: usize) {}
}

impl Hook for () {
    #[inline]
    fn run(&mut self, _: &mut Domains) -> Result<(), Fail> {
        Ok(())
    }
}

impl Network {
    /// Propagates until no constraint can prune any more.
    pub fn propagate(&mut self) -> Result<(), Stop> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        self.propagate_until(&NEVER)
    }

    /// [`propagate`](Network::propagate), stopping soon after `interrupt` is raised.
    pub fn propagate_until(&mut self, interrupt: &AtomicBool) -> Result<(), Stop> {
        self.propagate_with(&mut (), interrupt)
    }

    pub(crate) fn propagate_with<H: Hook>(
        &mut self,
        hook: &mut H,
        interrupt: &AtomicBool,
    ) -> Result<(), Stop> {
        let mut events: usize = 0;
        self.domains.is_crawling = false;
        while !self.is_failed {
            match self.run_stride(hook, interrupt) {
                Err(_) if self.domains.overflowed && H::MINDS_OVERFLOW => self.review_overflow(),
                Err(_) => self.is_failed = true,
                Ok(true) => {
                    self.forget_unless_needed();
                    return Ok(());
                }
                Ok(false) if interrupt.load(Ordering::Relaxed) => return Err(Stop::Interrupted),
                Ok(false) if self.deadline.is_some_and(|end| end <= Instant::now()) => {
                    return Err(Stop::Interrupted);
                }
                Ok(false) => {
                    events += STRIDE;
                    if events.is_power_of_two()
                        && events >= SUSPICIOUS.1.min(SUSPICIOUS.0 * self.var_count())
                    {
                        self.refute_cycles_within(events);
                        self.shorten_crawl(events);
                    }
                    self.domains.is_crawling = events >= CRAWL.1.max(CRAWL.0 * self.var_count());
                    if events >= UNEXPLAINABLE && self.is_explaining() && !self.is_failed {
                        self.stop_explaining();
                        return self.propagate_until(interrupt);
                    }
                    hook.pause(self, STRIDE);
                    self.bound_the_log(events);
                }
            }
        }
        if !self.domains.overflowed {
            return Err(Stop::Failed);
        }
        if H::MINDS_OVERFLOW {
            self.note_overflow();
        }
        Err(Stop::Overflow)
    }

    #[inline]
    fn forget_unless_needed(&mut self) {
        if self.floor.is_none() && !self.domains.is_explaining() {
            self.domains.forget(std::mem::take(&mut self.read));
            self.queue.forget_retired();
        }
    }

    /// Keeps a propagation that crawls over wide domains from filling the memory.
    fn bound_the_log(&mut self, events: usize) {
        // That many show which bounds crawl, also on a long cycle.
        const ROOMY: usize = 1 << 20;
        match self.floor {
            None if self.read >= ROOMY && 2 * self.read >= self.domains.log.len() => {
                self.forget_unless_needed()
            }
            Some(floor) if events.is_multiple_of(ROOMY) && !self.domains.is_explaining() => {
                self.read = self.domains.compact(floor, self.read);
            }
            _ => {}
        }
    }

    /// Works for about `STRIDE` events, and says whether that reached stability.
    #[inline]
    fn run_stride(&mut self, hook: &mut impl Hook, interrupt: &AtomicBool) -> Result<bool, Fail> {
        let Network {
            domains,
            program,
            queue,
            read,
            culprit,
            propagations,
            ..
        } = self;
        let program: &Program = program;
        let pause = *read + STRIDE;
        // A propagator at its fixpoint, which its own events must not wake.
        let mut resting = None;
        loop {
            while *read < domains.log.len() {
                if *read >= pause && resting.is_none() {
                    return Ok(false);
                }
                let end = domains.log.len();
                let outcome = (*read..end).try_for_each(|index| {
                    let event = domains.log[index];
                    *read = index + 1;
                    dispatch(event, program, domains, queue)
                        .inspect_err(|_| *culprit = Culprit::WatcherOf(event.slot.var()))
                });
                if let Some(id) = resting.take() {
                    queue.release(id);
                }
                outcome?;
            }
            hook.run(domains)
                .inspect_err(|_| *culprit = Culprit::WatcherOf(0))?;
            if *read < domains.log.len() {
                continue;
            }
            if *read >= pause || interrupt.load(Ordering::Relaxed) {
                return Ok(queue.is_empty());
            }
            let Some((id, woken_by)) = queue.pop() else {
                return Ok(true);
            };
            let entry = &program.propagators[id as usize];
            domains.woken_by = woken_by;
            if let Some(graph) = &mut domains.graph {
                graph.running = id;
            }
            *propagations += 1;
            queue.work += u64::from(entry.cost);
            match entry.propagator.propagate(domains) {
                Ok(Progress::Entailed) => queue.retire(id),
                Ok(Progress::Fixpoint) if domains.log.len() > *read && !entry.has_repeats => {
                    resting = Some(id);
                }
                Ok(_) => queue.release(id),
                Err(fail) => {
                    queue.release(id);
                    *culprit = Culprit::Propagator(id);
                    return Err(fail);
                }
            }
        }
    }
}
