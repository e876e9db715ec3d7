//! The linear relaxation: a dual simplex that follows a search, with rows added as they are needed.

mod active;
mod branching;
mod cuts;
mod exact;
mod layout;
mod program;
mod root;
mod rounding;
mod steering;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;

use ozspace_propagators::Item;
use ozspace_search::toolkit::Path;
use ozspace_simplex::{Simplex, Status};
use ozspace_spaces::{Comparison, Domains, Lit};
use rustc_hash::FxHashSet;

pub use branching::Brancher;
use exact::Combination;
pub use program::{Column, Program, Row};
pub use rounding::Plunge;
pub use steering::Steering;

/// A value this close to an integer counts as one.
pub const TOLERANCE: f64 = 1e-6;
/// The most work of the simplex in one call, so that limits are kept: about 2 ms.
const STEP: u64 = 800_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It needs another call at this node.
    Unfinished,
    /// Its values are optimal.
    Solved,
    /// It has nothing to say about this node.
    Lost,
}

#[derive(Clone)]
pub struct Relaxation {
    pub program: Program,
    simplex: Simplex,
    /// The columns' bounds in the simplex, and the greatest cost.
    bounds: Vec<(i64, i64)>,
    ceiling: i64,
    /// For each row of the simplex, its place in the program and for how long it has been slack.
    active: Vec<(usize, u32)>,
    is_active: Vec<bool>,
    /// The hashes of the cuts.
    known: FxHashSet<u64>,
    pub state: State,
    /// The calls at this node that left it unfinished.
    attempts: u32,
    solves: u64,
    rounds: u32,
    stalls: u32,
    /// The objective before the first round of cuts, and before the last.
    uncut: f64,
    last_round: f64,
    objective_magnitude: u128,
    combination: Combination,
    multipliers: Vec<(usize, f64)>,
    /// Its work outside the present simplex.
    own_work: u64,
    /// The nodes that it has refuted.
    pub conflicts: u64,
    /// What it has deduced at the root about single values, which bounds do not show.
    pub holes: Vec<Lit>,
}

impl Relaxation {
    /// `None` if the program has no rows.
    pub fn new(program: Program, domains: &Domains) -> Option<Relaxation> {
        let mut relaxation = Relaxation {
            simplex: Simplex::new([]),
            bounds: Vec::new(),
            ceiling: i64::MAX,
            active: Vec::new(),
            is_active: Vec::new(),
            known: FxHashSet::default(),
            state: State::Unfinished,
            attempts: 0,
            solves: 0,
            rounds: 0,
            stalls: 0,
            uncut: f64::NAN,
            last_round: f64::NEG_INFINITY,
            objective_magnitude: program.objective_magnitude(domains),
            combination: Combination::default(),
            multipliers: Vec::new(),
            own_work: 0,
            conflicts: 0,
            holes: Vec::new(),
            program,
        };
        let rows = &relaxation.program.rows;
        relaxation.load(
            (0..rows.len())
                .filter(|&row| rows[row].is_equation)
                .collect(),
        );
        (!relaxation.program.rows.is_empty()).then_some(relaxation)
    }

    /// A copy for a search whose root has these narrower domains.
    pub fn within(&self, domains: &Domains) -> Option<Relaxation> {
        let mut program = self.program.clone();
        for column in &mut program.columns {
            let (min, max) = column.item.bounds(domains);
            (column.min, column.max) = (
                min.clamp(column.min, column.max),
                max.clamp(column.min, column.max),
            );
        }
        let places = program.compact();
        let mut copy = Relaxation::new(program, domains)?;
        copy.load(
            self.active
                .iter()
                .filter_map(|&(row, _)| places[row])
                .collect(),
        );
        copy.own_work += 8 * self.program.size() as u64;
        copy.unsettle();
        Some(copy)
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.simplex.work()
    }

    pub fn memory(&self) -> usize {
        self.simplex.memory() + 16 * self.program.size() + 100 * self.program.columns.len()
    }

