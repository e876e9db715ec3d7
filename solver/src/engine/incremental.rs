//! Solving one network many times, under assumptions and with more constraints, while keeping
//! what was learned.

use std::sync::Arc;

use ozspace_search::toolkit::{Decision, LearningSearch};
use ozspace_search::{Distribution, Monitor, SearchError};
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{IntVar, Lit, Network, Space, Status};

use crate::descent::{Cycling, Descent, FREE_SCHEDULE};

/// A learning search that can be asked again and again.
pub struct Incremental {
    search: LearningSearch,
    cycling: Cycling,
    /// The assumptions of the question that is being answered.
    assumptions: Vec<Lit>,
    /// The variables before this one have a distributor.
    distributed: usize,
    /// Stays set if a panic cuts a search short, after which a propagator may have missed its turn.
    is_searching: bool,
}

/// What a question has come to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The [network](Incremental::network) is a solution in which all assumptions hold.
    Solution,
    /// The places of assumptions that cannot hold together. With none, there is no solution at all.
    Conflict(Vec<usize>),
    /// It needs more work.
    Open,
}

impl Incremental {
    /// Starts on a network. A solution fixes all of its variables.
    pub fn new(network: Network) -> Incremental {
        let mut search = LearningSearch::new(Space::from(network), false);
        search.may_restart = true;
        Incremental {
            search,
            cycling: Cycling::starting_with(Descent::default(), FREE_SCHEDULE),
            assumptions: Vec::new(),
            distributed: 1,
            is_searching: false,
        }
    }

    /// The network at its root, for adding variables and constraints.
    pub fn root(&mut self) -> &mut Network {
        self.search.adopt(Vec::new());
        self.search.space().network_mut()
    }

    /// The network as the last search has left it.
    pub fn network(&self) -> &Network {
        self.search.path.space.network()
    }

    /// The number of learned clauses that it holds.
    pub fn clause_count(&self) -> usize {
        self.search.path.learner.clause_count()
    }

    /// Its work so far.
    pub fn work(&self) -> u64 {
        self.search.now()
    }

    /// Takes back the variables and constraints that `script` adds, and keeps what it learns about
    /// the others. So they must only define new variables in terms of the old.
    pub fn temporarily<T>(&mut self, script: impl FnOnce(&mut Incremental) -> T) -> T {
        let (vars, distributed) = (self.root().var_count(), self.distributed);
        let before = self.search.space().clone();
        let result = script(self);
        self.root();
        let after = std::mem::replace(self.search.space(), before);
        self.search.path.tactic_work += after.network().work();
        if !after.network().is_failed() {
            for x in (1..vars).map(IntVar::from_index) {
                self.search
                    .space()
                    .network_mut()
                    .restrict(x, &after.network().domain(x));
            }
        }
        self.search.path.learner.forget_vars(vars);
        self.distributed = distributed;
        result
    }

    /// Poses a question. The search tries the `hints` first, and else stays close to `guide`.
    pub fn ask(&mut self, assumptions: &[Lit], hints: &[Lit], guide: Option<Arc<[i64]>>) {
        let vars = self.root().var_count();
        if self.distributed < vars {
            let new = (self.distributed..vars).map(IntVar::from_index);
            Distribution::default()
                .over(new)
                .install(self.search.space());
            self.distributed = vars;
        }
        self.search.path.attach_learner();
        self.assumptions = assumptions.to_vec();
        let descent = Descent {
            assumptions: assumptions.to_vec(),
            hints: hints.iter().rev().copied().collect(),
            ..Descent::active(0, guide)
        };
        self.cycling = Cycling::starting_with(descent, FREE_SCHEDULE);
    }

    /// Works on the question until it has an answer, or its [`work`](Self::work) is `limit`.
    pub fn answer(&mut self, limit: u64, monitor: &mut Monitor) -> Result<Answer, SearchError> {
        if std::mem::replace(&mut self.is_searching, true) {
            return Err(SearchError::Panicked);
        }
        let answer = self.search(limit, monitor);
        self.is_searching = false;
        answer
    }

    fn search(&mut self, limit: u64, monitor: &mut Monitor) -> Result<Answer, SearchError> {
        while self.search.seek() {
            if self.work() >= limit {
                return Ok(Answer::Open);
            }
            let status = self.search.visit(&mut self.cycling, None, monitor)?;
            let descent = &mut self.cycling.descent;
            if let Some(place) = descent.state.refuted {
                return Ok(Answer::Conflict(self.conflict_with(place)));
            } else if !self.search.path.is_learning() && !descent.assumptions.is_empty() {
                // Without reasons, assumptions can only be the top of a plain search.
                self.search
                    .adopt(descent.assumptions.drain(..).map(Decision::given).collect());
            } else if status == Status::Succeeded {
                return Ok(Answer::Solution);
            }
        }
        let blamed = self.assumptions.len() - self.cycling.descent.assumptions.len();
        Ok(Answer::Conflict((0..blamed).collect()))
    }

    /// The assumption at `place`, which is false, and the earlier ones that made it so.
    fn conflict_with(&mut self, place: usize) -> Vec<usize> {
        let path = &mut self.search.path;
        let levels = path
            .learner
            .decisions_behind(path.space.network_mut(), !self.assumptions[place]);
        let decisions: Vec<_> = path.decisions().collect();
        // Assumptions are decided in order, so one pass over them finds all.
        let mut earlier = self.assumptions.iter();
        let mut passed = 0;
        let places = levels.into_iter().filter_map(|level| {
            passed += 1 + earlier.position(|&lit| lit == decisions[level - 1].lit)?;
            Some(passed - 1)
        });
        places.chain([place]).collect()
    }
}
