//! The record of why each event happened, kept only while explaining.

use rustc_hash::FxHashMap;

use super::{Domains, Event};
use crate::fd::lit::Lit;
use crate::fd::var::Slot;

/// The end of a chain of events.
const NONE: u32 = u32::MAX;

/// A stored reason.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Why {
    /// A decision, or anything else from outside the network.
    Told,
    /// These entries of [`ImplicationGraph::lits`].
    Listed {
        start: u32,
        end: u32,
    },
    /// The source bound and the guard of a difference constraint, at this entry of
    /// [`ImplicationGraph::lits`]. A weaker goal needs a source that is as much weaker.
    Difference {
        start: u32,
    },
    /// All the other literals of a long clause of the program.
    Clause {
        start: u32,
        len: u32,
    },
    Propagator {
        id: u32,
        hint: u32,
    },
    /// A clause that the learner keeps.
    Learned(u32),
}

/// One request to narrow a domain. It causes the events from `first_event` to the next request's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deduction {
    pub asserted: Lit,
    pub why: Why,
    pub first_event: u32,
    lits_end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    deduction: u32,
    /// The previous event on the same bound, or on the same variable's holes.
    previous: u32,
    /// An earlier event of the chain, placed as in a skew-binary random-access list. A bound that
    /// crawls has a long chain, and this makes searching it logarithmic.
    skip: u32,
    /// How many events back `skip` is.
    skipped: u32,
}

impl Link {
    const FIRST: Link = Link {
        deduction: NONE,
        previous: NONE,
        skip: NONE,
        skipped: 0,
    };
}

#[derive(Debug, Default)]
pub(crate) struct ImplicationGraph {
    pub deductions: Vec<Deduction>,
    pub lits: Vec<Lit>,
    /// One for each event, once [`Domains::link_events`] has caught up.
    links: Vec<Link>,
    /// By slot, the newest linked event. The aspect `UNEQUAL`, which has no chain of its own,
    /// holds where a narrow variable's block of `hole_events` starts.
    latest: Vec<u32>,
    /// Blocks of 64 values of a variable, with the event that last removed each.
    hole_events: Vec<u32>,
    /// Where the block starts, by a wide variable and the block's place from the value 0.
    wide_blocks: FxHashMap<(usize, i64), u32>,
    /// By wide variable, the events that are in no block, in order. Some may have been undone.
    unblocked: FxHashMap<usize, Vec<u32>>,
    pub running: u32,
    pub spare: Vec<Lit>,
}

impl ImplicationGraph {
    pub fn cover(&mut self, vars: usize) {
        self.latest.resize(self.latest.len().max(4 * vars), NONE);
    }

    #[inline]
    pub fn list(&mut self, lits: &[Lit]) -> Why {
        let start = self.lits.len() as u32;
        self.lits.extend_from_slice(lits);
        let end = self.lits.len() as u32;
        Why::Listed { start, end }
    }

    /// The deduction that caused a linked event.
    #[inline]
    pub fn cause(&self, event: u32) -> &Deduction {
        &self.deductions[self.links[event as usize].deduction as usize]
    }

    /// The number of the deduction that caused a linked event.
    #[inline]
    pub fn step_of(&self, event: u32) -> u32 {
        self.links[event as usize].deduction
    }

    fn link_holes(&mut self, event: &Event, index: u32) {
        let start = &mut self.latest[event.slot.with(Slot::UNEQUAL).0 as usize];
        if *start == NONE {
            *start = self.hole_events.len() as u32;
            self.hole_events.extend([NONE; 64]);
        }
        let mut bits = (event.old ^ event.new) as u64;
        while bits != 0 {
            self.hole_events[(*start + bits.trailing_zeros()) as usize] = index;
            bits &= bits - 1;
        }
    }

    /// Long ranges and scattered values would take too many blocks.
    fn link_wide_holes(&mut self, event: &Event, index: u32, is_sparse: bool) {
        if is_sparse || event.new.abs_diff(event.old) >= 64 {
            let events = self.unblocked.entry(event.slot.var()).or_default();
            while events.pop_if(|undone| *undone >= index).is_some() {}
            return events.push(index);
        }
        for value in event.old..event.new + 1 {
            let block = self.wide_blocks.entry((event.slot.var(), value >> 6));
            let start = *block.or_insert_with(|| {
                self.hole_events.extend([NONE; 64]);
                self.hole_events.len() as u32 - 64
            });
            self.hole_events[start as usize + (value & 63) as usize] = index;
        }
    }

    /// The event that removed a hole of a wide variable, unless that was before explaining began.
    fn wide_hole_event(&self, var: usize, value: i64, log: &[Event]) -> Option<u32> {
        let slot = Slot::new(var, Event::WIDE_HOLES);
        let linked = &log[..self.links.len()];
        // An entry may be of an event that has been undone.
        let removed_it = |&index: &u32| {
            let event = linked.get(index as usize);
            event.is_some_and(|e| e.slot == slot && (e.old..=e.new).contains(&value))
        };
        let block = self.wide_blocks.get(&(var, value >> 6));
        let entry = block.map(|&start| self.hole_events[start as usize + (value & 63) as usize]);
        let unblocked = || self.unblocked.get(&var)?.iter().copied().rfind(removed_it);
        entry.filter(removed_it).or_else(unblocked)
    }

