//! Guarded binary constraints, `x + c <= y` and `x + c != y`, which the kernel propagates itself.

use super::Network;
use super::program::{Edge, Trigger};
use crate::fd::domains::{Domains, Fail, Reason, Shared, Why, because};
use crate::fd::lit::Lit;
use crate::fd::var::{INFINITY, IntVar, MAX_VALUE, Slot};

/// `source + offset` against `target`, where each slot stands for a variable or its negation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binary {
    source: Slot,
    target: Slot,
    offset: i64,
}

impl Network {
    /// Posts that `x + offset <= y` if `guard` holds. The offset must be within ±[`MAX_VALUE`].
    pub fn post_at_most(&mut self, guard: Lit, x: IntVar, offset: i64, y: IntVar) {
        let Some((guard, binary)) = self.binary(guard, x, offset, y) else {
            return;
        };
        let (x, y, offset) = binary.parts();
        if let Some(gap) = self.program.aliases.difference(y, x) {
            return self.post_clause([!guard, Lit::from(gap >= offset.into())]);
        }
        if self.is_bounded(x) && self.is_bounded(y) && self.max(x) + offset <= self.min(y) {
            return;
        }
        match (self.value(x), self.value(y)) {
            (Some(x), _) if (x + offset).abs() <= MAX_VALUE => {
                return self.post_clause([!guard, y.at_least(x + offset)]);
            }
            (_, Some(y)) if (y - offset).abs() <= MAX_VALUE => {
                return self.post_clause([!guard, x.at_most(y - offset)]);
            }
            _ => {}
        }
        let program = self.program_mut();
        for direction in [binary, binary.mirrored()] {
            program.add_edge(direction.source, direction.edge(guard));
        }
        self.guard_with(guard, Trigger::Difference(binary), binary);
        self.narrow(|domains| binary.order(guard, domains));
    }

    /// Posts that `x + offset != y` if `guard` holds. The offset must be within ±[`MAX_VALUE`].
    pub fn post_differ(&mut self, guard: Lit, x: IntVar, offset: i64, y: IntVar) {
        let Some((guard, binary)) = self.binary(guard, x, offset, y) else {
            return;
        };
        let (x, y, offset) = binary.parts();
        if let Some(gap) = self.program.aliases.difference(y, x) {
            return self.post_clause([!guard, Lit::from(gap != offset.into())]);
        }
        match (self.value(x), self.value(y)) {
            (Some(x), _) => return self.post_clause([!guard, y.differs(x + offset)]),
            (_, Some(y)) => return self.post_clause([!guard, x.differs(y - offset)]),
            _ => {}
        }
        let program = self.program_mut();
        for direction in binary.directions() {
            program.add_edge(direction.source.with(Slot::EQUAL), direction.edge(guard));
        }
        self.guard_with(guard, Trigger::Disequality(binary), binary);
    }

    /// The constraint on the underlying variables, unless its guard is false.
    fn binary(&mut self, guard: Lit, x: IntVar, offset: i64, y: IntVar) -> Option<(Lit, Binary)> {
        let guard = self.simplest(guard);
        if guard == Lit::FALSE {
            return None;
        }
        let offset = offset.saturating_add(x.offset() - y.offset());
        if offset.unsigned_abs() > MAX_VALUE as u64 {
            self.overflow();
            return None;
        }
        let (source, target) = (x.slot, y.slot);
        Some((
            guard,
            Binary {
                source,
                target,
                offset,
            },
        ))
    }

    fn guard_with(&mut self, guard: Lit, trigger: Trigger, binary: Binary) {
        let program = self.program_mut();
        program.add_degree(binary.source.var());
        program.add_degree(binary.target.var());
        if guard != Lit::TRUE {
            program.add_trigger(guard, trigger);
            program.add_degree(guard.slot.var());
        }
    }
}

