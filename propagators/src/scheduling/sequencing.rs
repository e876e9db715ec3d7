//! Detectable precedences and not-last for tasks that cannot overlap. Mirrored, not-last is
//! not-first.
//!
//! A task also follows those that the precedence graph puts before it, as in Laborie, "Algorithms for
//! propagating resource constraints in AI planning and scheduling".
//!
//! Both rest on the earliest time by which a set of tasks can be done. With the tasks
//! sorted by earliest start, one scan finds it. Among many tasks, a Θ-tree first finds those that
//! can move, and only they get a scan.

use super::hindsight::{explain_completion, past_tasks};
use super::orders::{Masks, Orders};
use std::hint::select_unpredictable;

use ozspace_spaces::{
    Cells, Domains, Fail, INFINITY, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::posted::{PostedTask, Span, crawls, sort_spans};
use super::theta::ThetaTree;
use crate::support::scratch;

scratch!(SPANS: Vec<Span>);
scratch!(FILTER: (ThetaTree, [Vec<i64>; 2]));

/// Up to this many tasks, scans are faster than the tree.
const FEW: usize = 40;
/// Among more, not-last moves every task by a little, and each time with a reason that names all.
const MANY: usize = 256;

/// With variable durations a run takes quadratic time. It cannot be interrupted, so several
/// propagators then share a long list.
pub(super) fn post(network: &mut Network, tasks: &mut [PostedTask]) {
    let orders = Orders::post(network, tasks);
    let stretchy = tasks.iter().any(|task| !task.is_rigid());
    let shares = (tasks.len() / if stretchy { 1000 } else { 8000 })
        .pow(2)
        .next_power_of_two()
        .min(64) as u32;
    for share in 0..shares {
        let sorted = [(); 2].map(|()| network.new_cells(0..tasks.len() as i64));
        network.post(Sequencing {
            sides: PostedTask::both_ways(tasks),
            sorted,
            orders: orders.clone(),
            share,
            mask: shares - 1,
        });
    }
}

struct Sequencing {
    sides: [Box<[PostedTask]>; 2],
    /// The numbers of the tasks, by earliest start when it last looked.
    sorted: [Cells; 2],
    orders: Orders,
    /// It moves the tasks whose numbers have these bits under the mask.
    share: u32,
    mask: u32,
}

/// Whether a task other than the subject must start before some time, or is one of its predecessors.
#[inline(always)]
fn is_member(span: &Span, subject: u32, deadline: i64, predecessors: u64) -> bool {
    let is_known = predecessors.unbounded_shr(span.number) & 1 == 1;
    (is_known | (span.latest_start < deadline))
        & span.is_present
        & (span.number != subject)
        & (span.earliest_start > -INFINITY)
}

/// How soon those can all be done. Which tasks they are is hard to predict, so it does not branch on it.
#[inline]
fn completion(spans: &[Span], subject: u32, deadline: i64, predecessors: u64) -> i64 {
    let early = spans
        .iter()
        .take_while(|span| span.earliest_start < deadline);
    early.fold(-INFINITY, |time, span| {
        let later = (time.max(span.earliest_start) + span.length).min(INFINITY);
        select_unpredictable(
            is_member(span, subject, deadline, predecessors),
            later,
            time,
        )
    })
}

/// The latest start among the fewest members that cannot be done by `time`.
fn latest_start(spans: &[Span], subject: u32, deadline: i64, mut time: i64) -> i64 {
    let mut latest = -INFINITY;
    for span in spans
        .iter()
        .rev()
        .filter(|span| is_member(span, subject, deadline, 0))
    {
        (time, latest) = (
            time.saturating_sub(span.length),
            latest.max(span.latest_start),
        );
        if span.earliest_start > time {
            break;
        }
    }
    latest
}

/// A lazy reason's hint is the task's number, the rule and the side.
const NOT_LAST: u32 = 2;
const NUMBER: u32 = 4;

impl Sequencing {
    fn pass(
        &self,
        domains: &mut Domains,
        side: usize,
        spans: &[Span],
        predecessors: &[Masks; 2],
        is_due: impl Fn(usize, &Span) -> bool,
    ) -> Result<(), Fail> {
        let tasks = &self.sides[side];
        let stretchy = |span: &&Span| !tasks[span.number as usize].is_rigid();
        let has_stretchy = spans.iter().any(|span| stretchy(&span));
        let is_ordered = self.orders.count() == tasks.len();

        for (place, span) in spans.iter().enumerate() {
            if span.number & self.mask != self.share || !is_due(place, span) {
                continue;
            }
            let (task, hint) = (
                &tasks[span.number as usize],
                span.number * NUMBER + side as u32,
            );

            // Whatever must start before this one can end comes before it.
            let [known, later] = [side, 1 - side].map(|side| {
                predecessors[side]
                    .get(span.number as usize)
                    .copied()
                    .unwrap_or(0)
            });
            // The order Booleans have seen to a single predecessor.
            if !is_ordered || known.count_ones() > 1 {
                let time = completion(spans, span.number, span.earliest_end, known);
                if time > span.earliest_start {
                    task.start_lazily_from(domains, span, time, hint)?;
                }
            }
            // With a variable duration, an end can be later than the start and the length imply.
            for other in spans.iter().take_while(|_| has_stretchy).filter(stretchy) {
                let is_before = other.latest_start < span.earliest_end
                    && other.is_present
                    && other.number != span.number;
                if is_before && other.earliest_end > span.earliest_start {
                    let earlier = &tasks[other.number as usize];
                    task.start_from(domains, span, other.earliest_end, |premises| {
                        premises.push(task.end.at_least(other.latest_start + 1));
                        premises.push(earlier.present);
                        premises.push(earlier.start.at_most(other.latest_start));
                        premises.push(earlier.end.at_least(other.earliest_end));
                    })?;
                }
            }

            // If it cannot come after all of a set, it ends before one of them starts.

            let has_place = is_ordered && (known | later).count_ones() as usize + 1 == tasks.len();
            if has_place
                || (span.earliest_end == span.latest_end && span.is_present)
                || spans.len() > MANY
            {
                continue;
            }
            if completion(spans, span.number, span.latest_end, 0) > span.latest_start {
                let end = latest_start(spans, span.number, span.latest_end, span.latest_start);
                task.mirrored()
                    .start_lazily_from(domains, span, -end, hint + NOT_LAST)?;
            }
        }
        Ok(())
    }

    fn explain_precedences(
        &self,
        premises: &mut Premises,
        side: usize,
        subject: usize,
    ) -> Option<()> {
        let (tasks, task) = (&self.sides[side], &self.sides[side][subject]);
        let (time, earliest_end) = (task.start_to_explain(premises)?, premises.min(task.end));
        let order = |other: usize| self.orders.lit(side, other, subject);
        let members = past_tasks(tasks, premises, |other| {
            other != subject
                && (premises.is_true(order(other))
                    || premises.max(tasks[other].start) < earliest_end)
        });
        for member in explain_completion(premises, tasks, &members, time)? {
            let start = tasks[member.number].start;
            if premises.is_true(order(member.number)) {
                premises.push(order(member.number));
            } else {
                premises.upper(start);
                premises.push(task.end.at_least(premises.max(start) + 1));
            }
        }
        Some(())
    }

    fn explain_not_last(&self, premises: &mut Premises, side: usize, subject: usize) -> Option<()> {
        let (tasks, task) = (&self.sides[side], &self.sides[side][subject]);
        let end = -task.mirrored().start_to_explain(premises)?;
        let members = past_tasks(tasks, premises, |other| {
            other != subject && premises.max(tasks[other].start) <= end
        });
        premises.upper(task.start);
        for member in explain_completion(premises, tasks, &members, premises.max(task.start) + 1)? {
            premises.push(tasks[member.number].start.at_most(end));
        }
        Some(())
    }
}

impl Propagator for Sequencing {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sides[0].iter().for_each(|task| task.subscribe(to));
        self.orders.subscribe(to);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let predecessors = self.orders.predecessors(domains)?;
        if crawls(&self.sides[0], domains) {
            return Ok(Progress::Rerun);
        }
        SPANS.with_borrow_mut(|spans| {
            for (side, tasks) in self.sides.iter().enumerate() {
                sort_spans(tasks, self.sorted[side], domains, spans);

                if spans.len() <= FEW || !tasks.iter().all(PostedTask::is_rigid) {
                    self.pass(domains, side, spans, &predecessors, |_, _| true)?;
                    continue;
                }
                FILTER.with_borrow_mut(|(tree, [before, others])| {
                    tree.completions(spans, |span| span.earliest_end, before);
                    tree.completions(
                        spans,
                        |span| {
                            if spans.len() > MANY {
                                -INFINITY
                            } else {
                                span.latest_end
                            }
                        },
                        others,
                    );
                    self.pass(domains, side, spans, &predecessors, |place, span| {
                        before[place] > span.earliest_start
                            || others[place] > span.latest_start
                            || predecessors[side]
                                .get(span.number as usize)
                                .is_some_and(|&known| known != 0)
                    })
                })?;
            }
            Ok(Progress::Rerun)
        })
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let (subject, side) = ((hint / NUMBER) as usize, hint as usize & 1);
        let explained = match hint & NOT_LAST {
            0 => self.explain_precedences(premises, side, subject),
            _ => self.explain_not_last(premises, side, subject),
        };
        // Only where tasks share variables.
        explained.unwrap_or_else(|| premises.all_domains());
    }

    fn run_cost(&self) -> Option<usize> {
        let tasks = self.sides[0].len();
        Some(if tasks <= FEW {
            tasks * (8 + 2 * tasks)
        } else {
            16 * tasks * tasks.ilog2() as usize
        })
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "disjunctive"
    }
}
