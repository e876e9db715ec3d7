//! Names for the variables inside a logic program's terms, such as `Rows[2][7]` or `Task.1`.

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Feature, Kind, Lit, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::text::{describe, write_runs};

/// The variables of a query or a clause, with their values.
pub type Variables<'a> = Vec<(&'a str, Term)>;

/// Finds names for terms, from the variables that are in scope.
pub struct Naming<'a> {
    /// Where the terms are.
    pub store: &'a Store,
    /// Outermost first, and the first to hold a term names it.
    pub scopes: Vec<Variables<'a>>,
    /// The number of a list's first item.
    pub base: usize,
}

/// How a term is reached: by a name, or from an earlier term of the walk.
enum Way<'a> {
    Name(&'a str),
    Item(usize, usize),
    Field(usize, Feature),
}

impl Naming<'_> {
    /// Names those of the terms that it finds soon, as it is asked for every constraint.
    pub fn find_soon(&self, wanted: &[Term]) -> FxHashMap<Term, String> {
        self.find_within(wanted, 5000 + 4 * wanted.len())
    }

    /// Names all of the terms that any scope holds.
    pub fn find(&self, wanted: &[Term]) -> FxHashMap<Term, String> {
        self.find_within(wanted, usize::MAX)
    }

    /// Looks at `budget` terms in the outer scopes together, and as many in the innermost.
    fn find_within(&self, wanted: &[Term], budget: usize) -> FxHashMap<Term, String> {
        let (store, mut left) = (self.store, budget);
        let mut missing: FxHashSet<_> = wanted.iter().map(|&term| store.resolve(term)).collect();
        let (mut names, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for (level, scope) in self.scopes.iter().enumerate() {
            if level + 1 == self.scopes.len() && left == 0 {
                (left, seen) = (budget, FxHashSet::default());
            }
            // Breadth first, for the shortest names.
            let roots = scope.iter().map(|&(name, term)| (term, Way::Name(name)));
            let (mut walk, mut at): (Vec<_>, _) = (roots.collect(), 0);
            while at < walk.len() && !missing.is_empty() {
                let term = store.resolve(walk[at].0);
                if missing.remove(&term) {
                    names.insert(term, spell(&walk, at));
                }
                let known = walk.len();
                match store.kind(term) {
                    Kind::Cons(..) => {
                        let (mut rest, mut number) = (term, self.base);
                        while let Kind::Cons(head, tail) = store.kind(rest)
                            && walk.len() - known < left
                            && seen.insert(rest)
                        {
                            walk.push((head, Way::Item(at, number)));
                            (rest, number) = (store.resolve(tail), number + 1);
                        }
                    }
                    Kind::Record(shape) if term.is_structure() && seen.insert(term) => {
                        let ways = shape.features().map(|feature| Way::Field(at, feature));
                        walk.extend(store.fields(term).zip(ways).take(left));
                    }
                    _ => {}
                }
                left -= walk.len() - known;
                at += 1;
            }
        }
        names
    }
}

fn spell(walk: &[(Term, Way)], mut at: usize) -> String {
    const MAX_STEPS: usize = 8;
    let mut steps = Vec::new();
    loop {
        let step;
        (at, step) = match walk[at].1 {
            Way::Name(name) => {
                break steps
                    .into_iter()
                    .rfold(name.into(), |a: String, b: String| a + &b);
            }
            Way::Item(from, number) => (from, format!("[{number}]")),
            Way::Field(from, feature) => (from, format!(".{feature}")),
        };
        match steps.len() {
            ..MAX_STEPS => steps.push(step),
            MAX_STEPS => steps.push("…".into()),
            _ => {}
        }
    }
}

/// The values that a term which is being labelled has left.
pub fn domain_text(store: &Store, term: Term) -> String {
    let mut text = String::new();
    match (store.domain_of(term), store.kind(term)) {
        (Some(x), _) => write_runs(store.network().ranges(x), &mut text),
        (None, Kind::Int(value)) => text = value.to_string(),
        _ => {}
    }
    text
}

/// A decision as a comparison of one of the variables that are being labelled.
pub fn name_decision(store: &Store, labelled: &[(&str, Term)], lit: Lit) -> String {
    let named = labelled.iter().find_map(|&(name, term)| {
        let view = store.domain_of(term)?;
        (view.index() == lit.var().index()).then_some((name, view))
    });
    let (name, view) = named.unwrap_or(("_", lit.var()));
    describe(name, view, lit)
}
