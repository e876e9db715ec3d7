//! Floats, strings and integers of any size: atomic values that are laid out as small integers.

use super::term::Tag;
use super::{Atom, Shape, Store, Term};
use crate::terms::words::RawShape;
use easy_ext::ext;

const BYTES_PER_CELL: usize = 7;

/// What a term stands for, boxed values included.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum View {
    /// A variable with no value yet.
    Var,
    /// An integer that fits `i64`.
    Int(i64),
    /// Any other integer.
    Big,
    /// A float.
    Float(f64),
    /// An atom, or the empty list.
    Atom(Atom),
    /// A string.
    Text,
    /// A list cell or a record.
    Compound(Shape),
}

impl Store {
    fn inspect_box(&self, term: Term) -> View {
        match self.shape(term).label() {
            Atom::FLOAT => View::Float(f64::from_bits(self.int_value(term) as u64)),
            Atom::STRING => View::Text,
            _ if self.shape(term).0 == Term::WIDE_INT => View::Int(self.int_value(term)),
            _ => View::Big,
        }
    }

    /// Whether a resolved term is a float or a string.
    #[inline]
    pub(super) fn is_untyped_box(&self, term: Term) -> bool {
        term.tag() == Tag::Boxed && self.shape(term).label() != Atom::INTEGER
    }

    fn boxed(&mut self, label: Atom, words: &[i64]) -> Term {
        let address = self.heap.extend([Shape::of(label, words.len()).0]);
        self.heap
            .extend(words.iter().map(|&word| Term::small(word)));
        Term::new(Tag::Boxed, address)
    }

    fn words(&self, term: Term) -> impl Iterator<Item = i64> {
        (self.field_cells(self.resolve(term))).map(|address| self.heap.get(address).small_value())
    }
}

/// Floats, strings and integers of any size.
#[ext(Boxes)]
pub impl Store {
    /// What kind of term it is, with its value if that is small.
    #[inline]
    fn inspect(&self, term: Term) -> View {
        let term = self.resolve(term);
        match term.tag() {
            Tag::Int => View::Int(term.small_value()),
            Tag::Atom => View::Atom(term.atom_value()),
            Tag::Cons | Tag::Record => View::Compound(self.shape(term)),
            Tag::Boxed => self.inspect_box(term),
            _ => View::Var,
        }
    }

    /// A float.
    fn float(&mut self, value: f64) -> Term {
        let bits = value.to_bits() as i64;
        self.boxed(Atom::FLOAT, &[bits >> 32, bits & 0xffff_ffff])
    }

    /// An integer that does not fit `i64`, from its digits, lowest first. Its first two fields
    /// read as the nearest `i64`, which is how a finite domain knows that it is out of range.
    fn big(&mut self, is_negative: bool, digits: &[u32]) -> Term {
        let nearest = if is_negative { i64::MIN } else { i64::MAX };
        let mut words = vec![nearest >> 32, nearest & 0xffff_ffff];
        words.extend(digits.iter().map(|&digit| i64::from(digit)));
        self.boxed(Atom::INTEGER, &words)
    }

    /// What [`Store::big`] was given.
    fn read_big(&self, term: Term) -> (bool, Vec<u32>) {
        let digits = self.words(term).skip(2).map(|word| word as u32);
        (self.int_value(self.resolve(term)) < 0, digits.collect())
    }

    /// A string.
    fn string(&mut self, text: &str) -> Term {
        let pack = |bytes: &[u8]| {
            bytes
                .iter()
                .rfold(0, |word, &byte| word << 8 | i64::from(byte))
        };
        let mut words = vec![text.len() as i64];
        words.extend(text.as_bytes().chunks(BYTES_PER_CELL).map(pack));
        self.boxed(Atom::STRING, &words)
    }

    /// What [`Store::string`] was given.
    fn read_string(&self, term: Term) -> String {
        let mut words = self.words(term);
        let length = words.next().unwrap_or(0) as usize;
        let bytes = words.flat_map(|word| word.to_le_bytes().into_iter().take(BYTES_PER_CELL));
        String::from_utf8(bytes.take(length).collect()).unwrap_or_default()
    }
}
