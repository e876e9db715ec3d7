//! The propagation loop.
//!
//! Events are read from the log in order. Clauses, binary constraints and sums act on an event at
//! once; propagators are queued, and one runs only when no event is left.

use std::sync::atomic::{AtomicBool, Ordering};

use super::arena::Span;
use super::program::{Program, Trigger, Watchers};
use super::queue::Queue;
use super::{Culprit, Network, Stop, clauses, differences};
use crate::fd::domains::{Domains, Event, Fail};
use crate::fd::lit::Lit;
use crate::fd::propagator::Progress;
use crate::fd::var::Slot;

/// The number of events between two looks at the interrupt flag and the size of the log.
const STRIDE: usize = 1 << 12;

/// The number of events in one propagation at which slow convergence is first suspected.
const SUSPICIOUS: usize = 1 << 16;

/// The number of events in one propagation at which explaining is given up, to save memory.
const UNEXPLAINABLE: usize = 1 << 22;

/// A propagator from outside the program. It runs whenever the events have all been read.
pub(crate) trait Hook {
    fn run(&mut self, domains: &mut Domains) -> Result<(), Fail>;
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

    pub(crate) fn propagate_with(
        &mut self,
        hook: &mut impl Hook,
        interrupt: &AtomicBool,
    ) -> Result<(), Stop> {
        let (mut events, mut suspicious) = (0, SUSPICIOUS);
        while !self.is_failed {
            match self.run_stride(hook, interrupt) {
                Err(_) => self.is_failed = true,
                Ok(true) => {
                    self.forget_unless_needed();
                    return Ok(());
                }
                Ok(false) if interrupt.load(Ordering::Relaxed) => return Err(Stop::Interrupted),
                Ok(false) => {
                    events += STRIDE;
                    if events >= suspicious {
                        suspicious *= 2;
                        self.refute_cycles_within(events);
                    }
                    if events >= UNEXPLAINABLE && self.is_explaining() && !self.is_failed {
                        self.stop_explaining();
                        return self.propagate_until(interrupt);
                    }
                    self.bound_the_log(events);
                }
            }
        }
        Err(match self.domains.overflowed {
            true => Stop::Overflow,
            false => Stop::Failed,
        })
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
        const ROOMY: usize = 1 << 20;
        match self.floor {
            None if 2 * self.read >= self.domains.log.len() => self.forget_unless_needed(),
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
        // A propagator at its fixpoint, and the end of its own events, which must not wake it.
        let mut resting: Option<(u32, usize)> = None;
        loop {
            while let Some(&event) = domains.log.get(*read) {
                if *read >= pause && resting.is_none() {
                    return Ok(false);
                }
                *read += 1;
                let outcome = dispatch(event, program, domains, queue);
                if let Some((id, _)) = resting.take_if(|(_, end)| *end == *read || outcome.is_err())
                {
                    queue.release(id);
                }
                if outcome.is_err() {
                    *culprit = Culprit::WatcherOf(event.slot.var());
                }
                outcome?;
            }
            hook.run(domains)
                .inspect_err(|_| *culprit = Culprit::WatcherOf(0))?;
            if *read < domains.log.len() {
                continue;
            }
            if interrupt.load(Ordering::Relaxed) {
                return Ok(queue.is_empty());
            }
            let Some((id, woken_by)) = queue.pop() else {
                return Ok(true);
            };
            let entry = &program.propagators[id as usize];
            domains.woken_by = woken_by;
            if let Some(proof) = &mut domains.proof {
                proof.running = id;
            }
            *propagations += 1;
            queue.work += u64::from(entry.cost);
            match entry.propagator.propagate(domains) {
                Ok(Progress::Entailed) => queue.retire(id),
                Ok(Progress::Fixpoint) if domains.log.len() > *read && !entry.has_repeats => {
                    resting = Some((id, domains.log.len()));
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

/// Passes an event to all who watch it.
#[inline]
fn dispatch(
    event: Event,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    let Some(all) = program.watchers.get(event.slot.var()) else {
        return Ok(());
    };
    let Event { slot, old, new, .. } = event;
    let removals = &all[Slot::UNEQUAL as usize];
    let unequal = slot.with(Slot::UNEQUAL);
    if !slot.is_bound() {
        queue.work += 10;
        wake_all(removals, program, queue);
        if !removals.atoms.is_empty() {
            for (from, to) in domains.removed_by(&event) {
                fire_between(unequal, removals.atoms, from, to, program, domains, queue)?;
            }
        }
        return Ok(());
    }

    let bound = &all[slot.side()];
    queue.work += (12 + 2 * bound.sums.len() + bound.edges.len()) as u64;
    wake_all(bound, program, queue);
    if !bound.sums.is_empty() {
        for term in program.sums.get(bound.sums) {
            let amount = term.coefficient.wrapping_mul(new.wrapping_sub(old));
            if domains.spend(term.slack, amount) {
                queue.wake(term.wake);
            }
        }
    }
    if !bound.atoms.is_empty() {
        fire_between(slot, bound.atoms, old + 1, new, program, domains, queue)?;
    }
    // A later event on this bound will visit the same edges with a better value.
    if !bound.edges.is_empty() && domains.low(slot) == new {
        for edge in program.edges.get(bound.edges) {
            differences::push_bound(slot, new, edge, domains)?;
        }
    }
    if !removals.atoms.is_empty() {
        let (a, b) = (slot.orient(old), slot.orient(new - 1));
        for atom in program.atoms_between(removals.atoms, a.min(b), a.max(b)) {
            if !domains.is_hole_of(slot.var(), atom.value) {
                let lit = Lit::new(unequal, atom.value);
                fire(lit, atom.triggers, program, domains, queue)?;
            }
        }
    }
    if event.fixes {
        let (fixing, value) = (&all[Slot::EQUAL as usize], slot.orient(new));
        wake_all(fixing, program, queue);
        if !fixing.edges.is_empty() {
            queue.work += 2 * fixing.edges.len() as u64;
            for edge in program.edges.get(fixing.edges) {
                differences::exclude_value(slot.var(), value, edge, domains)?;
            }
        }
        if !fixing.atoms.is_empty() {
            let equal = slot.with(Slot::EQUAL);
            fire_between(equal, fixing.atoms, value, value, program, domains, queue)?;
        }
    }
    Ok(())
}

#[inline]
fn wake_all(watchers: &Watchers, program: &Program, queue: &mut Queue) {
    if !watchers.wakes.is_empty() {
        queue.work += watchers.wakes.len() as u64;
        for &wake in program.wakes.get(watchers.wakes) {
            queue.wake(wake);
        }
    }
}

#[inline]
fn fire_between(
    slot: Slot,
    atoms: Span,
    from: i64,
    to: i64,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    for atom in program.atoms_between(atoms, from, to) {
        fire(
            Lit::new(slot, atom.value),
            atom.triggers,
            program,
            domains,
            queue,
        )?;
    }
    Ok(())
}

/// Runs the triggers of a literal that has become true.
fn fire(
    lit: Lit,
    triggers: Span,
    program: &Program,
    domains: &mut Domains,
    queue: &mut Queue,
) -> Result<(), Fail> {
    queue.work += 2 + 2 * triggers.len() as u64;
    for trigger in program.triggers.get(triggers) {
        match *trigger {
            Trigger::Imply(implied) => domains.enforce(implied, [lit])?,
            Trigger::Either(a, b) => clauses::either(lit, a, b, domains)?,
            Trigger::Clause { clause, position } => clause.lose(position, program, domains)?,
            Trigger::Difference(binary) => binary.order(lit, domains)?,
            Trigger::Disequality(binary) => binary.separate(lit, domains)?,
            Trigger::Wake(wake) => queue.wake(wake),
        }
    }
    Ok(())
}
