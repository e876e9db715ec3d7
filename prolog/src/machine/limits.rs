//! Keeping a query within its memory and its time, and collecting its garbage.
//!
//! Everything is looked at after a number of calls. Whatever can take much memory in one step
//! reports it as well, and so brings the next look forward.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ozspace_spaces::kernel::Metering;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Stop, Term};

use super::{ChoicePoint, Machine, Root};
use crate::Error;
use crate::signal::{Res, Signal, out_of_memory};
use crate::terms::atom;

/// The calls between two looks at limits and garbage.
const FUEL: u32 = 1 << 10;
/// The cells that may be made before it is worth collecting them.
const NURSERY: usize = 1 << 17;
/// The bytes that built-in predicates may take before they are counted.
const ALLOWANCE: usize = 1 << 18;
const LOOKS_PER_FLUSH: u32 = 1 << 9;
const CELL: usize = size_of::<Term>();

#[derive(Clone, Default)]
pub(super) struct Budget {
    /// The fuel that the last look gave, but for the call that will make the next.
    granted: u32,
    looks: u32,
    /// What is left of the allowance, outside the store.
    spare_bytes: usize,
    /// The size of the store at which the allowance is used up.
    most_cells: usize,
    /// The lasting memory at the last error about it, if there is still too much.
    refused_at: usize,
}

impl Budget {
    pub fn forget_terms(&mut self) {
        self.most_cells = ALLOWANCE / CELL;
    }
}

impl Machine {
    /// Looks at the limits, and collects garbage. The first `arity` registers are live.
    #[cold]
    pub(super) fn refuel(&mut self, arity: usize, interrupt: &AtomicBool) -> Res {
        self.counters.calls += u64::from(self.budget.granted) + 1;
        self.budget.looks = self.budget.looks.wrapping_add(1);
        // An uneven period cannot fall in step with a loop of the program.
        let period = (FUEL - 31 + self.budget.looks % 63) as usize;
        let affordable = self.world.memory_limit / 8 / (CELL * self.code.largest_clause + 1);
        self.fuel = period.min(affordable).max(2) as u32;
        self.budget.granted = self.fuel - 1;
        if interrupt.load(Ordering::Relaxed) {
            return Err(Error::Cancelled.into());
        }
        if self.budget.looks.is_multiple_of(LOOKS_PER_FLUSH) {
            self.world.streams().flush()?;
        }
        if self.world.gauge.is_some() {
            self.feed_gauge();
        }
        self.check_deadlines()?;
        let room = self.room()?;
        let is_urgent = self.working_memory() > room;
        self.collect_garbage(arity, is_urgent, room);
        self.renew_allowance();
        // Collecting again and again just below the limit would be as good as a hang.
        match is_urgent && self.working_memory() > room / 4 * 3 {
            true => Err(out_of_memory()),
            false => Ok(()),
        }
    }

    fn collect_garbage(&mut self, arity: usize, is_urgent: bool, room: usize) {
        let is_pinned = self.root(Root::Pinned) != Term::NIL;
        let Some(newest) = self.choices.last_mut().filter(|_| !is_pinned) else {
            return;
        };
        let size = self.store.cells_since(&newest.checkpoint);
        // Shortly before the limit a collection is wasted, since the limit brings another.
        let is_due = size > NURSERY + 3 * newest.survivors && size * CELL < room / 3 * 2;
        if is_due || is_urgent {
            let mut roots = [&self.regs[..arity], &[self.continuation]].concat();
            self.store.collect_garbage(&newest.checkpoint, &mut roots);
            self.regs[..arity].copy_from_slice(&roots[..arity]);
            self.continuation = roots[arity];
            newest.survivors = self.store.cells_since(&newest.checkpoint);
        }
    }

    pub(super) fn check_deadlines(&mut self) -> Res {
        let Some(deadline) = self
            .deadlines
            .iter_mut()
            .find(|end| **end <= Instant::now())
        else {
            return Ok(());
        };
        // That leaves time for the goals that clean up.
        *deadline = Instant::now() + Duration::from_secs(1);
        Err(Signal::Throw(atom("time_limit_exceeded")))
    }

