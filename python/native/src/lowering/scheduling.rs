//! Intervals, and the constraints on resources.

use ozspace_propagators::{
    Condition, Cumulative, Disjunctive, Linear, NoOverlap, Rectangle, Relation, Strength, Task,
};
use ozspace_solver::flatten::{Functions, Logic, Sink, Sum};
use ozspace_spaces::{IntVar, Lit, MAX_VALUE};

use super::{Lowering, when};
use crate::problem::{Event, Kind, Problem};

/// The variables of an interval.
#[derive(Clone, Copy)]
pub struct Span {
    start: IntVar,
    size: IntVar,
    end: IntVar,
    /// The size, or 0 where that of an absent interval is negative.
    duration: IntVar,
    present: Lit,
}

impl Lowering {
    pub(super) fn define_spans(&mut self, problem: &Problem) {
        for (place, statement) in problem.statements.iter().enumerate() {
            if let Kind::Interval(interval) = &statement.kind {
                let sums = [&interval.start, &interval.size, &interval.end];
                let [start, size, end] = sums.map(|sum| self.var(sum));
                let duration = self.positive_part(size);
                let present = self.all(statement.enforcement.iter().copied(), None);
                self.spans.insert(
                    place,
                    Span {
                        start,
                        size,
                        end,
                        duration,
                        present,
                    },
                );
            }
        }
    }

    fn positive_part(&mut self, x: IntVar) -> IntVar {
        match self.network().bounds(x) {
            (0.., _) => x,
            (_, ..=0) => IntVar::ZERO,
            _ => self.extreme(vec![x, IntVar::ZERO], true),
        }
    }

    pub(super) fn interval(&mut self, place: usize) {
        let Span {
            start,
            size,
            end,
            present,
            ..
        } = self.spans[&place];
        let terms = [(1, start), (1, size), (-1, end)];
        self.emit(Linear::new(terms, Relation::Equals, 0).when(when(present)));
        if self.network().min(size) < 0 {
            self.clause([!present, size.at_least(0)]);
        }
    }

    fn task(&mut self, place: usize, guard: Lit) -> Task {
        let span = self.spans[&place];
        let present = self.all([span.present, guard], None);
        Task {
            present,
            ..Task::new(span.start, span.duration)
        }
    }

    fn emit_cumulative(&mut self, tasks: Vec<Task>, capacity: IntVar) {
        let strength = Strength::Default;
        self.emit(Cumulative {
            tasks,
            capacity,
            strength,
        });
    }

    pub(super) fn no_overlap(&mut self, intervals: &[usize], guard: Lit) {
        let tasks = intervals
            .iter()
            .map(|&place| self.task(place, guard))
            .collect();
        self.emit(Disjunctive {
            tasks,
            is_strict: true,
        });
    }

    pub(super) fn cumulative(&mut self, tasks: &[(usize, Sum)], capacity: &Sum, guard: Lit) {
        let task = |(place, demand): &(usize, Sum)| Task {
            demand: self.var(demand),
            ..self.task(*place, guard)
        };
        let tasks = tasks.iter().map(task).collect();
        let capacity = self.var(capacity);
        self.clause([!guard, capacity.at_least(0)]);
        let capacity = match guard {
            Lit::TRUE => capacity,
            _ => self.positive_part(capacity),
        };
        self.emit_cumulative(tasks, capacity);
    }

