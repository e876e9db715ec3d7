//! Overload checking and edge finding, by the energy (duration times demand) in windows of time.
//!
//! The tasks that lie inside a window leave it some slack. Any other can overlap the window
//! only as long as that slack allows, so if it cannot end early enough it must start late enough.
//! Repeated to a fixpoint, this gives all that extended edge finding does.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Network, Premises, Priority, Progress, Propagator,
    Subscriptions, because,
};

use super::posted::{PostedTask, Span, crawls, sort_spans};
use crate::support::{insertion_sort, scratch};

/// With more tasks than this, the quadratic cost rarely pays.
pub(super) const WORTHWHILE: usize = 64;

scratch!(WORK: (Vec<Span>, Vec<i64>));

/// Posts this redundant propagator, unless energies could overflow.
pub(super) fn post(network: &mut Network, tasks: &[PostedTask], capacity: IntVar) {
    let magnitude = |x: IntVar| i128::from(network.max(x).max(-network.min(x)));
    let time = (tasks.iter().flat_map(|a| [a.start, a.end, a.duration])).map(magnitude);
    let demands = tasks.iter().map(|a| a.demand).chain([capacity]);
    let energy = (time.max().unwrap_or(0) + 1).saturating_mul(demands.map(magnitude).sum());
    if energy < 1 << 60 {
        let orders = [(); 2].map(|()| network.new_cells(0..tasks.len() as i64));
        network.post(Energy {
            sides: PostedTask::both_ways(tasks),
            orders,
            capacity,
        });
    }
}

struct Energy {
    sides: [Box<[PostedTask]>; 2],
    orders: [Cells; 2],
    capacity: IntVar,
}

/// A window of time, and the spans that start in it.
struct Window<'a> {
    from: i64,
    until: i64,
    capacity: i64,
    spans: &'a [Span],
}

impl Energy {
    /// Adds why the tasks inside a window leave so little, less those within `spare` energy.
    fn explain_window(
        &self,
        premises: &mut Premises,
        side: usize,
        window: &Window,
        mut spare: i64,
    ) {
        premises.push(self.capacity.at_most(window.capacity));
        for span in window.spans {
            let (task, energy) = (
                &self.sides[side][span.number as usize],
                span.length * span.demand,
            );
            if !span.is_present || span.latest_end > window.until {
                continue;
            }
            if energy <= spare {
                spare -= energy;
            } else {
                task.explain_work_from(premises, span.length, window.from);
                premises.push(task.end.at_most(window.until));
                premises.push(task.demand.at_least(span.demand));
            }
        }
    }

    /// Keeps a task from overlapping a window by more than its slack allows.
    #[inline]
    fn push(
        &self,
        domains: &mut Domains,
        side: usize,
        window: &Window,
        slack: i64,
        span: &Span,
    ) -> Result<(), Fail> {
        let overlap = (span.earliest_end.min(window.until) - span.earliest_start.max(window.from))
            .min(span.length);
        if overlap * span.demand <= slack {
            return Ok(());
        }
        let (task, allowed) = (&self.sides[side][span.number as usize], slack / span.demand);
        let start = window.until - allowed;
        let cramped = |premises: &mut Premises| {
            premises.push(task.end.at_least(window.from + allowed + 1));
            premises.push(task.duration.at_least(allowed + 1));
            premises.push(task.demand.at_least(span.demand));
            self.explain_window(
                premises,
                side,
                window,
                (allowed + 1) * span.demand - slack - 1,
            );
        };
        task.start_from(domains, span, start, cramped)
    }

    fn pass(
        &self,
        domains: &mut Domains,
        side: usize,
        (spans, ends): &mut (Vec<Span>, Vec<i64>),
    ) -> Result<(), Fail> {
        sort_spans(&self.sides[side], self.orders[side], domains, spans);
        let capacity = domains.max(self.capacity);
        spans.retain(|span| span.length > 0 && span.demand > 0);
        // Where everything is placed, the timetable or the precedences have seen to it.
        let is_open = |span: &&Span| {
            span.earliest_start < span.latest_start
                || span.earliest_end < span.latest_end
                || !span.is_present
        };
        let Some(horizon) = spans.iter().find(is_open).map(|span| span.earliest_start) else {
            return Ok(());
        };
        ends.clear();
        let present = spans.iter().filter(|span| span.is_present);
        ends.extend(
            present
                .map(|span| span.latest_end)
                .filter(|&end| end > horizon),
        );
        insertion_sort(ends, |&end| end);
        ends.dedup();
        for &until in ends.iter() {
            let is_candidate = |span: &&Span| !span.is_present | (span.latest_end > until);
            let (mut count, mut most, mut total) = (0, 0, 0);
            for span in spans.iter().take_while(|span| span.earliest_start < until) {
                let energy = span.demand * span.length.min(until - span.earliest_start);
                let sticks_out = i64::from(is_candidate(&span));
                most = most.max(sticks_out * energy);
                total += (1 - sticks_out) * span.demand * span.length;
                count += 1;
            }
            let (early, mut energy) = (&spans[..count], 0);
            for (place, first) in early.iter().enumerate().rev() {
                if capacity * (until - first.earliest_start) - total >= most {
                    break;
                }
                if is_candidate(&first) {
                    continue;
                }
                energy += first.length * first.demand;
                let from = first.earliest_start;
                let slack = capacity * (until - from) - energy;
                if slack >= most {
                    continue;
                }
                let window = Window {
                    from,
                    until,
                    capacity,
                    spans: &early[place..],
                };
                if slack < 0 {
                    let why = because(|premises| {
                        self.explain_window(premises, side, &window, -slack - 1)
                    });
                    return Err(domains.fail(why));
                }
                for span in early.iter().filter(is_candidate) {
                    self.push(domains, side, &window, slack, span)?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Energy {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sides[0].iter().for_each(|task| task.subscribe(to));
        to.on(self.capacity, Change::Max);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        if crawls(&self.sides[0], domains) {
            return Ok(Progress::Rerun);
        }
        WORK.with_borrow_mut(|work| (0..2).try_for_each(|side| self.pass(domains, side, work)))?;
        Ok(Progress::Rerun)
    }

    fn priority(&self) -> Priority {
        Priority::Cubic
    }

    fn name(&self) -> &'static str {
        "edge finding"
    }
}
