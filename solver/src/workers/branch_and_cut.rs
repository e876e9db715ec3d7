//! One tree over the whole problem, which the linear relaxation prunes and branches.

use std::sync::Arc;

use ozspace_search::SearchError;

use crate::descent::Descent;
use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::relaxation::{Brancher, Relaxation, State, Steering};

/// The work of a turn, once the root is solved.
const TURN: u64 = 1_000_000;
/// The work on the root after which its share halves.
const ROOT_WORK: f64 = 2e7;
/// The work on the root after which dives no longer wait for all its cuts.
const FIRST_PREVIEW: u64 = 3_000_000;
/// The conflicts before its first restart. A restart throws part of the tree away, so they are rare.
const FIRST_RUN: u64 = 100;

struct BranchAndCut {
    searcher: Searcher,
    steering: Steering,
    /// When this turn ends.
    until: Option<u64>,
    /// The conflicts at the last restart, and how far the best cost was from the root's then.
    restarted_at: u64,
    gap: f64,
    /// Whether the pool has its root as it now is.
    has_published: bool,
    /// The work at which the pool gets the first root as it then is, until its cuts are done.
    preview_at: Option<u64>,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let program = bench.context.program(bench.monitor.interrupt()).clone();
    bench.spend(30 * program.size() as u64);
    let relaxation = Relaxation::new(program, bench.context.problem.root.network())?;
    let descent = Descent {
        ends_at_solution: false,
        ..Descent::active(u64::MAX, None)
    };
    Some(Box::new(BranchAndCut {
        searcher: Searcher::new(bench),
        steering: Steering::new(relaxation, Brancher::default(), descent),
        until: None,
        restarted_at: 0,
        gap: f64::INFINITY,
        has_published: false,
        preview_at: Some(FIRST_PREVIEW),
    }))
}

impl BranchAndCut {
    /// A much smaller gap lets the root fix more columns, and so is worth a new tree.
    fn restart_if_due(&mut self, bench: &mut Bench) {
        let (Some(root), conflicts) = (&bench.pool.relaxed, self.steering.conflicts) else {
            return;
        };
        let gap = bench
            .pool
            .best()
            .map_or(f64::INFINITY, |best| best.cost as f64 - root.objective());
        if self.has_published
            && (gap < 0.8 * self.gap || conflicts > FIRST_RUN + 4 * self.restarted_at)
        {
            self.searcher.search.restart(bench.monitor);
            self.steering.reset();
            self.steering.relaxation.unsettle();
            (self.restarted_at, self.gap, self.has_published) = (conflicts, gap, false);
        }
    }
}

impl Worker for BranchAndCut {
    fn share(&self, pool: &Pool) -> f64 {
        let Steering {
            relaxation,
            conflicts,
            ..
        } = &self.steering;
        if self.preview_at.is_some() && *conflicts < FIRST_RUN {
            // A root that takes long must show that its bound is worth it.
            let dearness = relaxation.work() as f64 / ROOT_WORK;
            return match pool.best() {
                _ if relaxation.program.cost.is_none() => 0.3,
                Some(_) => {
                    0.15 + 3.0 / (1.0 + dearness.powi(2))
                        + 6.0 * pool.closure_by(relaxation).powi(8)
                }
                None => 0.15 + 3.0 / (1.0 + dearness / 4.0),
            };
        }
        // It is the right prover where its bound is close, and it finds the conflicts itself.
        let own = (relaxation.conflicts + 1) as f64 / (conflicts + 10) as f64;
        match pool.best() {
            Some(_) => 0.1 + 60.0 * pool.closure().powi(12) * own.sqrt() + own,
            None => 0.1 + 5.0 * own,
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        if self.until.is_none() {
            self.restart_if_due(bench);
            self.steering.descent.guide = bench.pool.best().map(|best| best.values.clone());
        }
        let until = *self
            .until
            .get_or_insert(bench.now() + if bench.context.is_restless { 1 } else { TURN });
        loop {
            let (was_at_root, least) = (self.searcher.search.path.depth() == 0, bench.pool.least());
            let rounds = self.steering.relaxation.rounds();
            self.searcher.run(&mut self.steering, |_| true, bench)?;
            if bench.pool.least() > least {
                bench.pool.relaxed_least = bench.pool.least();
            }
            let relaxation = &mut self.steering.relaxation;
            if was_at_root {
                bench.share_facts(relaxation.holes.drain(..));
                let is_ready = match relaxation.is_settled() {
                    true => relaxation.state == State::Solved && !self.has_published,
                    false => {
                        relaxation.rounds() > rounds
                            && self.preview_at.is_some_and(|at| relaxation.work() >= at)
                    }
                };
                if is_ready {
                    bench.pool.relaxed = Some(Arc::new(relaxation.clone()));
                    self.has_published = relaxation.is_settled();
                    self.preview_at = (!self.has_published).then(|| 2 * relaxation.work());
                }
            }
            if bench.now() >= until {
                self.until = None;
                return Ok(Turn::Over);
            } else if bench.must_pause() {
                return Ok(Turn::Paused);
            }
        }
    }

    fn memory(&self) -> usize {
        self.searcher.memory() + 2 * self.steering.relaxation.memory()
    }
}
