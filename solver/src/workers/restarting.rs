//! Runs over the whole problem: by the model's own search, or by the activity of literals.

use ozspace_search::toolkit::Briefed;
use ozspace_search::{Restarts, SearchError};

use super::runs::Runs;
use crate::descent::{Descent, FREE_SCHEDULE, cutoff};
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

/// A search often starts where there is no solution, such as at the best objective, and saved values
/// keep every other run there too. Until one is found, some runs reverse this many decisions.
const REVERSALS: u32 = 10;

/// Activity and saved values carry over a restart, so short runs lose little.
const ACTIVE_SCHEDULE: Restarts = Restarts::Luby { scale: 32 };

/// The runs that all follow a new best solution. Of the later ones half follow saved values, which
/// stay where the conflicts are, and so lead to a proof sooner.
const GUIDED_RUNS: u64 = 8;

/// The share of the runs by activity that [assign](Descent::assigns). Some models need the others.
const ASSIGNING: f64 = 0.75;

/// The mean LBD above which clauses seldom add up to a proof.
const PROMISING_LBD: u64 = 20;

/// How likely the clauses of some runs are to lead to a proof.
struct Promise {
    clauses: u64,
    total_lbd: u64,
}

impl Default for Promise {
    /// It starts with some middling clauses, so that the first few do not sway it.
    fn default() -> Promise {
        Promise {
            clauses: 100,
            total_lbd: 100 * PROMISING_LBD,
        }
    }
}

impl Promise {
    /// What a share is multiplied by.
    fn factor(&self) -> f64 {
        let ratio = (PROMISING_LBD * self.clauses) as f64 / self.total_lbd as f64;
        ratio.powf(1.5).clamp(0.5, 3.0)
    }
}

struct Restarting {
    runs: Runs,
    schedule: Restarts,
    follows_activity: bool,
    share: f64,
    decides_orders: bool,
    promise: Promise,
    /// The best cost, and the run that first saw it.
    cost: Option<i64>,
    run_at_cost: u64,
}

pub fn by_model(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (problem, is_free) = (&bench.context.problem, bench.context.is_free);
    let is_given = !is_free && problem.restarts != Restarts::Never;
    Some(Box::new(Restarting {
        runs: Runs::new(4),
        schedule: if is_given {
            problem.restarts
        } else {
            FREE_SCHEDULE
        },
        follows_activity: false,
        decides_orders: false,
        promise: Promise::default(),
        cost: None,
        run_at_cost: 0,
        // The default strategy knows nothing that activity would not find out.
        share: if is_free && !problem.brief().has_own_search {
            0.05
        } else {
            1.0
        },
    }))
}

pub fn by_activity(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let worker = Restarting {
        runs: Runs::new(4),
        schedule: ACTIVE_SCHEDULE,
        follows_activity: true,
        share: 2.5,
        decides_orders: false,
        promise: Promise::default(),
        cost: None,
        run_at_cost: 0,
    };
    bench.context.is_free.then(|| Box::new(worker) as _)
}

impl Worker for Restarting {
    fn share(&self, pool: &Pool) -> f64 {
        // On machines it is the only prover, and a bound that is close says that a proof is in reach.
        let proving = if self.decides_orders {
            24.0 * pool.proved_share().powi(12)
        } else {
            0.0
        };
        match pool.best() {
            Some(_) if self.follows_activity => self.share * self.promise.factor() + proving,
            _ => self.share + proving,
        }
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        self.decides_orders = self.follows_activity && common.decides_orders == Some(true);
        let (clauses, total_lbd) = (common.search.clauses, common.search.total_lbd);
        let turn = self.runs.work(bench, common, |bench, _, run| {
            let conflicts = match bench.context.is_restless && bench.context.is_free {
                true => 1 + run,
                false => cutoff(self.schedule, run),
            };
            let guide = bench.pool.best().map(|best| best.values.clone());
            let cost = bench.pool.best().map(|best| best.cost);
            if cost != self.cost {
                (self.cost, self.run_at_cost) = (cost, run);
            }
            let is_stale = run >= self.run_at_cost + GUIDED_RUNS;
            match self.follows_activity {
                true if guide.is_none() && run % 4 == 3 => Descent {
                    reversals: REVERSALS,
                    ..Descent::active(conflicts, None)
                },
                true => Descent {
                    assigns: bench.random.f64() < ASSIGNING,
                    ..Descent::active(
                        conflicts,
                        guide.filter(|_| !is_stale || bench.random.bool()),
                    )
                },
                false => Descent {
                    conflicts_left: conflicts,
                    ends_at_solution: bench.context.is_free,
                    leaps: bench.context.is_free,
                    ..Descent::default()
                },
            }
        });
        self.promise.clauses += common.search.clauses - clauses;
        self.promise.total_lbd += common.search.total_lbd - total_lbd;
        turn
    }
}
