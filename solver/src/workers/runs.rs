//! What the workers share whose turn is one run of the common search.

use ozspace_search::SearchError;
use ozspace_search::toolkit::Briefed;
use ozspace_spaces::MAX_VALUE;

use crate::descent::Descent;
use crate::portfolio::{Bench, Searcher, Turn};

/// A series of runs.
pub struct Runs {
    pub descent: Descent,
    is_under_way: bool,
    /// Those that ended without a solution.
    pub fruitless: u64,
    /// The best cost when this one began.
    cost_before: Option<i64>,
    started: u64,
    /// How much better than the best it asks the next solution to be. It grows with each success,
    /// which keeps the objective from creeping one unit at a time.
    stride: i64,
    /// What that is divided by after a run without a solution.
    retreat: i64,
}

impl Runs {
    pub fn new(retreat: i64) -> Runs {
        Runs {
            descent: Descent::default(),
            is_under_way: false,
            fruitless: 0,
            cost_before: None,
            started: 0,
            stride: 1,
            retreat,
        }
    }

    /// Goes on with the run that is under way, or else starts the one that `plan` gives.
    pub fn work(
        &mut self,
        bench: &mut Bench,
        searcher: &mut Searcher,
        plan: impl FnOnce(&mut Bench, &mut Searcher, u64) -> Descent,
    ) -> Result<Turn, SearchError> {
        if !std::mem::replace(&mut self.is_under_way, true) {
            searcher.search.restart(bench.monitor);
            if let Some(state) = bench.context.problem.brief().random_state {
                state.reseed(searcher.search.space().network_mut(), bench.random.u64(..));
            }
            self.started = bench.now();
            self.descent = plan(bench, searcher, self.fruitless);
            self.cost_before = bench.pool.best().map(|best| best.cost);
            if let Some(best) = self.cost_before.filter(|_| bench.context.is_free) {
                let gap = best.saturating_sub(bench.pool.least());
                let target = best.saturating_sub(self.stride.min(gap / 2));
                self.descent.probe = Some(bench.context.cost.at_most(target.max(-MAX_VALUE)));
                let allowed = bench.allowance() + 2 * searcher.first_dive;

                self.descent.deadline = Some(searcher.search.path.work() + allowed);
            }
        }
        let turn = searcher.run(&mut self.descent, |descent| descent.state.is_over, bench)?;
        if turn == Turn::Over {
            if self.cost_before.is_none() && self.descent.state.has_solution {
                searcher.first_dive = bench.now() - self.started;
            }
            self.conclude(bench.pool.best().map(|best| best.cost));
        }
        Ok(turn)
    }

    fn conclude(&mut self, cost: Option<i64>) {
        let gain = self
            .cost_before
            .zip(cost)
            .map_or(1, |(before, now)| before.saturating_sub(now));
        let stride = match self.descent.state.has_solution {
            true if gain >= self.stride => self.stride.saturating_mul(2),
            true => self.stride / 2,
            false => self.stride / self.retreat,
        };
        self.stride = stride.max(1);
        self.fruitless += u64::from(!self.descent.state.has_solution);
        self.is_under_way = false;
    }
}
