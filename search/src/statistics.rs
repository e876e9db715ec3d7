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
    /// The time before the first node: simplifying, posting and propagating the root.
    pub init_time: Duration,
    /// The time since.
    pub solve_time: Duration,
}

impl Statistics {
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
