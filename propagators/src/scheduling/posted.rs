//! A task as the propagators see it: with an end, so that time can be mirrored.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lit, Network, Premises, Subscriptions, because,
};

use super::Task;
use crate::support::{insertion_sort, sum_of};

#[derive(Clone, Copy, Debug)]
pub(super) struct PostedTask {
    pub start: IntVar,
    /// A view of `start` if the duration is fixed.
    pub end: IntVar,
    pub duration: IntVar,
    pub demand: IntVar,
    pub present: Lit,
}

impl PostedTask {
    pub fn new(network: &mut Network, task: &Task, present: Lit) -> PostedTask {
        PostedTask {
            start: task.start,
            end: sum_of(network, task.start, task.duration),
            duration: task.duration,
            demand: task.demand,
            present: network.simplest(present),
        }
    }

    /// The same task with time running backwards, so that a rule for starts serves for ends.
    #[inline]
    pub fn mirrored(&self) -> PostedTask {
        PostedTask {
            start: -self.end,
            end: -self.start,
            ..*self
        }
    }

    /// The tasks as they are, and mirrored.
    pub fn both_ways(tasks: &[PostedTask]) -> [Box<[PostedTask]>; 2] {
        let mirrored = tasks.iter().map(PostedTask::mirrored);
        [tasks.into(), mirrored.collect()]
    }

    /// Whether moving the start moves the end at once.
    #[inline]
    pub fn is_rigid(&self) -> bool {
        self.start.index() == self.end.index()
    }

    pub fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.start, Change::Bounds);
        if !self.is_rigid() {
            to.on(self.end, Change::Bounds);
        }
        to.on(self.duration, Change::Min);
        to.on(self.demand, Change::Min);
        to.on_true(self.present);
    }

    /// Its bounds, unless it is absent.
    #[inline]
    pub fn span(&self, domains: &Domains, number: usize) -> Option<Span> {
        let is_present = domains.is_true(self.present);
        (is_present || !domains.is_false(self.present)).then(|| {
            let (earliest_start, latest_start) = domains.bounds(self.start);
            let (earliest_end, latest_end) = domains.bounds(self.end);
            Span {
                earliest_start,
                latest_start,
                earliest_end,
                latest_end,
                length: domains.min(self.duration),
                demand: domains.min(self.demand),
                number: number as u32,
                is_present,
            }
        })
    }

    /// Makes it start at `time` or later if it takes place, given premises that show as much.
    #[inline]
    pub fn start_from(
        &self,
        domains: &mut Domains,
        span: &Span,
        time: i64,
        premises: impl FnOnce(&mut Premises),
    ) -> Result<(), Fail> {
        let too_early = self.start.at_most(time - 1);
        let (goal, known) = match span.is_present {
            true => (!too_early, self.present),
            false if domains.is_true(too_early) => (!self.present, too_early),
            false => return Ok(()),
        };
        let why = because(|all| {
            all.push(known);
            premises(all);
        });
        domains.enforce(goal, why)
    }

    /// Adds that it takes place from `time` on, for at least this long.
    pub fn explain_work_from(&self, premises: &mut Premises, length: i64, time: i64) {
        premises.push(self.start.at_least(time));
        if self.present != Lit::TRUE {
            premises.push(self.present);
        }
        if self.duration.index() != 0 {
            premises.push(self.duration.at_least(length));
        }
    }
}

/// The bounds of a task at the start of a pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub earliest_start: i64,
    pub latest_start: i64,
    pub earliest_end: i64,
    pub latest_end: i64,
    /// The least duration.
    pub length: i64,
    /// The least demand.
    pub demand: i64,
    pub number: u32,
    /// If not, it is still optional.
    pub is_present: bool,
}

/// Lists the tasks that are not absent by earliest start, from the order that they had last.
#[inline]
pub(super) fn sort_spans(
    tasks: &[PostedTask],
    order: Cells,
    domains: &mut Domains,
    spans: &mut Vec<Span>,
) {
    spans.clear();
    let numbers = domains.row(order).iter().map(|&number| number as usize);
    spans.extend(numbers.filter_map(|number| tasks[number].span(domains, number)));
    insertion_sort(spans, |span| span.earliest_start);
    if spans.len() == tasks.len() {
        for (cell, span) in domains.row_untrailed(order).iter_mut().zip(&*spans) {
            *cell = span.number.into();
        }
    }
}

/// Whether rules on sets of tasks should rest. No inequality stands for them, so nothing could refute
/// a cycle through them, and the search has to order the tasks.
#[inline]
pub(super) fn crawls(tasks: &[PostedTask], domains: &Domains) -> bool {
    domains.crawls_through(tasks.iter().map(|task| task.start))
}
