//! One run of a confined search, and the workers whose every turn is one.

use ozspace_search::SearchError;

use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Pool, Searcher, Turn, Worker};

pub struct Excursion {
    pub confined: Confined,
    pub descent: Descent,
}

impl Excursion {
    /// One that looks for ever better solutions, within the usual work.
    pub fn improving(confined: Confined, descent: Descent, bench: &Bench) -> Excursion {
        let deadline = Some(confined.search.path.work() + bench.allowance());
        Excursion {
            confined,
            descent: Descent {
                deadline,
                ends_at_solution: false,
                ..descent
            },
        }
    }

    pub fn run(&mut self, bench: &mut Bench) -> Result<Turn, SearchError> {
        let is_over =
            |run: &Descent| run.state.is_over || (run.state.has_solution && run.ends_at_solution);
        self.confined.run(&mut self.descent, is_over, bench)
    }
}

pub trait Excursions: Send {
    /// As for a [`Worker`].
    fn share(&self, pool: &Pool) -> f64;

    fn begin(&mut self, bench: &mut Bench) -> Option<Excursion>;

    /// Hears what the last one has come to.
    fn conclude(&mut self, confined: Confined);
}

struct Resuming<E>(E, Option<Excursion>);

pub fn worker(excursions: impl Excursions + 'static) -> Box<dyn Worker> {
    Box::new(Resuming(excursions, None))
}

impl<E: Excursions> Worker for Resuming<E> {
    fn share(&self, pool: &Pool) -> f64 {
        self.0.share(pool)
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some(mut excursion) = self.1.take().or_else(|| self.0.begin(bench)) else {
            return Ok(Turn::Over);
        };
        let turn = excursion.run(bench)?;
        match turn {
            Turn::Paused => self.1 = Some(excursion),
            Turn::Over => self.0.conclude(excursion.confined),
        }
        Ok(turn)
    }
}
