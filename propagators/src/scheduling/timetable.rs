//! Timetabling: a task must keep clear of the times at which the compulsory parts of the
//! others leave too little. A run looks only at the tasks that have narrowed since the last, and at
//! those that the grown parts touch.

use ozspace_spaces::{
    Cell, Cells, Change, Domains, Fail, INFINITY, IntVar, Network, Priority, Progress, Propagator,
    Subscriptions, because,
};

use super::posted::{PostedTask, Span};
use super::profile::{Profile, Segment};
use crate::support::scratch;

/// A push over more than this many durations is explained by a range of times, not by points.
const MAX_STEPS: i64 = 8;

scratch!(PROFILE: Profile);

pub(super) fn post(network: &mut Network, tasks: &[PostedTask], capacity: IntVar) {
    let len = tasks.len() as i64;
    let timetable = Timetable {
        tasks: tasks.into(),
        capacity,
        order: network.new_cells(0..len),
        relevant: network.new_cells([len]).at(0),
        tightness: network.new_cells(tasks.iter().map(|_| i64::MIN)),
    };
    network.post(timetable);
}

struct Timetable {
    tasks: Box<[PostedTask]>,
    capacity: IntVar,
    /// The numbers of the tasks. Those after the first `relevant` can no longer matter.
    order: Cells,
    relevant: Cell,
    /// By task, a sum that grows whenever its bounds or the capacity narrow, as the last run saw it.
    tightness: Cells,
}

impl Timetable {
    /// Moves the start past every segment that the task cannot overlap, or with `MIRRORED`
    /// the end before it. An optional task stays, and is absent if it fits nowhere.
    #[inline]
    fn push<const MIRRORED: bool>(
        &self,
        domains: &mut Domains,
        profile: &Profile,
        span: &Span,
        capacity: i64,
    ) -> Result<(), Fail> {
        let task = &self.tasks[span.number as usize];
        let task = if MIRRORED { task.mirrored() } else { *task };
        let (mut start, mut end) = (domains.min(task.start), domains.min(task.end));
        if start == -INFINITY || end == -INFINITY {
            return Ok(());
        }
        let (has_part, room) = (span.has_part(), capacity - span.demand);
        // The times, in the real direction, that block an optional task.
        let mut blocks = smallvec::SmallVec::<[(i64, i64); 4]>::new();
        let passed = match MIRRORED {
            true => profile.segments.len() - profile.segments.partition_point(|s| s.from < -start),
            false => profile.segments.partition_point(|s| s.until <= start),
        };
        for place in passed..profile.segments.len() {
            let segment = profile.segments[if MIRRORED {
                profile.segments.len() - 1 - place
            } else {
                place
            }];
            let (from, until) = match MIRRORED {
                true => (-segment.until, -segment.from),
                false => (segment.from, segment.until),
            };
            if from >= end {
                break;
            }
            let is_own =
                has_part && span.latest_start <= segment.from && segment.until <= span.earliest_end;
            if segment.height <= room || is_own {
                continue;
            }
            while start < until && start < end {
                let first = until.min(end) - 1;
                let is_pointwise = span.length == 0
                    || (domains.is_explaining() && (until - first) / MAX_STEPS < span.length);
                let last = if is_pointwise { first } else { until - 1 };
                let times = if MIRRORED {
                    (-last - 1, -first - 1)
                } else {
                    (first, last)
                };
                let next_end = end.max((last + 1).saturating_add(span.length));
                if !span.is_present {
                    blocks.push(times);
                    (start, end) = (last + 1, next_end);
                    continue;
                }
                let why = because(|premises| {
                    premises.push(task.present);
                    premises.push(task.end.at_least(first + 1));
                    premises.push(task.duration.at_least((first < last).into()));
                    premises.push(task.demand.at_least(span.demand));
                    premises.push(self.capacity.at_most(capacity));
                    profile.explain_use(premises, &self.tasks, Some(span.number), times, room + 1);
                });
                domains.set_min(task.start, last + 1, why)?;
                start = domains.min(task.start);
                if !task.is_rigid() {
                    let why = [
                        task.start.at_least(start),
                        task.duration.at_least(span.length),
                    ];
                    domains.set_min(task.end, start + span.length, why)?;
                }
                end = domains.min(task.end);
            }
        }
        if start > domains.max(task.start) {
            let why = because(|premises| {
                premises.lower(task.end);
                premises.push(task.start.at_most(start - 1));
                premises.push(task.duration.at_least(span.length));
                premises.push(task.demand.at_least(span.demand));
                premises.push(self.capacity.at_most(capacity));
                for &times in &blocks {
                    profile.explain_use(premises, &self.tasks, None, times, room + 1);
                }
            });
            domains.enforce(!task.present, why)?;
        }
        Ok(())
    }

