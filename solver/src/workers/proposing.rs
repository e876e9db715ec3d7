//! Workers that search a sketch of the problem, and propose what they find to a space.

use fastrand::Rng;
use ozspace_search::SearchError;
use ozspace_spaces::Lit;

use super::trial::Trial;
use crate::portfolio::{Bench, Pool, Searcher, Solution, Turn, Worker};

/// The least and the most work of a turn.
const TURN: (u64, u64) = (30_000, 8_000_000);

/// A local search on a sketch, which may miss constraints and costs.
pub trait Heuristic: Send {
    /// The work without a solution after which its share has halved, at first.
    const PATIENCE: f64 = 5e7;

    /// Its share of the work while it succeeds.
    fn zeal(_: &Pool) -> f64 {
        16.0
    }

    /// Goes on from this solution, which counts as its best.
    fn follow(&mut self, solution: &Solution);

    /// Takes one step, and returns its work and whether it has a new best.
    fn step(&mut self, random: &mut Rng) -> (u64, bool);

    /// The literals that make its best, the most telling first.
    fn best(&self) -> Vec<Lit>;

    fn memory(&self) -> usize;

    /// The number of its tasks or stops, if it places those faster than a search would.
    fn size(&self) -> usize {
        0
    }

    /// Whether the sketch has any of the costs. Otherwise it is only good for a first solution.
    fn has_costs(&self) -> bool {
        true
    }
}

struct Proposing<H> {
    heuristic: H,
    has_costs: bool,
    trial: Option<Trial>,
    /// The cost of the solution that it has last seen or made.
    known: Option<i64>,
    /// The recent share of its candidates that were better solutions.
    acceptance: f64,
    /// Its work in all, and up to its last solution.
    work: u64,
    fruitful_work: u64,
    /// The work of the last trial, which the search between two trials should outweigh.
    trial_work: u64,
    has_news: bool,
    unreported_work: u64,
}

pub fn worker(heuristic: impl Heuristic + 'static) -> Box<dyn Worker> {
    Box::new(Proposing {
        has_costs: heuristic.has_costs(),
        heuristic,
        trial: None,
        known: None,
        acceptance: 1.0,
        work: 0,
        fruitful_work: 0,
        trial_work: 0,
        has_news: false,
        unreported_work: 0,
    })
}

impl<H: Heuristic> Proposing<H> {
    fn search(&mut self, bench: &mut Bench) -> Option<Trial> {
        if let Some(best) = bench
            .pool
            .best()
            .filter(|best| Some(best.cost) != self.known && !self.has_news)
        {
            self.heuristic.follow(best);
            self.known = Some(best.cost);
        }
        // Where the sketch misses something, a solution is likelier to be near the last.
        let is_eager = bench.pool.best().is_none() || self.acceptance < 0.5;
        let end = self.work + (self.work / 4).clamp(TURN.0, TURN.1);
        while self.work < end && !(self.has_news && is_eager) && !bench.monitor.is_stopped() {
            let (work, is_best) = self.heuristic.step(bench.random);
            bench.spend(work);
            (self.work, self.unreported_work) = (self.work + work, self.unreported_work + work);
            self.has_news |= is_best;
        }
        (self.has_news && (is_eager || self.unreported_work > 2 * self.trial_work))
            .then(|| self.propose(bench))
    }

    fn propose(&mut self, bench: &mut Bench) -> Trial {
        (self.has_news, self.unreported_work) = (false, 0);
        let before = bench.now();
        let trial = Trial::new(self.heuristic.best(), bench);
        self.trial_work = bench.now() - before;
        trial
    }
}

impl<H: Heuristic> Worker for Proposing<H> {
    fn share(&self, pool: &Pool) -> f64 {
        let patience = (self.fruitful_work as f64 + H::PATIENCE) / (self.work as f64 + H::PATIENCE);
        match pool.best() {
            Some(_) if !self.has_costs => 0.0,
            _ => 0.05 + H::zeal(pool) * self.acceptance.powi(2) * patience,
        }
    }

    /// A dive of a search takes about the square of the size, and cannot be cut short everywhere.
    fn head_start(&self) -> f64 {
        (self.heuristic.size() as f64).powi(2) / 4.0
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some(mut trial) = self.trial.take().or_else(|| self.search(bench)) else {
            return Ok(Turn::Over);
        };
        if trial.run(bench)? == Turn::Paused {
            self.trial = Some(trial);
            return Ok(Turn::Paused);
        }
        // A candidate that another worker has beaten meanwhile says nothing about the sketch.
        let solution = trial.solution();
        if solution.is_some() || bench.pool.best().map(|best| best.cost) == self.known {
            self.acceptance += 0.2 * (f64::from(solution.is_some()) - self.acceptance);
        }
        if solution.is_some() {
            self.fruitful_work = self.work;
        }
        self.known = solution
            .filter(|_| trial.is_exact)
            .map(|solution| solution.cost);
        Ok(Turn::Over)
    }

    fn memory(&self) -> usize {
        self.heuristic.memory()
    }
}

/// A temperature that falls in rounds, each longer than the last.
pub struct Cooling {
    step: u64,
    steps: u64,
    growth: f64,
}

impl Cooling {
    pub fn new(steps: u64, growth: f64) -> Cooling {
        Cooling {
            step: 0,
            steps,
            growth,
        }
    }

    /// Counts a step, and says whether a new round begins.
    pub fn advance(&mut self) -> bool {
        self.step += 1;
        let is_over = self.step >= self.steps;
        if is_over {
            (self.step, self.steps) = (0, (self.steps as f64 * self.growth) as u64);
        }
        is_over
    }

    pub fn is_late(&self) -> bool {
        2 * self.step > self.steps
    }

    /// From 1 down to a hundredth.
    pub fn temperature(&self) -> f64 {
        0.01_f64.powf(self.step as f64 / self.steps as f64)
    }

    /// A loss to accept.
    pub fn tolerance(&self, random: &mut Rng) -> f64 {
        -self.temperature() * (1.0 - random.f64()).ln()
    }
}
