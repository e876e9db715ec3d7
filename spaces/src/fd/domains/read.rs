//! Questions about domains.

use super::holes::Holes;
use super::{Domain, Domains, bit_range};
use crate::fd::int_set::IntSet;
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, MAX_VALUE, Slot};

impl Domains {
    /// The lower bound of `x` or of `-x`, as the slot says.
    #[inline]
    pub(crate) fn low(&self, slot: Slot) -> i64 {
        self.vars[slot.var()].0[slot.side()]
    }

    /// The least value, or `-INFINITY`.
    #[inline]
    pub fn min(&self, x: IntVar) -> i64 {
        self.low(x.slot) + x.offset()
    }

    /// The greatest value, or [`INFINITY`].
    #[inline]
    pub fn max(&self, x: IntVar) -> i64 {
        x.offset() - self.low(x.slot.opposite())
    }

    /// The least and the greatest value.
    #[inline]
    pub fn bounds(&self, x: IntVar) -> (i64, i64) {
        (self.min(x), self.max(x))
    }

    /// Whether neither bound is infinite.
    #[inline]
    pub fn is_bounded(&self, x: IntVar) -> bool {
        -INFINITY < self.min(x) && self.max(x) < INFINITY
    }

    /// Whether one value is left.
    #[inline]
    pub fn is_fixed(&self, x: IntVar) -> bool {
        let domain = &self.vars[x.index()];
        domain.min() == domain.max()
    }

    /// The value, if only one is left.
    #[inline]
    pub fn value(&self, x: IntVar) -> Option<i64> {
        self.is_fixed(x).then(|| self.min(x))
    }

    /// Whether `value` is left.
    #[inline(always)]
    pub fn contains(&self, x: IntVar, value: i64) -> bool {
        self.has(&self.vars[x.index()], x.underlying(value))
    }

    #[inline(always)]
    pub(super) fn has(&self, domain: &Domain, value: i64) -> bool {
        let is_inside = (domain.min() <= value) & (value <= domain.max());
        is_inside & !self.is_hole(domain, value)
    }

    /// Whether `value`, which lies within the variable's first bounds, was removed from inside.
    #[inline(always)]
    pub(super) fn is_hole(&self, domain: &Domain, value: i64) -> bool {
        if domain.has_wide_holes() {
            self.is_wide_hole(domain, value)
        } else {
            domain.holes() >> (value.wrapping_sub(domain.base()) & 63) & 1 == 1
        }
    }

    fn is_wide_hole(&self, domain: &Domain, value: i64) -> bool {
        self.wide(domain).is_some_and(|holes| holes.contains(value))
    }

    #[inline]
    pub(crate) fn is_hole_of(&self, var: usize, value: i64) -> bool {
        self.is_hole(&self.vars[var], value)
    }

    #[inline]
    pub(super) fn wide(&self, domain: &Domain) -> Option<&Holes> {
        self.wide_holes
            .get((domain.holes() as usize).wrapping_sub(1))
    }

    /// The number of values left.
    #[inline]
    pub fn size(&self, x: IntVar) -> u64 {
        let domain = &self.vars[x.index()];
        let (min, max) = (domain.min(), domain.max());
        let holes = if domain.holes() == 0 {
            0
        } else if domain.is_wide() {
            self.wide(domain).map_or(0, |holes| holes.count(min, max))
        } else {
            let inside = bit_range((min - domain.base()) as u32, (max - domain.base()) as u32);
            (domain.holes() & inside).count_ones().into()
        };
        max.abs_diff(min) + 1 - holes
    }

    /// 64 values at once: bit `i` says whether `from + i` is left.
    #[inline(always)]
    pub fn window(&self, x: IntVar, from: i64) -> u64 {
        let domain = &self.vars[x.index()];
        if x.is_negated() {
            self.reversed_window(domain, x.underlying(from))
        } else {
            self.underlying_window(domain, from.wrapping_sub(x.offset()))
        }
    }

    fn reversed_window(&self, domain: &Domain, last: i64) -> u64 {
        self.underlying_window(domain, last.wrapping_sub(63))
            .reverse_bits()
    }

    #[inline(always)]
    pub(super) fn underlying_window(&self, domain: &Domain, from: i64) -> u64 {
        let (first, last) = (
            domain.min().saturating_sub(from),
            domain.max().saturating_sub(from),
        );
        let span = bit_range(first.max(0) as u32 & 63, last.min(63) as u32 & 63);
        let inside = std::hint::select_unpredictable((first <= 63) & (last >= 0), span, 0);
        if domain.has_wide_holes() {
            return self.wide_window(domain, from, inside);
        }
        // Bits that wrap round land outside the bounds.
        let shift = from.wrapping_sub(domain.base()) as u32;
        inside & !domain.holes().rotate_right(shift & 63)
    }

    fn wide_window(&self, domain: &Domain, from: i64, inside: u64) -> u64 {
        let holes = self.wide(domain).filter(|_| inside != 0);
        holes.map_or(inside, |holes| inside & !holes.window(from))
    }

    /// The least value that is left from `value` on.
    #[inline]
    pub fn next_value(&self, x: IntVar, value: i64) -> Option<i64> {
        let (min, max) = self.bounds(x);
        (value <= max).then(|| self.skip_holes(x.slot, value.max(min) - x.offset()) + x.offset())
    }

    /// The greatest value that is left up to `value`.
    #[inline]
    pub fn previous_value(&self, x: IntVar, value: i64) -> Option<i64> {
        self.next_value(-x, value.saturating_neg()).map(|v| -v)
    }

