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

impl Entry {
    /// The same for a call whose first argument is known to have the right key.
    fn past_first_key(&self) -> Entry {
        let neck = self.neck.as_ref().map(|neck| match &neck[..] {
            [(0, true), rest @ ..] => rest.into(),
            _ => Arc::clone(neck),
        });
        Entry {
            neck,
            ..self.clone()
        }
    }
}

/// Where a chain of candidates starts.
#[derive(Clone, Copy)]
pub struct Chain {
    pub entry: u32,
    /// That entry's start, if it is the last. All that follows a call waits for this number, so it
    /// is kept where it takes the fewest loads.
    pub only: Option<u32>,
}

/// The chains of a predicate.
#[derive(Clone)]
pub struct Index {
    /// For a first argument that is a variable, and for one that is a list cell.
    pub all: Chain,
    pub list: Chain,
    /// `None` if the first chain serves every call.
    pub keyed: Option<Keyed>,
}

/// Keys with their chains, by open addressing. A free place has [`Term::ANY`], and the chain for all
/// the keys that no clause names.
#[derive(Clone)]
pub struct Keyed(Arc<[(Term, Chain)]>);

#[inline(always)]
fn place(table: &[(Term, Chain)], key: Term) -> usize {
    let mask = table.len() - 1;
    let mut place = key.spread() & mask;
    while table[place].0 != key && table[place].0 != Term::ANY {
        place = (place + 1) & mask;
    }
    place
}

impl Keyed {
    #[inline(always)]
    pub fn chain(&self, key: Term) -> Chain {
        self.0[place(&self.0, key)].1
    }
}

impl Code {
    fn chain(&mut self, entries: impl Iterator<Item = Entry>) -> Chain {
        let start = self.entries.len();
        self.entries.extend(entries);
        self.entries.push(Entry {
            start: FAIL,
            ..Entry::default()
        });
        (self.entries[start..].iter_mut().rev().take(2)).for_each(|entry| entry.is_last = true);
        let first = &self.entries[start];
        Chain {
            entry: start as u32,
            only: first.is_last.then_some(first.start as u32),
        }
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
            return Index {
                all,
                list: all,
                keyed: None,
            };
        }
        let all = self.chain(clauses.iter().map(|(_, entry)| entry.clone()));
        let mut chain = |mut places: Vec<usize>| {
            places.extend(&general);
            places.sort_unstable();
            self.chain(
                places
                    .into_iter()
                    .map(|place| clauses[place].1.past_first_key()),
            )
        };
        let rest = chain(Vec::new());
        let list = by_key.remove(&Term::CONS_KEY).map_or(rest, &mut chain);
        let mut table = vec![(Term::ANY, rest); (2 * by_key.len() + 2).next_power_of_two()];
        for (key, places) in by_key {
            let free = place(&table, key);
            table[free] = (key, chain(places));
        }
        Index {
            all,
            list,
            keyed: Some(Keyed(table.into())),
        }
    }
}
