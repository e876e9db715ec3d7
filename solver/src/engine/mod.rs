//! The engine to use unless another is needed, and its forms for sessions and for parts.

mod aids;
mod incremental;
mod member;
mod slice;

use std::sync::Arc;

use easy_ext::ext;
use ozspace_search::toolkit::{
    Briefed, DepthFirst, Exchange, LearningSearch, Splitting, Steered, Tactic,
};
use ozspace_search::{Dfs, Engine, Exploration, Parallel, Problem};
use ozspace_spaces::machine::Hosting;

use crate::descent::Cycling;
use crate::portfolio::{Context, Portfolio};
use crate::workers::{PLAIN, ROSTER};
use aids::Aids;
pub use incremental::{Answer, Incremental};
pub use member::{Letter, Member};
pub use slice::{Leftover, Slice, Step};

/// The work after which learning is first tried: about a millisecond.
const FIRST_SAMPLE: u64 = 400_000;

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
/// It finds the solutions that [`Dfs`] finds, under every setting. In a space that runs goals it
/// is `Dfs` or [`Parallel`], and the goals that distribute call the solver themselves.
#[derive(Clone, Copy, Debug)]
pub struct Adaptive {
    learning: Learning,
    is_free: bool,
    threads: usize,
    is_deterministic: bool,
    /// One bit for each worker that is left out.
    absent: u32,
    is_restless: bool,
}

