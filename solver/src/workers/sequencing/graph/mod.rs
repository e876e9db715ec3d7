//! The disjunctive graph of a schedule on machines: an order on each, and the moves that change it.

mod paths;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use crate::structure::{Mode, Schedule, Use};
pub use paths::CriticalPath;

pub const NONE: usize = usize::MAX;

/// A task on its machine.
#[derive(Clone, Copy)]
pub struct Operation {
    pub point: usize,
    pub usage: Use,
    /// Its place on the machine.
    pub place: usize,
    /// The points before and after it there, with the least times between.
    pub before: (usize, i64),
    pub after: (usize, i64),
}

/// What the search changes.
#[derive(Clone, Copy)]
pub enum Move {
    /// The operation at one place of a machine goes to another.
    Shift {
        machine: usize,
        from: usize,
        to: usize,
    },
    /// An operation takes another mode, and this place on that mode's machine.
    Reassign {
        operation: usize,
        mode: usize,
        place: usize,
    },
}

pub struct Graph {
    pub schedule: Arc<Schedule>,
    pub modes: Vec<usize>,
    pub operations: Vec<Operation>,
    /// By machine, its operations in order.
    pub lines: Vec<Vec<usize>>,
    /// The precedences by their earlier point: the later, and the lag in the present mode.
    arcs: Vec<(usize, i64)>,
    /// By point, where its arcs and its operations begin.
    firsts: Vec<(usize, usize)>,
    /// By point: its earliest time, and the longest way from there to the end.
    pub heads: Vec<i64>,
    pub tails: Vec<i64>,
    /// By point, its release and the number of its precedences.
    sources: Vec<(i64, u32)>,
    waiting: Vec<u32>,
    order: Vec<usize>,
    pub work: u64,
}

impl Graph {
    /// `None` unless all resources are machines, and a task with a choice takes just one.
    pub fn new(schedule: Arc<Schedule>) -> Option<Graph> {
        let is_simple =
            |modes: &[Mode]| modes.len() == 1 || modes.iter().all(|mode| mode.uses.len() == 1);
        if schedule
            .resources
            .iter()
            .any(|resource| resource.capacity > 1)
            || !schedule.points.iter().all(|point| is_simple(&point.modes))
        {
            return None;
        }
        let (mut arcs, mut operations, mut firsts) = (Vec::new(), Vec::new(), vec![(0, 0)]);
        for (point, own) in schedule.points.iter().enumerate() {
            arcs.extend(
                own.later
                    .iter()
                    .copied()
                    .zip(own.modes[0].lags.iter().copied()),
            );
            operations.extend(own.modes[0].uses.iter().map(|&usage| Operation {
                point,
                usage,
                place: 0,
                before: (NONE, 0),
                after: (NONE, 0),
            }));
            firsts.push((arcs.len(), operations.len()));
        }
        let points = schedule.points.len();
        Some(Graph {
            modes: vec![0; points],
            operations,
            lines: vec![Vec::new(); schedule.resources.len()],
            arcs,
            firsts,
            heads: vec![0; points],
            tails: vec![0; points],
            sources: schedule
                .points
                .iter()
                .map(|point| (point.release, point.earlier.len() as u32))
                .collect(),
            waiting: vec![0; points],
            order: Vec::new(),
            work: 0,
            schedule,
        })
    }

    #[inline]
    pub fn operations_of(&self, point: usize) -> Range<usize> {
        self.firsts[point].1..self.firsts[point + 1].1
    }

    #[inline]
    fn arcs_of(&self, point: usize) -> &[(usize, i64)] {
        &self.arcs[self.firsts[point].0..self.firsts[point + 1].0]
    }

    /// The least time from one point to the next on a machine.
    #[inline]
    pub fn gap(&self, early: &Use, late: &Use) -> i64 {
        match self.schedule.resources[early.resource]
            .gaps
            .get(early.place)
        {
            Some(gaps) => gaps[late.place],
            None => early.offset + early.duration - late.offset,
        }
    }

    fn set_mode(&mut self, point: usize, mode: usize) {
        let (own, (arcs, operations)) =
            (&self.schedule.points[point].modes[mode], self.firsts[point]);
        self.arcs[arcs..]
            .iter_mut()
            .zip(&own.lags)
            .for_each(|(arc, &lag)| arc.1 = lag);
        self.operations[operations..]
            .iter_mut()
            .zip(&own.uses)
            .for_each(|(operation, &usage)| operation.usage = usage);
        self.modes[point] = mode;
    }

