//! The log of changes, and undoing them.

use rustc_hash::FxHashSet;

use super::{Domain, Domains};
use crate::fd::var::Slot;

/// One change to one domain. The slot's aspect tells the three kinds apart:
///
/// | Aspect | `old` | `new` |
/// |---|---|---|
/// | a bound | the bound before | the bound after |
/// | `NARROW_HOLES` | the hole bits before | the hole bits after |
/// | `WIDE_HOLES` | the first value removed | the last value removed |
/// | the same, with `is_window` | the start of a window | the bits removed from it |
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub old: i64,
    pub new: i64,
    pub slot: Slot,
    /// Whether this is the change that left one value.
    pub fixes: bool,
    /// Never while explaining, when each value has a reason of its own.
    pub is_window: bool,
}

impl Event {
    pub const NARROW_HOLES: u32 = Domain::HOLES as u32;
    pub const WIDE_HOLES: u32 = 3;
}

/// A moment in the history of the domains.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    pub events: u32,
    cell_writes: u32,
    pub vars: u32,
    cells: u32,
}

impl Domains {
    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            events: self.log.len() as u32,
            cell_writes: self.cell_log.len() as u32,
            vars: self.vars.len() as u32,
            cells: self.cells.len() as u32,
        }
    }

    /// The inclusive ranges of inner values that a hole event removed.
    #[inline]
    pub(crate) fn removed_by(&self, event: &Event) -> impl Iterator<Item = (i64, i64)> + use<> {
        let is_wide = event.slot.aspect() == Event::WIDE_HOLES;
        let mut range = (is_wide && !event.is_window).then_some((event.old, event.new));
        let (base, mut bits) = match is_wide {
            true => (event.old, if event.is_window { event.new } else { 0 }),
            false => (self.vars[event.slot.var()].base(), event.old ^ event.new),
        };
        std::iter::from_fn(move || {
            if bits == 0 {
                return range.take();
            }
            let value = base + i64::from(bits.trailing_zeros());
            bits &= bits.wrapping_sub(1);
            Some((value, value))
        })
    }

    pub(crate) fn undo_to(&mut self, mark: Mark) {
        if let Some(graph) = &mut self.graph {
            graph.undo_to(mark.events, &self.log);
        }
        for event in self.log[mark.events as usize..].iter().rev() {
            let domain = &mut self.vars[event.slot.var()];
            if event.slot.aspect() == Event::WIDE_HOLES {
                let holes = &mut self.wide_holes[domain.holes() as usize - 1];
                match event.is_window {
                    true => holes.erase_window(event.old, event.new as u64),
                    false => holes.erase(event.old, event.new),
                }
            } else {
                domain.0[event.slot.aspect() as usize] = event.old;
            }
        }
        self.log.truncate(mark.events as usize);
        for &(cell, old) in self.cell_log[mark.cell_writes as usize..].iter().rev() {
            self.cells[cell.0 as usize] = old;
        }
        self.cell_log.truncate(mark.cell_writes as usize);
        self.cells.truncate(mark.cells as usize);
        while self.vars.len() > mark.vars as usize {
            self.drop_last_var();
        }
        self.reports.clear();
        self.overflowed = false;
    }

    /// A copy as it was at an earlier moment, without history.
    pub(crate) fn as_at(&self, mark: Mark) -> Domains {
        let mut copy = Domains::new();
        copy.copy_from(self, mark.events as usize);
        copy.undo_to(Mark {
            events: 0,
            cell_writes: 0,
            cells: 0,
            ..mark
        });
        copy
    }

    fn drop_last_var(&mut self) {
        let Some(domain) = self.vars.pop().filter(|d| d.is_wide() && d.holes() != 0) else {
            return;
        };
        let place = domain.holes() as usize - 1;
        self.wide_holes.swap_remove(place);
        if let Some(moved) = self.wide_holes.get(place) {
            self.vars[moved.owner].0[Domain::HOLES] = place as i64 + 1;
        }
    }

    /// Forgets the first `read` events and all cell writes, which nobody will undo.
    #[inline]
    pub(crate) fn forget(&mut self, read: usize) {
        self.log.drain(..read);
        self.cell_log.clear();
    }

    /// Keeps only the first change to each bound and cell between `floor` and the `read`th event,
    /// which is all that undoing needs. Returns where the unread events now start.
    pub(crate) fn compact(&mut self, floor: Mark, read: usize) -> usize {
        let unread = self.log.split_off(read.max(floor.events as usize));
        let mut seen = FxHashSet::default();
        let recent = self.log.split_off(floor.events as usize).into_iter();
        self.log
            .extend(recent.filter(|event| !event.slot.is_bound() || seen.insert(event.slot.0)));
        let read = read.min(self.log.len());
        self.log.extend(unread);

        seen.clear();
        let recent = self.cell_log.split_off(floor.cell_writes as usize);
        self.cell_log
            .extend(recent.into_iter().filter(|(cell, _)| seen.insert(cell.0)));
        read
    }
}
