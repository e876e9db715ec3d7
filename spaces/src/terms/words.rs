//! Terms and shapes as single words, for an abstract machine.

use super::term::{MAX_ARITY, Tag};
use super::{Atom, Shape, Term};
use easy_ext::ext;

/// A term as one word.
#[allow(clippy::wrong_self_convention, reason = "a term is one word")]
#[ext(RawTerm)]
pub impl Term {
    /// The key of every variable.
    const ANY: Term = Term::UNBOUND;
    /// The key of every list cell.
    const CONS_KEY: Term = Shape::CONS.0;

    /// As a field of a structure that is being made: a variable that lives in that cell.
    const NEW_VARIABLE: Term = Term::UNBOUND;

    /// The variable that lives in a cell.
    #[inline]
    fn variable_at(address: usize) -> Term {
        Term::new(Tag::Var, address)
    }

    /// The term that this word stands for as the content of a cell, not resolved.
    #[inline(always)]
    fn in_cell(self, address: usize) -> Term {
        match self.tag() {
            Tag::Unbound => Term::new(Tag::Var, address),
            _ => self,
        }
    }

    /// An integer, if it fits a word.
    #[inline]
    fn from_small(value: i64) -> Option<Term> {
        Term::int(value).ok()
    }

    /// The structure of this shape that starts in a cell, and what that cell holds unless a field.
    #[inline]
    fn structure_at(address: usize, shape: Shape) -> (Term, Option<Term>) {
        match shape == Shape::CONS {
            true => (Term::new(Tag::Cons, address), None),
            false => (Term::new(Tag::Record, address), Some(shape.0)),
        }
    }

    /// A structure that starts this many cells later.
    #[inline(always)]
    fn moved_by(self, cells: usize) -> Term {
        Term::new(self.tag(), self.address() + cells)
    }

    /// A hash whose low bits spread keys over a table.
    #[inline(always)]
    fn spread(self) -> usize {
        let word = self.address() as u64;
        ((word ^ word >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize
    }

    /// A count or a position, as an integer.
    #[inline]
    fn from_index(index: usize) -> Term {
        Term::small(index as i64)
    }

    /// What [`Term::from_index`] was given, or the address of a variable or a structure.
    #[inline]
    fn index(self) -> usize {
        self.address()
    }

    /// Its value, if it is an integer that fits a word.
    #[inline]
    fn as_small(self) -> Option<i64> {
        (self.tag() == Tag::Int).then(|| self.small_value())
    }

    /// The atom, if it is one.
    #[inline]
    fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then(|| self.atom_value())
    }

    /// Whether it is a variable.
    #[inline]
    fn is_variable(self) -> bool {
        self.is_var()
    }

    /// Whether it is a list cell.
    #[inline]
    fn is_cons(self) -> bool {
        self.tag() == Tag::Cons
    }

    /// Whether it is a list cell or a record.
    #[inline]
    fn is_structure(self) -> bool {
        self.is_compound()
    }

    /// Whether it is an atom or a small integer, which mean the same in every store.
    #[inline]
    fn is_immediate(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Int)
    }
}

/// Shapes of tuples, without checks that can fail.
#[ext(RawShape)]
pub impl Shape {
    /// The most fields of a record.
    const MAX_ARITY: usize = MAX_ARITY;

    /// The shape of a tuple of at most [`Shape::MAX_ARITY`] fields.
    #[inline]
    fn of(label: Atom, arity: usize) -> Shape {
        assert!(arity <= MAX_ARITY);
        Shape::positional(label, arity)
    }
}
