//! The constraints that share out time, room and capacity, as methods of a model.

use ozspace_propagators::{
    BinPacking, Cumulative, Disjunctive, NoOverlap, Rectangle, Strength, Task,
};

use super::{Cond, Expr, Model};

/// Something that uses a resource from its start up to, but not at, its start plus its duration.
#[derive(Clone, Debug)]
#[must_use]
pub struct Activity {
    start: Expr,
    duration: Expr,
    demand: Expr,
    is_present: Cond,
}

impl Activity {
    /// An activity that takes place, with a demand of 1.
    pub fn new(start: impl Into<Expr>, duration: impl Into<Expr>) -> Activity {
        Activity {
            start: start.into(),
            duration: duration.into(),
            demand: 1.into(),
            is_present: true.into(),
        }
    }

    /// Sets how much of a cumulative resource it uses.
    pub fn demand(self, demand: impl Into<Expr>) -> Activity {
        let demand = demand.into();
        Activity { demand, ..self }
    }

    /// Has it take place only if the condition holds.
    pub fn when(self, is_present: impl Into<Cond>) -> Activity {
        let is_present = is_present.into();
        Activity { is_present, ..self }
    }
}

impl Model {
    /// At no time do the running activities demand more than `capacity`.
    pub fn cumulative(
        &mut self,
        activities: impl IntoIterator<Item = Activity>,
        capacity: impl Into<Expr>,
    ) {
        let (tasks, capacity) = (self.tasks(activities), self.var_of(capacity));
        self.add(Cumulative {
            tasks,
            capacity,
            strength: Strength::Default,
        });
    }

    /// No two activities run at the same time. One without duration can go anywhere.
    pub fn disjunctive(&mut self, activities: impl IntoIterator<Item = Activity>) {
        let (tasks, is_strict) = (self.tasks(activities), false);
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

    fn tasks(&mut self, activities: impl IntoIterator<Item = Activity>) -> Vec<Task> {
        let task = |activity: Activity| Task {
            start: self.var_of(activity.start),
            duration: self.var_of(activity.duration),
            demand: self.var_of(activity.demand),
            present: self.lit_of(activity.is_present),
        };
        activities.into_iter().map(task).collect()
    }
}
