//! What a search has done.

use std::time::Duration;

/// The counters of a search, under the names that MiniZinc gives them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Spaces that were run to stability, the root included.
    pub nodes: u64,
    /// Nodes that failed.
    pub failures: u64,
    /// Solutions that were reported.
    pub solutions: u64,
    /// Nodes in which tasks still wait and nothing will wake them.
    pub stuck: u64,
    /// Choice points with an alternative still to try. Parallel search counts one thread's.
    pub open_nodes: u64,
    /// Times that the search went back to the root.
    pub restarts: u64,
    /// Clauses that were learned.
    pub nogoods: u64,
    /// Times that the search went back more than one level at once.
    pub backjumps: u64,
    /// Runs of propagators. Clauses and binary constraints need none.
    pub propagations: u64,
    /// The most choices above any node.
    pub peak_depth: u64,
    /// Finite-domain variables at the root.
    pub variables: u64,
    /// Propagators at the root.
    pub propagators: u64,
    /// The objective in the best solution.
    pub objective: Option<i64>,
    /// A value that no solution's objective beats.
    pub objective_bound: Option<i64>,
    /// The workers that found the solutions, in order, each with how many it found in a row.
    pub solution_workers: Vec<(&'static str, u64)>,
    /// The same for each rise of the bound.
    pub bound_workers: Vec<(&'static str, u64)>,
    /// The time before the first node: simplifying, posting and propagating the root.
    pub init_time: Duration,
    /// The time since.
    pub solve_time: Duration,
}

/// The difference between an objective and a bound, as a share of the larger in size.
pub(crate) fn gap(objective: Option<i64>, bound: Option<i64>) -> Option<f64> {
    let (objective, bound) = (objective?, bound?);
    let size = objective.unsigned_abs().max(bound.unsigned_abs()).max(1);
    Some(objective.abs_diff(bound) as f64 / size as f64)
}

/// Adds a find to a list of workers.
pub(crate) fn credit(workers: &mut Vec<(&'static str, u64)>, worker: &'static str) {
    match workers.last_mut() {
        Some((last, count)) if std::ptr::eq(*last, worker) || *last == worker => *count += 1,
        _ => workers.push((worker, 1)),
    }
}

impl Statistics {
    /// How far the objective can be from the optimum: its difference from the bound, as a share of
    /// the larger of the two in size.
    pub fn gap(&self) -> Option<f64> {
        gap(self.objective, self.objective_bound)
    }

    /// Adds the work of another part of the same search.
    pub(crate) fn add_work(&mut self, other: &Statistics) {
        self.nodes += other.nodes;
        self.failures += other.failures;
        self.stuck += other.stuck;
        self.restarts += other.restarts;
        self.nogoods += other.nogoods;
        self.backjumps += other.backjumps;
        self.propagations += other.propagations;
        self.peak_depth = self.peak_depth.max(other.peak_depth);
    }
}
