//! Large-neighbourhood search: runs that keep part of the best solution.

use fastrand::Rng;
use ozspace_search::toolkit::{Briefed, Neighbourhood};
use ozspace_search::{Restarts, SearchError};
use ozspace_spaces::{Domains, IntVar, Lit};

use super::runs::Runs;
use crate::descent::{Descent, FREE_SCHEDULE, cutoff};
use crate::portfolio::{Bench, Pool, Searcher, Solution, Turn, Worker};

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
    let given = brief.neighbourhood.as_ref();
    let freed = given.map_or(0.2, |given| 1.0 - f64::from(given.percent) / 100.0);
    let vars = given
        .map_or(&brief.decision_vars, |given| &given.vars)
        .iter();
    let vars = vars
        .filter(|x| x.index() != context.cost.index())
        .map(|x| IntVar::from_index(x.index()));
    let kinds = [Shape::Scattered, Shape::Stretches, Shape::Values].map(|shape| Kind {
        shape,
        freed,
        success: 0.0,
    });
    Some(Box::new(Free(
        runs,
        Neighbourhoods {
            vars: vars.collect(),
            kinds: kinds.into(),
            current: 0,
        },
    )))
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

struct Free(Runs, Neighbourhoods);

impl Worker for Free {
    fn share(&self, pool: &Pool) -> f64 {
        pool.best().map_or(0.0, |_| 1.0)
    }

    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError> {
        let turn = self.0.work(bench, common, |bench, searcher, _| {
            let best = bench.pool.best().expect("it has no share before");
            let assumptions = self
                .1
                .pick(best, searcher.search.path.space.network(), bench.random);
            Descent {
                assumptions,
                ..Descent::active(CONFLICTS, Some(best.values.clone()))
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

/// How the variables to free are picked.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// Each on its own.
    Scattered,
    /// A few stretches of the model's order, such as rows of a matrix.
    Stretches,
    /// Those with neighbouring values, such as the tasks in a window of time.
    Values,
}

struct Kind {
    shape: Shape,
    /// The share of the variables that is freed. It follows what runs can just about finish.
    freed: f64,
    success: f64,
}

struct Neighbourhoods {
    vars: Vec<IntVar>,
    kinds: Vec<Kind>,
    current: usize,
}

impl Neighbourhoods {
    fn pick(&mut self, best: &Solution, domains: &Domains, random: &mut Rng) -> Vec<Lit> {
        let weight = |kind: &Kind| 0.05 + kind.success;
        let mut lot = random.f64() * self.kinds.iter().map(weight).sum::<f64>();
        self.current = self
            .kinds
            .iter()
            .position(|kind| {
                lot -= weight(kind);
                lot <= 0.0
            })
            .unwrap_or(0);
        let Kind { shape, freed, .. } = self.kinds[self.current];

        let value = |x: IntVar| best.values[x.index()];
        let mut vars = self.vars.clone();
        vars.retain(|&x| domains.contains(x, value(x)) && !domains.is_fixed(x));
        let count = ((vars.len() as f64 * freed).ceil() as usize).min(vars.len());
        match shape {
            Shape::Scattered => vars.retain(|_| random.f64() >= freed),
            Shape::Stretches => free_stretches(&mut vars, count, random),
            Shape::Values => {
                random.shuffle(&mut vars);
                vars.sort_by_key(|&x| value(x));
                free_stretches(&mut vars, count, random);
            }
        }
        random.shuffle(&mut vars);
        vars.into_iter().map(|x| x.equals(value(x))).collect()
    }

    /// Frees more after a neighbourhood was refuted, and less after one was too hard.
    pub fn note_result(&mut self, has_improved: bool, is_refuted: bool) {
        let kind = &mut self.kinds[self.current];
        kind.success = 0.9 * kind.success + 0.1 * f64::from(has_improved);
        if !has_improved {
            let kept = 1.0 - kind.freed;
            let odds = kind.freed / kept * if is_refuted { 1.1 } else { 1.0 / 1.1 };
            kind.freed = (odds / (1.0 + odds)).clamp(0.002, 0.98);
        }
    }
}

/// Takes `count` variables out, in up to three stretches that may wrap round.
fn free_stretches(vars: &mut Vec<IntVar>, count: usize, random: &mut Rng) {
    let stretches = random.usize(1..=3);
    for stretch in 0..stretches {
        let start = random.usize(..=vars.len());
        vars.rotate_left(start);
        vars.truncate(vars.len().saturating_sub((count + stretch) / stretches));
    }
}
