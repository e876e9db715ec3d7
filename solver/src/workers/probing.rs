//! Probing: a value or a half of a domain that propagation alone refutes is taken from the root.

use std::sync::atomic::AtomicBool;

use ozspace_search::SearchError;
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{Comparison, IntVar, Lit, Network, SpaceError, Stop};

use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};

const TURN: u64 = 200_000;
/// A variable with no more values has each of them probed, and any other its two ends.
const FEW_VALUES: u64 = 8;

struct Probing {
    root: Network,
    /// The variable to probe next.
    next: usize,
    /// The best cost when this pass over the variables began, and whether the pass has had success.
    cost: Option<i64>,
    has_pruned: bool,
    is_waiting: bool,
    /// A cost that it has failed to refute in this pass, and whether it has refuted any.
    unrefuted: Option<i64>,
    has_raised: bool,
    /// The turns since its last success.
    fruitless: u32,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let root = bench.context.problem.root.network().clone();
    Some(Box::new(Probing {
        root,
        next: 1,
        cost: None,
        has_pruned: false,
        is_waiting: false,
        unrefuted: None,
        has_raised: false,
        fruitless: 0,
    }))
}

impl Probing {
    fn probes(&self, x: IntVar) -> Vec<Lit> {
        let (min, max) = self.root.bounds(x);
        match self.root.size(x) {
            1 => Vec::new(),
            ..=FEW_VALUES => self.root.values(x).map(|value| x.equals(value)).collect(),
            _ if !self.root.is_bounded(x) => Vec::new(),
            _ => vec![
                x.at_most(min + (max - min) / 8),
                x.at_least(max - (max - min) / 8),
            ],
        }
    }

    fn refutes(&mut self, lit: Lit, interrupt: &AtomicBool) -> bool {
        let start = self.root.checkpoint();
        self.root.tell(lit);
        let outcome = self.root.propagate_until(interrupt);
        self.root.rollback(&start);
        self.root.forget_checkpoints();
        outcome == Err(Stop::Failed)
    }

    /// Finds the least cost that propagation does not refute, by bisection.
    fn raise_cost(&mut self, cost: IntVar, end: u64, interrupt: &AtomicBool) -> Result<(), Stop> {
        while self.root.is_bounded(cost) && self.root.work() < end {
            let (least, most) = (
                self.root.min(cost),
                self.root.max(cost).min(self.unrefuted.unwrap_or(i64::MAX)),
            );
            if least >= most {
                break;
            }
            // The first try is the least itself, which as a rule settles it.
            let middle = if self.has_raised {
                least + (most - least) / 2
            } else {
                least
            };
            if self.refutes(cost.at_most(middle), interrupt) {
                self.has_raised = true;
                self.root.tell(cost.at_least(middle + 1));
                self.root.propagate_until(interrupt)?;
            } else {
                self.unrefuted = Some(middle);
            }
        }
        Ok(())
    }

    /// Probes variables until its turn is over.
    fn probe(&mut self, bench: &mut Bench) -> Result<(), Stop> {
        let (end, interrupt) = (self.root.work() + TURN, bench.monitor.clone());
        let known: Vec<_> = bench
            .pool
            .bounds_beyond(&self.root)
            .chain(bench.pool.better())
            .collect();
        known.into_iter().for_each(|lit| self.root.tell(lit));
        self.root.propagate_until(interrupt.interrupt())?;
        self.raise_cost(bench.context.cost, end, interrupt.interrupt())?;
        while self.next < self.root.var_count() && self.root.work() < end {
            for lit in self.probes(IntVar::from_index(self.next)) {
                if self.refutes(lit, interrupt.interrupt()) && !self.root.is_false(lit) {
                    (self.has_pruned, self.fruitless) = (true, 0);
                    bench.share_facts(
                        Some(!lit).filter(|lit| lit.comparison() == Comparison::Differs),
                    );
                    self.root.tell(!lit);
                    self.root.propagate_until(interrupt.interrupt())?;
                }
            }
            self.next += 1;
        }
        Ok(())
    }
}

impl Worker for Probing {
    fn share(&self, pool: &Pool) -> f64 {
        match self.is_waiting && pool.best().map(|best| best.cost) == self.cost {
            true => 0.0,
            false => 0.01 + 0.3 / (1.0 + f64::from(self.fruitless) / 4.0),
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        if self.next == 1 {
            (self.cost, self.has_pruned, self.is_waiting) =
                (bench.pool.best().map(|best| best.cost), false, false);
        }
        let before = self.root.work();
        self.fruitless += 1;
        match self.probe(bench) {
            Ok(()) => {
                if self.root.min(bench.context.cost) > bench.pool.least() {
                    self.fruitless = 0;
                }
                bench.pool.tighten(&self.root);
            }
            Err(Stop::Failed) => bench.pool.close(),
            Err(stop) => return Err(SpaceError::from(stop).into()),
        }
        bench.spend(self.root.work() - before + bench.context.cloning_work());
        if self.next == self.root.var_count() {
            (self.next, self.is_waiting) = (1, !self.has_pruned);
            (self.unrefuted, self.has_raised) = (None, false);
        }
        Ok(Turn::Over)
    }

    fn memory(&self) -> usize {
        self.root.memory()
    }
}
