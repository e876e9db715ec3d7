//! Interleaving as an engine.

use ozspace_spaces::Space;

use super::Interleaving;
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::engines::Bound;
use crate::monitor::Monitor;

/// Fair search: the alternatives of each choice take turns, so no endless branch can hide a
/// solution. Unlike breadth-first search, it goes deep where few alternatives stay open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interleave;

impl Engine for Interleave {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        Box::new(Turns {
            bound: Bound::new(problem.objective),
            spaces: Interleaving::new(problem.root),
            solution: Space::default(),
        })
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

struct Turns {
    spaces: Interleaving,
    bound: Bound,
    solution: Space,
}

impl Exploration for Turns {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        while let Some((space, depth)) = self.spaces.begin_turn()? {
            self.bound.impose(space);
            let status = monitor.ask(space, depth as u64)?;
            if let Some(solution) = self.spaces.end_turn(status) {
                self.bound.tighten(&solution);
                self.solution = solution;
                return Ok(true);
            }
            monitor.hold(self.spaces.memory())?;
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.solution
    }

    fn open_nodes(&self) -> usize {
        self.spaces.open_spaces()
    }
}
