//! Removing values from domains.

use super::holes::Holes;
use super::reason::{Reason, because};
use super::{Domain, Domains, Event, Fail, Premises, bit_range};
use crate::fd::int_set::IntSet;
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, MAX_VALUE, Slot};

impl Domains {
    /// Removes the values below `value`.
    #[inline(always)]
    pub fn set_min(&mut self, x: IntVar, value: i64, why: impl Reason) -> Result<(), Fail> {
        if value <= self.min(x) {
            return Ok(());
        }
        let bound = value.min(INFINITY + (1 << 32)) - x.offset();
        self.note(Lit::new(x.slot, bound), why);
        self.raise(x.slot, bound)
    }

    /// Removes the values above `value`.
    #[inline(always)]
    pub fn set_max(&mut self, x: IntVar, value: i64, why: impl Reason) -> Result<(), Fail> {
        self.set_min(-x, value.saturating_neg(), why)
    }

    /// Removes one value.
    #[inline(always)]
    pub fn remove(&mut self, x: IntVar, value: i64, why: impl Reason) -> Result<(), Fail> {
        let value = x.underlying(value);
        if !self.has(&self.vars[x.index()], value) {
            return Ok(());
        }
        self.note(Lit::new(x.slot.with(Slot::UNEQUAL), value), why);
        self.punch(x.index(), value)
    }

    /// Removes all other values.
    #[inline]
    pub fn fix(&mut self, x: IntVar, value: i64, why: impl Reason) -> Result<(), Fail> {
        self.enforce(x.equals(value), why)
    }

    /// Removes the values on which the literal is false.
    #[inline(always)]
    pub fn enforce(&mut self, lit: Lit, why: impl Reason) -> Result<(), Fail> {
        if self.is_true(lit) {
            return Ok(());
        }
        self.note(lit, why);
        self.apply(lit)
    }

    /// Reports that the constraint cannot hold: `return Err(domains.fail(why))`.
    #[inline]
    pub fn fail(&mut self, why: impl Reason) -> Fail {
        self.note(Lit::FALSE, why);
        self.emptied = 0;
        Fail(())
    }

    /// Reports that a solution would need a value beyond [`MAX_VALUE`]. That ends the search with
    /// an error, since "unsatisfiable" would be wrong.
    #[cold]
    pub fn overflow(&mut self) -> Fail {
        self.empty(0, true)
    }

    /// Removes `from + i` for each set bit `i`. The reason is given for each value on its own.
    #[inline]
    pub fn remove_window(
        &mut self,
        x: IntVar,
        from: i64,
        bits: u64,
        why: impl Reason + Copy,
    ) -> Result<(), Fail> {
        let mut bits = bits & self.window(x, from);
        if bits == 0 {
            return Ok(());
        }
        if self.graph.is_some() {
            while bits != 0 {
                self.remove(x, from + i64::from(bits.trailing_zeros()), why)?;
                bits &= bits - 1;
            }
            Ok(())
        } else if x.is_negated() {
            self.punch_window(x.index(), x.underlying(from) - 63, bits.reverse_bits())
        } else {
            self.punch_window(x.index(), x.underlying(from), bits)
        }
    }

    /// Removes `from..=to`. The premises must rule out all of it.
    pub fn remove_range(
        &mut self,
        x: IntVar,
        from: i64,
        to: i64,
        premises: impl FnOnce(&mut Premises),
    ) -> Result<(), Fail> {
        let (min, max) = self.bounds(x);
        let Some(from) = self.next_value(x, from).filter(|&first| first <= to) else {
            return Ok(());
        };
        let to = to.min(max);
        if from == min || to == max {
            let why = because(|p| {
                premises(p);
                if from == min {
                    p.lower(x);
                }
                if to == max {
                    p.upper(x);
                }
            });
            return match (from == min, to == max) {
                (true, true) => Err(self.fail(why)),
                (true, false) => self.set_min(x, to + 1, why),
                _ => self.set_max(x, from - 1, why),
            };
        }
        self.note(x.differs(from), because(premises));
        let (a, b) = (x.underlying(from), x.underlying(to));
        self.punch_inner_range(x.index(), a.min(b), a.max(b));
        Ok(())
    }

