//! Solving one network many times, under assumptions and with more constraints, while keeping
//! what was learned.

use ozspace_spaces::{IntVar, Lit, Network, Space, Status};

use super::path::Decision;
use super::solver::Solver;
use super::tactics::Tactics;
use crate::distribution::Distribution;
use crate::engine::SearchError;
use crate::monitor::Monitor;

/// A learning search that can be asked again and again.
pub struct Incremental {
    solver: Solver,
    /// The variables before this one have a distributor.
    distributed: usize,
    /// Stays set if a panic cuts a search short, after which a propagator may have missed its turn.
    is_searching: bool,
}

impl Incremental {
    /// Starts on a network. A solution fixes all of its variables.
    pub fn new(network: Network) -> Incremental {
        let solver = Solver::new(Space::from(network));
        Incremental {
            solver,
            distributed: 1,
            is_searching: false,
        }
    }

    /// The network at its root, for adding variables and constraints.
    pub fn root(&mut self) -> &mut Network {
        self.solver.adopt(Vec::new());
        self.solver.space().network_mut()
    }

    /// The number of learned clauses that it holds.
    pub fn clause_count(&self) -> usize {
        self.solver.path.learner.clause_count()
    }

    /// A solution in which all assumptions hold, or else the places of some that cannot hold
    /// together. With none of them, the constraints have no solution at all.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        monitor: &mut Monitor,
    ) -> Result<Result<&Network, Vec<usize>>, SearchError> {
        if std::mem::replace(&mut self.is_searching, true) {
            return Err(SearchError::Panicked);
        }
        let conflict = self.find_conflict(assumptions, monitor);
        self.is_searching = false;
        Ok(conflict?.map_or(Ok(self.solver.space().network()), Err))
    }

    /// `None` leaves the solver at a solution.
    fn find_conflict(
        &mut self,
        assumptions: &[Lit],
        monitor: &mut Monitor,
    ) -> Result<Option<Vec<usize>>, SearchError> {
        let vars = self.root().var_count();
        if self.distributed < vars {
            let new = (self.distributed..vars).map(IntVar::from_index);
            Distribution::default()
                .over(new)
                .install(self.solver.space());
            self.distributed = vars;
        }
        self.solver.path.attach_learner();
        self.solver.tactics = Some(Tactics::assuming(assumptions));
        while self.solver.seek() {
            let status = self.solver.visit(None, monitor)?;
            if let Some(place) = self
                .solver
                .tactics
                .as_ref()
                .and_then(Tactics::refuted_premise)
            {
                return Ok(Some(self.conflict_with(place, assumptions)));
            }
            if !self.solver.path.is_learning() && self.solver.tactics.take().is_some() {
                // Without reasons, assumptions can only be the top of a plain search.
                self.solver.adopt(
                    assumptions
                        .iter()
                        .map(|&lit| Decision::given(lit))
                        .collect(),
                );
            } else if status == Status::Succeeded {
                return Ok(None);
            }
        }
        let blamed = if self.solver.tactics.is_some() {
            0
        } else {
            assumptions.len()
        };
        Ok(Some((0..blamed).collect()))
    }

    /// The assumption at `place`, which is false, and the earlier ones that made it so.
    fn conflict_with(&mut self, place: usize, assumptions: &[Lit]) -> Vec<usize> {
        let path = &mut self.solver.path;
        let levels = path
            .learner
            .decisions_behind(path.space.network_mut(), !assumptions[place]);
        // Assumptions are decided in order, so one pass over them finds all.
        let mut earlier = assumptions.iter().enumerate();
        let places = levels.into_iter().filter_map(|level| {
            let decided = path.frames[level - 1].decision.lit;
            earlier
                .find(|&(_, &lit)| lit == decided)
                .map(|(place, _)| place)
        });
        places.chain([place]).collect()
    }
}
