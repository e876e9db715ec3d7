//! Depth-first search, which with an objective is branch and bound.

use crate::engine::Briefed;
use ozspace_spaces::{Space, Status};

use super::restarting::Restarting;
use super::walk::Walk;
use super::{Bound, Walker};
use crate::engine::{Engine, Exploration, Objective, Problem, SearchError};
use crate::monitor::Monitor;

/// Depth-first search, which with an objective is branch and bound.
///
/// It keeps one space and rolls it back. It follows the problem's restarts and neighbourhood.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dfs;

/// [`Dfs`] with a clone at every choice point. Both explore the same tree.
#[derive(Clone, Copy, Debug, Default)]
pub struct CloningDfs;

impl Engine for Dfs {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        explore(problem, false)
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

impl Engine for CloningDfs {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        explore(problem, true)
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

fn explore(problem: Problem, always_copies: bool) -> Box<dyn Exploration> {
    if problem.asks_for_restarts() {
        return Box::new(Restarting::new(problem, always_copies));
    }
    let walk = Walk::new(problem.root, always_copies);
    Box::new(DepthFirst::new(walk, problem.objective))
}

/// Branch and bound on one thread, over any kind of walk.
pub struct DepthFirst<W> {
    walk: W,
    bound: Bound,
}

impl<W> DepthFirst<W> {
    /// Starts the walk.
    pub fn new(walk: W, objective: Option<Objective>) -> DepthFirst<W> {
        let bound = Bound::new(objective);
        DepthFirst { walk, bound }
    }
}

impl<W: Walker> Exploration for DepthFirst<W> {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        while self.walk.seek()? {
            if self.walk.visit(&self.bound, monitor)? == Status::Succeeded {
                self.bound.tighten(self.walk.space());
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        self.walk.space()
    }

    fn open_nodes(&self) -> usize {
        self.walk.open_nodes()
    }
}
