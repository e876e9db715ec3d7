//! An exact set of solutions.

use ozspace_spaces::{Domains, IntVar};
use rustc_hash::FxHashSet;

/// The values that some variables have had together, at about a byte each.
pub(crate) struct Seen {
    vars: Vec<IntVar>,
    keys: FxHashSet<Box<[u8]>>,
    key: Vec<u8>,
}

impl Seen {
    pub fn new(vars: Vec<IntVar>) -> Seen {
        Seen {
            vars,
            keys: FxHashSet::default(),
            key: Vec::new(),
        }
    }

    /// Adds a solution, and says whether it is new.
    pub fn insert(&mut self, solution: &Domains) -> bool {
        self.key.clear();
        for &x in &self.vars {
            // The sign goes to the lowest bit; then seven bits a byte, the top one for "more".
            let value = solution.min(x);
            let mut rest = ((value << 1) ^ (value >> 63)) as u64;
            while rest >= 0x80 {
                self.key.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            self.key.push(rest as u8);
        }
        !self.keys.contains(&self.key[..]) && self.keys.insert(self.key[..].into())
    }
}
