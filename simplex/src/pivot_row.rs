//! The row of the tableau for the leaving variable, computed row by row as in Hall and McKinnon,
//! "Hyper-sparsity in the revised simplex method and how to exploit it" (2005).

use crate::matrix::Matrix;
use crate::storage::{Entry, bytes};

/// The entries for slacks and movable columns. Those for other columns mean nothing.
#[derive(Clone, Default)]
pub struct PivotRow {
    /// By variable, and all zero between pivots.
    values: Vec<f64>,
    /// Whether so many columns are touched that it is cheaper not to list them.
    dense: bool,
    /// The touched slacks, and the touched columns unless `dense`.
    support: Vec<u32>,
    column_count: usize,
}

impl PivotRow {
    /// Becomes `rho` times the matrix. Returns the effort, that of using it included.
    pub fn compute(&mut self, matrix: &Matrix, rho: &[Entry]) -> usize {
        let columns = matrix.column_count();
        self.column_count = columns;
        self.values.resize(columns + matrix.row_count(), 0.0);
        let touched: usize = rho.iter().map(|e| matrix.row(e.at()).movable().len()).sum();
        self.dense = 4 * touched > columns;
        let effort = if self.dense {
            3 * columns + self.add_unlisted(matrix, rho)
        } else {
            self.add_listed(matrix, rho, touched);
            6 * touched
        };
        for entry in rho {
            self.values[columns + entry.at()] = entry.value;
            self.support.push(columns as u32 + entry.index);
        }
        effort + 25 * rho.len() + 8 * self.support.len()
    }

    fn add_unlisted(&mut self, matrix: &Matrix, rho: &[Entry]) -> usize {
        let values = &mut self.values[..];
        let mut effort = 0;
        for entry in rho {
            let (row, factor) = (matrix.row(entry.at()), entry.value);
            if let Some(coefficients) = row.dense() {
                for (value, coefficient) in values.iter_mut().zip(coefficients) {
                    *value += factor * coefficient;
                }
                effort += 2 * coefficients.len() / 3;
            } else {
                for element in row.movable() {
                    values[element.at()] += factor * element.value;
                }
                effort += 2 * row.movable().len();
            }
        }
        effort
    }

    fn add_listed(&mut self, matrix: &Matrix, rho: &[Entry], touched: usize) {
        self.support.resize(touched, 0);
        let mut len = 0;
        for entry in rho {
            for element in matrix.row(entry.at()).movable() {
                let value = &mut self.values[element.at()];
                // Written always and kept if new, which spares a branch that is hard to predict.
                self.support[len] = element.index;
                len += usize::from(*value == 0.0);
                let sum = *value + entry.value * element.value;
                // A sum that cancels must not be listed twice.
                *value = if sum == 0.0 { 1e-100 } else { sum };
            }
        }
        self.support.truncate(len);
    }

    /// The entry of a variable.
    pub fn get(&self, variable: usize) -> f64 {
        self.values[variable]
    }

    /// The entries of the columns if they are not listed, and the variables that are listed.
    pub fn parts(&self) -> (&[f64], &[u32]) {
        (&self.values[..self.unlisted()], &self.support)
    }

    fn unlisted(&self) -> usize {
        if self.dense { self.column_count } else { 0 }
    }

    /// Subtracts `step` times the row from the reduced costs, and clears it.
    pub fn drain(&mut self, step: f64, reduced_costs: &mut [f64]) {
        let unlisted = self.unlisted();
        for (reduced_cost, value) in reduced_costs.iter_mut().zip(&mut self.values[..unlisted]) {
            *reduced_cost -= step * std::mem::take(value);
        }
        for index in self.support.drain(..).map(|index| index as usize) {
            reduced_costs[index] -= step * std::mem::take(&mut self.values[index]);
        }
    }

    /// Clears the row for a pivot that does not take place.
    pub fn clear(&mut self) {
        let unlisted = self.unlisted();
        self.values[..unlisted].fill(0.0);
        for index in self.support.drain(..) {
            self.values[index as usize] = 0.0;
        }
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.values, self.support)
    }
}
