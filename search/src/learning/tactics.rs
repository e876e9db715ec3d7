//! Restarts, and what each run from the root branches on.

use std::sync::Arc;

use fastrand::Rng;
use ozspace_spaces::{Comparison, Conflict, Domains, INFINITY, IntVar, Lit};

use super::neighbourhoods::Neighbourhoods;
use super::path::Path;
use crate::distribution::Dice;
use crate::engine::Problem;
use crate::restarts::Restarts;

pub(super) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name)
        .ok()
        .and_then(|v| v.parse().ok())
        .unwrap_or(default)
}

const FREE_SCHEDULE: Restarts = Restarts::Luby { scale: 100 };

/// The best solution so far.
#[derive(Clone)]
pub(super) struct Incumbent {
    pub cost: i64,
    /// By variable index.
    pub values: Arc<[i64]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tactic {
    /// The model's own search.
    Model,
    /// The literals that were most active in recent conflicts.
    Activity,
    /// Part of the best solution is kept, and the rest is searched.
    Neighbourhood,
}

/// What one tactic has had, and what it has earned.
struct Account {
    tactic: Tactic,
    /// Its share of the work, relative to the others.
    share: f64,
    /// Its work so far, each part divided by its share at the time.
    spent: f64,
    /// A moving average of the improvements that it has found, per run.
    success: f64,
    runs: u64,
}

pub(super) struct Tactics {
    is_free: bool,
    schedule: Restarts,
    accounts: Vec<Account>,
    current: usize,
    started: u64,
    conflicts_left: u64,
    has_improved: bool,
    /// Decisions to make first in this run, each with the depth at which it was last found true.
    assumptions: Vec<Lit>,
    /// How many of them are the user's, and stay from run to run.
    premises: usize,
    assumed_at: Vec<usize>,
    is_refuted: bool,
    cost: Option<IntVar>,
    incumbent: Option<Incumbent>,
    /// How much better than the best the next solution is asked to be.
    stride: i64,
    neighbourhoods: Neighbourhoods,
    dice: Option<Dice>,
    random: Rng,
}

impl Tactics {
    /// The tactics for one member of a portfolio. Members differ in seed and in shares.
    pub fn new(problem: &Problem, is_free: bool, member: usize) -> Tactics {
        let shares = match (is_free, member % 4) {
            (false, _) if problem.neighbourhood.is_some() => [1.0, 0.0, 7.0],
            (false, _) => [1.0, 0.0, 0.0],
            (true, 0) => [
                knob("OZ_MODEL", 1.0),
                knob("OZ_ACT", 2.0),
                knob("OZ_LNS", 1.0),
            ],
            (true, 1) => [0.2, 1.0, 4.0],
            (true, 2) => [0.1, 4.0, 0.2],
            (true, _) => [4.0, 1.0, 1.0],
        };
        // The default strategy knows nothing that activity would not find out.
        let has_own_search = problem.has_own_search || !is_free;
        let shares = [
            if has_own_search { shares[0] } else { 0.05 },
            shares[1],
            shares[2],
        ];
        let schedule = match problem.restarts {
            given if given != Restarts::Never && !is_free => given,
            _ => FREE_SCHEDULE,
        };
        Tactics {
            is_free,
            cost: problem.objective.map(|objective| objective.cost()),
            neighbourhoods: Neighbourhoods::new(problem, is_free),
            dice: problem.dice,
            random: Rng::with_seed(problem.seed.wrapping_add(member as u64)),
            ..Tactics::sharing(shares, schedule)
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
        let tactics = [Tactic::Model, Tactic::Activity, Tactic::Neighbourhood];
        let accounts = tactics
            .into_iter()
            .zip(shares)
            .filter(|&(_, share)| share > 0.0);
        let account = |(tactic, share)| Account {
            tactic,
            share,
            spent: 0.0,
            success: 0.0,
            runs: 0,
        };
        Tactics {
            is_free: true,
            schedule,
            accounts: accounts.map(account).collect(),
            current: 0,
            started: 0,
            conflicts_left: schedule.cutoff(0),
            has_improved: false,
            assumptions: Vec::new(),
            premises: 0,
            assumed_at: Vec::new(),
            is_refuted: false,
            cost: None,
            incumbent: None,
            stride: 1,
            neighbourhoods: Neighbourhoods::default(),
            dice: None,
            random: Rng::with_seed(0),
        }
    }

    /// The place of a premise that has been found false.
    pub fn refuted_premise(&self) -> Option<usize> {
        Some(self.assumed_at.len()).filter(|&place| self.is_refuted && place < self.premises)
    }

    fn tactic(&self) -> Tactic {
        self.accounts[self.current].tactic
    }

    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }

    /// Takes another thread's solution as its own.
    pub fn follow(&mut self, incumbent: Incumbent) {
        self.incumbent = Some(incumbent);
    }

