//! Clause learning: what a search keeps beside a network in order to learn from its failures.
//!
//! The learner is no part of the space and is never cloned with it. Its clauses follow from the
//! constraints and the root alone, because everything else enters as a decision.

mod activity;
mod analysis;
mod atoms;
mod database;
mod minimise;
mod watches;

use std::sync::atomic::AtomicBool;

use fixedbitset::FixedBitSet;

use super::domains::{Domains, Fail};
use super::lit::Lit;
use super::network::{Hook, Network, Stop};
use crate::kernel::Explaining;
use activity::Activity;
use analysis::Analysis;
use atoms::{Atoms, Code};
use database::Database;

/// The work of recording why one event happened.
const RECORDING: u64 = 12;

/// Learns clauses from the failures of one network, and propagates them.
///
/// A search calls [`attach`](Learner::attach) at the root, and then tells the learner of every
/// [`decide`](Learner::decide) and [`backtrack`](Learner::backtrack). Level `n` is the state
/// after `n` decisions.
#[derive(Default)]
pub struct Learner {
    atoms: Atoms,
    database: Database,
    activity: Activity,
    analysis: Analysis,
    levels: Vec<Level>,
    /// Literals that hold at the root, but were found above it.
    facts: Vec<Lit>,
    /// The clause of the last conflict, with its asserting literal first.
    learned: Vec<Code>,
    learned_lbd: u32,
    /// By index, the variables whose bounds a clause replaces by their reasons.
    transparent: FixedBitSet,
    work: u64,
}

/// Where a level starts.
#[derive(Clone, Copy, Debug)]
struct Level {
    decision: Lit,
    first_step: u32,
    first_event: usize,
    first_assigned: usize,
}

/// What analysing a failure has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The decisions up to this level have no solution. At 0, nothing has.
    pub level: usize,
    /// The lowest level at which the learned clause prunes.
    pub backjump: usize,
    /// The number of levels that the clause's literals are on: its LBD.
    pub lbd: u32,
}

impl Learner {
    /// A learner that knows nothing yet.
    pub fn new() -> Learner {
        Learner::default()
    }

    /// Starts learning with the present state as the root, which gives up the network's
    /// checkpoints. After the first time, the root must imply the previous one.
    pub fn attach(&mut self, network: &mut Network) {
        network.start_explaining();
        self.levels.clear();
        self.learned.clear();
        self.atoms.read_afresh(network);
        self.activity.offer_all();
    }

    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// Opens a level and makes `lit`, which must be undecided, true. The last propagation must
    /// have reached stability.
    #[inline]
    pub fn decide(&mut self, network: &mut Network, lit: Lit) {
        self.levels.push(Level {
            decision: lit,
            first_step: network.step_count(),
            first_event: network.changes(),
            first_assigned: self.atoms.assigned_count(),
        });
        network.tell(lit);
    }

    /// Forgets the levels above `level`. The caller rolls the network back to the same place.
    pub fn backtrack(&mut self, level: usize) {
        if let Some(&first) = self.levels.get(level) {
            let activity = &mut self.activity;
            self.atoms
                .undo(level, first.first_assigned, first.first_event, |code| {
                    activity.release(code);
                });
            self.levels.truncate(level);
        }
    }

    /// Adds a literal that all solutions of interest satisfy, such as a better objective.
    pub fn add_fact(&mut self, lit: Lit) {
        // Only the latest is looked at, since a bound on the objective is what comes again and again.
        self.facts
            .pop_if(|fact| fact.slot == lit.slot && lit.slot.is_bound() && fact.value <= lit.value);
        self.facts.push(lit);
    }

    /// Adds a clause that another learner found in the same problem. Only at level 0.
    pub fn import(&mut self, network: &Network, lits: &[Lit]) {
        debug_assert_eq!(self.level(), 0);
        self.atoms.read(network);
        if lits.iter().any(|&lit| network.is_true(lit)) {
            return;
        }
        let open: Vec<Lit> = lits
            .iter()
            .copied()
            .filter(|&lit| !network.is_false(lit))
            .collect();
        if open.len() < 2 {
            return self.add_fact(open.first().copied().unwrap_or(Lit::FALSE));
        }
        let codes: Vec<Code> = open.into_iter().map(|lit| self.intern(lit)).collect();
        self.database.add(&codes, codes.len() as u32);
    }

