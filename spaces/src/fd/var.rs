//! Finite-domain variables, which are all views `±x + offset`.

use std::fmt;
use std::ops::Neg;

use super::lit::Lit;

/// The greatest value that a variable can take. The least is its negation.
pub const MAX_VALUE: i64 = (1 << 62) - 1;

/// The bound of a variable that has none. It is never a value, and nothing follows from it.
pub const INFINITY: i64 = MAX_VALUE + 1;

/// A variable and one of its four aspects: what a literal speaks of, or an event changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(pub u32);

impl Slot {
    /// The lower bound of `x`.
    pub const LOWER: u32 = 0;
    /// The lower bound of `-x`. Keeping upper bounds so makes negation free.
    pub const UPPER: u32 = 1;
    /// `x` taking a value.
    pub const EQUAL: u32 = 2;
    /// `x` losing a value.
    pub const UNEQUAL: u32 = 3;

    #[inline]
    pub fn new(var: usize, aspect: u32) -> Slot {
        Slot((var as u32) << 2 | aspect)
    }

    #[inline]
    pub fn var(self) -> usize {
        (self.0 >> 2) as usize
    }

    #[inline]
    pub fn aspect(self) -> u32 {
        self.0 & 3
    }

    #[inline]
    pub fn with(self, aspect: u32) -> Slot {
        Slot(self.0 & !3 | aspect)
    }

    #[inline]
    pub fn is_bound(self) -> bool {
        self.0 & 2 == 0
    }

    #[inline]
    pub fn side(self) -> usize {
        (self.0 & 1) as usize
    }

    #[inline]
    pub fn opposite(self) -> Slot {
        Slot(self.0 ^ 1)
    }

    /// Converts between a value of `x` and the same value as this bound sees it.
    #[inline]
    pub fn orient(self, value: i64) -> i64 {
        if self.side() == 0 {
            value
        } else {
            value.wrapping_neg()
        }
    }
}

/// An integer variable. A Boolean is one with the domain `0..=1`.
///
/// Negations, small offsets and small constants are views: they take no room and need no
/// propagator. `==` compares identity; [`IntVar::equals`] makes the literal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntVar {
    pub(crate) slot: Slot,
    pub(crate) offset: i32,
}

impl IntVar {
    /// The constant 0. Every network has it.
    pub const ZERO: IntVar = IntVar::constant(0);

    /// A constant that is valid in every network. [`Network::constant`](crate::Network::constant)
    /// takes any value.
    ///
    /// # Panics
    /// On `i32::MIN`, which has no negation.
    pub const fn constant(value: i32) -> IntVar {
        assert!(value != i32::MIN, "a view's offset must have a negation");
        IntVar {
            slot: Slot(0),
            offset: value,
        }
    }

    /// The underlying variable with this [`index`](IntVar::index).
    #[inline]
    pub fn from_index(index: usize) -> IntVar {
        IntVar::of(Slot::new(index, Slot::LOWER))
    }

    #[inline]
    pub(crate) fn of(slot: Slot) -> IntVar {
        IntVar { slot, offset: 0 }
    }

    /// The number of the underlying variable, which all its views share. Constants have 0.
    #[inline]
    pub fn index(self) -> usize {
        self.slot.var()
    }

    /// Whether this view is `-x + offset` rather than `x + offset`.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.slot.side() == 1
    }

    /// What this view adds to the underlying variable or its negation.
    #[inline]
    pub fn offset(self) -> i64 {
        self.offset.into()
    }

    /// The same view of another variable, which must stand for the same values as the underlying
    /// one. `None` if the offsets add up to too much.
    #[inline]
    pub fn about(self, x: IntVar) -> Option<IntVar> {
        let x = if self.is_negated() { -x } else { x };
        let offset = x
            .offset
            .checked_add(self.offset)
            .filter(|&sum| sum != i32::MIN)?;
        Some(IntVar { offset, ..x })
    }

    /// The literal `self >= value`.
    #[inline]
    pub fn at_least(self, value: i64) -> Lit {
        Lit::new(self.slot, self.without_offset(value))
    }

    /// The literal `self <= value`.
    #[inline]
    pub fn at_most(self, value: i64) -> Lit {
        Lit::new(self.slot.opposite(), -self.without_offset(value))
    }

    /// The literal `self = value`.
    #[inline]
    pub fn equals(self, value: i64) -> Lit {
        let value = self.slot.orient(self.without_offset(value));
        Lit::new(self.slot.with(Slot::EQUAL), value)
    }

    /// The literal `self != value`.
    #[inline]
    pub fn differs(self, value: i64) -> Lit {
        !self.equals(value)
    }

    /// The literal that this Boolean is true.
    #[inline]
    pub fn lit(self) -> Lit {
        self.at_least(1)
    }

    /// Values far outside every domain all mean the same, so clamping them keeps literals exact
    /// and arithmetic on literals free of overflow.
    #[inline]
    fn without_offset(self, value: i64) -> i64 {
        const FAR: i64 = INFINITY + (1 << 33);
        value.clamp(-FAR, FAR) - self.offset()
    }

    /// The value of the underlying variable at which this view has `value`.
    #[inline]
    pub(crate) fn underlying(self, value: i64) -> i64 {
        self.slot.orient(value.wrapping_sub(self.offset()))
    }
}

impl Neg for IntVar {
    type Output = IntVar;

    #[inline]
    fn neg(self) -> IntVar {
        IntVar {
            slot: self.slot.opposite(),
            offset: -self.offset,
        }
    }
}

impl fmt::Debug for IntVar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated() { "-" } else { "" };
        match (self.index(), self.offset) {
            (0, constant) => write!(f, "{constant}"),
            (index, 0) => write!(f, "{sign}x{index}"),
            (index, offset) => write!(f, "{sign}x{index}{offset:+}"),
        }
    }
}