impl Binary {
    /// The source, the target and the offset.
    fn parts(self) -> (IntVar, IntVar, i64) {
        (
            IntVar::of(self.source),
            IntVar::of(self.target),
            self.offset,
        )
    }

    fn edge(self, guard: Lit) -> Edge {
        Edge {
            offset: self.offset,
            target: self.target,
            guard,
        }
    }

    /// The same relation read backwards: `-target + offset` against `-source`.
    #[inline]
    fn mirrored(self) -> Binary {
        Binary {
            source: self.target.opposite(),
            target: self.source.opposite(),
            offset: self.offset,
        }
    }

    /// A disequality from each of its sides, with the source not negated.
    #[inline]
    fn directions(self) -> [Binary; 2] {
        [self, self.mirrored()].map(|binary| match binary.source.side() {
            0 => binary,
            _ => Binary {
                source: binary.source.opposite(),
                target: binary.target.opposite(),
                offset: -binary.offset,
            },
        })
    }

    /// Propagates `guard -> source + offset <= target` in both directions.
    #[inline]
    pub fn order(self, guard: Lit, domains: &mut Domains) -> Result<(), Fail> {
        for direction in [self, self.mirrored()] {
            let bound = domains.low(direction.source);
            if bound > -INFINITY {
                push_bound(direction.source, bound, &direction.edge(guard), domains)?;
            }
        }
        Ok(())
    }

    /// Propagates `guard -> source + offset != target` in both directions.
    #[inline]
    pub fn separate(self, guard: Lit, domains: &mut Domains) -> Result<(), Fail> {
        for direction in self.directions() {
            if let Some(value) = domains.value(IntVar::of(direction.source)) {
                exclude_value(
                    direction.source.var(),
                    value,
                    &direction.edge(guard),
                    domains,
                )?;
            }
        }
        Ok(())
    }
}

/// Follows a difference edge from a source that is at least `bound`.
#[inline(always)]
pub(super) fn push_bound(
    source: Slot,
    bound: i64,
    edge: &Edge,
    domains: &mut Domains,
) -> Result<(), Fail> {
    let needed = bound + edge.offset;
    let (is_enforced, is_void) = domains.truth(edge.guard);
    let top = -domains.low(edge.target.opposite());
    let limit = if is_enforced {
        domains.low(edge.target)
    } else {
        top
    };
    if (needed <= limit) | is_void {
        Ok(())
    } else if is_enforced {
        let why = Difference([Lit::new(source, bound), edge.guard]);
        domains.set_min(IntVar::of(edge.target), needed, why)
    } else if top < INFINITY {
        let too_low = Lit::new(edge.target.opposite(), 1 - needed);
        domains.enforce(!edge.guard, [Lit::new(source, bound), too_low])
    } else {
        Ok(())
    }
}

/// Follows a disequality edge from a variable that has taken `value`.
#[inline(always)]
pub(super) fn exclude_value(
    var: usize,
    value: i64,
    edge: &Edge,
    domains: &mut Domains,
) -> Result<(), Fail> {
    let (target, clash) = (IntVar::of(edge.target), value + edge.offset);
    if !domains.contains(target, clash) {
        return Ok(());
    }
    let fixed = Lit::new(Slot::new(var, Slot::EQUAL), value);
    if domains.is_true(edge.guard) {
        domains.remove(target, clash, [fixed, edge.guard])
    } else if domains.is_fixed(target) {
        let why = because(|premises| {
            premises.push(fixed);
            premises.push(target.equals(clash));
        });
        domains.enforce(!edge.guard, why)
    } else {
        Ok(())
    }
}

/// The source bound and the guard behind a bound.
struct Difference([Lit; 2]);

impl Reason for Difference {
    #[inline]
    fn record(self, goal: Lit, domains: &mut Domains) -> Shared {
        match self.0.record(goal, domains).0 {
            Why::Listed { start, .. } => Shared(Why::Difference { start }),
            other => Shared(other),
        }
    }
}