impl Default for Adaptive {
    fn default() -> Adaptive {
        Adaptive {
            learning: Learning::Auto,
            is_free: false,
            threads: 1,
            is_deterministic: false,
            absent: 0,
            is_restless: false,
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

    /// Lets a portfolio of workers search, of which one follows the given distribution. That needs
    /// learning, and does not apply when solutions are listed under a projection. A search for one
    /// solution or the best that is given no distribution and no restarts is always free.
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

    /// Has a run on several threads give the same solutions in the same order each time, for the
    /// same seed and number of threads. A portfolio's threads then wait for each other now and then.
    /// Any other search runs as [`Parallel::in_order`] does, or on one thread if it optimises.
    #[must_use]
    pub fn deterministic(self, is_deterministic: bool) -> Adaptive {
        Adaptive {
            is_deterministic,
            ..self
        }
    }

    /// Sets whether it may use a linear relaxation, as it does at first wherever that pays.
    #[must_use]
    pub fn relaxation(self, is_allowed: bool) -> Adaptive {
        let others = self.absent & !bit_of("relaxation");
        Adaptive {
            absent: others | if is_allowed { 0 } else { bit_of("relaxation") },
            ..self
        }
    }

    fn has_worker(&self, name: &str) -> bool {
        self.absent & bit_of(name) == 0
    }

    /// How it searches a problem, unless that is without learning.
    fn method(&self, problem: &Problem) -> Method {
        let brief = problem.brief();
        // On most models that say nothing of how to search, the portfolio beats the default
        // strategy, and often by far.
        let is_open = !brief.has_own_search && !brief.enumerates && !problem.asks_for_restarts();
        let is_free = is_open || (self.is_free && brief.projection.is_none());
        match is_free || problem.asks_for_restarts() {
            true if brief.enumerates => Method::Cycling { is_free },
            true => Method::Portfolio { is_free },
            false => Method::Tree,
        }
    }

    /// A portfolio of those workers that are not absent, and if `is_light` not dear.
    pub(crate) fn portfolio(&self, problem: Problem, is_free: bool, is_light: bool) -> Portfolio {
        let context = Context::new(problem, is_free, self.is_restless);
        let present = ROSTER.iter().enumerate().filter(|&(place, recruit)| {
            self.absent >> place & 1 == 0 && !(recruit.is_dear && (is_light || !is_free))
        });
        let roster = match self.learning {
            Learning::Off => vec![&PLAIN],
            _ => present.map(|(_, recruit)| recruit).collect(),
        };
        Portfolio::new(
            context,
            roster,
            Parallel::new(self.threads).threads(),
            self.is_deterministic,
        )
    }

    /// The search of one thread, where there is no portfolio.
    fn search(&self, problem: &Problem, may_restart: bool) -> LearningSearch {
        let mut search = LearningSearch::of(problem);
        search.may_restart = may_restart;
        match self.learning {
            Learning::Off => {}
            Learning::Auto if !may_restart => {
                search.learn_when_it_pays(if self.is_restless { 100 } else { FIRST_SAMPLE })
            }
            _ => search.path.attach_learner(),
        }
        search
    }

    /// Splits the tree between threads, each with a search and a tactic of its own.
    fn split<T: Tactic + Send + 'static>(
        self,
        problem: Problem,
        may_restart: bool,
        tactic: impl Fn(&Problem, usize) -> T + Send + Sync + 'static,
    ) -> Box<dyn Exploration> {
        let (parallel, objective) = (Parallel::new(self.threads), problem.objective);
        if parallel.threads() == 1 || self.is_deterministic {
            let walk = Steered(self.search(&problem, may_restart), tactic(&problem, 0));
            return Box::new(DepthFirst::new(walk, objective));
        }
        let exchange = Exchange::new(problem.root.network().var_count());
        let walk = move |thread| {
            let mut search = self.search(&problem, may_restart);
            search.port = Some(exchange.port());
            Steered(search, tactic(&problem, thread))
        };
        parallel.explore_with(objective, walk(0), walk)
    }
}

fn bit_of(worker: &str) -> u32 {
    ROSTER
        .iter()
        .position(|recruit| recruit.name == worker)
        .map_or(0, |place| 1 << place)
}

/// The ways in which [`Adaptive`] searches with learning.
#[derive(Clone, Copy)]
enum Method {
    /// It follows the distributors through one tree.
    Tree,
    /// It lists solutions, and restarts until the first.
    Cycling {
        is_free: bool,
    },
    Portfolio {
        is_free: bool,
    },
}

impl Engine for Adaptive {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        let (parallel, has_task) = (Parallel::new(self.threads), problem.root.task().is_some());
        let is_parallel = parallel.threads() > 1;
        if self.learning == Learning::Off || has_task {
            return match problem.asks_for_restarts() {
                true if has_task || problem.brief().enumerates || !is_parallel => {
                    Dfs.explore(problem)
                }
                true => Box::new(self.portfolio(problem, false, true)),
                false if self.is_deterministic => parallel.in_order().explore(problem),
                false => parallel.explore(problem),
            };
        }
        let keeps_order = self.is_deterministic && is_parallel && problem.brief().enumerates;
        match self.method(&problem) {
            Method::Portfolio { is_free } => Box::new(self.portfolio(problem, is_free, false)),
            Method::Tree if keeps_order => parallel.in_order().explore(problem),
            Method::Tree => {
                let context = Arc::new(Context::new(problem.duplicate(), false, self.is_restless));
                let has_relaxation = self.has_worker("relaxation");
                self.split(problem, false, move |_, _| {
                    Aids::new(Arc::clone(&context), has_relaxation, !is_parallel)
                })
            }
            Method::Cycling { is_free } => self.split(problem, true, move |problem, thread| {
                Cycling::new(problem, is_free, thread)
            }),
        }
    }

    fn reads_variables(&self) -> bool {
        false
    }

    fn is_free(&self, has_own_search: bool) -> bool {
        self.learning != Learning::Off && (self.is_free || !has_own_search)
    }
}

/// Settings for tests and for tuning.
#[ext(Tuning)]
pub impl Adaptive {
    /// Has all that would wait for much work happen at once, so that small models see it.
    fn restless(self) -> Adaptive {
        Adaptive {
            is_restless: true,
            ..self
        }
    }

    /// Leaves out the workers whose [names](crate::worker_names) fail a test. The first stays, so
    /// that the search is complete.
    fn workers(self, is_wanted: impl Fn(&str) -> bool) -> Adaptive {
        let unwanted = (1..ROSTER.len()).filter(|&place| !is_wanted(ROSTER[place].name));
        Adaptive {
            absent: unwanted.fold(self.absent, |bits, place| bits | 1 << place),
            ..self
        }
    }
}
