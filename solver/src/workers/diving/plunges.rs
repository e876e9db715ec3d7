//! Dives from the root that round the relaxation step by step, for a good solution early on.

use ozspace_search::SearchError;

use super::Dive;
use crate::descent::Descent;
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::relaxation::{Brancher, Plunge, Steering};

const CONFLICTS: u64 = 30;

#[derive(Default)]
struct Plunges {
    /// With the gap when it began.
    current: Option<(Dive, f64)>,
    /// Those so far, and those among them that have done little for the gap.
    count: u32,
    vain: u32,
}

pub fn build(_: &mut Bench) -> Option<Box<dyn Worker>> {
    Some(Box::new(Plunges::default()))
}

impl Plunges {
    fn begin(&self, bench: &mut Bench) -> Option<(Dive, f64)> {
        let root = bench.pool.relaxed.clone()?;
        bench.spend(root.memory() as u64 / 8);
        let mut steering = Steering::new(
            root.settled(),
            Brancher::default(),
            Descent::active(CONFLICTS, None),
        );
        steering.plunge = Some(Plunge::new(
            self.count.is_multiple_of(2),
            bench.random.fork(),
        ));
        let dive = Dive::new(
            Dive::start(&root, bench),
            Some(steering),
            Descent::default(),
        );
        Some((dive, gap(bench.pool)))
    }
}

impl Worker for Plunges {
    /// Plunges are dear and much alike, so they go on only while they pay.
    fn share(&self, pool: &Pool) -> f64 {
        let promise = match (&pool.relaxed, pool.best()) {
            (None, _) => 0.0,
            (_, None) => 0.5,
            _ => 0.05 + 8.0 * pool.closure().powi(4),
        };
        promise / (1.0 + f64::from(self.vain).powi(2) / 2.0)
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let Some((mut dive, before)) = self.current.take().or_else(|| self.begin(bench)) else {
            return Ok(Turn::Over);
        };
        if let Some(turn) = dive.advance(bench)? {
            self.current = Some((dive, before));
            return Ok(turn);
        }
        self.count += 1;
        self.vain += u32::from(dive.confined.solution.is_none() || gap(bench.pool) > 0.8 * before);
        Ok(Turn::Over)
    }
}

fn gap(pool: &Pool) -> f64 {
    pool.best()
        .map_or(f64::INFINITY, |best| best.cost as f64 - pool.least() as f64)
}
