//! What steers a learning search in place of its distributors, or beside them.

use ozspace_spaces::{Domains, Lit, Space, Status};

use super::path::{Decision, Path};
use super::search::LearningSearch;
use crate::engine::SearchError;
use crate::engines::{Bound, Walker};
use crate::monitor::Monitor;

/// What a search does at a stable node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// It asks the distributors of its space.
    Distribute,
    /// It makes this undecided literal true first.
    Decide(Lit),
    /// It goes back as far as it may.
    Restart,
    /// It makes no decision yet.
    Stay,
}

/// Steers a [`LearningSearch`]. Whatever it does, the search loses and repeats no solution.
pub trait Tactic {
    /// Hears of a stable node. It may post what follows from the constraints, and then says
    /// `true`, so that the node is propagated again.
    fn prune(&mut self, path: &mut Path, monitor: &Monitor) -> bool {
        let _ = (path, monitor);
        false
    }

    /// The move at a node that nothing more is deduced at.
    fn choose(&mut self, path: &mut Path, monitor: &mut Monitor) -> Move {
        let _ = (path, monitor);
        Move::Distribute
    }

    /// The decision to make in place of a distributor's. It must be undecided.
    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        let _ = domains;
        lit
    }

    /// Hears of a failed node.
    fn note_conflict(&mut self) {}

    /// Hears of a solution.
    fn note_solution(&mut self, solution: &Domains) {
        let _ = solution;
    }
}

/// Follows the distributors.
impl Tactic for () {}

/// A search with the one tactic that steers it to the end.
pub struct Steered<T>(pub LearningSearch, pub T);

impl<T: Tactic + Send + 'static> Walker for Steered<T> {
    type Remainder = Vec<Decision>;

    #[inline]
    fn seek(&mut self) -> Result<bool, SearchError> {
        Ok(self.0.seek())
    }

    #[inline]
    fn visit(&mut self, bound: &Bound, monitor: &mut Monitor) -> Result<Status, SearchError> {
        self.0.visit(&mut self.1, bound.better, monitor)
    }

    fn space(&mut self) -> &mut Space {
        self.0.space()
    }

    fn open_nodes(&self) -> usize {
        self.0.open_nodes()
    }

    fn has_spare_work(&self) -> bool {
        self.0.has_spare_work()
    }

    fn split(&mut self) -> Vec<Decision> {
        (self.0.path.give_away()).unwrap_or_else(|| vec![Decision::given(Lit::FALSE)])
    }

    fn adopt(&mut self, way: Vec<Decision>) {
        self.0.adopt(way);
    }
}
