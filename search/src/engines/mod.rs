//! The built-in engines. They know spaces only through their public operations.

mod dfs;
mod frontier;
mod iterative;
mod parallel;
mod restarting;
mod walk;

use ozspace_spaces::machine::Hosting;
use ozspace_spaces::{Lit, Space};

pub use dfs::DepthFirst;
pub use dfs::{CloningDfs, Dfs};
pub use frontier::{BestFirst, Bfs};
pub use iterative::{IterativeDeepening, LimitedDiscrepancy};
pub use parallel::Parallel;
pub use parallel::{Splitting, Walker};
pub use restarting::Restarting;

use crate::engine::Objective;

/// [`Space::fork`], reusing the buffers of `target` where that is the cheaper way.
#[inline]
fn copy_into(target: &mut Space, source: &mut Space) {
    match source.task() {
        Some(_) => *target = source.fork(),
        None => target.clone_from(source),
    }
}

/// What branch and bound asks of the next solution.
#[derive(Clone, Copy)]
pub struct Bound {
    objective: Option<Objective>,
    /// What it must satisfy, once there has been one.
    pub better: Option<Lit>,
}

impl Bound {
    /// No demand yet.
    pub fn new(objective: Option<Objective>) -> Bound {
        Bound {
            objective,
            better: None,
        }
    }

    /// From now on, only solutions that beat this one will do.
    #[inline]
    pub fn tighten(&mut self, solution: &Space) {
        self.better = (self.objective).map(|objective| objective.better_than(solution.network()));
    }

    #[inline]
    pub(crate) fn impose(&self, space: &mut Space) {
        if let Some(better) = self.better {
            space.inject(|space| space.network_mut().tell(better));
        }
    }
}
