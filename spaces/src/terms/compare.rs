//! Comparing terms and finding their variables.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::term::Tag;
use super::walk::{PairWalk, Walk};
use super::{Store, Term};

impl Store {
    /// Whether two terms are equal already, as trees that may be infinite.
    pub fn identical(&self, left: Term, right: Term) -> bool {
        self.first_difference(left, right).is_none()
    }

    /// The standard order: variables by age, integers, atoms by name, then records by arity,
    /// label, features and fields. It is total on finite terms. On cyclic terms it ends, and says
    /// `Equal` exactly for identical ones.
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        let Some((left, right)) = self.first_difference(left, right) else {
            return Ordering::Equal;
        };
        let class = |term: Term| match term.tag() {
            Tag::Boxed => Tag::Int,
            Tag::Cons => Tag::Record,
            tag => tag,
        };
        class(left)
            .cmp(&class(right))
            .then_with(|| match class(left) {
                Tag::Int => self.int_value(left).cmp(&self.int_value(right)),
                Tag::Atom => left.atom_value().cmp(&right.atom_value()),
                Tag::Record => self.shape(left).compare(self.shape(right)),
                _ => left.address().cmp(&right.address()),
            })
    }

    fn first_difference(&self, left: Term, right: Term) -> Option<(Term, Term)> {
        let (mut left, mut right) = (self.resolve(left), self.resolve(right));
        let mut walk = PairWalk::new();
        loop {
            if left != right {
                let Some((fields, partners)) = self.paired_fields(left, right) else {
                    return Some((left, right));
                };
                walk.descend(fields, partners);
            }
            let (a, b) = walk.next()?;
            (left, right) = (self.at(a), self.at(b));
        }
    }

    /// The variables without a value in a term, each once, from left to right.
    pub fn variables(&self, term: Term) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        self.subterms(term)
            .filter(|&term| term.is_var() && seen.insert(term))
            .collect()
    }

    /// Whether a term holds no variable without a value.
    pub fn is_ground(&self, term: Term) -> bool {
        !self.subterms(term).any(Term::is_var)
    }

    /// Every subterm at least once, resolved.
    fn subterms(&self, term: Term) -> impl Iterator<Item = Term> {
        let (mut first, mut walk) = (Some(self.resolve(term)), Walk::new());
        std::iter::from_fn(move || {
            let term = first.take().or_else(|| Some(self.at(walk.next()?)))?;
            if term.is_compound() {
                walk.descend(self.field_cells(term));
            }
            Some(term)
        })
    }
}
