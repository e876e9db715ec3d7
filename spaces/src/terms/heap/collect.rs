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
}

impl Survivors {
    /// Whether the cell is young and was not yet among them.
    #[inline]
    fn insert(&mut self, address: usize) -> bool {
        let Some(offset) = address.checked_sub(self.floor) else {
            return false;
        };
        let (word, bit) = (&mut self.bits[offset / 64], 1 << (offset % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    #[inline]
    fn moved(&self, term: Term) -> Term {
        match term.tag() {
            Tag::Int | Tag::Atom | Tag::Header => term,
            Tag::Unbound => {
                Unbound(term)
                    .with_watchers(self.moved(Unbound(term).watchers()))
                    .0
            }
            _ if term.address() < self.floor => term,
            tag => {
                let offset = term.address() - self.floor;
                let lower = self.bits[offset / 64] & ((1 << (offset % 64)) - 1);
                Term::new(
                    tag,
                    self.floor + self.before[offset / 64] + lower.count_ones() as usize,
                )
            }
        }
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
        for root in roots {
            **root = survivors.moved(**root);
        }
        for (address, _) in recent {
            self.write(address, survivors.moved(self.get(address)));
        }
        let start = floor - self.base;
        let mut end = start;
        for (index, &word) in survivors.bits.iter().enumerate() {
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
        let bits = vec![0; (self.len() - floor).div_ceil(64)];
        let mut survivors = Survivors {
            floor,
            bits,
            before: Vec::new(),
        };
        while let Some(term) = pending.pop() {
            let cells = match term.tag() {
                Tag::Int | Tag::Atom | Tag::Header => continue,
                Tag::Unbound => {
                    pending.push(Unbound(term).watchers());
                    continue;
                }
                Tag::Var => 1,
                Tag::Cons => 2,
                // Only a reference to the whole record reaches its header.
                _ if !survivors.insert(term.address()) => continue,
                _ => 1 + self.get(term.address()).header_arity(),
            };
            for address in (term.address()..term.address() + cells).rev() {
                if survivors.insert(address) && !self.get(address).is_immediate() {
                    pending.push(self.get(address));
                }
            }
        }
        let mut count = 0;
        for word in &survivors.bits {
            survivors.before.push(count);
            count += word.count_ones() as usize;
        }
        survivors
    }
}