    pub fn note_solution(&mut self, solution: &Domains, _now: u64) {
        let Some(cost) = self.cost else {
            // Restarts cannot go above the solution's path, and would only repeat work below it.
            self.conflicts_left = u64::MAX;
            return;
        };
        if std::env::var_os("OZ_TRACE").is_some() {
            eprintln!(
                "{_now} {:?} cost {} stride {}",
                self.tactic(),
                solution.min(cost),
                self.stride
            );
        }
        let vars = (0..solution.var_count()).map(IntVar::from_index);
        self.incumbent = Some(Incumbent {
            cost: solution.min(cost),
            values: vars.map(|x| solution.min(x)).collect(),
        });
        self.has_improved = true;
        if self.is_free || self.tactic() == Tactic::Neighbourhood {
            self.conflicts_left = 0;
        }
    }

    #[inline]
    pub fn note_conflict(&mut self, _: &Conflict) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    /// Restarts if the run is over, and says whether it has.
    #[inline]
    pub fn steer(&mut self, path: &mut Path, now: u64) -> bool {
        let is_over = self.conflicts_left == 0 && path.is_learning();
        if is_over {
            self.close_run(now);
            path.retreat(path.floor_at(path.depth()));
            self.open_run(path);
        }
        is_over
    }

    fn close_run(&mut self, now: u64) {
        let has_improved = std::mem::take(&mut self.has_improved);
        let is_refuted = std::mem::take(&mut self.is_refuted);
        let account = &mut self.accounts[self.current];
        account.runs += u64::from(!has_improved);
        account.success = 0.9 * account.success + 0.1 * f64::from(has_improved);
        let share = account.share * (1.0 + 10.0 * account.success);
        account.spent += (now - std::mem::replace(&mut self.started, now)) as f64 / share;
        if account.tactic == Tactic::Neighbourhood {
            self.neighbourhoods.note_result(has_improved, is_refuted);
        }
        self.stride = if has_improved {
            self.stride.saturating_add(self.stride / 2 + 1)
        } else {
            (self.stride / 4).max(1)
        };
    }

    fn open_run(&mut self, path: &mut Path) {
        let has_solution = self.incumbent.is_some();
        let is_possible =
            |account: &Account| has_solution || account.tactic != Tactic::Neighbourhood;
        let possible = self
            .accounts
            .iter()
            .enumerate()
            .filter(|(_, account)| is_possible(account));
        let (current, least) = possible
            .map(|(place, account)| (place, account.spent))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        // A tactic earns no credit while it has to wait.
        self.accounts
            .iter_mut()
            .filter(|a| !is_possible(a))
            .for_each(|a| a.spent = least);
        self.current = current;
        self.conflicts_left = (self.schedule.cutoff(self.accounts[current].runs) as f64
            * knob("OZ_LUBY", 1.0)) as u64;
        if !self.is_free {
            // Clauses are forgotten, so runs must grow for the search to be sure to end.
            self.conflicts_left = self
                .conflicts_left
                .saturating_add(self.accounts[current].runs / 16);
        }
        if let Some(dice) = self.dice {
            dice.reseed(path.space.network_mut(), self.random.u64(..));
        }

        self.assumptions.truncate(self.premises);
        self.assumed_at.clear();
        let (Some(incumbent), Some(cost)) = (&self.incumbent, self.cost) else {
            return;
        };
        let least = path.space.network().min(cost);
        if self.is_free && self.stride > 2 && knob("OZ_PROBE", 1.0) > 0.0 {
            // Asking for ever larger steps keeps the objective from creeping one unit at a time.
            self.stride = self
                .stride
                .min((incumbent.cost.saturating_sub(least) / 2).max(1));
            self.assumptions
                .push(cost.at_most((incumbent.cost - self.stride).max(1 - INFINITY)));
        }
        if self.accounts[current].tactic == Tactic::Neighbourhood {
            self.neighbourhoods
                .pick(incumbent, path, &mut self.random, &mut self.assumptions);
            if self.is_free {
                self.conflicts_left = knob("OZ_LNSC", 100.0) as u64;
            }
        }
    }

    /// The next decision, unless it is left to the model's own search.
    #[inline]
    pub fn choose(&mut self, path: &mut Path) -> Option<Lit> {
        if !path.is_learning() {
            return None;
        }
        if let Some(assumption) = self.next_assumption(path) {
            return Some(assumption);
        }
        let guide = self
            .incumbent
            .as_ref()
            .map(|incumbent| &incumbent.values[..]);
        match self.tactic() {
            Tactic::Model => None,
            Tactic::Neighbourhood if !self.is_free => None,
            _ => path.learner.most_active(guide),
        }
    }

    fn next_assumption(&mut self, path: &Path) -> Option<Lit> {
        while self
            .assumed_at
            .pop_if(|depth| *depth > path.depth())
            .is_some()
        {}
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