    /// Removes the values outside `set`. The premises must rule out all of them.
    pub fn restrict(
        &mut self,
        x: IntVar,
        set: &IntSet,
        premises: impl Fn(&mut Premises) + Copy,
    ) -> Result<(), Fail> {
        let Some((min, max)) = set.bounds() else {
            return Err(self.fail(because(premises)));
        };
        self.set_min(x, min, because(premises))?;
        self.set_max(x, max, because(premises))?;
        for pair in set.ranges().windows(2) {
            self.remove_range(x, pair[0].1 + 1, pair[1].0 - 1, premises)?;
        }
        Ok(())
    }

    /// Makes true a literal that is not yet.
    #[inline]
    pub(crate) fn apply(&mut self, lit: Lit) -> Result<(), Fail> {
        if lit.slot.is_bound() {
            self.raise(lit.slot, lit.value)
        } else if lit.slot.side() == 0 {
            self.assign(lit.slot.var(), lit.value)
        } else {
            self.punch(lit.slot.var(), lit.value)
        }
    }

    /// Raises a bound that is below `value`.
    pub(crate) fn raise(&mut self, slot: Slot, value: i64) -> Result<(), Fail> {
        let top = -self.low(slot.opposite());
        if value > top {
            return Err(self.empty(slot.var(), top == INFINITY));
        }
        let new = self.skip_holes(slot, value);
        if new > MAX_VALUE {
            return Err(self.empty(slot.var(), true));
        }
        self.move_bound(slot, new, new == top);
        Ok(())
    }

    #[inline]
    fn move_bound(&mut self, slot: Slot, new: i64, fixes: bool) {
        let old = std::mem::replace(&mut self.vars[slot.var()].0[slot.side()], new);
        self.log.push(Event {
            old,
            new,
            slot,
            fixes,
            is_window: false,
        });
    }

    #[inline]
    fn empty(&mut self, var: usize, is_beyond_range: bool) -> Fail {
        self.emptied = var;
        self.overflowed |= is_beyond_range;
        Fail(())
    }

    fn assign(&mut self, var: usize, value: i64) -> Result<(), Fail> {
        let domain = self.vars[var];
        if !self.has(&domain, value) || value.abs() > MAX_VALUE {
            let is_beyond_range = (value > MAX_VALUE && domain.max() == INFINITY)
                || (value < -MAX_VALUE && domain.min() == -INFINITY);
            return Err(self.empty(var, is_beyond_range));
        }
        if domain.min() < value {
            self.move_bound(Slot::new(var, Slot::LOWER), value, value == domain.max());
        }
        if value < domain.max() {
            self.move_bound(Slot::new(var, Slot::UPPER), -value, true);
        }
        Ok(())
    }

    /// Removes a value that is left.
    fn punch(&mut self, var: usize, value: i64) -> Result<(), Fail> {
        let domain = &self.vars[var];
        if value == domain.min() && value != -INFINITY {
            self.raise(Slot::new(var, Slot::LOWER), value + 1)
        } else if value == domain.max() && value != INFINITY {
            self.raise(Slot::new(var, Slot::UPPER), 1 - value)
        } else if !domain.is_wide() {
            self.punch_narrow(var, 1 << (value - domain.base()));
            Ok(())
        } else if value.abs() == INFINITY {
            // An infinite bound stands for all the values beyond it, which must not go too.
            Err(self.empty(var, true))
        } else {
            self.punch_wide_run(var, value, value);
            Ok(())
        }
    }

