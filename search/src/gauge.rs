//! How far a search has come, for another thread to read.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::statistics::gap;
use easy_ext::ext;
use ozspace_spaces::{Choice, Comparison, Domains, Lit, Space};

use crate::cancel::lock;

/// A handle on the progress of one search. Clones show the same search.
#[derive(Clone, Debug, Default)]
pub struct Gauge(Arc<Dials>);

#[derive(Default)]
struct Dials {
    solutions: AtomicU64,
    rest: Mutex<Rest>,
    listener: Option<Box<dyn Fn(Improvement) + Send + Sync>>,
}

impl std::fmt::Debug for Dials {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.rest.fmt(f)
    }
}

/// A better solution or a better bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// Who found it.
    pub worker: &'static str,
    /// Whether it is a solution.
    pub is_solution: bool,
    /// The progress with it.
    pub reading: Reading,
}

#[derive(Debug, Default)]
struct Rest {
    nodes: u64,
    objective: Option<i64>,
    bound: Option<i64>,
    /// The share of the tree that the threads have left, together.
    left: Option<f64>,
}

/// What a [`Gauge`] shows at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The nodes so far. It lags by at most 1,024 for each thread.
    pub nodes: u64,
    /// The solutions so far.
    pub solutions: u64,
    /// The objective in the best of them.
    pub objective: Option<i64>,
    /// A value that no solution's objective beats.
    pub bound: Option<i64>,
    /// The [gap](crate::Statistics::gap) between the two.
    pub gap: Option<f64>,
    /// The share of the tree that is done, from 0 to 1, if all values of a variable took equal work.
    /// A search that both learns and restarts has none, nor has one in rounds or by interleaving.
    pub explored: Option<f64>,
}

impl Gauge {
    /// A gauge at zero.
    pub fn new() -> Gauge {
        Gauge::default()
    }

    /// A gauge at zero that calls `listener` with each improvement of an optimisation, as it happens.
    pub fn with_listener(listener: impl Fn(Improvement) + Send + Sync + 'static) -> Gauge {
        Gauge(Arc::new(Dials {
            listener: Some(Box::new(listener)),
            ..Dials::default()
        }))
    }

    pub(crate) fn set_bound(&self, bound: i64) {
        lock(&self.0.rest).bound = Some(bound);
    }

    pub(crate) fn announce(&self, worker: &'static str, is_solution: bool) {
        if let Some(listener) = &self.0.listener {
            listener(Improvement {
                worker,
                is_solution,
                reading: self.read(),
            });
        }
    }

    /// The progress so far.
    pub fn read(&self) -> Reading {
        let rest = lock(&self.0.rest);
        Reading {
            nodes: rest.nodes,
            solutions: self.0.solutions.load(Ordering::Relaxed),
            objective: rest.objective,
            bound: rest.bound,
            gap: gap(rest.objective, rest.bound),
            explored: rest.left.map(|left| (1.0 - left).clamp(0.0, 1.0)),
        }
    }

    pub(crate) fn add_left(&self, change: f64) {
        *lock(&self.0.rest).left.get_or_insert(0.0) += change;
    }
}

/// How a node's share of the tree divides between its first alternative and each of the others.
pub(crate) fn divide(space: &Space, share: f64, alternatives: usize) -> (f64, f64) {
    match space.choice() {
        Some(Choice::Split(lit)) => {
            let first = share * weight(lit, space.network());
            (first, share - first)
        }
        _ => (share / alternatives as f64, share / alternatives as f64),
    }
}

/// About the part of its variable's values that a literal leaves.
pub(crate) fn weight(lit: Lit, domains: &Domains) -> f64 {
    let (x, value) = (lit.var(), lit.value());
    let ((min, max), one) = (domains.bounds(x), 1.0 / domains.size(x) as f64);
    let part = |from: i64, to: i64| (to.abs_diff(from) + 1) as f64 / (max.abs_diff(min) + 1) as f64;
    match lit.comparison() {
        Comparison::AtMost if value > min => part(min, value),
        Comparison::AtLeast if value < max => part(value, max),
        Comparison::Differs => 1.0 - one,
        _ => one,
    }
}

/// For a search that runs without an engine.
#[ext(Feeding)]
pub impl Gauge {
    /// Counts nodes that were not counted before.
    fn add_nodes(&self, nodes: u64) {
        lock(&self.0.rest).nodes += nodes;
    }

    /// Counts a solution.
    fn add_solution(&self, objective: Option<i64>) {
        self.0.solutions.fetch_add(1, Ordering::Relaxed);
        if objective.is_some() {
            lock(&self.0.rest).objective = objective;
        }
    }

    /// Sets the share that is left, for a search that runs without an engine.
    fn set_left(&self, share: Option<f64>) {
        lock(&self.0.rest).left = share;
    }
}
