//! Local search on violations, for first solutions and for improving those of large models.

mod assignment;

mod walk;

use ozspace_search::SearchError;

use super::trial::Trial;
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use assignment::Assignment;
use walk::Walk;

/// The work of a turn: this much, and this much for each variable.
const TURN: (u64, u64) = (300_000, 60);

struct LocalSearch {
    walk: Walk,
    /// The search that completes a candidate.
    current: Option<Trial>,
    /// The best cost that the walk has been told of.
    known: Option<i64>,
    /// The turns since it last had a solution accepted.
    fruitless: u32,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (program, root) = (
        bench.context.program(bench.monitor.interrupt()),
        bench.context.problem.root.network(),
    );
    bench.spend(10 * program.size() as u64);
    let walk = Walk::new(Assignment::new(program, root)?, bench.random.u64(..));
    Some(Box::new(LocalSearch {
        walk,
        current: None,
        known: None,
        fruitless: 0,
    }))
}

impl LocalSearch {
    fn candidate(&mut self, bench: &mut Bench) -> Option<Trial> {
        let (root, before) = (bench.context.problem.root.network(), self.walk.state.work);
        if let Some(best) = bench
            .pool
            .best()
            .filter(|best| Some(best.cost) != self.known)
        {
            self.walk.follow(best.cost, |x| best.value(x));
            self.known = Some(best.cost);
        }
        let work = if bench.context.is_restless {
            500
        } else {
            TURN.0 + TURN.1 * root.var_count() as u64
        };
        let lits = self.walk.run(work, root);
        bench.spend(1 + self.walk.state.work - before);
        Some(Trial::new(lits?, bench))
    }
}

impl Worker for LocalSearch {
    fn share(&self, _: &Pool) -> f64 {
        0.03 + 1.0 / (1.0 + f64::from(self.fruitless) / 20.0)
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some(mut trial) = self.current.take().or_else(|| self.candidate(bench)) else {
            self.fruitless += 1;
            return Ok(Turn::Over);
        };
        if trial.run(bench)? == Turn::Paused {
            self.current = Some(trial);
            return Ok(Turn::Paused);
        }
        match trial.solution() {
            Some(solution) => {
                (self.fruitless, self.known) = (
                    0,
                    Some(solution.cost).filter(|&cost| self.walk.accept(cost)),
                )
            }
            None => {
                self.fruitless += 5;
                self.walk.reject();
            }
        }
        Ok(Turn::Over)
    }

    fn memory(&self) -> usize {
        self.walk.state.memory()
    }
}
