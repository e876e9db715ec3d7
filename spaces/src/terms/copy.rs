//! Copying a term with new variables, within a store or between two.

use easy_ext::ext;
use rustc_hash::FxHashMap;

use super::term::Tag;
use super::{Atom, Shape, Store, Term};

/// A copy is first tried as a tree, which needs no table. Past this size it starts again and keeps
/// sharing and cycles.
const TREE_CELLS: usize = 1 << 16;

impl Store {
    /// A copy of a term with new variables, which have no constraints.
    pub fn copy(&mut self, term: Term) -> Term {
        let (cells, root) = self.copied_cells(term, self.heap.len());
        self.heap.append(cells);
        root
    }

    /// Like [`copy`](Store::copy), for a term of another store.
    pub fn import(&mut self, source: &Store, term: Term) -> Term {
        let (cells, root) = source.copied_cells(term, self.heap.len());
        self.heap.append(cells);
        root
    }

    /// The cells of a copy that is to start at address `base`, and its root.
    pub(super) fn copied_cells(&self, term: Term, base: usize) -> (Vec<Term>, Term) {
        let term = self.resolve(term);
        match term.tag() {
            Tag::Int | Tag::Atom => return (Vec::new(), term),
            Tag::Var => return (vec![Term::UNBOUND], Term::new(Tag::Var, base)),
            _ => {}
        }
        // A tree cannot have more cells than its heap.
        let tree_cells = TREE_CELLS.min(self.heap.len());
        let cells = (self.scan::<false>(term, base, tree_cells))
            .or_else(|| self.scan::<true>(term, base, usize::MAX))
            .expect("a copy without a size limit succeeds");
        (cells, Term::new(term.tag(), base))
    }

    /// Cheney's scan: cells before `next` are final, and later ones still refer to the original.
    fn scan<const SHARING: bool>(
        &self,
        root: Term,
        base: usize,
        limit: usize,
    ) -> Option<Vec<Term>> {
        let mut copies = FxHashMap::default();
        if SHARING {
            copies.insert(root, Term::new(root.tag(), base));
        }
        let mut cells = Vec::with_capacity(32);
        self.append_cells(root, &mut cells);
        let mut next = 0;
        while let Some(&term) = cells.get(next) {
            if term.is_var() {
                let here = Term::new(Tag::Var, base + next);
                let copy = *copies.entry(term).or_insert(here);
                cells[next] = if copy == here { Term::UNBOUND } else { copy };
            } else if term.has_fields() {
                let new = Term::new(term.tag(), base + cells.len());
                cells[next] = if SHARING {
                    *copies.entry(term).or_insert(new)
                } else {
                    new
                };
                if cells[next] == new {
                    self.append_cells(term, &mut cells);
                }
                if cells.len() > limit {
                    return None;
                }
            }
            next += 1;
        }
        Some(cells)
    }

    #[inline]
    fn append_cells(&self, term: Term, cells: &mut Vec<Term>) {
        if term.tag() == Tag::Cons {
            cells.extend(self.pair_at(term.address()));
        } else {
            cells.push(self.shape(term).0);
            cells.extend(self.field_cells(term).map(|address| self.at(address)));
        }
    }
}

/// Copying terms between stores.
#[ext(Importing)]
pub impl Store {
    /// Like [`import`](Store::import), together with the term's [`constraints`](Store::constraints).
    fn import_constrained(&mut self, source: &Store, term: Term) -> (Term, Vec<Term>) {
        let (cells, root) = source.copied_cells(term, self.heap.len());
        let is_constrained = |&var: &Term| source.cell(var).is_constrained();
        if !cells.contains(&Term::UNBOUND) || !source.variables(term).iter().any(is_constrained) {
            self.heap.append(cells);
            return (root, Vec::new());
        }
        let mut source = source.clone();
        let mut terms = source.constraints(term);
        terms.push(term);
        let all = source.compound(Shape::positional(Atom::NIL, terms.len()), &terms);
        let all = self.import(&source, all);
        terms = self.fields(all).collect();
        (terms.pop().unwrap_or(all), terms)
    }
}
