//! The compulsory parts of tasks, which run from the latest start to the earliest end.

use ozspace_spaces::{Domains, INFINITY, Premises};
use smallvec::SmallVec;

use super::posted::{PostedTask, Span};
use crate::support::insertion_sort;

/// The resource in use over time, counting only compulsory parts.
#[derive(Default)]
pub(super) struct Profile {
    pub spans: Vec<Span>,
    /// For each span, whether it differs from the last run.
    pub has_narrowed: Vec<bool>,
    /// Times, and the change in height at each.
    steps: Vec<(i64, i64)>,
    pub segments: Vec<Segment>,
}

/// A stretch of time in which the compulsory parts add up to one height.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub from: i64,
    pub until: i64,
    pub height: i64,
}

impl Span {
    #[inline]
    pub fn has_part(&self) -> bool {
        self.latest_start < self.earliest_end
            && self.is_present
            && self.demand > 0
            && self.latest_start < INFINITY
            && self.earliest_end > -INFINITY
    }
}

impl Profile {
    /// Builds it from the tasks with these numbers, and returns its highest segment.
    #[inline]
    pub fn build(
        &mut self,
        domains: &Domains,
        tasks: &[PostedTask],
        numbers: &[i64],
    ) -> Option<Segment> {
        let Profile {
            spans,
            steps,
            segments,
            ..
        } = self;
        spans.clear();
        steps.clear();
        segments.clear();
        for &number in numbers {
            if let Some(span) = tasks[number as usize].span(domains, number as usize) {
                if span.has_part() {
                    steps.push((span.latest_start, span.demand));
                    steps.push((span.earliest_end, -span.demand));
                }
                spans.push(span);
            }
        }
        insertion_sort(steps, |step| step.0);
        let (mut height, mut peak) = (0_i128, None::<Segment>);
        for pair in steps.windows(2) {
            height += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 && height > 0 {
                let segment = Segment {
                    from: pair[0].0,
                    until: pair[1].0,
                    height: height.min(INFINITY.into()) as i64,
                };
                segments.push(segment);
                if peak.is_none_or(|peak| segment.height > peak.height) {
                    peak = Some(segment);
                }
            }
        }
        peak
    }

    /// Adds that tasks other than `pruned` used at least `needed` throughout `first..=last`.
    pub fn explain_use(
        &self,
        premises: &mut Premises,
        tasks: &[PostedTask],
        pruned: Option<u32>,
        (first, last): (i64, i64),
        mut needed: i64,
    ) {
        let covers = |span: &&Span| {
            Some(span.number) != pruned
                && span.has_part()
                && span.latest_start <= first
                && last < span.earliest_end
        };
        let mut users: SmallVec<[&Span; 32]> = self.spans.iter().filter(covers).collect();
        users.sort_unstable_by_key(|span| -span.demand);
        for span in users {
            if needed <= 0 {
                return;
            }
            let task = &tasks[span.number as usize];
            premises.push(task.present);
            premises.push(task.start.at_most(first));
            premises.push(task.end.at_least(last + 1));
            premises.push(task.demand.at_least(span.demand.min(needed)));
            needed -= span.demand;
        }
    }
}
