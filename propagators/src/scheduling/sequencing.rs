//! Detectable precedences and not-last for tasks that cannot overlap. Mirrored, not-last is
//! not-first.
//!
//! Both rest on the earliest time by which a set of tasks can be done. With the tasks
//! sorted by earliest start, one scan finds it. Among many tasks, a Θ-tree first finds those that
//! can move, and only they get a scan.

use ozspace_spaces::{
    Cells, Domains, Fail, INFINITY, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::posted::{PostedTask, Span, sort_spans};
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
pub(super) fn post(network: &mut Network, tasks: &[PostedTask]) {
    let stretchy = tasks.iter().any(|task| !task.is_rigid());
    let shares = (tasks.len() / if stretchy { 1000 } else { 8000 })
        .pow(2)
        .next_power_of_two()
        .min(64) as u32;
    for share in 0..shares {
        let orders = [(); 2].map(|()| network.new_cells(0..tasks.len() as i64));
        network.post(Sequencing {
            sides: PostedTask::both_ways(tasks),
            orders,
            share,
            mask: shares - 1,
        });
    }
}

/// Gives each pair a Boolean for its order, which is what learned clauses and free search need
/// to speak of. Only tasks that take place and last have an order that their times determine.
pub(super) fn post_pair_orders(network: &mut Network, tasks: &[PostedTask]) {
    const MAX_ORDERED: usize = 32;

    let is_certain = |a: &&PostedTask| network.is_true(a.present) && network.min(a.duration) > 0;
    let certain: Vec<&PostedTask> = tasks.iter().filter(is_certain).collect();
    for (place, a) in certain
        .iter()
        .enumerate()
        .filter(|_| certain.len() <= MAX_ORDERED)
    {
        for b in &certain[..place] {
            let is_before = network.new_var(0, 1).lit();
            network.post_at_most(is_before, a.end, 0, b.start);
            network.post_at_most(!is_before, b.end, 0, a.start);
        }
    }
}

struct Sequencing {
    sides: [Box<[PostedTask]>; 2],
    orders: [Cells; 2],
    /// It moves the tasks whose numbers have these bits under the mask.
    share: u32,
    mask: u32,
}

/// How soon the other tasks that must start before some time can all be done.
struct Completion {
    /// The members are the tasks but this one that must start before `deadline`.
    subject: u32,
    deadline: i64,
    time: i64,
    /// The members from this span on make the time.
    first: usize,
    /// The latest start among those.
    latest_start: i64,
}

impl Completion {
    #[inline]
    fn has(&self, span: &Span) -> bool {
        span.latest_start < self.deadline && span.is_present && span.number != self.subject
    }

    #[inline]
    fn of(spans: &[Span], subject: u32, deadline: i64) -> Completion {
        let mut done = Completion {
            subject,
            deadline,
            time: -INFINITY,
            first: 0,
            latest_start: -INFINITY,
        };
        for (place, span) in spans.iter().enumerate() {
            if span.earliest_start >= deadline {
                break;
            }
            if done.has(span) && span.earliest_start > -INFINITY {
                if span.earliest_start >= done.time {
                    (done.time, done.first) = (span.earliest_start, place);
                    done.latest_start = span.latest_start;
                }
                done.time = (done.time + span.length).min(INFINITY);
                done.latest_start = done.latest_start.max(span.latest_start);
            }
        }
        done
    }

    /// Adds that the members which make the time all start by `latest_start`.
    fn explain(&self, premises: &mut Premises, tasks: &[PostedTask], spans: &[Span]) {
        for span in spans[self.first..].iter().filter(|span| self.has(span)) {
            let task = &tasks[span.number as usize];
            task.explain_work_from(premises, span, spans[self.first].earliest_start);
            premises.push(task.start.at_most(self.latest_start));
        }
    }
}

fn pass(
    domains: &mut Domains,
    tasks: &[PostedTask],
    spans: &[Span],
    is_own: impl Fn(usize, &Span) -> bool,
) -> Result<(), Fail> {
    let stretchy = |span: &&Span| !tasks[span.number as usize].is_rigid();
    let has_stretchy = spans.iter().any(|span| stretchy(&span));
    for (_, span) in spans
        .iter()
        .enumerate()
        .filter(|&(place, span)| is_own(place, span))
    {
        let task = &tasks[span.number as usize];

        // Whatever must start before this one can end comes before it.
        let before = Completion::of(spans, span.number, span.earliest_end);
        if before.time > span.earliest_start {
            task.start_from(domains, span, before.time, |premises| {
                premises.push(task.end.at_least(before.latest_start + 1));
                before.explain(premises, tasks, spans);
            })?;
        }
        // With a variable duration, an end can be later than the start and the length imply.
        for other in spans.iter().take_while(|_| has_stretchy).filter(stretchy) {
            if before.has(other) && other.earliest_end > span.earliest_start {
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
        if (span.earliest_end == span.latest_end && span.is_present) || spans.len() > MANY {
            continue;
        }
        let others = Completion::of(spans, span.number, span.latest_end);
        if others.time > span.latest_start {
            let mirrored = task.mirrored();
            mirrored.start_from(domains, span, -others.latest_start, |premises| {
                premises.push(task.start.at_most(others.time - 1));
                others.explain(premises, tasks, spans);
            })?;
        }
    }
    Ok(())
}

impl Propagator for Sequencing {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.sides[0].iter().for_each(|task| task.subscribe(to));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        SPANS.with_borrow_mut(|spans| {
            for (tasks, &order) in self.sides.iter().zip(&self.orders) {
                sort_spans(tasks, order, domains, spans);
                let is_own = |span: &Span| span.number & self.mask == self.share;
                if spans.len() <= FEW || !tasks.iter().all(PostedTask::is_rigid) {
                    pass(domains, tasks, spans, |_, span| is_own(span))?;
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
                    pass(domains, tasks, spans, |place, span| {
                        is_own(span)
                            && (before[place] > span.earliest_start
                                || others[place] > span.latest_start)
                    })
                })?;
            }
            Ok(Progress::Rerun)
        })
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "disjunctive"
    }
}
