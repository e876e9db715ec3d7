//! Measuring and comparing whole terms.

use std::cmp::Ordering;

use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{Atom, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::Terms;

impl Terms {
    /// The number of a term's subterms, counting a shared one each time. `None` if it is cyclic.
    pub fn tree_size(&self, root: Term) -> Option<usize> {
        const PLAIN_WALK: usize = 1 << 24;
        let root = self.resolve(root);
        // Without sharing it is no larger than the store, and the walk needs no table.
        let (mut pending, mut size) = (vec![root], 1);
        while size <= self.cell_count().min(PLAIN_WALK) {
            let Some(term) = pending.pop() else {
                return Some(size);
            };
            size += self.fields(term).len();
            pending.extend(self.fields(term).filter(|field| field.is_structure()));
        }
        self.size_with_sharing(root)
    }

    fn size_with_sharing(&self, root: Term) -> Option<usize> {
        // A compound has no size while the walk is inside it.
        let mut sizes: FxHashMap<Term, Option<usize>> = FxHashMap::default();
        let (mut pending, mut total) = (vec![(root, None)], 0_usize);
        while let Some((term, outside)) = pending.pop() {
            if let Some(outside) = outside {
                sizes.insert(term, Some(total));
                total = total.saturating_add(outside);
            } else if !term.is_structure() {
                total = total.saturating_add(1);
            } else if let Some(&size) = sizes.get(&term) {
                total = total.saturating_add(size?);
            } else {
                sizes.insert(term, None);
                pending.push((term, Some(std::mem::replace(&mut total, 1))));
                pending.extend(self.fields(term).rev().map(|field| (field, None)));
            }
        }
        Some(total)
    }

    /// Compounds that every cycle in a term passes through.
    pub fn cycle_heads(&self, root: Term) -> Vec<Term> {
        let (mut is_open, mut heads) = (FxHashMap::default(), Vec::new());
        let (mut pending, mut listed) = (vec![(self.resolve(root), false)], FxHashSet::default());
        while let Some((term, is_leaving)) = pending.pop() {
            match is_open.get(&term) {
                _ if is_leaving => drop(is_open.insert(term, false)),
                Some(true) if listed.insert(term) => heads.push(term),
                None if term.is_structure() => {
                    is_open.insert(term, true);
                    pending.push((term, true));
                    pending.extend(self.fields(term).map(|field| (field, false)));
                }
                _ => {}
            }
        }
        heads
    }

    /// Whether two terms are the same but for the names of their variables.
    pub fn are_variants(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.copy(left), self.copy(right));
        let (xs, ys) = (self.variables(left), self.variables(right));
        xs.len() == ys.len()
            && (xs.into_iter().zip(ys)).all(|(x, y)| self.unify(x, y).is_ok())
            && self.identical(left, right)
    }

    /// The standard order: variables, numbers, strings, atoms, then compounds.
    #[inline]
    pub fn order(&self, left: Term, right: Term) -> Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if left == right => Ordering::Equal,
            _ if left.is_immediate() && right.is_immediate() => self.order_unequal(left, right),
            _ => (self.first_unequal(left, right))
                .map_or(Ordering::Equal, |(a, b)| self.order_unequal(a, b)),
        }
    }

    fn order_unequal(&self, left: Term, right: Term) -> Ordering {
        let class = |view| match view {
            View::Var => 0,
            View::Int(_) | View::Big | View::Float(_) => 1,
            View::Text => 2,
            View::Atom(_) => 3,
            View::Compound(_) => 4,
        };
        match (self.inspect(left), self.inspect(right)) {
            (View::Var, View::Var) => left.index().cmp(&right.index()),
            (View::Atom(a), View::Atom(b)) => (a != Atom::NIL, a).cmp(&(b != Atom::NIL, b)),
            (View::Text, View::Text) => self.read_string(left).cmp(&self.read_string(right)),
            (View::Compound(a), View::Compound(b)) => {
                (a.arity(), a.label()).cmp(&(b.arity(), b.label()))
            }
            (View::Float(a), View::Float(b)) => b.is_nan().cmp(&a.is_nan()).then(a.total_cmp(&b)),
            (a, b) => match (self.number_of(left), self.number_of(right)) {
                (Some(x), Some(y)) => (x.compare(&y).unwrap_or(Ordering::Equal))
                    .then(x.is_integer().cmp(&y.is_integer())),
                _ => class(a).cmp(&class(b)),
            },
        }
    }
}