    /// The solver's rectangles are never absent, so an optional one is kept from each other one.
    pub(super) fn no_overlap_2d(&mut self, boxes: &[[usize; 2]], guard: Lit) {
        let sides = |&places: &[usize; 2]| {
            let sides = places.map(|place| self.task(place, guard));
            let present = self.all(sides.map(|side| side.present), None);
            sides.map(|side| Task { present, ..side })
        };
        let mut boxes: Vec<[Task; 2]> = boxes.iter().map(sides).collect();
        boxes.retain(|[x, _]| x.present != Lit::FALSE);
        boxes.sort_by_key(|[x, _]| x.present != Lit::TRUE);
        let certain = boxes.partition_point(|[x, _]| x.present == Lit::TRUE);
        let rectangle = |&[x, y]: &[Task; 2]| Rectangle {
            x: x.start,
            y: y.start,
            width: x.duration,
            height: y.duration,
        };
        let rectangles = boxes[..certain].iter().map(rectangle).collect();
        self.emit(NoOverlap {
            rectangles,
            is_strict: true,
        });
        for (place, one) in boxes.iter().enumerate().skip(certain) {
            for other in &boxes[..place] {
                let orders =
                    (0..2).flat_map(|axis| [(one[axis], other[axis]), (other[axis], one[axis])]);
                let orders: Vec<Lit> = orders.map(|(a, b)| self.precedes(a, b)).collect();
                self.clause(
                    orders
                        .into_iter()
                        .chain([!one[0].present, !other[0].present]),
                );
            }
        }
        if certain < boxes.len() {
            (0..2).for_each(|axis| self.project(&boxes, axis));
        }
    }

    fn precedes(&mut self, early: Task, late: Task) -> Lit {
        let (terms, lit) = (
            [(1, early.start), (1, early.duration), (-1, late.start)],
            self.new_lit(),
        );
        self.emit(Linear::new(terms, Relation::AtMost, 0).when(Condition::Iff(lit)));
        lit
    }

    /// The boxes that cross any line across the axis fit in the room along that line.
    fn project(&mut self, boxes: &[[Task; 2]], axis: usize) {
        let (network, across) = (self.network(), boxes.iter().map(|sides| sides[1 - axis]));
        let least = across.clone().map(|side| network.min(side.start)).min();
        let most = across
            .map(|side| network.max(side.start) + network.max(side.duration))
            .max();
        let room = most
            .zip(least)
            .and_then(|(most, least)| most.checked_sub(least));
        if let Some(room) = room.filter(|&room| room <= MAX_VALUE) {
            let task = |sides: &[Task; 2]| Task {
                demand: sides[1 - axis].duration,
                ..sides[axis]
            };
            let capacity = self.network().constant(room);
            self.emit_cumulative(boxes.iter().map(task).collect(), capacity);
        }
    }

    /// Each bound on the level is a resource, as in Simonis and Cornelissens, "Modelling
    /// producer/consumer constraints", CP 1995. What raises the level is in use from its time on,
    /// and what lowers it until then. An event that is not active comes after the horizon.
    pub(super) fn reservoir(&mut self, events: &[Event], (min, max): (i64, i64), guard: Lit) {
        let times: Vec<IntVar> = events.iter().map(|event| self.var(&event.time)).collect();
        let bounds = times.iter().map(|&time| self.network().bounds(time));
        let Some((earliest, latest)) = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return;
        };
        let horizon = latest + 1;
        let mut steps = Vec::new();
        for (event, time) in events.iter().zip(times) {
            let is_active = self.all([event.is_active, guard], None);
            let (time, change) = (
                self.shadow(time, is_active, horizon),
                self.var(&event.change),
            );
            let after = Task::new(time, self.total([(-1, time)], horizon));
            let before = Task::new(
                self.network().constant(earliest),
                self.total([(1, time)], -earliest),
            );
            steps.push((
                after,
                before,
                [change, -change].map(|x| self.positive_part(x)),
            ));
        }
        for (side, room) in [max, min.saturating_neg()].into_iter().enumerate() {
            let most: i64 = steps
                .iter()
                .map(|step| self.network().max(step.2[side]))
                .sum();
            if most <= room {
                continue;
            }
            let capacity = self.total(steps.iter().map(|step| (1, step.2[1 - side])), room);
            let tasks = steps.iter().flat_map(|&(after, before, amounts)| {
                [
                    Task {
                        demand: amounts[side],
                        ..after
                    },
                    Task {
                        demand: amounts[1 - side],
                        ..before
                    },
                ]
            });
            let tasks = tasks.filter(|task| task.demand != IntVar::ZERO).collect();
            self.emit_cumulative(tasks, capacity);
        }
    }
}
