//! The constraints that share out time, room and capacity, as methods of a model.

use crate::Building;
use ozspace_propagators::{
    BinPacking, Cumulative, Disjunctive, NoOverlap, Rectangle, Strength, Task as Posted,
};

use super::{Cond, Expr, Model};

/// Something that uses a resource from its start up to, but not at, its start plus its duration.
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    start: Expr,
    duration: Expr,
    demand: Expr,
    is_present: Cond,
}

impl Task {
    /// A task that takes place, with a demand of 1.
    pub fn new(start: impl Into<Expr>, duration: impl Into<Expr>) -> Task {
        Task {
            start: start.into(),
            duration: duration.into(),
            demand: 1.into(),
            is_present: true.into(),
        }
    }

    /// Sets how much of a cumulative resource it uses.
    pub fn demand(self, demand: impl Into<Expr>) -> Task {
        let demand = demand.into();
        Task { demand, ..self }
    }

    /// Has it take place only if the condition holds.
    pub fn when(self, is_present: impl Into<Cond>) -> Task {
        let is_present = is_present.into();
        Task { is_present, ..self }
    }
}

impl Model {
    /// At no time do the running tasks demand more than `capacity`.
    pub fn cumulative(&mut self, tasks: impl IntoIterator<Item = Task>, capacity: impl Into<Expr>) {
        let (tasks, capacity) = (self.tasks(tasks), self.var_of(capacity));
        self.add(Cumulative {
            tasks,
            capacity,
            strength: Strength::Default,
        });
    }

    /// No two tasks run at the same time. One without duration can go anywhere.
    pub fn disjunctive(&mut self, tasks: impl IntoIterator<Item = Task>) {
        let (tasks, is_strict) = (self.tasks(tasks), false);
        self.add(Disjunctive { tasks, is_strict });
    }

    /// No two rectangles `(x, y, width, height)` overlap. One without area can go anywhere.
    pub fn no_overlap<P: Into<Expr>, S: Into<Expr>>(
        &mut self,
        rectangles: impl IntoIterator<Item = (P, P, S, S)>,
    ) {
        let rectangle = |(x, y, width, height): (P, P, S, S)| Rectangle {
            x: self.var_of(x),
            y: self.var_of(y),
            width: self.var_of(width),
            height: self.var_of(height),
        };
        let rectangles = rectangles.into_iter().map(rectangle).collect();
        self.add(NoOverlap {
            rectangles,
            is_strict: false,
        });
    }

    /// Each item `(bin, weight)` goes in one bin, and each of `loads` is the weight in its bin.
    pub fn bin_packing<B: Into<Expr>>(
        &mut self,
        items: impl IntoIterator<Item = (B, i64)>,
        loads: impl IntoIterator<Item: Into<Expr>>,
    ) {
        let items = items.into_iter();
        let (bins, weights) = items.map(|(bin, w)| (self.var_of(bin), w)).unzip();
        let loads = self.vars_of(loads);
        self.add(BinPacking {
            bins,
            weights,
            loads,
            first: 0,
        });
    }

    fn tasks(&mut self, tasks: impl IntoIterator<Item = Task>) -> Vec<Posted> {
        let posted = |task: Task| Posted {
            start: self.var_of(task.start),
            duration: self.var_of(task.duration),
            demand: self.var_of(task.demand),
            present: self.lit_of(task.is_present),
        };
        tasks.into_iter().map(posted).collect()
    }
}