    /// Lowers a demand to what the others leave during the task's own compulsory part.
    fn limit_demand(
        &self,
        domains: &mut Domains,
        profile: &Profile,
        span: &Span,
        capacity: i64,
    ) -> Result<(), Fail> {
        let task = &self.tasks[span.number as usize];
        let overlaps = |s: &&Segment| s.from < span.earliest_end && span.latest_start < s.until;
        let Some(peak) = profile
            .segments
            .iter()
            .filter(overlaps)
            .max_by_key(|s| s.height)
        else {
            return Ok(());
        };
        let (others, time) = (peak.height - span.demand, peak.from.max(span.latest_start));
        let why = because(|premises| {
            premises.push(task.present);
            premises.push(task.start.at_most(time));
            premises.push(task.end.at_least(time + 1));
            premises.push(self.capacity.at_most(capacity));
            profile.explain_use(
                premises,
                &self.tasks,
                Some(span.number),
                (time, time),
                others,
            );
        });
        domains.set_max(task.demand, capacity - others, why)
    }

    /// Notes which spans have narrowed, and returns the time within which compulsory parts have grown.
    #[inline]
    fn find_changes(
        &self,
        domains: &mut Domains,
        profile: &mut Profile,
        capacity: i64,
    ) -> (i64, i64) {
        let mut grown = (i64::MAX, i64::MIN);
        profile.has_narrowed.clear();
        for span in &profile.spans {
            let rising = [
                span.earliest_start,
                span.earliest_end,
                -span.latest_start,
                -span.latest_end,
                span.length,
                span.demand,
                span.is_present.into(),
            ];
            let (tightness, cell) = (
                rising.into_iter().fold(-capacity, i64::wrapping_add),
                self.tightness.at(span.number as usize),
            );
            let has_narrowed = domains.get(cell) != tightness;
            if has_narrowed {
                domains.set(cell, tightness);
                if span.has_part() {
                    grown = (
                        grown.0.min(span.latest_start),
                        grown.1.max(span.earliest_end),
                    );
                }
            }
            profile.has_narrowed.push(has_narrowed);
        }
        grown
    }

    fn filter(&self, domains: &mut Domains, profile: &mut Profile) -> Result<Progress, Fail> {
        let relevant = &domains.row(self.order)[..domains.get(self.relevant) as usize];
        let Some(peak) = profile.build(domains, &self.tasks, relevant) else {
            return Ok(Progress::Fixpoint);
        };
        let capacity = domains.max(self.capacity);
        let needed = peak.height.min(capacity + 1);
        let why = because(|premises| {
            let middle = peak.from.midpoint(peak.until - 1);
            profile.explain_use(premises, &self.tasks, None, (middle, middle), needed);
        });
        domains.set_min(self.capacity, needed, why)?;
        if capacity == INFINITY {
            return Ok(Progress::Fixpoint);
        }

        let grown = self.find_changes(domains, profile, capacity);
        let touches = |from: i64, until: i64| (from < grown.1) & (grown.0 < until);
        let (mut horizon, mut has_grown) = ((i64::MAX, i64::MIN), false);
        for (span, &has_narrowed) in profile.spans.iter().zip(&profile.has_narrowed) {
            let task = &self.tasks[span.number as usize];
            let is_placed =
                span.earliest_start == span.latest_start && span.earliest_end == span.latest_end;
            let most = domains.max(task.demand);
            if most == 0 || (is_placed && span.is_present && most == span.demand) {
                continue;
            }
            horizon = (
                horizon.0.min(span.earliest_start),
                horizon.1.max(span.latest_end),
            );
            let before = domains.changes();
            if span.demand > capacity - peak.height && span.demand <= capacity {
                // An optional task is not moved, so the first place where it fits may be anywhere.
                let reach = if span.is_present {
                    span.earliest_end
                } else {
                    span.latest_end
                };
                if has_narrowed | touches(span.earliest_start, reach) {
                    self.push::<false>(domains, profile, span, capacity)?;
                }
                if span.is_present & (has_narrowed | touches(span.latest_start, span.latest_end)) {
                    self.push::<true>(domains, profile, span, capacity)?;
                }
                has_grown |= domains.changes() > before
                    && (!task.is_rigid() || domains.max(task.start) < domains.min(task.end));
            }
            let is_running = span.is_present && span.latest_start < span.earliest_end;
            if most > span.demand && is_running && most - span.demand > capacity - peak.height {
                self.limit_demand(domains, profile, span, capacity)?;
            }
        }
        if horizon.0 > horizon.1 {
            return Ok(Progress::Entailed);
        }
        self.forget_outside(domains, horizon);
        Ok(match has_grown {
            true => Progress::Rerun,
            false => Progress::Fixpoint,
        })
    }

    /// Drops the tasks that use nothing in the time in which anything can still change.
    #[inline]
    fn forget_outside(&self, domains: &mut Domains, (from, until): (i64, i64)) {
        let before = domains.get(self.relevant) as usize;
        let mut relevant = before;
        for rank in (0..before).rev() {
            let task = &self.tasks[domains.get(self.order.at(rank)) as usize];
            if domains.max(task.end) <= from
                || domains.min(task.start) >= until
                || domains.max(task.demand) == 0
            {
                relevant -= 1;
                domains.row_untrailed(self.order).swap(rank, relevant);
            }
        }
        if relevant != before {
            domains.set(self.relevant, relevant as i64);
        }
    }
}

impl Propagator for Timetable {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.tasks.iter().for_each(|task| task.subscribe(to));
        to.on(self.capacity, Change::Max);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        PROFILE.with_borrow_mut(|profile| self.filter(domains, profile))
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "timetable"
    }
}
