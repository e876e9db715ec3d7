//! Chains of the clauses that a call may enter, by its first argument.

use std::sync::Arc;

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawTerm;
use rustc_hash::FxHashMap;

use super::code::{Code, FAIL, Operand, Pc, Reg, TypeTest};
use crate::arithmetic::Comparison;

/// The most entries for each clause. One that takes any key is in every chain.
const MAX_COPIES: usize = 16;

/// A test of arguments that a body starts with.
#[derive(Clone, Copy)]
pub enum Guard {
    Compare(Comparison, Operand, Operand),
    Type(TypeTest, Reg),
}

/// A clause in a chain of candidates, with what can rule it out before it is entered.
#[derive(Clone, Default)]
pub struct Entry {
    /// [`FAIL`] ends the chain.
    pub start: Pc,
    pub has_cut: bool,
    /// Whether no clause follows it in the chain.
    pub is_last: bool,
    /// The keys of the arguments that the chain does not stand for.
    pub keys: Arc<[(Reg, Term)]>,
    pub guard: Option<Guard>,
    /// If only its head and guard stand before a cut: the arguments that the head matches, and
    /// whether the right key is all that each needs.
    pub neck: Option<Arc<[(Reg, bool)]>>,
}

/// Where the chains of a predicate start.
#[derive(Clone)]
pub struct Index {
    /// For a first argument that is a variable.
    pub all: usize,
    /// `None` if that chain serves every call.
    pub keyed: Option<Arc<Keyed>>,
}

pub struct Keyed {
    pub list: usize,
    /// Keys with their chains, by open addressing. A free place has [`Term::ANY`], and the chain
    /// for all the keys that no clause names.
    table: Box<[(Term, usize)]>,
    bits: u32,
}

impl Keyed {
    #[inline(always)]
    fn place(&self, key: Term) -> usize {
        let mut place = key.spread(self.bits);
        while self.table[place].0 != key && self.table[place].0 != Term::ANY {
            place = (place + 1) & (self.table.len() - 1);
        }
        place
    }

    #[inline(always)]
    pub fn chain(&self, key: Term) -> usize {
        self.table[self.place(key)].1
    }
}

impl Code {
    fn chain(&mut self, entries: impl Iterator<Item = Entry>) -> usize {
        let start = self.entries.len();
        self.entries.extend(entries);
        self.entries.push(Entry {
            start: FAIL,
            ..Entry::default()
        });
        (self.entries[start..].iter_mut().rev().take(2)).for_each(|entry| entry.is_last = true);
        start
    }

    /// Takes each clause with the key of its first argument.
    pub(super) fn index(&mut self, clauses: Vec<(Term, Entry)>) -> Index {
        let mut by_key: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        for (place, &(key, _)) in clauses.iter().enumerate() {
            by_key.entry(key).or_default().push(place);
        }
        let general = by_key.remove(&Term::ANY).unwrap_or_default();
        let is_too_large = by_key.len() * general.len() > MAX_COPIES * clauses.len();
        if by_key.is_empty() || clauses.len() == 1 || is_too_large {
            let all = self.chain(clauses.into_iter().map(|(key, mut entry)| {
                if key != Term::ANY {
                    entry.keys = [(0, key)].iter().chain(&*entry.keys).copied().collect();
                }
                entry
            }));
            return Index { all, keyed: None };
        }
        let all = self.chain(clauses.iter().map(|(_, entry)| entry.clone()));
        let mut chain = |mut places: Vec<usize>| {
            places.extend(&general);
            places.sort_unstable();
            self.chain(places.into_iter().map(|place| clauses[place].1.clone()))
        };
        let rest = chain(Vec::new());
        let list = by_key.remove(&Term::CONS_KEY).map_or(rest, &mut chain);
        let bits = (2 * by_key.len() + 2).next_power_of_two().ilog2();
        let table = vec![(Term::ANY, rest); 1 << bits].into();
        let mut keyed = Keyed { list, table, bits };
        for (key, places) in by_key {
            keyed.table[keyed.place(key)] = (key, chain(places));
        }
        Index {
            all,
            keyed: Some(Arc::new(keyed)),
        }
    }
}
