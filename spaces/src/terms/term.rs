//! A term is one word: a three-bit tag below an integer, an atom or a heap address.

use super::Atom;

/// An integer, an atom, or a reference to a variable or a record in a [`Store`](super::Store).
///
/// A reference is an index. It holds in the store that made it and in that store's later copies,
/// until a rollback discards it. `==` compares the words; [`Store::identical`](super::Store::identical)
/// compares what they stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Term(u64);

/// What the rest of a word means. The order matters: `Cons`, `Record` and `Boxed` have fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[repr(u8)]
pub(super) enum Tag {
    /// The address of a variable's cell.
    Var,
    Int,
    Atom,
    /// The address of a head and a tail.
    Cons,
    /// The address of a header and its fields.
    Record,
    /// An atomic value too wide for a word, laid out as a record of small integers.
    Boxed,
    /// Only in cells: a shape and a number of fields.
    Header,
    /// Only in cells: a variable with no value yet. See [`Unbound`].
    Unbound,
}

const TAG_BITS: u32 = 3;
const ARITY_BITS: u32 = 28;
const NAMED: u64 = 1 << ARITY_BITS;
pub(super) const MAX_ARITY: usize = (1 << ARITY_BITS) - 1;

impl Term {
    /// The empty list.
    pub const NIL: Term = Term::atom(Atom::NIL);
    /// The cell of a new variable.
    pub(super) const UNBOUND: Term = Term::new(Tag::Unbound, 0);
    /// The header of an integer of more than 61 bits, whose fields are its two halves.
    pub(super) const WIDE_INT: Term = Term::header(Atom::INTEGER.id(), false, 2);

    #[inline]
    pub(super) const fn new(tag: Tag, payload: usize) -> Term {
        Term((payload as u64) << TAG_BITS | tag as u64)
    }

    /// The term for an atom, which holds in every store.
    #[inline]
    pub const fn atom(atom: Atom) -> Term {
        Term((atom.id() as u64) << TAG_BITS | Tag::Atom as u64)
    }

    /// The integer as a word, or else the two fields of its box.
    #[inline]
    pub(super) fn int(value: i64) -> Result<Term, [Term; 2]> {
        if value << TAG_BITS >> TAG_BITS == value {
            Ok(Term::small(value))
        } else {
            Err([Term::small(value >> 32), Term::small(value & 0xffff_ffff)])
        }
    }

    #[inline]
    pub(super) const fn small(value: i64) -> Term {
        Term((value << TAG_BITS) as u64 | Tag::Int as u64)
    }

    /// `id` is a label, or an interned shape if the record has `named` features.
    #[inline]
    pub(super) const fn header(id: u32, named: bool, arity: usize) -> Term {
        let payload =
            (id as u64) << (ARITY_BITS + 1) | if named { NAMED } else { 0 } | arity as u64;
        Term(payload << TAG_BITS | Tag::Header as u64)
    }

    #[inline]
    pub(super) const fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Var,
            1 => Tag::Int,
            2 => Tag::Atom,
            3 => Tag::Cons,
            4 => Tag::Record,
            5 => Tag::Boxed,
            6 => Tag::Header,
            _ => Tag::Unbound,
        }
    }

    #[inline]
    pub(super) const fn address(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline]
    pub(super) const fn small_value(self) -> i64 {
        self.0 as i64 >> TAG_BITS
    }

    #[inline]
    pub(super) const fn atom_value(self) -> Atom {
        Atom::from_id((self.0 >> TAG_BITS) as u32)
    }

    #[inline]
    pub(super) const fn header_arity(self) -> usize {
        self.address() & MAX_ARITY
    }

    #[inline]
    pub(super) const fn header_id(self) -> u32 {
        (self.0 >> (TAG_BITS + ARITY_BITS + 1)) as u32
    }

    #[inline]
    pub(super) const fn header_is_named(self) -> bool {
        self.0 >> TAG_BITS & NAMED != 0
    }

    #[inline]
    pub(super) fn is_var(self) -> bool {
        self.tag() == Tag::Var
    }

    /// Whether the word points at fields.
    #[inline]
    pub(super) fn has_fields(self) -> bool {
        matches!(self.tag(), Tag::Cons | Tag::Record | Tag::Boxed)
    }

    /// Whether it is a list cell or a record, whose fields are subterms.
    #[inline]
    pub(super) fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Cons | Tag::Record)
    }

    /// The same word with every address from `floor` upwards raised by `shift`, and no watchers.
    #[inline]
    pub(super) fn relocated(self, floor: usize, shift: usize) -> Term {
        match self.tag() {
            Tag::Int | Tag::Atom | Tag::Header => self,
            Tag::Unbound => Unbound(self).with_watchers(Term::NIL).0,
            _ if self.address() < floor => self,
            tag => Term::new(tag, self.address() + shift),
        }
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Term {
        Term::atom(atom)
    }
}

/// A type that a variable can be constrained to before it has a value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Type {
    /// Any integer.
    Integer = 1,
    /// Any atom but the empty list.
    Atom = 2,
}

impl Type {
    #[inline]
    pub(super) fn admits(self, value: Term) -> bool {
        match self {
            Type::Integer => matches!(value.tag(), Tag::Int | Tag::Boxed),
            Type::Atom => value.tag() == Tag::Atom && value != Term::NIL,
        }
    }
}

/// The cell at the root of an equivalence set: its union-find rank, its type, and the list of
/// what watches it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Unbound(pub Term);

const RANK_MASK: u64 = 63 << TAG_BITS;
const TYPE_SHIFT: u32 = TAG_BITS + 6;
const WATCHERS_SHIFT: u32 = TYPE_SHIFT + 2;

impl Unbound {
    #[inline]
    fn bits(self) -> u64 {
        self.0.0
    }

    #[inline]
    pub fn is_constrained(self) -> bool {
        self.bits() >> TYPE_SHIFT != 0
    }

    #[inline]
    pub fn rank(self) -> u64 {
        (self.bits() & RANK_MASK) >> TAG_BITS
    }

    #[inline]
    pub fn with_rank(self, rank: u64) -> Unbound {
        Unbound(Term(self.bits() & !RANK_MASK | rank.min(63) << TAG_BITS))
    }

    #[inline]
    pub fn required_type(self) -> Option<Type> {
        match self.bits() >> TYPE_SHIFT & 3 {
            1 => Some(Type::Integer),
            2 => Some(Type::Atom),
            _ => None,
        }
    }

    /// `None` if it already has another type.
    #[inline]
    pub fn with_type(self, required: Type) -> Option<Unbound> {
        self.required_type()
            .is_none_or(|known| known == required)
            .then_some(Unbound(Term(self.bits() | (required as u64) << TYPE_SHIFT)))
    }

    #[inline]
    pub fn admits(self, value: Term) -> bool {
        self.required_type()
            .is_none_or(|required| required.admits(value))
    }

    #[inline]
    pub fn watchers(self) -> Term {
        match self.bits() >> WATCHERS_SHIFT {
            0 => Term::NIL,
            link => Term::new(Tag::Cons, link as usize - 1),
        }
    }

    #[inline]
    pub fn with_watchers(self, list: Term) -> Unbound {
        let link = if list == Term::NIL {
            0
        } else {
            list.address() as u64 + 1
        };
        Unbound(Term(
            self.bits() & ((1 << WATCHERS_SHIFT) - 1) | link << WATCHERS_SHIFT,
        ))
    }
}
