//! The main loop: when to stop, and what to do about numerical trouble.

use crate::Simplex;
use crate::pivot::Step;

/// After this much travel the values may be wrong by a good part of the primal tolerance.
const FAR: f64 = 1e7;
/// A smaller violation may be drift, and does not show infeasibility until it is computed afresh.
const DOUBTFUL: f64 = 1e-5;
/// How often one call computes the solution afresh to confirm its answer.
const CONFIRMATIONS: u32 = 3;

/// Why a solve stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The values are feasible and the multipliers show that they are optimal.
    Optimal,
    /// The multipliers are a Farkas ray.
    Infeasible,
    /// The multipliers give a bound above the cutoff.
    Cutoff,
    /// The work ran out or, rarely, the numbers allowed no progress. The multipliers give a bound.
    Unfinished,
}

impl Simplex {
    /// Minimises from the present basis. It stops early once the dual objective for the true costs
    /// exceeds `cutoff`, or after about `work` more units, and a later call goes on from there.
    /// However small `work` is, a call makes a pivot if one is needed.
    pub fn solve(&mut self, cutoff: f64, work: u64) -> Status {
        let deadline = self.work().saturating_add(work);
        self.prepare();
        // Far more than a solve needs: it only ends a cycle.
        let pivots = 1000 + 20 * self.state.variables.len() as u64;
        let (status, bound) = self.run(cutoff / self.cost_unit, deadline, pivots);
        self.status = status;
        self.bound = if status == Status::Unfinished {
            self.dual_bound()
        } else {
            bound
        };
        status
    }

    /// Iterates within the limits. Returns the status and the scaled objective.
    pub(crate) fn run(&mut self, cutoff: f64, deadline: u64, pivots: u64) -> (Status, f64) {
        // The true bound is dear, so it waits until the running objective is past this.
        let mut trigger = cutoff;
        let (mut iterations, mut confirmations) = (0, 0);
        let (mut skipped_row, mut restarted) = (false, false);
        let status = loop {
            self.state.age = self.state.age.saturating_add(self.ticks);
            self.booked_ticks += std::mem::take(&mut self.ticks) as u64 + 50;
            self.rebuild();
            if !self.state.objective.is_finite() {
                self.reset_basis();
                if std::mem::replace(&mut restarted, true) {
                    break Status::Unfinished;
                }
                continue;
            }

            let slot = self.state.pricing.choose(&mut self.ticks);
            let may_confirm = confirmations < CONFIRMATIONS;
            let drifted = may_confirm && self.state.travel > FAR;
            let past_cutoff = self.state.objective > trigger;
            if drifted && (past_cutoff || slot.is_none()) {
                confirmations += 1;
                self.state.needs_solution = true;
                continue;
            }
            if past_cutoff {
                let bound = self.dual_bound();
                if bound > cutoff {
                    self.state.needs_factors |= skipped_row;
                    return (Status::Cutoff, bound);
                }
                trigger = cutoff + (self.state.objective - bound);
            }
            let Some(slot) = slot else {
                break if skipped_row {
                    Status::Unfinished
                } else {
                    Status::Optimal
                };
            };
            if iterations >= pivots || (iterations > 0 && self.work() >= deadline) {
                break Status::Unfinished;
            }

            iterations += 1;
            match self.iterate(slot) {
                Step::Pivoted => skipped_row &= !self.state.needs_factors,
                Step::Unbounded(violation) => {
                    let doubtful = may_confirm && violation < DOUBTFUL && self.state.travel > 0.0;
                    if !drifted && !doubtful {
                        self.state.needs_factors |= skipped_row;
                        return (Status::Infeasible, f64::INFINITY);
                    }
                    confirmations += 1;
                    self.distrust();
                }
                Step::Unstable if self.state.lu.updates() > 0 => self.distrust(),
                Step::Unstable => {
                    self.state.pricing.set(slot, 0.0);
                    skipped_row = true;
                }
            }
        };
        if skipped_row && iterations < pivots && self.work() < deadline {
            // No pivot leads out of this basis, so the next call should not meet it again.
            self.reset_basis();
            self.rebuild();
        }
        // A factorisation gives the skipped rows their merits back.
        self.state.needs_factors |= skipped_row;
        (status, self.state.objective)
    }

    fn distrust(&mut self) {
        self.state.needs_factors = true;
        self.state.needs_solution = true;
    }
}
