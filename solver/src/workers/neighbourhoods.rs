//! Large-neighbourhood search: runs that keep part of the best solution.

use ozspace_search::toolkit::{Briefed, Neighbourhood};
use ozspace_search::{Restarts, SearchError};

use super::runs::Runs;
use super::shapes::Shapes;
use crate::descent::{Descent, FREE_SCHEDULE, cutoff};
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

/// The conflicts that a free search spends on one neighbourhood.
const CONFLICTS: u64 = 100;

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (context, runs) = (bench.context, Runs::new(1));
    let brief = context.problem.brief();
    if !context.is_optimising() {
        return None;
    } else if !context.is_free {
        return Some(Box::new(Prescribed(runs, brief.neighbourhood.clone()?)));
    }
    Some(Box::new(Free(runs, Shapes::new(context))))
}

struct Prescribed(Runs, Neighbourhood);

impl Worker for Prescribed {
    fn share(&self, pool: &Pool) -> f64 {
        pool.best().map_or(0.0, |_| 7.0)
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        self.0.work(bench, common, |bench, searcher, run| {
            let schedule = match bench.context.problem.restarts {
                Restarts::Never => FREE_SCHEDULE,
                given => given,
            };
            let (best, domains) = (bench.pool.best(), searcher.search.path.space.network());
            let value = |x| {
                best.map(|best| best.value(x))
                    .filter(|&value| domains.contains(x, value))
            };
            Descent {
                conflicts_left: cutoff(schedule, run),
                assumptions: self.1.kept(value, bench.random),
                ends_at_solution: true,
                ..Descent::default()
            }
        })
    }
}

struct Free(Runs, Shapes);

impl Worker for Free {
    fn share(&self, pool: &Pool) -> f64 {
        pool.best().map_or(0.0, |_| 1.0)
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        let turn = self.0.work(bench, common, |bench, searcher, _| {
            let best = bench.pool.best().expect("it has no share before").clone();
            let (assumptions, _) = self
                .1
                .pick(&best, searcher.search.path.space.network(), bench);
            Descent {
                assumptions,
                ..Descent::active(CONFLICTS, Some(best.values))
            }
        })?;
        if turn == Turn::Over {
            let state = &self.0.descent.state;
            self.1
                .note_result(state.has_solution, state.refuted.is_some());
        }
        Ok(turn)
    }
}
