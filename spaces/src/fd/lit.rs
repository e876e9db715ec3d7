//! Literals: the atomic statements about one variable.

use std::fmt;
use std::ops::Not;

use super::var::{IntVar, Slot};

/// One of `x >= v`, `x <= v`, `x = v` and `x != v`.
///
/// Decisions, clauses, guards and reasons are all made of literals, so a comparison with a
/// constant never needs a Boolean variable. Make one with [`IntVar::at_least`] and its siblings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub struct Lit {
    pub(crate) slot: Slot,
    pub(crate) value: i64,
}

/// How a literal compares its variable with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `x >= value`
    AtLeast,
    /// `x <= value`
    AtMost,
    /// `x = value`
    Equals,
    /// `x != value`
    Differs,
}

impl Lit {
    /// The literal that always holds.
    pub const TRUE: Lit = Lit::new(Slot(Slot::LOWER), 0);
    /// The literal that never holds.
    pub const FALSE: Lit = Lit::new(Slot(Slot::UPPER), 1);

    #[inline]
    pub(crate) const fn new(slot: Slot, value: i64) -> Lit {
        Lit { slot, value }
    }

    /// The underlying variable that this literal speaks of.
    #[inline]
    pub fn var(self) -> IntVar {
        IntVar::from_index(self.slot.var())
    }

    /// How it compares [`var`](Lit::var) with [`value`](Lit::value).
    #[inline]
    pub fn comparison(self) -> Comparison {
        match self.slot.aspect() {
            Slot::LOWER => Comparison::AtLeast,
            Slot::UPPER => Comparison::AtMost,
            Slot::EQUAL => Comparison::Equals,
            _ => Comparison::Differs,
        }
    }

    /// The value that [`var`](Lit::var) is compared with.
    #[inline]
    pub fn value(self) -> i64 {
        if self.slot.aspect() == Slot::UPPER {
            -self.value
        } else {
            self.value
        }
    }

    /// The same statement about another variable.
    #[inline]
    pub fn about(self, x: IntVar) -> Lit {
        match self.comparison() {
            Comparison::AtLeast => x.at_least(self.value()),
            Comparison::AtMost => x.at_most(self.value()),
            Comparison::Equals => x.equals(self.value()),
            Comparison::Differs => x.differs(self.value()),
        }
    }

    /// Whether it holds when [`var`](Lit::var) has this value.
    #[inline]
    pub fn accepts(self, value: i64) -> bool {
        match self.comparison() {
            Comparison::AtLeast => value >= self.value(),
            Comparison::AtMost => value <= self.value(),
            Comparison::Equals => value == self.value(),
            Comparison::Differs => value != self.value(),
        }
    }

    /// `v`, if this literal is `x >= v`.
    #[inline]
    pub fn as_min_of(self, x: IntVar) -> Option<i64> {
        (self.slot == x.slot).then(|| self.value + x.offset())
    }

    /// `v`, if this literal is `x <= v`.
    #[inline]
    pub fn as_max_of(self, x: IntVar) -> Option<i64> {
        self.as_min_of(-x).map(|value| -value)
    }

    /// `v`, if this literal is `x != v`.
    #[inline]
    pub fn as_removal_from(self, x: IntVar) -> Option<i64> {
        (self.slot == x.slot.with(Slot::UNEQUAL)).then(|| x.slot.orient(self.value) + x.offset())
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        let value = if self.slot.is_bound() {
            1 - self.value
        } else {
            self.value
        };
        Lit::new(self.slot.opposite(), value)
    }
}

impl From<bool> for Lit {
    fn from(truth: bool) -> Lit {
        if truth { Lit::TRUE } else { Lit::FALSE }
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operator = match self.comparison() {
            Comparison::AtLeast => ">=",
            Comparison::AtMost => "<=",
            Comparison::Equals => "=",
            Comparison::Differs => "!=",
        };
        write!(f, "[{:?} {operator} {}]", self.var(), self.value())
    }
}
