//! Which goal runs next, and in which order its rules are tried.

use std::sync::Arc;

/// A disjunction that is ready to branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The relation that it is written in, or `""` in a query.
    pub relation: &'static str,
    /// How many of its branches pass a quick test of their leading unifications and constraints.
    pub alternatives: usize,
}

/// Chooses which disjunction of a conjunction branches next.
///
/// Goals that depend on the moment at which they run, such as `project` and `not`, wait for the
/// disjunctions to their left.
pub trait GoalSelection: Send + Sync + 'static {
    /// Whether to set a disjunction aside and go on with the goals after it.
    fn postpones(&self, candidate: Candidate) -> bool;

    /// When only postponed disjunctions are left: the index of the one to branch on. They come
    /// from left to right.
    fn select(&self, candidates: &[Candidate]) -> usize;
}

/// Runs goals from left to right, for a query that only ranks its rules.
struct Leftmost;

impl GoalSelection for Leftmost {
    fn postpones(&self, _: Candidate) -> bool {
        false
    }

    fn select(&self, _: &[Candidate]) -> usize {
        0
    }
}

/// Runs every goal that needs no choice before making one, and then branches on the leftmost.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeterminateFirst;

impl GoalSelection for DeterminateFirst {
    fn postpones(&self, candidate: Candidate) -> bool {
        candidate.alternatives > 1
    }

    fn select(&self, candidates: &[Candidate]) -> usize {
        candidates
            .iter()
            .position(|candidate| candidate.alternatives == 1)
            .unwrap_or(0)
    }
}

/// Orders the branches of a disjunction. Any `Fn(&str, usize) -> i64` is one.
pub trait RuleSelection: Send + Sync + 'static {
    /// The rank of a branch, given its relation and its position as written. Low ranks go first,
    /// and equal ones keep their order.
    fn rank(&self, relation: &str, rule: usize) -> i64;
}

impl<F: Fn(&str, usize) -> i64 + Send + Sync + 'static> RuleSelection for F {
    fn rank(&self, relation: &str, rule: usize) -> i64 {
        self(relation, rule)
    }
}

#[derive(Clone)]
pub(super) struct Selection {
    pub goals: Arc<dyn GoalSelection>,
    pub rules: Arc<dyn RuleSelection>,
}

impl Default for Selection {
    fn default() -> Selection {
        Selection {
            goals: Arc::new(Leftmost),
            rules: Arc::new(|_: &str, _| 0),
        }
    }
}
