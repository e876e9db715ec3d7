//! The search that learns clauses, and decides for itself when that pays.

mod accounts;
mod exchange;
mod incremental;
mod neighbourhoods;
mod path;
mod payoff;
mod slice;
mod solver;
mod tactics;
mod watching;

use ozspace_spaces::machine::Hosting;
use ozspace_spaces::{Space, Status};

use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::engines::{Bound, DepthFirst, Parallel, Walker};
use crate::monitor::Monitor;
use crate::restarts::Restarts;
use exchange::Exchange;
pub use incremental::Incremental;
use path::Decision;
use payoff::{FIRST_SAMPLE, Payoff};
pub use slice::{Leftover, Slice, Step};
use solver::Solver;
use tactics::Tactics;

/// Whether a search learns clauses from its failures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Learning {
    /// Whenever it is measured to pay. A search that restarts always learns.
    #[default]
    Auto,
    /// Always.
    On,
    /// Never.
    Off,
}

/// Depth-first search with clause learning. This is the engine to use unless you need another.
///
/// It finds the solutions that [`Dfs`](crate::Dfs) finds, under every setting. A space that runs
/// goals is searched without learning.
#[derive(Clone, Copy, Debug)]
pub struct Adaptive {
    learning: Learning,
    is_free: bool,
    threads: usize,
    first_sample: u64,
}

impl Default for Adaptive {
    fn default() -> Adaptive {
        Adaptive {
            learning: Learning::Auto,
            is_free: false,
            threads: 1,
            first_sample: FIRST_SAMPLE,
        }
    }
}

impl Adaptive {
    /// Learns when it pays, follows the given distribution, and runs on one thread.
    pub fn new() -> Adaptive {
        Adaptive::default()
    }

    /// Sets when it learns.
    #[must_use]
    pub fn learning(self, learning: Learning) -> Adaptive {
        Adaptive { learning, ..self }
    }

    /// Lets it take turns between the given distribution, branching on conflict activity and
    /// searching near the best solution. That needs learning, and does not apply when solutions
    /// are listed under a projection. A search for one solution or the best that is given no
    /// distribution and no restarts is always free.
    #[must_use]
    pub fn free(self, is_free: bool) -> Adaptive {
        Adaptive { is_free, ..self }
    }

    /// Runs on this many threads, or with 0 on one for each processor. They split the tree
    /// between them, or in a free search each take all of it in their own way.
    #[must_use]
    pub fn threads(self, threads: usize) -> Adaptive {
        Adaptive { threads, ..self }
    }

    /// Has [`Learning::Auto`] switch after next to no work, so that small tests see it switch.
    #[doc(hidden)]
    #[must_use]
    pub fn restless(self) -> Adaptive {
        Adaptive {
            first_sample: 100,
            ..self
        }
    }

    fn solver(&self, problem: &Problem, root: Space, member: usize) -> Solver {
        let mut solver = Solver::new(root);
        solver.is_optimising = problem.objective.is_some();
        solver.outputs = problem.outputs.clone();
        let is_free = self.is_free && problem.outputs.is_none();
        if is_free || problem.restarts != Restarts::Never || problem.neighbourhood.is_some() {
            solver.tactics = Some(Tactics::new(problem, is_free, member));
        }
        if self.learning == Learning::Auto && solver.tactics.is_none() {
            solver.payoff = Some(Payoff::new(self.first_sample));
        } else {
            solver.path.attach_learner();
        }
        solver
    }
}

/// Whether it wants one solution or the best, and says nothing of how to find it. A free search
/// then does better than the default strategy on most models, and often by far.
fn leaves_search_open(problem: &Problem) -> bool {
    let is_guided = problem.restarts != Restarts::Never || problem.neighbourhood.is_some();
    !problem.has_own_search && !problem.enumerates && !is_guided
}

impl Engine for Adaptive {
    fn explore(&self, mut problem: Problem) -> Box<dyn Exploration> {
        if self.learning == Learning::Off || problem.root.task().is_some() {
            return Parallel::new(self.threads).explore(problem);
        }
        if !self.is_free && leaves_search_open(&problem) {
            return self.free(true).explore(problem);
        }
        let (parallel, objective) = (Parallel::new(self.threads), problem.objective);
        if parallel.threads() == 1 {
            let root = std::mem::take(&mut problem.root);
            let solver = self.solver(&problem, root, 0);
            return Box::new(DepthFirst::new(solver, objective));
        }
        let exchange = Exchange::new(parallel.threads(), self.is_free && !problem.enumerates);
        let settings = *self;
        let member = move |number| {
            let mut solver = settings.solver(&problem, problem.root.clone(), number);
            solver.port = Some(exchange.port(number));
            solver
        };
        parallel.explore_with(objective, member(0), member)
    }
}

impl Walker for Solver {
    type Remainder = Vec<Decision>;

    #[inline]
    fn seek(&mut self) -> Result<bool, SearchError> {
        Ok(Solver::seek(self))
    }

    #[inline]
    fn visit(&mut self, bound: &Bound, monitor: &mut Monitor) -> Result<Status, SearchError> {
        Solver::visit(self, bound.better, monitor)
    }

    fn space(&mut self) -> &mut Space {
        Solver::space(self)
    }

    fn open_nodes(&self) -> usize {
        Solver::open_nodes(self)
    }

    fn has_spare_work(&self) -> bool {
        Solver::has_spare_work(self)
    }

    fn split(&mut self) -> Vec<Decision> {
        Solver::split(self)
    }

    fn adopt(&mut self, way: Vec<Decision>) {
        Solver::adopt(self, way);
    }
}