    /// Propagates no longer than `call_with_time_limit/2` allows.
    #[cold]
    pub(super) fn propagate_by_deadline(&mut self, interrupt: &AtomicBool) -> Res {
        if self.store.network().var_count() == 1 {
            return Ok(self.store.propagate_until(interrupt)?);
        }
        self.store
            .network_mut()
            .set_deadline(self.deadlines.iter().min().copied());
        let result = self.store.propagate_until(interrupt);
        self.store.network_mut().set_deadline(None);
        if result == Err(Stop::Interrupted) {
            self.check_deadlines()?;
        }
        Ok(result?)
    }

    /// The bytes that the query may take, beside all that outlasts backtracking.
    ///
    /// An eighth of the limit is kept for the collector and for built-in predicates at work. A
    /// program that has filled its database still gets some room, so that it can empty it.
    fn room(&mut self) -> Res<usize> {
        let (limit, lasting) = (self.world.memory_limit, self.lasting_memory());
        let (usable, least) = (limit / 8 * 7, limit / 16);
        if lasting <= usable - least {
            self.budget.refused_at = 0;
        } else if lasting > limit.min(self.budget.refused_at + least / 2) {
            let has_grown = lasting > std::mem::replace(&mut self.budget.refused_at, lasting);
            if has_grown {
                return Err(out_of_memory());
            }
        }
        Ok(usable.saturating_sub(lasting).max(least))
    }

    fn renew_allowance(&mut self) {
        self.budget.spare_bytes = ALLOWANCE;
        self.budget.most_cells = self.store.cell_count() + ALLOWANCE / CELL;
    }

    /// Refuses to take this many bytes if they would pass the limit.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Res {
        match self.budget.spare_bytes.checked_sub(bytes) {
            Some(left) => self.budget.spare_bytes = left,
            None => self.reserve_much(bytes)?,
        }
        Ok(())
    }

    /// Like [`reserve`](Machine::reserve), for what a propagator keeps until backtracking.
    pub fn reserve_in_network(&mut self, bytes: usize) -> Res {
        const NEGLIGIBLE: usize = 1 << 10;
        self.reserve(bytes)?;
        if bytes > NEGLIGIBLE {
            self.set_root(Root::Posted, Term::from_index(self.posted_memory() + bytes));
        }
        Ok(())
    }

    /// To be called after a step that may have made any number of cells.
    #[inline]
    pub(super) fn check_growth(&mut self) -> Res {
        match self.store.cell_count() > self.budget.most_cells {
            true => self.reserve_much(0),
            false => Ok(()),
        }
    }

    /// Garbage cannot be collected here, so it counts only when there is a lot.
    #[cold]
    fn reserve_much(&mut self, bytes: usize) -> Res {
        self.look_at_limits_soon();
        self.renew_allowance();
        let (room, total) = (self.room()?, self.working_memory().saturating_add(bytes));
        let young = self
            .choices
            .last()
            .map_or(0, |newest| self.store.cells_since(&newest.checkpoint));
        match total.saturating_sub((young * CELL).min(room / 2)) > room || bytes > room {
            true => Err(out_of_memory()),
            false => Ok(()),
        }
    }

    /// Has the next call look at the limits.
    pub fn look_at_limits_soon(&mut self) {
        self.budget.granted = (self.budget.granted + 1).saturating_sub(self.fuel);
        self.fuel = 1;
    }

    pub fn calls(&self) -> u64 {
        self.counters.calls + u64::from((self.budget.granted + 1).saturating_sub(self.fuel))
    }

    /// The bytes that backtracking to the start of the query would free.
    pub fn working_memory(&self) -> usize {
        self.store.memory_in_use()
            + self.posted_memory()
            + size_of_val(&self.saved[..])
            + self.choices.len() * size_of::<ChoicePoint>()
            + self.bags.last().map_or(0, |bag| bag.bytes)
    }

    pub fn lasting_memory(&self) -> usize {
        self.world.memory() + self.code.memory()
    }

    fn posted_memory(&self) -> usize {
        self.root(Root::Posted).as_small().unwrap_or(0) as usize
    }
}