    /// The first value at or above one within the bounds, both as `slot` sees them.
    #[inline(always)]
    pub(super) fn skip_holes(&self, slot: Slot, value: i64) -> i64 {
        let domain = &self.vars[slot.var()];
        let is_lower = slot.side() == 0;
        if domain.holes() == 0 {
            return value;
        }
        if domain.is_wide() {
            return self.skip_wide_holes(domain, is_lower, value);
        }
        let up = (domain.holes() >> (value.wrapping_sub(domain.base()) & 63)).trailing_ones();
        let down = (domain.holes() << (value.wrapping_add(domain.base() + 63) & 63)).leading_ones();
        value + i64::from(std::hint::select_unpredictable(is_lower, up, down))
    }

    fn skip_wide_holes(&self, domain: &Domain, is_lower: bool, value: i64) -> i64 {
        match self.wide(domain) {
            Some(holes) if is_lower => holes.skip_up(value),
            Some(holes) => -holes.skip_down(-value),
            None => value,
        }
    }

    /// The last value of the unbroken run that goes up from `value`, which must be left.
    pub fn run_end(&self, x: IntVar, value: i64) -> i64 {
        let domain = &self.vars[x.index()];
        if !domain.is_wide() {
            return value + i64::from(self.window(x, value).trailing_ones()) - 1;
        }
        let hole = self.wide(domain).and_then(|holes| match x.is_negated() {
            false => holes.next(x.underlying(value)),
            true => holes.previous(x.underlying(value)).map(|hole| -hole),
        });
        hole.map_or(self.max(x), |hole| self.max(x).min(hole + x.offset() - 1))
    }

    /// The values left, ascending.
    #[inline]
    pub fn values(&self, x: IntVar) -> Values<'_> {
        let from = self.min(x);
        Values {
            domains: self,
            x,
            from,
            bits: self.window(x, from),
        }
    }

    /// The values left as inclusive `(first, last)` ranges, ascending.
    pub fn ranges(&self, x: IntVar) -> impl Iterator<Item = (i64, i64)> + '_ {
        let run = move |first| (first, self.run_end(x, first));
        std::iter::successors(Some(run(self.min(x))), move |&(_, last)| {
            self.next_value(x, last + 1).map(run)
        })
    }

    /// The values left, as a set.
    pub fn domain(&self, x: IntVar) -> IntSet {
        IntSet::from_ranges(self.ranges(x))
    }

    /// Whether the literal holds on all values left.
    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth(lit).0
    }

    /// Whether the literal holds on no value left.
    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.truth(lit).1
    }

    /// Whether the literal is true, and whether it is false.
    #[inline(always)]
    pub(crate) fn truth(&self, lit: Lit) -> (bool, bool) {
        let (domain, side) = (&self.vars[lit.slot.var()], lit.slot.side());
        if lit.slot.is_bound() {
            return (domain.0[side] >= lit.value, -domain.0[side ^ 1] < lit.value);
        }
        let is_taken = (domain.min() == lit.value) & (domain.max() == lit.value);
        let is_gone = !self.has(domain, lit.value);
        std::hint::select_unpredictable(side == 0, (is_taken, is_gone), (is_gone, is_taken))
    }

    /// The cheapest literal that means the same on the values left: [`Lit::TRUE`] or
    /// [`Lit::FALSE`] if it is decided, and a bound wherever one will do.
    #[inline]
    pub fn simplest(&self, lit: Lit) -> Lit {
        if self.is_true(lit) {
            return Lit::TRUE;
        }
        if self.is_false(lit) {
            return Lit::FALSE;
        }
        let (x, value) = (lit.var(), lit.value);
        match lit.slot.aspect() {
            Slot::LOWER => Lit::new(lit.slot, self.skip_holes(lit.slot, value)),
            Slot::UPPER => !Lit::new(
                lit.slot.opposite(),
                self.skip_holes(lit.slot.opposite(), 1 - value),
            ),
            Slot::EQUAL if value.abs() == INFINITY => lit,
            Slot::EQUAL if value == self.min(x) => self.simplest(x.at_most(value)),
            Slot::EQUAL if value == self.max(x) => x.at_least(value),
            Slot::EQUAL => lit,
            _ => !self.simplest(!lit),
        }
    }

    /// The view `x + offset`, if the offset is small and every value stays in range.
    pub fn shifted(&self, x: IntVar, offset: i64) -> Option<IntVar> {
        if offset == 0 {
            return Some(x);
        }
        let total = i32::try_from(x.offset().checked_add(offset)?).ok()?;
        let (min, max) = self.bounds(x);
        let fits = self.is_bounded(x) && -MAX_VALUE <= min + offset && max + offset <= MAX_VALUE;
        (fits && total != i32::MIN).then_some(IntVar {
            slot: x.slot,
            offset: total,
        })
    }
}

/// The values of a domain, ascending.
#[derive(Clone, Debug)]
pub struct Values<'a> {
    domains: &'a Domains,
    x: IntVar,
    from: i64,
    bits: u64,
}

impl Iterator for Values<'_> {
    type Item = i64;

    #[inline]
    fn next(&mut self) -> Option<i64> {
        if self.bits == 0 {
            self.from = self.domains.next_value(self.x, self.from + 64)?;
            self.bits = self.domains.window(self.x, self.from);
        }
        let value = self.from + i64::from(self.bits.trailing_zeros());
        self.bits &= self.bits - 1;
        Some(value)
    }
}
