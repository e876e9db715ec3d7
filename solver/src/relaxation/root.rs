//! Rounds of cuts at the root.

use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::Network;

use super::{Relaxation, State, TOLERANCE, cuts};

/// The most rounds of cuts at the root, and how many in a row may gain next to nothing.
pub(super) const MAX_ROUNDS: u32 = 60;
const MAX_STALLS: u32 = 4;

impl Relaxation {
    /// Whether the root has had its cuts.
    pub fn is_settled(&self) -> bool {
        self.rounds >= MAX_ROUNDS
    }

    /// The rounds of cuts so far. Just after one, the values are still those of the last solve.
    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    /// A copy that keeps the basis, and looks for no more cuts.
    pub fn settled(&self) -> Relaxation {
        Relaxation {
            rounds: MAX_ROUNDS,
            state: State::Unfinished,
            ..self.clone()
        }
    }

    /// Has the next visit of the root look for cuts again.
    pub fn unsettle(&mut self) {
        (self.rounds, self.stalls, self.state) = (MAX_ROUNDS - 4, 1, State::Unfinished);
    }

    /// Works on the root until it has done this much in all. Returns a least cost, and its work.
    pub fn solve_root(
        &mut self,
        root: &Network,
        limit: u64,
        interrupt: &AtomicBool,
    ) -> (Option<i64>, u64) {
        let (before, mut bound) = (self.work(), None);
        self.follow(root, true);
        while self.state == State::Unfinished
            && self.work() < limit
            && !interrupt.load(Ordering::Relaxed)
        {
            let status = self.solve(true);
            let deductions = self
                .deduce(status, root, true)
                .into_iter()
                .flat_map(|deductions| deductions.conclusions);
            bound = bound.max(
                deductions
                    .filter_map(|(lit, _)| lit.as_min_of(self.program.cost?))
                    .max(),
            );
            if self.state == State::Solved {
                self.strengthen(root, interrupt);
            }
        }
        (bound, self.work() - before)
    }

    /// At a solved root: drops what is fixed if that is much, or else makes a round of cuts.
    pub(super) fn strengthen(&mut self, root: &Network, interrupt: &AtomicBool) {
        let fixed = self.bounds.iter().filter(|(min, max)| min == max).count();
        if 5 * fixed > self.bounds.len() {
            let places = self.program.compact();
            return self.load(
                self.active
                    .iter()
                    .filter_map(|&(row, _)| places[row])
                    .collect(),
            );
        } else if self.is_settled() {
            return;
        }
        let objective = self.simplex.objective() + self.program.offset as f64;
        self.uncut = self.uncut.min(objective);
        let has_gained = objective - self.last_round > 0.02 * (objective - self.uncut) + TOLERANCE;
        (self.stalls, self.last_round) = (if has_gained { 0 } else { self.stalls + 1 }, objective);
        self.rounds += 1;
        let goes_on = self.stalls < MAX_STALLS && !self.is_settled();
        // These are short, and cliques are made of them, so all stay among the rows.
        let implied = if goes_on {
            cuts::implications(self, root, interrupt)
        } else {
            Vec::new()
        };
        let has_implied = !implied.is_empty();
        self.is_active
            .resize(self.program.rows.len() + implied.len(), false);
        self.program.rows.extend(implied);
        let cuts = if goes_on {
            cuts::separate(self)
        } else {
            Vec::new()
        };
        self.drop_slack_cuts();
        if !self.add_rows(cuts) && !has_implied {
            self.rounds = MAX_ROUNDS;
        }
        self.state = State::Unfinished;
    }
}
