//! The best solution and the best bound of a search, and who found them.

use ozspace_spaces::INFINITY;

use crate::engine::Objective;
use crate::statistics::{Statistics, credit, gap};

/// The worker that an engine without any is known as.
pub(crate) const ENGINE: &str = "search";

#[derive(Debug)]
pub(crate) struct Standing {
    objective: Option<Objective>,
    /// The least cost of a solution, and a cost that none is below.
    pub best: Option<i64>,
    least: Option<i64>,
    /// Who has found the solution that is given next.
    pub finder: &'static str,
    solution_workers: Vec<(&'static str, u64)>,
    bound_workers: Vec<(&'static str, u64)>,
}

impl Standing {
    pub fn new(objective: Option<Objective>) -> Standing {
        Standing {
            objective,
            best: None,
            least: None,
            finder: ENGINE,
            solution_workers: Vec::new(),
            bound_workers: Vec::new(),
        }
    }

    /// Returns the solution's objective.
    pub fn add_solution(&mut self, cost: Option<i64>) -> Option<i64> {
        self.best = cost;
        credit(&mut self.solution_workers, self.finder);
        self.value_at(cost)
    }

    /// Hears that no better solution costs less than this. Returns the new bound, if it is one.
    pub fn raise(&mut self, cost: i64, worker: &'static str) -> Option<i64> {
        let cost = cost.min(self.best.unwrap_or(i64::MAX));
        if cost.abs() >= INFINITY || Some(cost) <= self.least {
            return None;
        }
        self.least = Some(cost);
        credit(&mut self.bound_workers, worker);
        self.value_at(self.least)
    }

    /// Whether the best solution is within `share` of the bound, but is not known to be optimal.
    pub fn is_close(&self, share: f64) -> bool {
        self.best > self.least && gap(self.best, self.least).is_some_and(|gap| gap <= share)
    }

    fn value_at(&self, cost: Option<i64>) -> Option<i64> {
        Some(self.objective?.value_at(cost?))
    }

    pub fn show_in(&self, statistics: &mut Statistics) {
        statistics.objective = self.value_at(self.best);
        statistics.objective_bound = self.value_at(self.least);
        statistics
            .solution_workers
            .clone_from(&self.solution_workers);
        statistics.bound_workers.clone_from(&self.bound_workers);
    }
}