    /// Whether looking up the holes in a range so wide beats reading the variable's history. Never
    /// if the range could hold a run of holes that is too long for literals.
    pub fn is_quicker_by_value(&self, slot: Slot, width: u64) -> bool {
        let unblocked = || self.unblocked.get(&slot.var()).map_or(0, Vec::len);
        width < 64
            && (self
                .history(slot)
                .nth((1 + width as usize) * (4 + unblocked())))
            .is_some()
    }

    /// The linked events on a bound, or with any other aspect on the holes, newest first.
    #[inline]
    pub fn history(&self, slot: Slot) -> impl Iterator<Item = u32> + '_ {
        let mut next = self.latest[chain(slot)];
        std::iter::from_fn(move || {
            let event = next;
            next = self.links.get(event as usize)?.previous;
            Some(event)
        })
    }

    /// The oldest event on a bound that passes a test which all later ones pass too.
    #[inline]
    pub fn oldest(&self, slot: Slot, passes: impl Fn(u32) -> bool) -> Option<u32> {
        let passes = |event: &u32| *event != NONE && passes(*event);
        let mut event = Some(self.latest[slot.0 as usize]).filter(passes)?;
        loop {
            let Link { previous, skip, .. } = self.links[event as usize];
            if !passes(&previous) {
                return Some(event);
            }
            event = Some(skip).filter(passes).unwrap_or(previous);
        }
    }

    #[inline]
    fn link_after(&self, previous: u32, deduction: u32) -> Link {
        let Some(parent) = self.links.get(previous as usize) else {
            return Link {
                deduction,
                ..Link::FIRST
            };
        };
        let (skip, skipped) = match self.links.get(parent.skip as usize) {
            Some(far) if far.skipped == parent.skipped => (far.skip, 2 * far.skipped + 1),
            _ => (previous, 1),
        };
        Link {
            deduction,
            previous,
            skip,
            skipped,
        }
    }

    pub fn undo_to(&mut self, events: u32, log: &[Event]) {
        let kept = self.links.len().min(events as usize);
        for (link, event) in self.links[kept..].iter().zip(&log[kept..]).rev() {
            self.latest[chain(event.slot)] = link.previous;
        }
        self.links.truncate(kept);
        let deductions = self.deductions.partition_point(|d| d.first_event < events);
        self.deductions.truncate(deductions);
        let lits = self.deductions.last().map_or(0, |last| last.lits_end);
        self.lits.truncate(lits as usize);
    }
}

/// Both kinds of hole event share one chain.
#[inline]
fn chain(slot: Slot) -> usize {
    (slot.0 & !(slot.0 >> 1 & 1)) as usize
}

impl Domains {
    /// Events that are already in the log belong to the root, and are in no chain.
    pub(crate) fn start_graph(&mut self) {
        let mut graph = Box::<ImplicationGraph>::default();
        graph.cover(self.var_count());
        graph.links.resize(self.log.len(), Link::FIRST);
        self.graph = Some(graph);
    }

    /// The implication graph, which a learner always has.
    #[inline]
    pub(crate) fn recorded(&self) -> &ImplicationGraph {
        self.graph.as_deref().expect("the network is explaining")
    }

    /// The learned clauses that are reasons now, to be renumbered.
    pub(crate) fn learned_reasons(&mut self) -> impl Iterator<Item = &mut u32> {
        let deductions = self
            .graph
            .iter_mut()
            .flat_map(|graph| &mut graph.deductions);
        deductions.filter_map(|deduction| match &mut deduction.why {
            Why::Learned(clause) => Some(clause),
            _ => None,
        })
    }

    /// Whether `value` was removed from inside a domain, and if that was after explaining began,
    /// by which event.
    #[inline]
    pub(crate) fn hole_event(&self, var: usize, value: i64) -> Option<Option<u32>> {
        let domain = &self.vars[var];
        let bit = value.wrapping_sub(domain.base()) as u64;
        if !self.is_hole(domain, value) || !(domain.is_wide() || bit < 64) {
            return None;
        }
        let slot = Slot::new(var, Slot::UNEQUAL);
        Some(self.graph.as_ref().and_then(|graph| {
            if domain.is_wide() {
                return graph.wide_hole_event(var, value, &self.log);
            }
            let place = graph.latest[slot.0 as usize] as usize + bit as usize;
            graph
                .hole_events
                .get(place)
                .copied()
                .filter(|&index| index != NONE)
        }))
    }

    pub(crate) fn deduce(&mut self, asserted: Lit, why: Why) {
        self.link_events();
        let first_event = self.log.len() as u32;
        if let Some(graph) = &mut self.graph {
            graph.deductions.push(Deduction {
                asserted,
                why,
                first_event,
                lits_end: graph.lits.len() as u32,
            });
        }
    }

    /// Links the events of the last deduction. Doing it here keeps all trace of explaining out
    /// of the code that changes domains.
    #[inline]
    pub(crate) fn link_events(&mut self) {
        let Some(graph) = &mut self.graph else { return };
        let deduction = (graph.deductions.len() as u32).wrapping_sub(1);
        for index in graph.links.len()..self.log.len() {
            let latest = &mut graph.latest[chain(self.log[index].slot)];
            let previous = std::mem::replace(latest, index as u32);
            graph.links.push(graph.link_after(previous, deduction));
            let event = &self.log[index];
            match event.slot.aspect() {
                Event::NARROW_HOLES => graph.link_holes(event, index as u32),
                Event::WIDE_HOLES => {
                    let holes = &self.wide_holes[self.vars[event.slot.var()].holes() as usize - 1];
                    graph.link_wide_holes(event, index as u32, holes.is_sparse());
                }
                _ => {}
            }
        }
    }
}
