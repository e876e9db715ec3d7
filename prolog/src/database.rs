//! Clauses as terms, under the logical update view.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::terms::{NAMES, Terms};

/// Where a clause or a directive starts.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub file: usize,
    pub offset: usize,
}

pub struct Clause {
    /// `Head :- Body`
    pub term: Saved,
    /// The module that its body runs in.
    pub module: Atom,
    pub origin: Option<Origin>,
    key: Term,
}

impl Clause {
    pub fn new(
        store: &mut Terms,
        module: Atom,
        head: Term,
        body: Term,
        origin: Option<Origin>,
    ) -> Clause {
        let term = store.make(NAMES.neck, &[head, body]);
        Clause {
            term: store.save(term),
            module,
            origin,
            key: first_key(store, head),
        }
    }

    /// About what it takes in a predicate.
    pub fn memory(&self) -> usize {
        const ENTRY_BYTES: usize = 224;
        ENTRY_BYTES + self.term.size() * size_of::<Term>()
    }
}

pub fn first_key(store: &Terms, head: Term) -> Term {
    store
        .fields(head)
        .next()
        .map_or(Term::ANY, |first| store.key(first))
}

#[derive(Clone, Default)]
pub struct Predicate {
    pub is_dynamic: bool,
    pub is_multifile: bool,
    /// The reading of a file that gave it its clauses.
    pub file: Option<usize>,
    /// Each clause with the time of its removal. Its number is the time of its addition, negated
    /// if it was added in front.
    clauses: BTreeMap<i64, (Arc<Clause>, i64)>,
    by_key: FxHashMap<Term, Numbers>,
    bytes: usize,
    time: i64,
    /// Removed clauses that a cursor may still have to give.
    removed: Vec<i64>,
    /// Every cursor holds a clone.
    readers: Arc<()>,
}

/// The clauses with one key. In a large table most keys have one, which needs no tree.
#[derive(Clone)]
enum Numbers {
    One(i64),
    Many(BTreeSet<i64>),
}

impl Numbers {
    fn insert(&mut self, number: i64) {
        match self {
            Numbers::One(first) => *self = Numbers::Many([*first, number].into()),
            Numbers::Many(numbers) => drop(numbers.insert(number)),
        }
    }

    /// Returns whether none is left.
    fn remove(&mut self, number: i64) -> bool {
        match self {
            Numbers::One(_) => true,
            Numbers::Many(numbers) => numbers.remove(&number) && numbers.is_empty(),
        }
    }
}

/// A position among the clauses that a predicate had at one time.
#[derive(Clone)]
pub struct Cursor {
    after: i64,
    time: i64,
    key: Term,
    _reader: Arc<()>,
}

impl Predicate {
    pub fn add(&mut self, clause: Clause, is_first: bool) {
        self.purge();
        self.time += 1;
        let number = if is_first { -self.time } else { self.time };
        (self.by_key.entry(clause.key))
            .and_modify(|numbers| numbers.insert(number))
            .or_insert(Numbers::One(number));
        self.bytes += clause.memory();
        self.clauses.insert(number, (Arc::new(clause), i64::MAX));
    }

    pub fn remove(&mut self, number: i64) {
        let Some((_, end @ i64::MAX)) = self.clauses.get_mut(&number) else {
            return;
        };
        self.time += 1;
        *end = self.time;
        self.removed.push(number);
        self.purge();
    }

    pub fn clear(&mut self) {
        for number in self.clauses.keys().copied().collect::<Vec<_>>() {
            self.remove(number);
        }
    }

    fn purge(&mut self) {
        while Arc::strong_count(&self.readers) == 1
            && let Some(number) = self.removed.pop()
            && let Some((clause, _)) = self.clauses.remove(&number)
        {
            self.bytes -= clause.memory();
            if self
                .by_key
                .get_mut(&clause.key)
                .is_some_and(|numbers| numbers.remove(number))
            {
                self.by_key.remove(&clause.key);
            }
        }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.clauses
            .values()
            .filter(|(_, end)| *end == i64::MAX)
            .map(|(clause, _)| clause)
    }

    pub fn cursor(&self, key: Term) -> Cursor {
        Cursor {
            after: i64::MIN,
            time: self.time,
            key,
            _reader: Arc::clone(&self.readers),
        }
    }

    /// The number of the cursor's next clause.
    pub fn peek(&self, cursor: &Cursor) -> Option<i64> {
        let is_alive = |number: &i64, end| number.abs() <= cursor.time && cursor.time < end;
        let is_visible = |number: &&i64| is_alive(number, self.clauses[number].1);
        let range = cursor.after + 1..cursor.time + 1;
        if cursor.key == Term::ANY {
            return self
                .clauses
                .range(range)
                .find(|&(number, &(_, end))| is_alive(number, end))
                .map(|(&number, _)| number);
        }
        let first = |key| match self.by_key.get(key)? {
            Numbers::One(only) => Some(only)
                .filter(|n| range.contains(n))
                .filter(is_visible)
                .copied(),
            Numbers::Many(numbers) => numbers.range(range.clone()).find(is_visible).copied(),
        };
        [&cursor.key, &Term::ANY]
            .into_iter()
            .filter_map(first)
            .min()
    }

    pub fn next(&self, cursor: &mut Cursor) -> Option<(i64, Arc<Clause>)> {
        cursor.after = self.peek(cursor)?;
        Some((cursor.after, Arc::clone(&self.clauses[&cursor.after].0)))
    }
}

/// The predicates, by module and shape.
#[derive(Clone, Default)]
pub struct Database {
    predicates: FxHashMap<(Atom, Shape), Predicate>,
    clause_bytes: usize,
}

impl Database {
    pub fn get(&self, module: Atom, shape: Shape) -> Option<&Predicate> {
        self.predicates.get(&(module, shape))
    }

    /// Changes a predicate, which may be new.
    pub fn change<T>(
        &mut self,
        module: Atom,
        shape: Shape,
        edit: impl FnOnce(&mut Predicate) -> T,
    ) -> T {
        let predicate = self.predicates.entry((module, shape)).or_default();
        self.clause_bytes -= predicate.bytes;
        let result = edit(predicate);
        self.clause_bytes += predicate.bytes;
        result
    }

    pub fn remove(&mut self, module: Atom, shape: Shape) {
        let removed = self.predicates.remove(&(module, shape));
        self.clause_bytes -= removed.map_or(0, |predicate| predicate.bytes);
    }

    /// Whether the program has a predicate with such a name.
    pub fn defines(&self, is_wanted: impl Fn(Atom) -> bool) -> bool {
        (self.names()).any(|(module, shape)| module != NAMES.system && is_wanted(shape.label()))
    }

    pub fn names(&self) -> impl Iterator<Item = (Atom, Shape)> {
        self.predicates.keys().copied()
    }

    pub fn memory(&self) -> usize {
        const PREDICATE_BYTES: usize = 768;
        self.clause_bytes + self.predicates.len() * PREDICATE_BYTES
    }
}
