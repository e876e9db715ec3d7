//! One iteration of the dual simplex, with the weights of Forrest and Goldfarb, "Steepest-edge
//! simplex algorithms for linear programming" (1992).

use crate::Simplex;
use crate::pricing::larger;
use crate::storage::{Entry, NONE};

/// Smaller entries of the pivot row are only looked at before giving up on the row.
const SMALL: f64 = 1e-9;
const NEGLIGIBLE: f64 = 1e-13;
/// Cancellation must not make a weight vanish.
const LEAST_WEIGHT: f64 = 1e-4;

/// How an iteration ended.
pub(crate) enum Step {
    /// The basis has changed.
    Pivoted,
    /// No variable can enter, and the leaving one stays this far out of bounds. The ray is set.
    Unbounded(f64),
    /// The row and the column disagree about the pivot. Nothing has changed.
    Unstable,
}

impl Simplex {
    /// Tries to pivot the variable of a slot, which violates a bound, out of the basis.
    pub(crate) fn iterate(&mut self, slot: usize) -> Step {
        let (state, scratch, ticks) = (&mut self.state, &mut self.scratch, &mut self.ticks);
        let leaving = state.variables[state.basis[slot] as usize];
        let above = leaving.value > leaving.upper;
        let excess = leaving.value - if above { leaving.upper } else { leaving.lower };
        *ticks += state.lu.btran(&[Entry::new(slot, 1.0)], &mut scratch.rho);
        *ticks += scratch.pivot_row.compute(&self.matrix, &scratch.rho);

        let mut choose = |small| {
            scratch
                .ratio_test
                .choose(state, &scratch.pivot_row, excess, small, ticks)
        };
        let entering = match choose(SMALL).or_else(|_| choose(NEGLIGIBLE)) {
            Ok(entering) => entering,
            Err(violation) => {
                scratch.pivot_row.clear();
                if self.trail.is_none() {
                    let ray = scratch
                        .rho
                        .iter()
                        .map(|e| Entry::new(e.at(), e.value * excess.signum()));
                    self.ray.clear();
                    self.ray.extend(ray);
                }
                return Step::Unbounded(violation);
            }
        };

        self.matrix
            .append_column(entering, 1.0, &mut scratch.right_side);
        *ticks += state
            .lu
            .ftran(&scratch.right_side, true, &mut scratch.alpha);
        scratch.right_side.clear();
        let pivot = scratch
            .alpha
            .iter()
            .find(|e| e.at() == slot)
            .map_or(0.0, |e| e.value);
        let error = (pivot / scratch.pivot_row.get(entering) - 1.0).abs();
        // With fresh factors there is nothing better to wait for.
        let tolerated = if state.lu.updates() == 0 { 1e-3 } else { 1e-7 };
        if error.is_nan() || error > tolerated {
            scratch.pivot_row.clear();
            return Step::Unstable;
        }

        let leaving = state.basis[slot] as usize;
        self.update_duals(leaving, entering);
        self.flip_passed();
        self.exchange(slot, entering, pivot, above);
        self.state.needs_factors = error > 1e-9 || self.state.lu.is_worn();
        Step::Pivoted
    }

    fn update_duals(&mut self, leaving: usize, entering: usize) {
        let (state, row) = (&mut self.state, &mut self.scratch.pivot_row);
        // A reduced cost that is wrong within the tolerance would give a step backwards.
        let wrong = state.reduced_costs[entering] * state.directions[entering] < 0.0;
        let step = if wrong {
            0.0
        } else {
            state.reduced_costs[entering] / row.get(entering)
        };
        row.drain(step, &mut state.reduced_costs);
        state.reduced_costs[entering] = 0.0;
        state.reduced_costs[leaving] = -step;
    }

    fn flip_passed(&mut self) {
        let ratio_test = std::mem::take(&mut self.scratch.ratio_test);
        for index in ratio_test.flips() {
            let bound = self.rest(index, self.state.directions[index] < 0.0);
            self.shift(index, bound);
        }
        self.scratch.ratio_test = ratio_test;
        self.follow_shifts();
    }

    /// Takes the primal step, updates the weights, and changes the basis and its factors.
    fn exchange(&mut self, slot: usize, entering: usize, pivot: f64, above: bool) {
        let leaving = self.state.basis[slot] as usize;
        let bound = self.rest(leaving, !above);
        self.set_direction(entering, 0.0);
        let (state, scratch) = (&mut self.state, &mut self.scratch);

        let norm: f64 = scratch
            .rho
            .iter()
            .map(|entry| entry.value * entry.value)
            .sum();
        self.ticks += state.lu.ftran(&scratch.rho, false, &mut scratch.solution);
        for entry in &scratch.solution {
            scratch.tau[entry.at()] = entry.value;
        }
        let (step, reciprocal) = (
            (state.variables[leaving].value - bound) / pivot,
            1.0 / pivot,
        );
        state.move_basics(step, &scratch.alpha, |entry, weight| {
            let ratio = entry.value * reciprocal;
            larger(
                LEAST_WEIGHT,
                weight + ratio * (ratio * norm - 2.0 * scratch.tau[entry.at()]),
            )
        });
        for entry in &scratch.solution {
            scratch.tau[entry.at()] = 0.0;
        }
        state.assign(leaving, bound);
        state.assign(entering, state.variables[entering].value + step);

        self.ticks += state.lu.update(slot, pivot);
        state.variables[leaving].slot = NONE;
        state.basis[slot] = NONE;
        state.pricing.set(slot, 0.0);
        state.variables[entering].slot = state.basis.len() as u32;
        state.variables[entering].weight = larger(LEAST_WEIGHT, norm * reciprocal * reciprocal);
        state.basis.push(entering as u32);
        state.reprice(entering);
        self.ticks += 300 + 16 * scratch.alpha.len() + 4 * scratch.solution.len();
    }
}
