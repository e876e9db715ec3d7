//! Making terms and taking them apart.

use std::ops::Range;

use super::term::{Tag, Unbound};
use super::{Atom, Feature, Shape, Store, Term, TermError};

/// What a term stands for at present.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// A variable with no value yet: the root of its equivalence set.
    Var(Term),
    /// An integer.
    Int(i64),
    /// An atom, or the empty list.
    Atom(Atom),
    /// A list cell: its head and its tail.
    Cons(Term, Term),
    /// Any other record. [`Store::fields`] and [`Store::field`] read it.
    Record(Shape),
}

impl Store {
    /// A new variable.
    #[inline]
    pub fn var(&mut self) -> Term {
        let var = Term::new(Tag::Var, self.heap.len());
        self.heap.push(Term::UNBOUND);
        var
    }

    /// An integer.
    #[inline]
    pub fn int(&mut self, value: i64) -> Term {
        Term::int(value).unwrap_or_else(|[high, low]| {
            Term::new(Tag::Boxed, self.heap.extend([Term::WIDE_INT, high, low]))
        })
    }

    /// A list cell.
    #[inline]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        Term::new(Tag::Cons, self.heap.extend([head, tail]))
    }

    /// A list.
    pub fn list(&mut self, items: &[Term]) -> Term {
        items
            .iter()
            .rfold(Term::NIL, |tail, &head| self.cons(head, tail))
    }

    /// A record whose features are the positions from 1. With no fields it is the atom `label`.
    pub fn tuple(&mut self, label: impl Into<Atom>, fields: &[Term]) -> Result<Term, TermError> {
        Ok(self.compound(Shape::tuple(label.into(), fields.len())?, fields))
    }

    /// A record, with its features in any order.
    pub fn record<F: Into<Feature>>(
        &mut self,
        label: impl Into<Atom>,
        fields: impl IntoIterator<Item = (F, Term)>,
    ) -> Result<Term, TermError> {
        let mut fields: Vec<_> = fields
            .into_iter()
            .map(|(f, term)| (f.into(), term))
            .collect();
        let shape = Shape::sorting(label.into(), &mut fields)?;
        let fields: Vec<Term> = fields.iter().map(|field| field.1).collect();
        Ok(self.compound(shape, &fields))
    }

    pub(super) fn compound(&mut self, shape: Shape, fields: &[Term]) -> Term {
        match *fields {
            [] => Term::atom(shape.label()),
            [head, tail] if shape == Shape::CONS => self.cons(head, tail),
            _ => {
                let record = Term::new(Tag::Record, self.heap.len());
                self.heap.push(shape.0);
                self.heap.extend(fields.iter().copied());
                record
            }
        }
    }

    /// Follows bindings to a value, or to the root of a variable's equivalence set.
    #[inline]
    pub fn resolve(&self, mut term: Term) -> Term {
        while term.is_var() {
            let cell = self.heap.get(term.address());
            if cell.tag() == Tag::Unbound {
                break;
            }
            term = cell;
        }
        term
    }

    /// Whether the term is anything but a variable without a value.
    #[inline]
    pub fn is_determined(&self, term: Term) -> bool {
        !self.resolve(term).is_var()
    }

    /// What the term stands for.
    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        let term = self.resolve(term);
        let address = term.address();
        match term.tag() {
            Tag::Boxed if self.shape(term).0 != Term::WIDE_INT => Kind::Record(self.shape(term)),
            Tag::Int | Tag::Boxed => Kind::Int(self.int_value(term)),
            Tag::Atom => Kind::Atom(term.atom_value()),
            Tag::Cons => {
                let [head, tail] = self.pair_at(address);
                Kind::Cons(head, tail)
            }
            Tag::Record => Kind::Record(self.shape(term)),
            Tag::Var | Tag::Header | Tag::Unbound => Kind::Var(term),
        }
    }

    /// The fields of a record or a list cell, in the order of its features. Other terms have none.
    pub fn fields(&self, term: Term) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator {
        let term = self.resolve(term);
        let cells = if term.is_compound() {
            self.field_cells(term)
        } else {
            0..0
        };
        cells.map(|address| self.at(address))
    }

    /// The field under a feature, if the term is a record that has it.
    pub fn field(&self, term: Term, feature: impl Into<Feature>) -> Option<Term> {
        let term = Some(self.resolve(term)).filter(|term| term.is_compound())?;
        let index = self.shape(term).index_of(feature.into())?;
        Some(self.at(self.field_cells(term).start + index))
    }

    /// The resolved term in a cell. A field's cell may itself be a variable.
    #[inline]
    pub(super) fn at(&self, address: usize) -> Term {
        self.resolve(Term::new(Tag::Var, address))
    }

    /// [`at`](Store::at) for both cells of a list cell.
    #[inline]
    pub(super) fn pair_at(&self, address: usize) -> [Term; 2] {
        let cells = self.heap.get_pair(address);
        let term = |offset: usize| match cells[offset].tag() {
            Tag::Unbound => Term::new(Tag::Var, address + offset),
            _ => self.resolve(cells[offset]),
        };
        [term(0), term(1)]
    }

    /// The cell of a resolved variable.
    #[inline]
    pub(super) fn cell(&self, var: Term) -> Unbound {
        Unbound(self.heap.get(var.address()))
    }

    #[inline]
    pub(super) fn int_value(&self, int: Term) -> i64 {
        if int.tag() == Tag::Int {
            return int.small_value();
        }
        let half = |offset| self.heap.get(int.address() + offset).small_value();
        half(1) << 32 | half(2)
    }

    #[inline]
    pub(super) fn shape(&self, term: Term) -> Shape {
        match term.tag() {
            Tag::Cons => Shape::CONS,
            _ => Shape(self.heap.get(term.address())),
        }
    }

    #[inline]
    pub(super) fn field_cells(&self, term: Term) -> Range<usize> {
        let address = term.address();
        match term.tag() {
            Tag::Cons => address..address + 2,
            _ => address + 1..address + 1 + self.heap.get(address).header_arity(),
        }
    }

    /// If two values have the same shape: the cells of the left's fields, and the right's first.
    #[inline]
    pub(super) fn paired_fields(&self, left: Term, right: Term) -> Option<(Range<usize>, usize)> {
        if left.tag() != right.tag() || !left.has_fields() {
            return None;
        }
        let (a, b) = (left.address(), right.address());
        if left.tag() == Tag::Cons {
            return Some((a..a + 2, b));
        }
        let header = self.heap.get(a);
        (header == self.heap.get(b)).then(|| (a + 1..a + 1 + header.header_arity(), b + 1))
    }
}
