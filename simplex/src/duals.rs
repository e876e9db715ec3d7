//! The dual side: multipliers, reduced costs and the bound that they prove.

use crate::storage::Entry;
use crate::{Simplex, Status};

impl Simplex {
    /// Replaces `out` by the non-zero multipliers `y`, as `(row, y)` in no special order. A
    /// positive one uses the lower side of its row and a negative one the upper side, never an
    /// infinite side. After [`Status::Infeasible`] they are a Farkas ray, of arbitrary length.
    pub fn multipliers(&mut self, out: &mut Vec<(usize, f64)>) {
        out.clear();
        let slacks = &self.state.variables[self.columns.len()..];
        let admitted = |&(row, y): &(usize, f64)| self.sides[row].admit(y);
        if self.status == Status::Infeasible {
            let ray = self
                .ray
                .iter()
                .map(|e| (e.at(), e.value / slacks[e.at()].unit));
            out.extend(ray.filter(admitted));
            self.ticks += 10 * self.ray.len();
        } else {
            let duals = self.state.reduced_costs[self.columns.len()..]
                .iter()
                .enumerate();
            let tight = duals.filter(|&(row, &d)| d != 0.0 && !slacks[row].is_basic());
            let unscaled = tight.map(|(row, d)| (row, -d * self.cost_unit / slacks[row].unit));
            out.extend(unscaled.filter(admitted));
            self.ticks += 4 * slacks.len() + 10 * out.len();
        }
    }

    /// Replaces `out` by the row of the basis inverse for a basic column, as `(row, multiplier)`.
    /// That combination of the rows has 1 for this column and 0 for the other basic ones. For a
    /// column that is not basic, `out` is left empty.
    pub fn tableau_multipliers(&mut self, column: usize, out: &mut Vec<(usize, f64)>) {
        out.clear();
        self.prepare();
        let variable = self.state.variables[column];
        if variable.is_basic() {
            let rho = &mut self.scratch.rho;
            self.ticks += self
                .state
                .lu
                .btran(&[Entry::new(variable.slot as usize, 1.0)], rho);
            let slacks = &self.state.variables[self.columns.len()..];
            let tight = rho.iter().filter(|entry| !slacks[entry.at()].is_basic());
            out.extend(tight.map(|e| (e.at(), e.value * variable.unit / slacks[e.at()].unit)));
        }
    }

    /// The reduced cost `c - yA` of a column, for its true cost, in time linear in the column.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.price(column) * self.cost_unit / self.state.variables[column].unit
    }

    /// The scaled reduced cost for the true cost. That of a slack is minus its row's multiplier.
    fn price(&self, column: usize) -> f64 {
        let slacks = &self.state.reduced_costs[self.columns.len()..];
        let terms = self
            .matrix
            .column(column)
            .iter()
            .map(|e| e.value * slacks[e.at()]);
        self.state.variables[column].cost + terms.sum::<f64>()
    }

    /// Computes the reduced cost of a column for which it was not kept up.
    pub(crate) fn compute_reduced_cost(&mut self, column: usize) {
        self.state.reduced_costs[column] = self.price(column) + self.perturbation[column];
        self.ticks += 10 + 3 * self.matrix.column(column).len();
    }

    /// The Lagrangian bound of the multipliers for the true costs: the cost of the values, less
    /// what each column could gain by moving to its better bound.
    pub(crate) fn dual_bound(&mut self) -> f64 {
        let state = &self.state;
        let duals = state
            .reduced_costs
            .iter()
            .zip(&state.directions)
            .zip(&self.perturbation);
        let mut bound = 0.0;
        for (variable, ((&reduced_cost, &direction), perturbation)) in
            state.variables.iter().zip(duals)
        {
            let slope = if direction == 0.0 { 0.0 } else { reduced_cost } - perturbation;
            let best = if slope > 0.0 {
                variable.lower
            } else {
                variable.upper
            };
            bound += variable.cost * variable.value + slope * (best - variable.value);
        }
        self.ticks += 5 * self.columns.len();
        bound
    }
}
