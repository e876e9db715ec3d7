//! Restarts, and what each run from the root branches on.

use std::sync::Arc;

use fastrand::Rng;
use ozspace_spaces::{Comparison, Domains, IntVar, Lit, MAX_VALUE};

use super::accounts::{Accounts, Tactic};
use super::neighbourhoods::Neighbourhoods;
use super::path::Path;
use crate::distribution::RandomState;
use crate::engine::Problem;
use crate::restarts::Restarts;

const FREE_SCHEDULE: Restarts = Restarts::Luby { scale: 100 };

/// The conflicts that a free search spends on one neighbourhood.
const NEIGHBOURHOOD_CONFLICTS: u64 = 100;

/// A search often starts where there is no solution, such as at the best objective, and saved values
/// keep every other run there too. Until one is found, some runs reverse this many decisions.
const REVERSALS: u32 = 10;

/// The best solution so far.
#[derive(Clone)]
pub(super) struct Incumbent {
    pub cost: i64,
    /// By variable index.
    pub values: Arc<[i64]>,
}

pub(super) struct Tactics {
    is_free: bool,
    schedule: Restarts,
    accounts: Accounts,
    conflicts_left: u64,
    /// How much this run has lowered the cost, if it has found a solution.
    gain: Option<i64>,
    /// Decisions to make first in this run. If one turns out false, the run is over.
    assumptions: Vec<Lit>,
    /// How many of them are the user's, and stay from run to run.
    premises: usize,
    /// For those that hold, the depth at which they were found to.
    assumed_at: Vec<usize>,
    is_refuted: bool,
    /// A bound on the cost beyond the required one, to decide next unless it is false.
    probe: Option<Lit>,
    /// How many more of this run's decisions by activity go against their last value.
    reversals: u32,
    cost: Option<IntVar>,
    incumbent: Option<Incumbent>,
    neighbourhoods: Neighbourhoods,
    random_state: Option<RandomState>,
    random: Rng,
}

impl Tactics {
    /// The tactics for one member of a portfolio. Members differ in seed and in shares.
    pub fn new(problem: &Problem, is_free: bool, member: usize) -> Tactics {
        let [mut model, activity, neighbourhood] = match (is_free, member % 4) {
            (false, _) if problem.neighbourhood.is_some() => [1.0, 0.0, 7.0],
            (false, _) => [1.0, 0.0, 0.0],
            (true, 0) => [1.0, 2.5, 1.0],
            (true, 1) => [0.2, 1.0, 4.0],
            (true, 2) => [0.1, 4.0, 0.2],
            (true, _) => [4.0, 1.0, 1.0],
        };
        // The default strategy knows nothing that activity would not find out.
        if is_free && !problem.has_own_search {
            model /= 20.0;
        }
        let schedule = match problem.restarts {
            given if given != Restarts::Never && !is_free => given,
            _ => FREE_SCHEDULE,
        };
        Tactics {
            is_free,
            cost: problem.objective.map(|objective| objective.cost()),
            neighbourhoods: Neighbourhoods::new(problem, is_free),
            random_state: problem.random_state,
            random: Rng::with_seed(problem.seed.wrapping_add(member as u64)),
            ..Tactics::sharing([model, activity, neighbourhood], schedule)
        }
    }

    /// A search by activity in which every run starts with these decisions.
    pub fn assuming(premises: &[Lit]) -> Tactics {
        Tactics {
            assumptions: premises.to_vec(),
            premises: premises.len(),
            ..Tactics::sharing([0.0, 1.0, 0.0], FREE_SCHEDULE)
        }
    }

    fn sharing(shares: [f64; 3], schedule: Restarts) -> Tactics {
        Tactics {
            is_free: true,
            schedule,
            accounts: Accounts::new(shares),
            conflicts_left: schedule.cutoff(0),
            gain: None,
            assumptions: Vec::new(),
            premises: 0,
            assumed_at: Vec::new(),
            is_refuted: false,
            probe: None,
            reversals: 0,
            cost: None,
            incumbent: None,
            neighbourhoods: Neighbourhoods::default(),
            random_state: None,
            random: Rng::with_seed(0),
        }
    }

    /// The place of a premise that has been found false.
    pub fn refuted_premise(&self) -> Option<usize> {
        Some(self.assumed_at.len()).filter(|&place| self.is_refuted && place < self.premises)
    }

