//! A search of a clone of the root into which part of a solution is injected.

use ozspace_search::SearchError;
use ozspace_search::toolkit::{LearningSearch, Tactic};
use ozspace_spaces::kernel::Explaining;
use ozspace_spaces::{Lit, Network, Status};

use super::pool::Solution;
use super::worker::{Bench, Turn};

/// Its clauses and bounds hold only in that clone, so it shares nothing but solutions.
pub struct Confined {
    pub search: LearningSearch,
    /// What its next solution must satisfy.
    bound: Option<Lit>,
    /// The last that it has found, which need not be better than the pool's.
    pub solution: Option<Solution>,
    pub is_exhausted: bool,
}

impl Confined {
    /// A search for solutions that satisfy the literals, and cost no more than `ceiling`.
    pub fn new(
        lits: impl IntoIterator<Item = Lit>,
        ceiling: Option<i64>,
        bench: &mut Bench,
    ) -> Confined {
        Confined::with(
            |network| lits.into_iter().for_each(|lit| network.tell(lit)),
            ceiling,
            bench,
        )
    }

    /// The same for what a script posts.
    pub fn with(
        script: impl FnOnce(&mut Network),
        ceiling: Option<i64>,
        bench: &mut Bench,
    ) -> Confined {
        let mut search = LearningSearch::of(&bench.context.problem);
        let bound = ceiling.map(|ceiling| bench.context.cost.at_most(ceiling));
        let network = search.space().network_mut();
        script(network);
        bound.into_iter().for_each(|lit| network.tell(lit));
        // An error shows again at the first node.
        let _ = network.propagate_until(bench.monitor.interrupt());
        search.may_restart = true;
        search.path.attach_learner();
        bench.spend(search.now() + bench.context.cloning_work());
        Confined {
            search,
            bound,
            solution: None,
            is_exhausted: false,
        }
    }

    /// Adds these literals to its root, apart from those that are false there.
    pub fn keep_what_fits(&mut self, lits: Vec<Lit>, bench: &mut Bench) {
        let (before, network) = (self.search.now(), self.search.space().network_mut());
        if network.is_failed() {
            return;
        }
        network.stop_explaining();
        for lit in lits {
            if !network.is_false(lit) {
                network.tell(lit);
            }
        }
        let _ = network.propagate_until(bench.monitor.interrupt());
        self.search.path.attach_learner();
        bench.spend(self.search.now() - before);
    }

    /// Looks for ever better solutions, until there are none or `is_over` says so of the tactic.
    pub fn run<T: Tactic>(
        &mut self,
        tactic: &mut T,
        is_over: impl Fn(&T) -> bool,
        bench: &mut Bench,
    ) -> Result<Turn, SearchError> {
        while self.search.seek() {
            let before = self.search.now();
            let status = self.search.visit(tactic, self.bound, bench.monitor)?;
            bench.spend(self.search.now() - before);
            if status == Status::Succeeded {
                let (space, cost) = (self.search.space(), bench.context.cost);
                let solution = Solution::of(space.network(), space.network().var_count(), cost);
                self.bound = Some(cost.at_most(solution.cost - 1));
                self.solution = Some(solution);
                bench.pool.add(space);
            }
            if is_over(tactic) {
                return Ok(Turn::Over);
            } else if bench.must_pause() {
                return Ok(Turn::Paused);
            }
        }
        self.is_exhausted = true;
        Ok(Turn::Over)
    }
}