    /// Propagates the network and the learned clauses together, after adding the clause of the
    /// last conflict.
    ///
    /// A propagation that crawls for millions of steps [stops
    /// explaining](Network::stop_explaining). The learner is then of no use until attached again.
    pub fn propagate(&mut self, network: &mut Network, interrupt: &AtomicBool) -> Result<(), Stop> {
        if !self.learned.is_empty() {
            self.keep_learned(network);
        }
        for &fact in &self.facts {
            network.narrow(|domains| domains.enforce(fact, []));
        }
        if self.levels.is_empty() {
            self.facts.clear();
        }
        network.propagate_with(self, interrupt)
    }

    fn keep_learned(&mut self, network: &mut Network) {
        if self.database.is_full() {
            self.database.reduce(network.domains_mut());
            let mentioned = self.database.codes().chain(self.learned.iter().copied());
            self.atoms.sweep(mentioned);
        }
        let learned = std::mem::take(&mut self.learned);
        let asserted = self.atoms.lit(learned[0]);
        if learned.len() > 1 {
            let clause = self.database.add(&learned, self.learned_lbd);
            // The search may have gone further back than the backjump, and told the root more.
            if learned[1..].iter().all(|&code| self.atoms.is_true(!code)) {
                network.narrow(|domains| domains.enforce(asserted, clause.as_reason()));
            }
        } else {
            self.add_fact(asserted);
        }
        self.learned = learned;
        self.learned.clear();
    }

    /// The clause that the last [`analyse`](Learner::analyse) found, until the next propagation.
    pub fn learned_clause(&self) -> impl ExactSizeIterator<Item = Lit> + '_ {
        self.learned.iter().map(|&code| self.atoms.lit(code))
    }

    /// The undecided literal that has been most active in recent conflicts.
    ///
    /// Its sign agrees with `guide`, a solution by variable index, or else with its last value.
    pub fn most_active(&mut self, guide: Option<&[i64]>) -> Option<Lit> {
        let lit = self.atoms.lit(self.activity.most_active(&self.atoms)?);
        let value = guide.and_then(|values| values.get(lit.var().index()));
        Some(if value.is_none_or(|&value| lit.accepts(value)) {
            lit
        } else {
            !lit
        })
    }

    /// Has it learn and branch on these orders of tasks, rather than on the `times` that they imply,
    /// as in Siala, Artigues and Hebrard, "Two clause learning approaches for disjunctive scheduling".
    /// Only at level 0.
    pub fn prefer_orders(&mut self, network: &Network, orders: &[Lit], times: FixedBitSet) {
        self.atoms.read(network);
        for &lit in orders
            .iter()
            .filter(|&&lit| !network.is_true(lit) && !network.is_false(lit))
        {
            let code = self.intern(lit);
            self.activity.release(code);
        }
        self.transparent = times;
    }

    /// Forgets all that mentions a variable from the index `vars` on. It must be attached again.
    pub fn forget_vars(&mut self, vars: usize) {
        let atoms = &self.atoms;
        self.database
            .retain(|code| atoms.lit(code).var().index() < vars);
        self.atoms.forget_vars(vars);
        self.facts.retain(|fact| fact.var().index() < vars);
    }
    /// The number of clauses kept.
    pub fn clause_count(&self) -> usize {
        self.database.len()
    }

    /// The effort spent on learning so far, in the units of a network's work.
    pub fn work(&self) -> u64 {
        // The steps of learning jump about in memory more than those of propagation.
        self.work + self.work / 2
    }

    /// The code of a literal. If it is new, it starts as undecided.
    fn intern(&mut self, lit: Lit) -> Code {
        let code = self.atoms.intern(lit);
        self.database.cover(self.atoms.code_count());
        self.activity.cover(self.atoms.code_count() / 2);
        code
    }

    /// The level that a step of the implication graph belongs to.
    #[inline]
    fn level_of(&self, step: u32) -> usize {
        self.levels
            .partition_point(|level| level.first_step <= step)
    }
}

impl Hook for Learner {
    #[inline]
    fn run(&mut self, domains: &mut Domains) -> Result<(), Fail> {
        self.work += RECORDING * self.atoms.unread(domains) as u64;
        self.atoms.read(domains);
        while let Some(code) = self.atoms.next_unvisited() {
            self.database
                .visit(!code, &mut self.atoms, domains, &mut self.work)?;
        }
        Ok(())
    }
}
