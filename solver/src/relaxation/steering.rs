//! Branch and bound as a tactic of the learning search.

use ozspace_search::Monitor;
use ozspace_search::toolkit::{Move, Path, Tactic};
use ozspace_spaces::{Domains, Lit};

use super::branching::Brancher;
use super::{Plunge, Relaxation, State};
use crate::descent::Descent;

/// After integer values have turned out not to be a solution, activity decides for this many
/// conflicts wherever the relaxation has nothing to branch on.
const DOUBT: u32 = 8;

/// Prunes by the relaxation and branches on its fractional values.
pub struct Steering {
    pub relaxation: Relaxation,
    pub brancher: Brancher,
    /// If it has one, that decides in place of the brancher.
    pub plunge: Option<Plunge>,
    /// Makes the assumptions, ends the run, and decides what the relaxation leaves open.
    pub descent: Descent,
    /// Decisions that are made without a solve, from the last.
    completion: Vec<Lit>,
    doubt: u32,
    /// The failed nodes, by whatever cause.
    pub conflicts: u64,
}

impl Steering {
    pub fn new(relaxation: Relaxation, brancher: Brancher, descent: Descent) -> Steering {
        Steering {
            relaxation,
            brancher,
            plunge: None,
            descent,
            completion: Vec::new(),
            doubt: 0,
            conflicts: 0,
        }
    }

    /// Forgets where in the tree it was.
    pub fn reset(&mut self) {
        self.completion.clear();
        self.brancher.forget_decision();
    }

    /// `None` if the relaxation's values are all integers.
    fn branch(&mut self, domains: &Domains) -> Option<Lit> {
        let Some(plunge) = &mut self.plunge else {
            return self
                .brancher
                .choose(&mut self.relaxation, self.descent.guide.as_deref());
        };
        self.completion = plunge.decisions(&self.relaxation);
        self.relaxation.own_work += self.relaxation.bounds.len() as u64;
        self.complete(domains)
    }

    fn complete(&mut self, domains: &Domains) -> Option<Lit> {
        std::iter::from_fn(|| self.completion.pop())
            .find(|&lit| !domains.is_true(lit) && !domains.is_false(lit))
    }
}

impl Tactic for Steering {
    fn prune(&mut self, path: &mut Path, monitor: &Monitor) -> bool {
        if !self.completion.is_empty() || self.descent.is_bound(path) {
            return false;
        }
        let has_pruned = self.relaxation.prune(path, monitor.interrupt());
        self.brancher.note_result(&self.relaxation, false);
        has_pruned
    }

    fn choose(&mut self, path: &mut Path, monitor: &mut Monitor) -> Move {
        if self.descent.is_bound(path) {
            return self.descent.choose(path, monitor);
        }
        let (domains, before) = (path.space.network(), self.relaxation.work());
        let lit = match self.relaxation.state {
            _ if !self.completion.is_empty() => self.complete(domains),
            State::Unfinished => return Move::Stay,
            State::Lost => None,
            State::Solved => self.branch(domains).or_else(|| {
                if self.doubt == 0 || self.plunge.is_some() {
                    self.completion = self.relaxation.rounding(domains);
                }
                self.complete(domains)
            }),
        };
        let lit = lit.filter(|&lit| !domains.is_true(lit) && !domains.is_false(lit));
        path.tactic_work += self.relaxation.work() - before;
        lit.map_or_else(|| self.descent.choose(path, monitor), Move::Decide)
    }

    fn adjust(&mut self, lit: Lit, domains: &Domains) -> Lit {
        self.descent.adjust(lit, domains)
    }

    fn note_conflict(&mut self) {
        self.conflicts += 1;
        self.doubt = if self.completion.is_empty() {
            self.doubt.saturating_sub(1)
        } else {
            DOUBT
        };
        self.completion = self.plunge.as_mut().map(Plunge::resume).unwrap_or_default();
        self.brancher.note_result(&self.relaxation, true);
        self.descent.note_conflict();
    }

    fn note_solution(&mut self, solution: &Domains) {
        self.reset();
        self.descent.note_solution(solution);
    }
}
