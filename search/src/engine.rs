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

    /// Whether it may look up a model's variables in the spaces, as a cost function does. They then
    /// keep their identity. An engine that never does can say so, and gets a simpler network.
    fn reads_variables(&self) -> bool {
        true
    }

    /// Whether it may find the solutions of an optimisation in any order, given that the search has
    /// a distribution of its own, or has none. Presolve may then drop all but one optimal solution.
    fn is_free(&self, has_own_search: bool) -> bool {
        let _ = has_own_search;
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

    fn is_free(&self, has_own_search: bool) -> bool {
        (**self).is_free(has_own_search)
    }
}

impl<E: Engine + ?Sized> Engine for &E {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        (**self).explore(problem)
    }

    fn reads_variables(&self) -> bool {
        (**self).reads_variables()
    }

    fn is_free(&self, has_own_search: bool) -> bool {
        (**self).is_free(has_own_search)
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
    pub(crate) brief: Brief,
}

/// What the built-in engines know of a [`Problem`] beyond its public fields.
#[derive(Clone)]
pub struct Brief {
    /// Where the distributors get their random choices, if they make any. A restart reseeds it.
    pub random_state: Option<RandomState>,
    /// What to keep of the best solution at a restart.
    pub neighbourhood: Option<Neighbourhood>,
    /// The variables on which solutions differ, when that is not all of them.
    pub projection: Option<Vec<IntVar>>,
    /// Whether more than one solution is wanted, with no objective.
    pub enumerates: bool,
    /// The variables that the given distributions name, or else the outputs, or else all.
    pub decision_vars: Vec<IntVar>,
    /// Those of the first distribution that names any and is no hint.
    pub first_phase: Vec<IntVar>,
    /// Whether any distribution but the default was given.
    pub has_own_search: bool,
    pub(crate) outputs: Option<Outputs>,
}

/// The rest of a problem.
#[ext(Briefed)]
pub impl Problem {
    /// What the built-in engines know of it.
    fn brief(&self) -> &Brief {
        &self.brief
    }

    /// Whether it asks for restarts, by a schedule or by a neighbourhood of the best solution.
    fn asks_for_restarts(&self) -> bool {
        self.restarts != Restarts::Never
            || (self.brief.neighbourhood.is_some() && self.objective.is_some())
    }

    /// A copy, on a clone of its root.
    fn duplicate(&self) -> Problem {
        Problem {
            root: self.root.clone(),
            brief: self.brief.clone(),
            ..*self
        }
    }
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
