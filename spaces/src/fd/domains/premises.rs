//! Building a reason, against the domains as they were when it was given.

use super::{Domain, Domains, Event, Why, bit_range};
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, Slot};

/// Collects the literals that justify one pruning or failure.
///
/// Its questions are answered for the moment just before that pruning. Every literal that is
/// added must have been true then.
#[derive(Debug)]
pub struct Premises<'a> {
    domains: &'a Domains,
    /// Events from this one on had not happened.
    moment: u32,
    goal: Lit,
    /// The variables of the propagator, which only a lazy reason knows.
    scope: Option<&'a [IntVar]>,
    lits: &'a mut Vec<Lit>,
}

impl<'a> Premises<'a> {
    #[inline]
    pub(crate) fn new(
        domains: &'a Domains,
        moment: u32,
        goal: Lit,
        scope: Option<&'a [IntVar]>,
        lits: &'a mut Vec<Lit>,
    ) -> Premises<'a> {
        Premises {
            domains,
            moment,
            goal,
            scope,
            lits,
        }
    }

    /// What is to be justified, or [`Lit::FALSE`] for a failure. A lazy reason may be asked for a
    /// weaker bound than was set, and can then give weaker premises.
    #[inline]
    pub fn goal(&self) -> Lit {
        self.goal
    }

    /// Adds a literal.
    #[inline]
    pub fn push(&mut self, lit: Lit) {
        self.lits.push(lit);
    }

    /// Adds the lower bound of `x`.
    #[inline]
    pub fn lower(&mut self, x: IntVar) {
        self.push(Lit::new(x.slot, self.low(x.slot)));
    }

    /// Adds the upper bound of `x`.
    #[inline]
    pub fn upper(&mut self, x: IntVar) {
        self.lower(-x);
    }

    /// Adds both bounds of `x`, which is its value if it was fixed.
    #[inline]
    pub fn bounds(&mut self, x: IntVar) {
        let (min, max) = (self.min(x), self.max(x));
        if min == max {
            self.push(x.equals(min));
        } else {
            self.push(x.at_least(min));
            self.push(x.at_most(max));
        }
    }

    /// Adds the bounds of `x` and the holes between them.
    pub fn domain(&mut self, x: IntVar) {
        self.bounds(x);
        self.holes_between(x, self.min(x), self.max(x));
    }

    /// Adds the domain of every variable that the propagator subscribed to. Outside
    /// [`Propagator::explain`](crate::Propagator::explain) it adds those of all variables, which
    /// is sound but teaches little.
    pub fn all_domains(&mut self) {
        match self.scope {
            Some(scope) => scope.iter().for_each(|&x| self.domain(x)),
            None => {
                (1..self.domains.var_count()).for_each(|var| self.domain(IntVar::from_index(var)))
            }
        }
    }

    /// Adds that `x` had no value in `from..=to`, which must be so.
    pub fn absent(&mut self, x: IntVar, from: i64, to: i64) {
        let (min, max) = (self.min(x), self.max(x));
        if from == to {
            self.push(x.differs(from));
        } else if to < min {
            self.push(x.at_least(to + 1));
        } else if from > max {
            self.push(x.at_most(from - 1));
        } else {
            self.holes_between(x, from, to);
        }
    }

    /// Adds the inner values in `from..=to` that `x` had lost since explaining began.
    pub fn holes_between(&mut self, x: IntVar, from: i64, to: i64) {
        let Some(graph) = self.domains.graph.as_deref().filter(|_| from <= to) else {
            return;
        };
        let clamped = |value: i64| x.underlying(value.clamp(-INFINITY, INFINITY));
        let (a, b) = (clamped(from), clamped(to));
        let (from, to) = (a.min(b), a.max(b));
        let slot = x.slot.with(Slot::UNEQUAL);
        if graph.is_quicker_by_value(slot, to.abs_diff(from)) {
            let was_removed = |&value: &i64| {
                let event = self.domains.hole_event(slot.var(), value).flatten();
                event.is_some_and(|index| index < self.moment)
            };
            let removed = (from..=to).filter(was_removed);
            return self.lits.extend(removed.map(|value| Lit::new(slot, value)));
        }
        for index in graph.history(slot).filter(|&index| index < self.moment) {
            for (first, last) in self.domains.removed_by(&self.domains.log[index as usize]) {
                let (first, last) = (first.max(from), last.min(to));
                match graph.cause(index).why {
                    // No literal denies a long range, so its own premises stand in for it.
                    Why::Listed { start, end } if first < last && last.abs_diff(first) >= 64 => {
                        self.lits.extend(&graph.lits[start as usize..end as usize]);
                    }
                    _ => self.lits.extend((first..=last).map(|v| Lit::new(slot, v))),
                }
            }
        }
    }

    #[inline]
    fn low(&self, slot: Slot) -> i64 {
        self.low_before(slot, self.moment)
    }

    #[inline]
    fn low_before(&self, slot: Slot, moment: u32) -> i64 {
        let graph = self.domains.graph.as_ref();
        match graph.and_then(|graph| graph.oldest(slot, |event| event >= moment)) {
            Some(first) => self.domains.log[first as usize].old,
            None => self.domains.low(slot),
        }
    }

    /// The least value that `x` had.
    #[inline]
    pub fn min(&self, x: IntVar) -> i64 {
        self.low(x.slot) + x.offset()
    }

    /// The greatest value that `x` had.
    #[inline]
    pub fn max(&self, x: IntVar) -> i64 {
        -self.min(-x)
    }

    /// The least value that `x` had when explaining began. A premise that says no more is free.
    #[inline]
    pub fn root_min(&self, x: IntVar) -> i64 {
        self.low_before(x.slot, 0) + x.offset()
    }

    /// The greatest value that `x` had when explaining began.
    #[inline]
    pub fn root_max(&self, x: IntVar) -> i64 {
        -self.root_min(-x)
    }

    /// The value of `x`, if it was fixed.
    #[inline]
    pub fn value(&self, x: IntVar) -> Option<i64> {
        Some(self.min(x)).filter(|&min| min == self.max(x))
    }

    /// Whether `x` had this value.
    #[inline]
    pub fn contains(&self, x: IntVar, value: i64) -> bool {
        if self.domains.contains(x, value) {
            return true;
        }
        if value < self.min(x) || value > self.max(x) {
            return false;
        }
        let hole = self.domains.hole_event(x.index(), x.underlying(value));
        hole.is_none_or(|event| event.is_some_and(|index| index >= self.moment))
    }

    /// 64 values at once: bit `i` says whether `x` had `from + i`.
    #[inline]
    pub fn window(&self, x: IntVar, from: i64) -> u64 {
        let var = x.index();
        let start = x
            .underlying(from)
            .wrapping_sub(63 * i64::from(x.is_negated()));
        let mut then = self.domains.vars[var];
        for side in [Slot::LOWER, Slot::UPPER] {
            then.0[side as usize] = self.low(Slot::new(var, side));
        }
        let mut restored = 0;
        let history = self
            .domains
            .graph
            .iter()
            .flat_map(|graph| graph.history(Slot::new(var, Slot::UNEQUAL)));
        for index in history.take_while(|&index| index >= self.moment) {
            let Event { old, new, .. } = self.domains.log[index as usize];
            if !then.is_wide() {
                then.0[Domain::HOLES] = old;
            } else if start <= new && old - 63 <= start {
                restored |= bit_range(
                    (old.max(start) - start) as u32,
                    (new.min(start + 63) - start) as u32,
                );
            }
        }
        let window = self.domains.underlying_window(&then, start) | restored;
        if x.is_negated() {
            window.reverse_bits()
        } else {
            window
        }
    }

    /// Whether the literal held.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        match lit.slot.aspect() {
            Slot::EQUAL => self.value(lit.var()) == Some(lit.value),
            Slot::UNEQUAL => !self.contains(lit.var(), lit.value),
            _ => self.low(lit.slot) >= lit.value,
        }
    }

    /// Whether the literal's negation held.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Network;
    use crate::kernel::Explaining;

    #[test]
    fn the_holes_of_a_long_history_are_those_of_their_moment() {
        let mut network = Network::new();
        let x = network.new_var(0, 5000);
        network.tell(x.differs(1001));
        network.propagate().unwrap();
        network.start_explaining();
        let root = network.checkpoint();
        network.tell(x.differs(1002));
        network.domains_mut().link_events();
        network.rollback(&root);
        (3..2000)
            .step_by(5)
            .for_each(|hole| network.tell(x.differs(hole)));
        let moment = network.changes() as u32;
        network.tell(x.differs(1004));
        network.domains_mut().link_events();
        for to in [1000, 1003, 1010, 1063, 1300] {
            let mut lits = Vec::new();
            Premises::new(&network, moment, Lit::FALSE, None, &mut lits).holes_between(x, 1000, to);
            lits.sort_by_key(|lit| lit.value());
            let holes = (1003..=to).step_by(5).map(|hole| x.differs(hole));
            assert_eq!(lits, Vec::from_iter(holes));
        }
    }
}
