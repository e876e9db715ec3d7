//! Engines that repeat a depth-first search with a growing allowance.

use ozspace_spaces::machine::Hosting;
use ozspace_spaces::{IntVar, Space, Status};

use super::walk::{Place, Walk};
use super::{Bound, Walker};
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::monitor::Monitor;
use crate::seen::Seen;

/// Depth-first search to a depth that grows by one each round.
///
/// It gives the shallowest solutions first in the memory of one path, and no endless branch
/// can hide a solution.
#[derive(Clone, Copy, Debug, Default)]
pub struct IterativeDeepening;

/// Visits the paths that leave the first alternative never, then once, then twice, and so on.
///
/// It suits a distribution whose first alternative is usually right.
#[derive(Clone, Copy, Debug, Default)]
pub struct LimitedDiscrepancy;

impl Engine for IterativeDeepening {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Rounds::new(problem, |place| place.depth + place.pauses))
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

impl Engine for LimitedDiscrepancy {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Rounds::new(problem, |place| place.discrepancies))
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

struct Rounds {
    root: Space,
    walk: Walk,
    bound: Bound,
    cost: fn(Place) -> u64,
    allowance: u64,
    /// Whether this round has left out a node.
    was_cut: bool,
    novelty: Novelty,
}

/// How to tell the solutions that an earlier round has given.
enum Novelty {
    /// The tree is the same in every round, so the new ones use up the whole allowance.
    Cost,
    /// The bound rules them out.
    Bound,
    /// The tree changes from round to round.
    Memory(Seen),
    /// The tree changes, and answers may differ in terms, which are not remembered.
    Unknowable,
}

impl Rounds {
    fn new(mut problem: Problem, cost: fn(Place) -> u64) -> Rounds {
        let novelty = if problem.objective.is_some() {
            Novelty::Bound
        } else if problem.root.depends_on_history() && problem.root.task().is_some() {
            Novelty::Unknowable
        } else if problem.root.depends_on_history() {
            let all = (1..problem.root.network().var_count()).map(IntVar::from_index);
            let vars = problem
                .brief
                .projection
                .take()
                .unwrap_or_else(|| all.collect());
            Novelty::Memory(Seen::new(vars))
        } else {
            Novelty::Cost
        };
        let mut walk = Walk::new(problem.root.fork(), false);
        walk.is_tentative = true;
        Rounds {
            walk,
            root: problem.root,
            bound: Bound::new(problem.objective),
            cost,
            allowance: 0,
            was_cut: false,
            novelty,
        }
    }
}

impl Exploration for Rounds {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        if matches!(self.novelty, Novelty::Unknowable) {
            return Err(SearchError::ChangingTree);
        }
        loop {
            if !self.walk.seek()? {
                if !std::mem::take(&mut self.was_cut) {
                    return Ok(false);
                }
                self.allowance += 1;
                self.walk.restart(&mut self.root);
                monitor.counters().restarts += 1;
            }
            let cost = (self.cost)(self.walk.place());
            if cost > self.allowance {
                self.was_cut = true;
                self.walk.skip();
            } else if self.walk.visit(&self.bound, monitor)? == Status::Succeeded {
                let solution = self.walk.space();
                self.bound.tighten(solution);
                if match &mut self.novelty {
                    Novelty::Cost => cost == self.allowance,
                    Novelty::Bound | Novelty::Unknowable => true,
                    Novelty::Memory(seen) => seen.insert(solution.network()),
                } {
                    return Ok(true);
                }
            }
        }
    }

    fn solution(&mut self) -> &mut Space {
        self.walk.space()
    }

    fn open_nodes(&self) -> usize {
        self.walk.open_nodes()
    }
}
