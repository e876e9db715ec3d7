//! The search by [cases](crate::cases), for models whose wide domains keep the others walking.

use ozspace_search::SearchError;
use ozspace_spaces::{IntVar, Lit};

use super::trial::Trial;
use crate::cases::{Cases, Finding};
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

const TURN: u64 = 300_000;

struct ByCases {
    /// Until they are lost.
    cases: Option<Cases>,
    /// What it has asked for, if it has no answer yet.
    question: Option<Option<Lit>>,
    trial: Option<Trial>,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    Some(Box::new(ByCases {
        cases: Some(Cases::new(bench.context)?),
        question: None,
        trial: None,
    }))
}

impl ByCases {
    fn search(&mut self, bench: &mut Bench) -> Option<Trial> {
        let (cases, better) = (self.cases.as_mut()?, bench.pool.better());
        if self.question.replace(better) != Some(better) {
            cases.ask(better.into_iter().collect());
        }
        let before = cases.work();
        let finding = cases.answer(TURN, bench.monitor);
        bench.spend(cases.work() - before);
        match finding {
            Finding::Witness(values) => {
                self.question = None;
                let lits = (0..)
                    .map(IntVar::from_index)
                    .zip(values)
                    .map(|(x, value)| x.equals(value));
                return Some(Trial::new(lits.collect(), bench));
            }
            Finding::Refutation(_) => bench.pool.close(),
            Finding::Open => {}
            Finding::Lost => self.cases = None,
        }
        None
    }
}

impl Worker for ByCases {
    /// A solution shows that the others can cope, and its cost often narrows the domains.
    fn share(&self, pool: &Pool) -> f64 {
        match (&self.cases, pool.best()) {
            (None, _) => 0.0,
            (_, None) => 0.7,
            (_, Some(_)) => 0.05,
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some(mut trial) = self.trial.take().or_else(|| self.search(bench)) else {
            return Ok(Turn::Over);
        };
        let turn = trial.run(bench)?;
        self.trial = (turn == Turn::Paused).then_some(trial);
        Ok(turn)
    }

    fn memory(&self) -> usize {
        self.cases.as_ref().map_or(0, Cases::memory)
    }
}
