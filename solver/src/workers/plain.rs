//! The model's own search and restarts, without learning.

use ozspace_search::toolkit::{Briefed, Restarting};
use ozspace_search::{Exploration, SearchError};
use ozspace_spaces::Status;

use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

/// About the work of one node.
const NODE: u64 = 1000;

struct Plain {
    runs: Restarting,
    /// The best cost that they know of.
    cost: Option<i64>,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let mut problem = bench.context.problem.duplicate();
    problem.seed = bench.random.u64(..);
    Some(Box::new(Plain {
        runs: Restarting::new(problem, false),
        cost: None,
    }))
}

impl Worker for Plain {
    fn share(&self, _: &Pool) -> f64 {
        1.0
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        if let Some(best) = bench
            .pool
            .best()
            .filter(|best| Some(best.cost) != self.cost)
        {
            self.runs.follow(&bench.context.root_with(&best.values));
        }
        loop {
            match self.runs.step(bench.monitor)? {
                Some(Status::Succeeded) => bench.pool.add(self.runs.solution()),
                Some(_) => {}
                None => bench.pool.close(),
            }
            bench.spend(NODE);
            if bench.must_pause() {
                self.cost = bench.pool.best().map(|best| best.cost);
                return Ok(Turn::Over);
            }
        }
    }
}
