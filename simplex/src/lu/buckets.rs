//! Rows or columns, filed by their number of entries.

use crate::storage::{NONE, bytes, refill};

/// A doubly linked list for each count. The items come first among the nodes, then the heads.
#[derive(Clone, Default)]
pub struct Buckets {
    items: usize,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    /// Becomes empty, with room for `items` items and counts up to `largest`.
    pub fn reset(&mut self, items: usize, largest: usize) {
        self.items = items;
        refill(&mut self.next, items + largest + 1, NONE);
        refill(&mut self.previous, items, NONE);
    }

    /// Files an item under `count`, wherever it was. Under zero it is not filed at all.
    #[inline]
    pub fn file(&mut self, item: u32, count: usize) {
        let at = item as usize;
        let (previous, next) = (
            std::mem::replace(&mut self.previous[at], NONE),
            self.next[at],
        );
        if previous != NONE {
            self.link(previous, next);
        }
        if count > 0 {
            let head = self.items + count;
            self.link(item, self.next[head]);
            self.link(head as u32, item);
        }
    }

    fn link(&mut self, from: u32, to: u32) {
        self.next[from as usize] = to;
        if to != NONE {
            self.previous[to as usize] = from;
        }
    }

    /// The items filed under `count`.
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = u32> {
        let after = |node: usize| self.next.get(node).copied().filter(|&next| next != NONE);
        std::iter::successors(after(self.items + count), move |&item| after(item as usize))
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.next, self.previous)
    }
}