    /// Removes values that are all left, given as a window on the underlying variable.
    fn punch_window(&mut self, var: usize, from: i64, bits: u64) -> Result<(), Fail> {
        let domain = self.vars[var];
        if domain.is_wide() {
            return self.punch_wide_window(var, from, bits);
        }
        let base = domain.base();
        let bits = bits.rotate_left((from - base) as u32 & 63);
        let kept = self.underlying_window(&domain, base) & !bits;
        if kept == 0 {
            return Err(self.empty(var, false));
        }
        let (first, last) = (kept.trailing_zeros(), 63 - kept.leading_zeros());
        let (min, max) = (base + i64::from(first), base + i64::from(last));
        if min > domain.min() {
            self.move_bound(Slot::new(var, Slot::LOWER), min, min == domain.max());
        }
        if max < domain.max() {
            self.move_bound(Slot::new(var, Slot::UPPER), -max, min == max);
        }
        let inner = bits & bit_range(first, last);
        if inner != 0 {
            self.punch_narrow(var, inner);
        }
        Ok(())
    }

    fn punch_wide_window(&mut self, var: usize, from: i64, bits: u64) -> Result<(), Fail> {
        let domain = self.vars[var];
        let kept = self.underlying_window(&domain, from) & !bits;
        // With nothing kept, these lie just beyond the window.
        let first = from + i64::from(kept.trailing_zeros());
        let last = from + 63 - i64::from(kept.leading_zeros());
        let loses_min = (from..first).contains(&domain.min());
        let loses_max = (last + 1..from + 64).contains(&domain.max());
        if (loses_min && domain.min() == -INFINITY) || (loses_max && domain.max() == INFINITY) {
            return Err(self.empty(var, true));
        }
        if loses_min {
            self.raise(Slot::new(var, Slot::LOWER), first)?;
        }
        if loses_max {
            self.raise(Slot::new(var, Slot::UPPER), -last)?;
        }
        let inner = bits & self.underlying_window(&self.vars[var], from);
        if inner != 0 {
            self.holes_to_punch(var).insert_window(from, inner);
            self.log_wide_holes(var, from, inner as i64, true);
        }
        Ok(())
    }

    /// Removes a range that lies strictly between the bounds.
    fn punch_inner_range(&mut self, var: usize, from: i64, to: i64) {
        let domain = self.vars[var];
        if !domain.is_wide() {
            let bits = bit_range((from - domain.base()) as u32, (to - domain.base()) as u32);
            return self.punch_narrow(var, bits);
        }
        let (x, mut next) = (IntVar::from_index(var), from);
        while let Some(first) = self.next_value(x, next).filter(|&first| first <= to) {
            let last = self.run_end(x, first).min(to);
            self.punch_wide_run(var, first, last);
            next = last + 1;
        }
    }

    #[inline]
    fn punch_narrow(&mut self, var: usize, bits: u64) {
        let holes = &mut self.vars[var].0[Domain::HOLES];
        let old = *holes;
        *holes |= bits as i64;
        self.log.push(Event {
            old,
            new: *holes,
            slot: Slot::new(var, Event::NARROW_HOLES),
            fixes: false,
            is_window: false,
        });
    }

    /// Removes inner values of a wide domain that are all left.
    fn punch_wide_run(&mut self, var: usize, from: i64, to: i64) {
        self.holes_to_punch(var).insert(from, to);
        self.log_wide_holes(var, from, to, false);
    }

    #[inline]
    fn holes_to_punch(&mut self, var: usize) -> &mut Holes {
        let handle = &mut self.vars[var].0[Domain::HOLES];
        if *handle == 0 {
            self.wide_holes.push(Holes::new(var));
            *handle = self.wide_holes.len() as i64;
        }
        &mut self.wide_holes[*handle as usize - 1]
    }

    #[inline]
    fn log_wide_holes(&mut self, var: usize, old: i64, new: i64, is_window: bool) {
        self.log.push(Event {
            old,
            new,
            slot: Slot::new(var, Event::WIDE_HOLES),
            fixes: false,
            is_window,
        });
    }
}