    /// By column, at the last solve.
    pub fn values(&self) -> &[f64] {
        self.simplex.values()
    }

    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.simplex.reduced_cost(column)
    }

    /// The cost at the last solve.
    pub fn objective(&self) -> f64 {
        self.simplex.objective() + self.program.offset as f64
    }

    /// Works on the path's node for a while, and says whether it has narrowed it.
    pub fn prune(&mut self, path: &mut Path, interrupt: &AtomicBool) -> bool {
        self.prune_if(path, interrupt, |_| true)
    }

    /// The same, where `may_fail` says whether a node that it refutes is made to fail.
    pub fn prune_if(
        &mut self,
        path: &mut Path,
        interrupt: &AtomicBool,
        may_fail: impl FnOnce(&Path) -> bool,
    ) -> bool {
        let (before, is_root) = (self.work(), path.depth() == 0);
        let network = path.space.network();
        let mut has_pruned = false;
        if self.follow(network, is_root) || self.state == State::Unfinished {
            let status = self.solve(is_root);
            if let Some(deductions) = self.deduce(status, network, is_root) {
                self.conflicts += u64::from(deductions.is_conflict());
                if deductions.is_conflict() {
                    self.state = State::Lost;
                } else if is_root {
                    let lits = deductions.conclusions.iter().map(|&(lit, _)| lit);
                    self.holes
                        .extend(lits.filter(|lit| lit.comparison() == Comparison::Differs));
                }
                has_pruned = (!deductions.is_conflict() || may_fail(path))
                    && deductions.apply(path.space.network_mut(), is_root);
            }
        }
        if is_root && self.state == State::Solved && !has_pruned {
            self.strengthen(path.space.network(), interrupt);
        } else if is_root && self.state == State::Lost {
            self.rounds = root::MAX_ROUNDS;
        }
        path.tactic_work += self.work() - before;
        has_pruned
    }

    /// Takes the bounds from the domains, and says whether any has changed.
    fn follow(&mut self, domains: &Domains, is_root: bool) -> bool {
        let ceiling = self.program.cost.map_or(i64::MAX, |cost| domains.max(cost));
        let mut has_changed = std::mem::replace(&mut self.ceiling, ceiling) != ceiling;
        for (place, (column, known)) in self
            .program
            .columns
            .iter_mut()
            .zip(&mut self.bounds)
            .enumerate()
        {
            let (min, max) = column.item.bounds(domains);
            // Its root may be tighter than this search's, if it was copied from another.
            let bounds = (
                min.clamp(column.min, column.max),
                max.clamp(column.min, column.max),
            );
            if bounds != *known {
                self.simplex
                    .set_bounds(place, bounds.0 as f64, bounds.1 as f64);
                (*known, has_changed) = (bounds, true);
            }
            if is_root {
                (column.min, column.max) = bounds;
            }
        }
        self.own_work += 2 * self.bounds.len() as u64;
        if has_changed {
            self.attempts = 0;
        }
        has_changed
    }

    /// The objective of the simplex above which a node has no solution.
    fn cutoff(&self) -> f64 {
        match self.program.cost {
            Some(_) => (self.ceiling as f64 - self.program.offset as f64) + 1e-4,
            None => f64::INFINITY,
        }
    }

    fn solve(&mut self, is_root: bool) -> Status {
        let end = self.work() + STEP;
        self.solves += 1;
        if self.solves.is_multiple_of(32) && self.state == State::Solved {
            self.drop_idle_rows();
        }
        let status = loop {
            let status = self
                .simplex
                .solve(self.cutoff(), end.saturating_sub(self.work()));
            if status != Status::Optimal
                || !(self.add_violated_rows()
                    || self.add_cuts(cuts::subtours)
                    || self.add_cuts(cuts::capacities))
            {
                break status;
            } else if self.work() >= end {
                break Status::Unfinished;
            }
        };
        // Stopping short of its work means numerical trouble.
        self.attempts += if self.work() < end { 1000 } else { 1 };
        self.state = match status {
            Status::Optimal => State::Solved,
            Status::Unfinished if self.attempts < if is_root { 20_000 } else { 50 } => {
                State::Unfinished
            }
            _ => State::Lost,
        };
        status
    }

    fn deduce(
        &mut self,
        status: Status,
        domains: &Domains,
        is_root: bool,
    ) -> Option<exact::Deductions> {
        let is_promising = match status {
            Status::Infeasible | Status::Cutoff => true,
            _ if self.program.cost.is_none() => false,
            _ if is_root => true,
            Status::Optimal => self.has_costly_column(),
            Status::Unfinished => false,
        };
        if !is_promising {
            return None;
        }
        self.simplex.multipliers(&mut self.multipliers);
        self.renumber_multipliers();
        self.multipliers
            .iter_mut()
            .for_each(|(_, factor)| *factor = -*factor);
        let terms: usize = self
            .multipliers
            .iter()
            .map(|&(row, _)| self.program.rows[row].terms.len())
            .sum();
        self.own_work += (terms + 4 * self.bounds.len() + self.active.len()) as u64;
        let objective = (status != Status::Infeasible).then_some(self.objective_magnitude);
        let fits = self
            .combination
            .of(&self.program, &self.multipliers, objective);
        fits.then(|| {
            self.combination
                .deduce(&self.program, &self.bounds, domains, is_root)
        })
    }

    /// From rows of the simplex to rows of the program.
    fn renumber_multipliers(&mut self) {
        self.multipliers
            .iter_mut()
            .for_each(|(row, _)| *row = self.active[*row].0);
    }

    /// Whether reduced costs would narrow a column.
    fn has_costly_column(&mut self) -> bool {
        let room = self.cutoff() - self.simplex.objective();
        self.own_work += self.bounds.len() as u64;
        self.bounds.iter().enumerate().any(|(place, &(min, max))| {
            min < max
                && self.simplex.reduced_cost(place).abs() * (max - min) as f64 > room
                && !matches!(self.program.columns[place].item, Item::Extra(_))
        })
    }
}
