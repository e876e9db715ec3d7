//! A sliding collector for the cells made since the newest mark.
//!
//! An older cell can point into them only if it was written since, and so is on the trail.

use rustc_hash::FxHashSet;

use super::{Heap, Mark};
use crate::terms::term::{Tag, Term, Unbound};

impl Mark {
    pub fn len(&self) -> usize {
        self.len
    }
}

/// One bit for each cell from `floor` on.
struct Survivors {
    floor: usize,
    bits: Vec<u64>,
    /// The number of survivors before each word of `bits`.
    before: Vec<usize>,
    /// The address of the first cell that is garbage. No cell below it moves.
    first_gap: usize,
}

impl Survivors {
    /// Adds young cells. Returns whether any was not yet among them.
    #[inline]
    fn insert(&mut self, address: usize, mut count: usize) -> bool {
        let (mut offset, mut is_new) = (address - self.floor, false);
        while count > 0 {
            let width = count.min(64 - offset % 64);
            let mask = u64::MAX >> (64 - width) << (offset % 64);
            let word = &mut self.bits[offset / 64];
            is_new |= *word & mask != mask;
            // Only a reference to the whole record reaches its header, so its start tells.
            if !is_new && width > 1 {
                break;
            }
            *word |= mask;
            (offset, count) = (offset + width, count - width);
        }
        is_new
    }

    #[inline(always)]
    fn moved(&self, term: Term) -> Term {
        match term.tag() {
            Tag::Int | Tag::Atom | Tag::Header => term,
            Tag::Unbound => {
                let watchers = self.moved_reference(Unbound(term).watchers());
                Unbound(term).with_watchers(watchers).0
            }
            _ => self.moved_reference(term),
        }
    }

    #[inline(always)]
    fn moved_reference(&self, term: Term) -> Term {
        if term == Term::NIL || term.address() < self.first_gap {
            return term;
        }
        let offset = term.address() - self.floor;
        let lower = self.bits[offset / 64] & ((1 << (offset % 64)) - 1);
        let rank = self.before[offset / 64] + lower.count_ones() as usize;
        Term::new(term.tag(), self.floor + rank)
    }
}

impl Heap {
    /// Moves a mark up to the present end of the heap.
    pub fn raise(&mut self, mark: &mut Mark) {
        (mark.len, self.trailed_below) = (self.len(), self.len());
        if mark.outer_trailed_below > 0 {
            mark.outer_trailed_below = self.len();
        }
    }

    pub fn collect(&mut self, newest: &Mark, roots: &mut [&mut Term]) {
        let floor = newest.len;
        if floor < self.base || self.inherited > 0 {
            return;
        }
        // A rollback needs only the first write to each older cell.
        let (mut written, mut recent) =
            (FxHashSet::default(), self.trail.split_off(newest.trail_len));
        recent.retain(|&(address, _)| address < floor && written.insert(address));
        self.trail.extend_from_slice(&recent);

        let old_cells = recent.iter().map(|&(address, _)| self.get(address));
        let survivors = self.trace(
            floor,
            roots.iter().map(|root| **root).chain(old_cells).collect(),
        );
        if survivors.first_gap == self.len() {
            return;
        }
        for root in roots {
            **root = survivors.moved(**root);
        }
        for (address, _) in recent {
            self.write(address, survivors.moved(self.get(address)));
        }
        let start = floor - self.base;
        let dense_words = (survivors.first_gap - floor) / 64;
        let mut end = start + 64 * dense_words;
        for cell in &mut self.tail[start..end] {
            *cell = survivors.moved(*cell);
        }
        for (index, &word) in survivors.bits.iter().enumerate().skip(dense_words) {
            let mut word = word;
            while word != 0 {
                self.tail[end] =
                    survivors.moved(self.tail[start + index * 64 + word.trailing_zeros() as usize]);
                end += 1;
                word &= word - 1;
            }
        }
        self.tail.truncate(end);
        self.version += 1;
    }

    fn trace(&self, floor: usize, mut pending: Vec<Term>) -> Survivors {
        let young = &self.tail[floor - self.base..];
        let mut survivors = Survivors {
            floor,
            bits: vec![0; young.len() / 64 + 1],
            before: Vec::new(),
            first_gap: floor,
        };
        let young_target = |cell: Term| {
            let term = match cell.tag() {
                Tag::Unbound => Unbound(cell).watchers(),
                _ => cell,
            };
            ((term.is_var() || term.has_fields()) && term.address() >= floor).then_some(term)
        };
        pending = pending.into_iter().filter_map(young_target).collect();
        while let Some(term) = pending.pop() {
            let cells = &young[term.address() - floor..];
            let count = match term.tag() {
                Tag::Var => 1,
                Tag::Cons => 2,
                _ => 1 + cells[0].header_arity(),
            };
            if survivors.insert(term.address(), count) {
                for &cell in cells[..count].iter().rev() {
                    if let Some(target) = young_target(cell) {
                        pending.push(target);
                    }
                }
            }
        }
        let mut count = 0;
        for word in &survivors.bits {
            survivors.before.push(count);
            count += word.count_ones() as usize;
        }
        let full = survivors
            .bits
            .iter()
            .take_while(|&&word| word == u64::MAX)
            .count();
        survivors.first_gap += 64 * full + survivors.bits[full].trailing_ones() as usize;
        survivors
    }
}
