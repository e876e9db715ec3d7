//! Keeping rectangles apart, pair by pair.

use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lit, Premises, Progress, Propagator, Subscriptions, because,
};

use crate::support::scratch;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub starts: [IntVar; 2],
    pub ends: [IntVar; 2],
    pub is_solid: Lit,
}

scratch!(CORES: Vec<Core>);

/// The bounds of a shape at the start of a run, by axis.
struct Core {
    earliest_start: [i64; 2],
    latest_start: [i64; 2],
    earliest_end: [i64; 2],
    latest_end: [i64; 2],
}

impl Core {
    #[inline]
    fn of(shape: &Shape, domains: &Domains) -> Core {
        Core {
            earliest_start: shape.starts.map(|x| domains.min(x)),
            latest_start: shape.starts.map(|x| domains.max(x)),
            earliest_end: shape.ends.map(|x| domains.min(x)),
            latest_end: shape.ends.map(|x| domains.max(x)),
        }
    }

    /// Whether the two must overlap along one axis, and can along the other.
    #[inline]
    fn constrains(&self, other: &Core) -> bool {
        let must = |axis: usize| {
            (self.earliest_end[axis] > other.latest_start[axis])
                & (other.earliest_end[axis] > self.latest_start[axis])
        };
        let can = |axis: usize| {
            (self.latest_end[axis] > other.earliest_start[axis])
                & (other.latest_end[axis] > self.earliest_start[axis])
        };
        (must(0) && can(1)) || (must(1) && can(0))
    }
}

/// For each pair, enforces the last of the four ways to keep them apart.
pub(super) struct Apart {
    pub shapes: Box<[Shape]>,
    pub are_solid: bool,
}

/// The number of subscriptions for each shape, a divisor of 64.
const SUBSCRIPTIONS: usize = 4;

impl Apart {
    #[inline]
    fn separate(domains: &mut Domains, a: &Shape, b: &Shape) -> Result<(), Fail> {
        let ways = [
            (a.ends[0], b.starts[0]),
            (b.ends[0], a.starts[0]),
            (a.ends[1], b.starts[1]),
            (b.ends[1], a.starts[1]),
        ];
        let mut possible = 0_u32;
        for (way, &(end, start)) in ways.iter().enumerate() {
            possible |= u32::from(domains.min(end) <= domains.max(start)) << way;
        }
        if possible & possible.wrapping_sub(1) != 0 {
            return Ok(());
        }
        let closed = |premises: &mut Premises| {
            for (way, &(end, start)) in ways.iter().enumerate() {
                if possible >> way & 1 == 0 {
                    premises.upper(start);
                    premises.push(end.at_least(premises.max(start) + 1));
                }
            }
        };
        let because_of = |lits: [Lit; 3]| {
            because(move |premises| {
                lits.into_iter().for_each(|lit| premises.push(lit));
                closed(premises);
            })
        };
        let (a, b) = (a.is_solid, b.is_solid);
        match (
            ways.get(possible.trailing_zeros() as usize),
            domains.is_true(a),
            domains.is_true(b),
        ) {
            (Some(&(end, start)), true, true) => {
                for (source, target) in [(end, start), (-start, -end)] {
                    let min = domains.min(source);
                    domains.set_min(target, min, because_of([a, b, source.at_least(min)]))?;
                }
                Ok(())
            }
            (None, true, _) => domains.enforce(!b, because_of([a; 3])),
            (None, _, true) => domains.enforce(!a, because_of([b; 3])),
            _ => Ok(()),
        }
    }
}

impl Propagator for Apart {
    fn subscribe(&self, to: &mut Subscriptions) {
        for shape in &self.shapes {
            for axis in 0..2 {
                to.on(shape.starts[axis], Change::Max);
                to.on(shape.ends[axis], Change::Min);
            }
        }
        // These break the numbering, so a run looks at every pair if there are any.
        (self.shapes.iter()).for_each(|shape| to.on_true(shape.is_solid));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let woken_by = if self.are_solid {
            domains.woken_by()
        } else {
            !0
        };
        let has_moved = |place: usize| woken_by >> (SUBSCRIPTIONS * place % 64) & 15 != 0;
        CORES.with_borrow_mut(|cores| {
            cores.clear();
            cores.extend(self.shapes.iter().map(|shape| Core::of(shape, domains)));
            for (place, core) in cores.iter().enumerate().filter(|core| has_moved(core.0)) {
                for (other, other_core) in cores.iter().enumerate() {
                    if core.constrains(other_core) && (other > place || !has_moved(other)) {
                        Apart::separate(domains, &self.shapes[place], &self.shapes[other])?;
                    }
                }
            }
            Ok(())
        })?;
        Ok(Progress::Rerun)
    }

    fn name(&self) -> &'static str {
        "no overlap"
    }
}
