//! Computing the factors and the solution afresh, against wear, drift and singular bases.

use crate::Simplex;
use crate::storage::{Entry, NONE, refill};

/// The solution is computed afresh when its updates have cost this many times as much as that.
const LIFETIME: usize = 150;

impl Simplex {
    /// Makes the state reflect all changes to the program.
    pub(crate) fn prepare(&mut self) {
        if self.matrix.element_count() >= self.rescale_at {
            self.rescale();
        }
        self.rebuild();
        self.apply_bounds();
    }

    /// Recomputes what is marked as out of date.
    pub(crate) fn rebuild(&mut self) {
        if self.state.needs_factors {
            self.factorise();
            self.state.needs_solution |= self.state.age > LIFETIME * self.solution_ticks();
        }
        if self.state.needs_solution {
            self.compute_duals();
            self.compute_values();
            self.state.needs_solution = false;
            self.state.age = 0;
            self.ticks += self.solution_ticks();
        }
    }

    /// What a fresh solution costs, apart from the solves with the factors.
    fn solution_ticks(&self) -> usize {
        4 * self.matrix.element_count() + 50 * self.state.variables.len()
    }

    /// Falls back on the basis of all slacks.
    pub(crate) fn reset_basis(&mut self) {
        let first_slack = self.columns.len();
        self.state.basis.clear();
        for index in 0..self.state.variables.len() {
            self.state.variables[index].slot = NONE;
            self.state.variables[index].weight = 1.0;
            self.state.reduced_costs[index] = 0.0;
            if index >= first_slack {
                self.state.variables[index].slot = (index - first_slack) as u32;
                self.state.basis.push(index as u32);
            }
        }
        self.state.needs_factors = true;
        self.state.needs_solution = true;
    }

    /// Factorises the basis. Slacks take the place of columns that depend on the others.
    fn factorise(&mut self) {
        let (state, factoriser) = (&mut self.state, &mut self.scratch.factoriser);
        let effort = factoriser.run(&self.matrix, &state.basis);
        self.ticks += state
            .lu
            .load(factoriser, effort, &mut state.basis, self.columns.len());
        for column in factoriser.dependent() {
            state.variables[column].slot = NONE;
            state.needs_solution = true;
        }
        state.pricing.reset(state.lu.slot_limit());
        for slot in 0..state.basis.len() {
            let index = state.basis[slot] as usize;
            state.variables[index].slot = slot as u32;
            state.reprice(index);
        }
        state.needs_factors = false;
        let slots = state.lu.slot_limit();
        if self.scratch.tau.len() < slots {
            refill(&mut self.scratch.tau, slots, 0.0);
        }
    }

    fn compute_duals(&mut self) {
        let (first_slack, state, scratch) =
            (self.columns.len(), &mut self.state, &mut self.scratch);
        for (slot, &index) in state.basis.iter().enumerate() {
            if let Some(perturbation) = self.perturbation.get(index as usize) {
                let cost = state.variables[index as usize].cost + perturbation;
                scratch.right_side.push(Entry::new(slot, cost));
            }
        }
        self.ticks += state.lu.btran(&scratch.right_side, &mut scratch.solution);
        scratch.right_side.clear();
        state.reduced_costs.fill(0.0);
        for entry in &scratch.solution {
            state.reduced_costs[first_slack + entry.at()] = -entry.value;
        }
        for column in 0..first_slack {
            let variable = &self.state.variables[column];
            if !variable.is_basic() && variable.range() > 0.0 {
                self.compute_reduced_cost(column);
            }
        }
    }

    /// Puts the nonbasic variables at their dual feasible bounds and solves for the others.
    fn compute_values(&mut self) {
        // Summing by row first keeps the memory for the right side at one entry a row.
        let mut sums: Vec<Entry> = (0..self.row_count())
            .map(|row| Entry::new(row, 0.0))
            .collect();
        let mut objective = 0.0;
        for index in 0..self.state.variables.len() {
            if self.state.variables[index].is_basic() {
                self.set_direction(index, 0.0);
                self.state.assign(index, 0.0);
                self.state.reprice(index);
                continue;
            }
            let value = self.choose_bound(index);
            self.state.assign(index, value);
            if value != 0.0 {
                objective += self.state.variables[index].cost * value;
                for element in self.matrix.column(index) {
                    sums[element.at()].value += element.value * value;
                }
            }
        }
        self.state.objective = objective;
        self.scratch
            .right_side
            .extend(sums.iter().filter(|sum| sum.value != 0.0));
        self.follow_shifts();
        self.state.travel = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use super::NONE;
    use crate::{Column, Simplex, Status};

    /// Forces all columns into the basis of a cycle of even length, whose matrix is singular.
    #[test]
    fn a_singular_basis_is_repaired() {
        for size in [2, 4, 40] {
            let mut lp = Simplex::new(vec![
                Column {
                    cost: 1.0,
                    lower: 0.0,
                    upper: 1.0
                };
                size
            ]);
            for row in 0..size {
                lp.add_row(&[(row, 1.0), ((row + 1) % size, 1.0)], 1.0, f64::INFINITY);
            }
            lp.prepare();
            lp.state.basis = (0..size as u32).collect();
            for (index, variable) in lp.state.variables.iter_mut().enumerate() {
                variable.slot = if index < size { index as u32 } else { NONE };
            }
            (lp.state.needs_factors, lp.state.needs_solution) = (true, true);
            lp.prepare();
            assert_eq!((0..size).filter(|&row| lp.is_slack(row)).count(), 1);
            assert_eq!(lp.solve(f64::INFINITY, u64::MAX), Status::Optimal);
            assert!((lp.objective() - size as f64 / 2.0).abs() < 1e-9);
        }
    }
}
