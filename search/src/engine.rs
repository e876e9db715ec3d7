//! The traits that every search engine implements, and what an engine is given.

use easy_ext::ext;
use ozspace_spaces::{Domains, IntVar, Lit, Space, SpaceError};

use crate::distribution::RandomState;
use crate::monitor::Monitor;
use crate::projection::Outputs;
use crate::restarts::{Neighbourhood, Restarts};

/// A way to explore search trees.
pub trait Engine {
    /// Sets out on a problem. The work is done in [`Exploration::advance`].
    fn explore(&self, problem: Problem) -> Box<dyn Exploration>;

    /// Whether it looks up a model's variables in the spaces, as a cost function does. They then
    /// keep their identity, at the price of some simplification.
    fn reads_variables(&self) -> bool {
        false
    }
}

impl<E: Engine + ?Sized> Engine for Box<E> {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        (**self).explore(problem)
    }

    fn reads_variables(&self) -> bool {
        (**self).reads_variables()
    }
}

impl<E: Engine + ?Sized> Engine for &E {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        (**self).explore(problem)
    }

    fn reads_variables(&self) -> bool {
        (**self).reads_variables()
    }
}

/// One engine at work on one problem.
///
/// It must find every solution once. With an objective it may skip those that are no better than
/// one it has found; the caller drops any that it does not skip.
pub trait Exploration: Send {
    /// Goes on to the next solution, or says `false` when there is none left. After `false` or an
    /// error it is not called again.
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError>;

    /// The solution that [`advance`](Exploration::advance) has just found.
    fn solution(&mut self) -> &mut Space;

    /// The number of choice points with an alternative still to try.
    fn open_nodes(&self) -> usize {
        0
    }
}

/// What an engine is asked to solve.
#[non_exhaustive]
pub struct Problem {
    /// The root of the tree, with all its distributors.
    pub root: Space,
    /// What to improve from one solution to the next.
    pub objective: Option<Objective>,
    /// When to go back to the root.
    pub restarts: Restarts,
    /// The seed for the engine's own random choices.
    pub seed: u64,
    /// Where the distributors get theirs, if they make any. An engine reseeds it at a restart.
    pub(crate) random_state: Option<RandomState>,
    /// What to keep of the best solution at a restart.
    pub(crate) neighbourhood: Option<Neighbourhood>,
    /// The variables on which solutions differ, when that is not all of them.
    pub(crate) projection: Option<Vec<IntVar>>,
    /// Whether more than one solution is wanted, with no objective.
    pub(crate) enumerates: bool,
    /// The variables that the given distributions name, or else the outputs, or else all.
    pub(crate) decision_vars: Vec<IntVar>,
    /// Whether any distribution but the default was given.
    pub(crate) has_own_search: bool,
    pub(crate) outputs: Option<Outputs>,
}

/// A variable to make as small or as large as possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Smaller is better.
    Minimize(IntVar),
    /// Larger is better.
    Maximize(IntVar),
}

impl Objective {
    /// The view that is minimised.
    #[inline]
    pub fn cost(self) -> IntVar {
        match self {
            Objective::Minimize(x) => x,
            Objective::Maximize(x) => -x,
        }
    }

    /// The objective's value at this value of [`cost`](Objective::cost).
    pub(crate) fn value_at(self, cost: i64) -> i64 {
        match self {
            Objective::Minimize(_) => cost,
            Objective::Maximize(_) => -cost,
        }
    }

    /// The literal that holds in exactly the solutions that are better than this one.
    #[inline]
    pub fn better_than(self, solution: &Domains) -> Lit {
        self.cost().at_most(solution.min(self.cost()) - 1)
    }
}

/// Why a search could not go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// An operation on a space failed, as it does on an overflow.
    #[error(transparent)]
    Space(#[from] SpaceError),
    /// The spaces outgrew [`Limits::memory`](crate::Limits::memory).
    #[error("the search needs more than its memory limit of {limit} bytes")]
    Memory {
        /// The limit, in bytes.
        limit: usize,
    },
    /// An engine that searches in rounds could not tell new answers from old ones.
    #[error(
        "iterative deepening and limited discrepancy cannot combine goals with `dom_w_deg` or `impact`"
    )]
    ChangingTree,
    /// The search was used again after a panic in it.
    #[error("the search cannot go on after a panic")]
    Panicked,
    /// The system refused to start threads.
    #[error("cannot start the search's threads: {0}")]
    Threads(String),
}

/// Following a presolve.
#[ext(Renaming)]
pub impl Objective {
    /// The same direction for another variable.
    fn renamed(self, rename: impl FnOnce(IntVar) -> IntVar) -> Objective {
        match self {
            Objective::Minimize(x) => Objective::Minimize(rename(x)),
            Objective::Maximize(x) => Objective::Maximize(rename(x)),
        }
    }
}
