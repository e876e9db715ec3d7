//! Ends traversals of cyclic and shared terms, at no cost to small ones.
//!
//! A traversal alternates between spending a fixed credit of cells with no record, and
//! remembering a fixed number of new visits. There are only as many new visits as records, so the
//! total work is near linear, and a long list is hashed only in part.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const CREDIT: usize = 512;
const VISITS_PER_CREDIT: usize = 16;

pub(super) struct Memo {
    credit: usize,
    /// A union-find over addresses, where a root has no entry; or a plain set of addresses.
    links: FxHashMap<usize, usize>,
}

impl Memo {
    #[inline]
    pub fn new() -> Memo {
        Memo {
            credit: CREDIT,
            links: FxHashMap::default(),
        }
    }

    #[inline]
    fn is_free(&mut self, cells: usize) -> bool {
        let free = cells <= self.credit;
        self.credit = self.credit.saturating_sub(cells);
        free
    }

    fn earn_credit(&mut self) {
        if self.links.len().is_multiple_of(VISITS_PER_CREDIT) {
            self.credit = CREDIT;
        }
    }

    /// Whether the traversal must look at these fields. It may say so more than once.
    #[inline]
    pub fn enter(&mut self, fields: &Range<usize>) -> bool {
        self.is_free(fields.len()) || self.remember(fields.start)
    }

    fn remember(&mut self, address: usize) -> bool {
        let new = self.links.insert(address, address).is_none();
        if new {
            self.earn_credit();
        }
        new
    }

    /// Whether the traversal must look at two runs of fields, which from now on count as equal.
    #[inline]
    pub fn enter_pair(&mut self, left: usize, right: usize, cells: usize) -> bool {
        self.is_free(cells) || self.join(left, right)
    }

    fn join(&mut self, left: usize, right: usize) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        if left != right {
            self.links.insert(left, right);
            self.earn_credit();
        }
        left != right
    }

    fn find(&mut self, mut address: usize) -> usize {
        while let Some(&parent) = self.links.get(&address) {
            let Some(&grandparent) = self.links.get(&parent) else {
                return parent;
            };
            self.links.insert(address, grandparent);
            address = grandparent;
        }
        address
    }
}

/// Walks the cells of a term depth first, from left to right.
pub(super) struct Walk {
    current: Range<usize>,
    outer: SmallVec<[Range<usize>; 12]>,
    memo: Memo,
}

impl Walk {
    #[inline]
    pub fn new() -> Walk {
        Walk {
            current: 0..0,
            outer: SmallVec::new(),
            memo: Memo::new(),
        }
    }

    #[inline]
    pub fn descend(&mut self, fields: Range<usize>) {
        if self.memo.enter(&fields) {
            let rest = std::mem::replace(&mut self.current, fields);
            if !rest.is_empty() {
                self.outer.push(rest);
            }
        }
    }

    #[inline]
    pub fn next(&mut self) -> Option<usize> {
        if self.current.is_empty() {
            self.current = self.outer.pop()?;
        }
        self.current.next()
    }
}

/// Walks the cells of two terms in step.
pub(super) struct PairWalk {
    /// Addresses on the left, and the distance to their partners on the right.
    current: (Range<usize>, usize),
    outer: SmallVec<[(Range<usize>, usize); 12]>,
    memo: Memo,
}

impl PairWalk {
    #[inline]
    pub fn new() -> PairWalk {
        PairWalk {
            current: (0..0, 0),
            outer: SmallVec::new(),
            memo: Memo::new(),
        }
    }

    #[inline]
    pub fn descend(&mut self, left: Range<usize>, right: usize) {
        if self.memo.enter_pair(left.start, right, left.len()) {
            let distance = right.wrapping_sub(left.start);
            let rest = std::mem::replace(&mut self.current, (left, distance));
            if !rest.0.is_empty() {
                self.outer.push(rest);
            }
        }
    }

    #[inline]
    pub fn next(&mut self) -> Option<(usize, usize)> {
        if self.current.0.is_empty() {
            self.current = self.outer.pop()?;
        }
        let left = self.current.0.next()?;
        Some((left, left.wrapping_add(self.current.1)))
    }
}
