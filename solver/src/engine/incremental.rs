//! Solving one network many times, under assumptions and with more constraints, while keeping
//! what was learned.

use std::sync::Arc;

use ozspace_search::toolkit::{Decision, LearningSearch};
use ozspace_search::{Distribution, Monitor, SearchError};
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{IntVar, Lit, Network, Space, Status};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::descent::{Cycling, Descent, FREE_SCHEDULE};
use crate::formulation::stated;
use crate::relaxation::{Brancher, Program, Relaxation, Steering};

/// A learning search that can be asked again and again.
pub struct Incremental {
    search: LearningSearch,
    cycling: Cycling,
    /// Takes the place of restarts, if it has a relaxation.
    steering: Option<Box<Steering>>,
    /// How many assumptions are to blame if the search is exhausted.
    blamed: usize,
    /// The places of the assumptions, in the order in which they are decided.
    order: Vec<usize>,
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
            steering: None,
            blamed: 0,
            order: Vec::new(),
            distributed: 1,
            is_searching: false,
        }
    }

    /// Has it answer by branch and bound on `cost`. Its constraints must not change afterwards.
    pub(crate) fn relax(&mut self, cost: IntVar, monitor: &Monitor) {
        let root = self.root();
        if root.propagate().is_ok() {
            let relaxation = Relaxation::new(
                Program::new(
                    &stated(root.statements()),
                    root,
                    Some(cost),
                    monitor.interrupt(),
                ),
                root,
            );
            self.steering = relaxation.map(|relaxation| {
                Box::new(Steering::new(
                    relaxation,
                    Brancher::default(),
                    Descent::default(),
                ))
            });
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
        // Assumptions that the last question has decided stay decided, and so come first.
        let places: FxHashMap<Lit, usize> = assumptions.iter().copied().zip(0..).collect();
        let kept = self.search.keep_decisions(|lit| places.contains_key(&lit));
        let is_kept: FxHashSet<Lit> = kept.iter().copied().collect();
        let others = (0..assumptions.len()).filter(|&place| !is_kept.contains(&assumptions[place]));
        self.order = kept.iter().map(|lit| places[lit]).chain(others).collect();
        let vars = self.network().var_count();
        if self.distributed < vars {
            let new = (self.distributed..vars).map(IntVar::from_index);
            Distribution::default()
                .over(new)
                .install(self.search.space());
            self.distributed = vars;
        }
        if kept.is_empty() {
            self.search.path.attach_learner();
        }
        self.blamed = 0;
        let descent = Descent {
            assumptions: self.order.iter().map(|&place| assumptions[place]).collect(),
            hints: hints.iter().rev().copied().collect(),
            ..Descent::active(0, guide)
        };
        match &mut self.steering {
            Some(steering) => {
                steering.reset();
                steering.descent = Descent {
                    conflicts_left: u64::MAX,
                    ..descent
                };
            }
            None => self.cycling = Cycling::starting_with(descent, FREE_SCHEDULE),
        }
    }

    /// Has the search for this question first give these their least values, in order, for so many conflicts.
    pub(crate) fn lead_with(&mut self, leaders: Vec<IntVar>, conflicts: u64) {
        (self.cycling.descent.leaders, self.cycling.descent.lead) = (leaders, conflicts);
    }

    /// Works on the question until it has an answer, or its [`work`](Self::work) is `limit`.
    pub fn answer(&mut self, limit: u64, monitor: &mut Monitor) -> Result<Answer, SearchError> {
        if std::mem::replace(&mut self.is_searching, true) {
            return Err(SearchError::Panicked);
        }
        let mut answer = self.search(limit, monitor);
        if let Ok(Answer::Conflict(places)) = &mut answer {
            places
                .iter_mut()
                .for_each(|place| *place = self.order[*place]);
            places.sort_unstable();
        }
        self.is_searching = false;
        answer
    }

    fn search(&mut self, limit: u64, monitor: &mut Monitor) -> Result<Answer, SearchError> {
        while self.search.seek() {
            if self.work() >= limit {
                return Ok(Answer::Open);
            }
            let (status, descent) = match &mut self.steering {
                Some(steering) => (
                    self.search.visit(&mut **steering, None, monitor)?,
                    &mut steering.descent,
                ),
                None => (
                    self.search.visit(&mut self.cycling, None, monitor)?,
                    &mut self.cycling.descent,
                ),
            };
            if let Some(core) = descent.core(&mut self.search.path) {
                return Ok(Answer::Conflict(core));
            } else if !self.search.path.is_learning() && !descent.assumptions.is_empty() {
                // Without reasons, assumptions can only be the top of a plain search.
                self.blamed = descent.assumptions.len();
                self.search
                    .adopt(descent.assumptions.drain(..).map(Decision::given).collect());
            } else if status == Status::Succeeded {
                return Ok(Answer::Solution);
            }
        }
        Ok(Answer::Conflict((0..self.blamed).collect()))
    }
}
