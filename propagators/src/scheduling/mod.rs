//! Tasks that share a resource, and rectangles that share a plane.

mod apart;
mod edge_finding;
mod energy;
mod hindsight;
mod orders;
mod posted;
mod profile;
mod rectangles;
mod sequencing;
mod theta;
mod timetable;

use ozspace_spaces::{IntVar, Lit, Network};

use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::either;
use posted::PostedTask;
pub use rectangles::{NoOverlap, Rectangle};

/// Something that uses a resource from `start` up to, but not at, `start + duration`.
///
/// The constraints on tasks keep durations and demands from being negative, even in absent tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    /// When it starts.
    pub start: IntVar,
    /// How long it runs.
    pub duration: IntVar,
    /// How much of a cumulative resource it uses meanwhile.
    pub demand: IntVar,
    /// Whether it takes place at all.
    pub present: Lit,
}

impl Task {
    /// A task that takes place, with a demand of 1.
    pub fn new(start: IntVar, duration: IntVar) -> Task {
        Task {
            start,
            duration,
            demand: IntVar::constant(1),
            present: Lit::TRUE,
        }
    }

    /// The literal that it takes place and has a duration.
    fn busy(&self, network: &mut Network) -> Lit {
        !either(network, !self.present, self.duration.at_most(0))
    }
}

/// Each task that takes place as `(start, end, demand)`, unless any task has a negative number.
fn schedule(tasks: &[Task], assignment: &Assignment) -> Option<Vec<(i64, i64, i64)>> {
    let value = |x| assignment.value(x);
    let is_valid = |task: &Task| value(task.duration) >= 0 && value(task.demand) >= 0;
    let present = tasks.iter().filter(|t| assignment.satisfies(t.present));
    let placed = present.map(|t| {
        (
            value(t.start),
            value(t.start) + value(t.duration),
            value(t.demand),
        )
    });
    tasks.iter().all(is_valid).then(|| placed.collect())
}

fn forbid_negatives(network: &mut Network, tasks: &[Task]) {
    for task in tasks {
        network.tell(task.duration.at_least(0));
        network.tell(task.demand.at_least(0));
    }
}

fn visit_tasks(tasks: &mut [Task], visitor: &mut dyn Visitor) {
    for task in tasks {
        for x in [&mut task.start, &mut task.duration, &mut task.demand] {
            visitor.var(x);
        }
        visitor.lit(&mut task.present);
    }
}

/// At no time do the running tasks demand more than `capacity`, which is not negative if there is
/// any task.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cumulative {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// How much of the resource there is.
    pub capacity: IntVar,
    /// [`Strength::Value`] is the timetable alone. The stronger ones add overload checking and
    /// edge finding, as the default does for up to 64 tasks.
    pub strength: Strength,
}

impl Family for Cumulative {
    fn post(&self, network: &mut Network) {
        let capacity = self.capacity;
        forbid_negatives(network, &self.tasks);
        let mut posted = Vec::new();
        for task in &self.tasks {
            network.tell(capacity.at_least(0));
            let busy = task.busy(network);
            network.post_at_most(busy, task.demand, 0, capacity);
            if network.max(task.demand) > 0 && !network.is_false(busy) {
                posted.push(PostedTask::new(network, task, task.present));
            }
        }
        let most: i128 = (posted.iter().map(|a| i128::from(network.max(a.demand)))).sum();
        if posted.len() < 2 || most <= network.min(capacity).into() {
            return;
        }
        timetable::post(network, &posted, capacity);
        let finds_edges = match self.strength {
            Strength::Default => posted.len() <= energy::WORTHWHILE,
            strength => strength != Strength::Value,
        };
        if finds_edges {
            energy::post(network, &posted, capacity);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let capacity = assignment.value(self.capacity);
        let fits = |placed: Vec<(i64, i64, i64)>| {
            placed.iter().all(|&(time, ..)| {
                let running = placed
                    .iter()
                    .filter(|task| (task.0..task.1).contains(&time));
                running.map(|task| i128::from(task.2)).sum::<i128>() <= capacity.into()
            })
        };
        (capacity >= 0 || self.tasks.is_empty())
            && schedule(&self.tasks, assignment).is_some_and(fits)
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visit_tasks(&mut self.tasks, visitor);
        visitor.var(&mut self.capacity);
    }
}

/// Of any two tasks that take place, one ends before the other starts. Demands play no part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Disjunctive {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// Whether a task without duration must stay out of the others too.
    pub is_strict: bool,
}

impl Family for Disjunctive {
    fn post(&self, network: &mut Network) {
        forbid_negatives(network, &self.tasks);
        let mut posted = Vec::new();
        for task in &self.tasks {
            let present = match self.is_strict {
                true => task.present,
                false => task.busy(network),
            };
            if !network.is_false(present) {
                let task = Task::new(task.start, task.duration);
                posted.push(PostedTask::new(network, &task, present));
            }
        }
        if posted.len() > 1 {
            sequencing::post(network, &mut posted);
        }
        // The quadratic rule is the stronger, and among few tasks as fast.
        match posted.len() {
            ..3 => {}
            3..=orders::MAX_ORDERED => energy::post(network, &posted, IntVar::constant(1)),
            _ => edge_finding::post(network, &posted),
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        schedule(&self.tasks, assignment).is_some_and(|mut placed| {
            placed.retain(|task| self.is_strict || task.0 < task.1);
            placed.sort_unstable();
            placed.windows(2).all(|pair| pair[0].1 <= pair[1].0)
        })
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visit_tasks(&mut self.tasks, visitor);
    }
}
