//! Finds where the cycles of a term close.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Store, Term};

/// The most cells that merging equal subterms may look at, summed over its rounds.
const MERGING_EFFORT: usize = 1 << 18;

/// The records of a term that contain themselves.
#[derive(Default)]
pub(super) struct Cycles {
    /// Every cycle passes through one of these.
    heads: FxHashSet<Term>,
    /// One record for each class of equal ones, so that a cycle is shown at its shortest.
    representatives: FxHashMap<Term, Term>,
}

impl Cycles {
    pub fn of(store: &Store, root: Term) -> Cycles {
        let mut cycles = Cycles::default();
        let records = cycles.find_heads(store, root);
        if !cycles.is_empty()
            && let Some(representatives) = merge_equal(store, &records)
        {
            cycles = Cycles {
                heads: FxHashSet::default(),
                representatives,
            };
            cycles.find_heads(store, root);
        }
        cycles
    }

    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    pub fn is_head(&self, term: Term) -> bool {
        self.heads.contains(&term)
    }

    pub fn representative(&self, term: Term) -> Term {
        self.representatives.get(&term).copied().unwrap_or(term)
    }

    /// A depth-first search for back edges. Returns the records that it met.
    fn find_heads(&mut self, store: &Store, root: Term) -> Vec<Term> {
        let mut on_path = FxHashMap::default();
        let mut records = Vec::new();
        let mut pending = vec![(store.resolve(root), false)];
        while let Some((term, leaving)) = pending.pop() {
            if !term.is_compound() {
                continue;
            }
            let term = self.representative(term);
            match on_path.entry(term) {
                Entry::Occupied(mut entry) if leaving => *entry.get_mut() = false,
                Entry::Occupied(entry) => self.heads.extend(entry.get().then_some(term)),
                Entry::Vacant(entry) => {
                    entry.insert(true);
                    records.push(term);
                    pending.push((term, true));
                    let inner = store.fields(term).rev().filter(|field| field.is_compound());
                    pending.extend(inner.map(|field| (field, false)));
                }
            }
        }
        records
    }
}

/// Refines a partition of the records until members of a class have equal fields. Gives up on
/// terms where that would take long.
fn merge_equal(store: &Store, records: &[Term]) -> Option<FxHashMap<Term, Term>> {
    let cells: usize = records
        .iter()
        .map(|&record| store.fields(record).len())
        .sum();
    let mut classes = FxHashMap::default();
    let mut count = 0;
    for _ in 0..MERGING_EFFORT / cells {
        let class = |term: Term| match classes.get(&term) {
            Some(&class) => class,
            None if term.is_compound() => records[0],
            None => term,
        };
        let mut signatures = FxHashMap::default();
        let refined = records.iter().map(|&record| {
            let fields: SmallVec<[Term; 4]> = store.fields(record).map(class).collect();
            (
                record,
                *signatures
                    .entry((store.shape(record), fields))
                    .or_insert(record),
            )
        });
        classes = refined.collect();
        if signatures.len() == std::mem::replace(&mut count, signatures.len()) {
            return Some(classes);
        }
    }
    None
}

impl Store {
    /// Whether a term contains itself, or has a part that does.
    pub fn is_cyclic(&self, term: Term) -> bool {
        let mut cycles = Cycles::default();
        cycles.find_heads(self, term);
        !cycles.is_empty()
    }
}