    /// Tells the operations at and beside some places of a machine about their neighbours.
    fn link(&mut self, machine: usize, places: Range<usize>) {
        let line = &self.lines[machine];
        for place in places.start.saturating_sub(1)..line.len().min(places.end + 1) {
            let (own, at) = (self.operations[line[place]], |place: usize| {
                line.get(place).map(|&other| &self.operations[other])
            });
            let before = at(place.wrapping_sub(1)).map_or((NONE, 0), |other| {
                (other.point, self.gap(&other.usage, &own.usage))
            });
            let after = at(place + 1).map_or((NONE, 0), |other| {
                (other.point, self.gap(&own.usage, &other.usage))
            });
            self.operations[line[place]] = Operation {
                place,
                before,
                after,
                ..own
            };
        }
        self.work += 4 * places.len() as u64;
    }

    /// Takes the modes and the orders of a schedule.
    pub fn load(&mut self, times: &[i64], modes: &[usize]) {
        (0..modes.len()).for_each(|point| self.set_mode(point, modes[point]));
        self.lines.iter_mut().for_each(Vec::clear);
        for (number, operation) in self.operations.iter().enumerate() {
            self.lines[operation.usage.resource].push(number);
        }
        for machine in 0..self.lines.len() {
            self.lines[machine].sort_by_key(|&number| {
                times[self.operations[number].point] + self.operations[number].usage.offset
            });
            self.link(machine, 0..self.lines[machine].len());
        }
        self.work += 30 * times.len() as u64;
    }

    /// List scheduling: the task that can start first goes next, in the mode that ends first. Ties
    /// go to the earlier deadline.
    pub fn dispatch(&mut self, random: &mut Rng) {
        let schedule = Arc::clone(&self.schedule);
        let (mut times, mut waiting): (Vec<_>, Vec<_>) = self.sources.iter().copied().unzip();
        let (mut last, mut modes) = (
            vec![None::<(i64, Use)>; self.lines.len()],
            vec![0; times.len()],
        );
        let mut entry = |point: usize, time: i64| {
            Reverse((time, schedule.points[point].deadline, random.u32(..), point))
        };
        let mut ready: BinaryHeap<_> = (0..times.len())
            .filter(|&point| waiting[point] == 0)
            .map(|point| entry(point, times[point]))
            .collect();
        while let Some(Reverse((time, .., point))) = ready.pop() {
            let own = &schedule.points[point];
            let starts = own.modes.iter().zip(0..).map(|(mode, number)| {
                let free = mode.uses.iter().filter_map(|usage| {
                    last[usage.resource].map(|(time, other)| time + self.gap(&other, usage))
                });
                let start = free.fold(times[point], i64::max);
                (
                    start + mode.uses.first().map_or(0, |usage| usage.duration),
                    start,
                    number,
                )
            });
            let (_, start, mode) = starts.min().expect("a point has a mode");
            self.work += 30;
            if start > time {
                ready.push(entry(point, start));
                continue;
            }
            (times[point], modes[point]) = (start, mode);
            own.modes[mode]
                .uses
                .iter()
                .for_each(|&usage| last[usage.resource] = Some((start, usage)));
            for (&late, lag) in own.later.iter().zip(&own.modes[mode].lags) {
                (times[late], waiting[late]) = (times[late].max(start + lag), waiting[late] - 1);
                ready.extend((waiting[late] == 0).then(|| entry(late, times[late])));
            }
        }
        self.load(&times, &modes);
    }

    /// Makes a move, and returns the one that takes it back.
    pub fn apply(&mut self, change: Move) -> Move {
        match change {
            Move::Shift { machine, from, to } => {
                let (places, line) = (from.min(to)..from.max(to) + 1, &mut self.lines[machine]);
                if from < to {
                    line[places.clone()].rotate_left(1)
                } else {
                    line[places.clone()].rotate_right(1)
                }
                self.link(machine, places);
                Move::Shift {
                    machine,
                    from: to,
                    to: from,
                }
            }
            Move::Reassign {
                operation,
                mode,
                place,
            } => {
                let old = self.operations[operation];
                let back = Move::Reassign {
                    operation,
                    mode: self.modes[old.point],
                    place: old.place,
                };
                self.lines[old.usage.resource].remove(old.place);
                self.link(
                    old.usage.resource,
                    old.place..self.lines[old.usage.resource].len(),
                );
                self.set_mode(old.point, mode);
                let machine = self.operations[operation].usage.resource;
                let place = place.min(self.lines[machine].len());
                self.lines[machine].insert(place, operation);
                self.link(machine, place..self.lines[machine].len());
                back
            }
        }
    }
}