    #[inline]
    fn tactic(&self) -> Tactic {
        self.accounts.current().tactic
    }

    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }

    /// Takes another thread's solution as its own.
    pub fn follow(&mut self, incumbent: Incumbent) {
        self.incumbent = Some(incumbent);
    }

    pub fn note_solution(&mut self, solution: &Domains) {
        let Some(cost) = self.cost.map(|cost| solution.min(cost)) else {
            // Restarts cannot go above the solution's path, and would only repeat work below it.
            self.conflicts_left = u64::MAX;
            return;
        };
        let vars = (0..solution.var_count()).map(IntVar::from_index);
        let values = vars.map(|x| solution.min(x)).collect();
        let previous = self.incumbent.replace(Incumbent { cost, values });
        self.gain = Some(previous.map_or(1, |previous| previous.cost - cost));
        if self.is_free || self.tactic() == Tactic::Neighbourhood {
            self.conflicts_left = 0;
        }
    }

    #[inline]
    pub fn note_conflict(&mut self) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    /// Restarts if the run is over, and says whether it has.
    #[inline]
    pub fn steer(&mut self, path: &mut Path, now: u64) -> bool {
        let is_over = self.conflicts_left == 0 && path.is_learning();
        if is_over {
            self.restart(path, now);
        }
        is_over
    }

    fn restart(&mut self, path: &mut Path, now: u64) {
        let (gain, is_refuted) = (self.gain.take(), std::mem::take(&mut self.is_refuted));
        if self.tactic() == Tactic::Neighbourhood {
            self.neighbourhoods.note_result(gain.is_some(), is_refuted);
        }
        self.accounts.next_run(gain, now, self.incumbent.is_some());
        path.retreat(path.floor_at(path.depth()));
        if let Some(random_state) = self.random_state {
            random_state.reseed(path.space.network_mut(), self.random.u64(..));
        }
        let account = self.accounts.current();
        self.conflicts_left = match account.tactic {
            Tactic::Neighbourhood if self.is_free => NEIGHBOURHOOD_CONFLICTS,
            // Clauses are forgotten, so even a constant schedule must grow to be sure to end.
            _ => self
                .schedule
                .cutoff(account.runs)
                .saturating_add(account.runs / 16),
        };
        self.assumptions.truncate(self.premises);
        self.assumed_at.clear();
        let is_lost = self.premises == 0 && self.incumbent.is_none() && account.runs % 4 == 3;
        self.reversals = if is_lost { REVERSALS } else { 0 };
        let (Some(incumbent), Some(cost)) = (&self.incumbent, self.cost) else {
            return;
        };
        if self.is_free {
            let gap = incumbent
                .cost
                .saturating_sub(path.space.network().min(cost));
            let target = incumbent.cost.saturating_sub(account.stride.min(gap / 2));
            self.probe = Some(cost.at_most(target.max(-MAX_VALUE)));
        }
        if account.tactic == Tactic::Neighbourhood {
            self.neighbourhoods
                .pick(incumbent, path, &mut self.random, &mut self.assumptions);
        }
    }

    /// The next decision, unless it is left to the model's own search.
    #[inline]
    pub fn choose(&mut self, path: &mut Path) -> Option<Lit> {
        if !path.is_learning() {
            return None;
        }
        let network = path.space.network();
        let probe = self
            .probe
            .filter(|&lit| !network.is_true(lit) && !network.is_false(lit));
        if let Some(lit) = self.next_assumption(path).or(probe) {
            return Some(lit);
        }
        let guide = self.incumbent.as_ref().map(|best| &best.values[..]);
        match self.tactic() {
            Tactic::Model => None,
            Tactic::Neighbourhood if !self.is_free => None,
            Tactic::Activity if self.reversals > 0 => {
                self.reversals -= 1;
                path.learner.most_active(None).map(|lit| !lit)
            }
            _ => path.learner.most_active(guide),
        }
    }

    fn next_assumption(&mut self, path: &Path) -> Option<Lit> {
        while self.assumed_at.pop_if(|at| *at > path.depth()).is_some() {}
        let network = path.space.network();
        while let Some(&lit) = self.assumptions.get(self.assumed_at.len()) {
            if network.is_false(lit) {
                (self.is_refuted, self.conflicts_left) = (true, 0);
                return None;
            }
            if !network.is_true(lit) {
                return Some(lit);
            }
            self.assumed_at.push(path.depth());
        }
        None
    }

    /// Turns a decision of the model's search towards the best solution, in a run that follows it.
    #[inline]
    pub fn adjust(&self, lit: Lit, path: &Path) -> Lit {
        let is_guided = self.is_free && self.tactic() != Tactic::Model;
        let incumbent = self.incumbent.as_ref().filter(|_| is_guided);
        let Some(&value) = incumbent.and_then(|best| best.values.get(lit.var().index())) else {
            return lit;
        };
        if path.space.network().contains(lit.var(), value) {
            lit.var().equals(value)
        } else if lit.accepts(value) || lit.comparison() == Comparison::Equals {
            lit
        } else {
            !lit
        }
    }
}
