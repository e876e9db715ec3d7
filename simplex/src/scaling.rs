//! Scaling by powers of two, which is exact, and the perturbation of the costs.
//!
//! The columns are scaled towards the least squares of the logarithms, as in Curtis and Reid, "On
//! the automatic scaling of matrices for Gaussian elimination" (1972).

use crate::Simplex;

const PASSES: usize = 4;
/// The perturbation of a cost is between one and two times this share of it.
const PERTURBATION: f64 = 1e-7;

/// The binary logarithm of the magnitude, rounded down. Unlike `log2`, it is the same everywhere.
fn exponent(value: f64) -> f64 {
    f64::from((value.to_bits() >> 52 & 0x7ff) as i32 - 1023)
}

fn power_of_two(exponent: f64) -> f64 {
    f64::from_bits(((exponent.round().clamp(-500.0, 500.0) as i64 + 1023) as u64) << 52)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// What to divide a row by. That is its largest coefficient, unless the smallest would then drown
/// in the tolerances.
pub fn row_unit(coefficients: impl Iterator<Item = f64>) -> f64 {
    let extremes = coefficients.map(|value| (exponent(value), exponent(value)));
    let (least, most) = extremes
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default();
    power_of_two(most.min((least + most) / 2.0 + 5.0))
}

impl Simplex {
    /// Chooses the units of all variables and of the objective for the present rows.
    pub(crate) fn rescale(&mut self) {
        let mut factors = self.column_factors();
        for row in 0..self.row_count() {
            let elements = self.matrix.row(row).elements().iter();
            factors.push(row_unit(elements.map(|e| e.value * factors[e.at()])));
        }
        let first_slack = self.columns.len();
        self.matrix
            .scale(|row, column| factors[column] / factors[first_slack + row]);
        for (variable, factor) in self.state.variables.iter_mut().zip(&factors) {
            variable.unit *= factor;
            variable.value /= factor;
            variable.lower /= factor;
            variable.upper /= factor;
            variable.weight = 1.0;
        }
        self.scale_costs();
        self.rescale_at = 2 * self.matrix.element_count() + 1;
        self.state.needs_factors = true;
        self.state.needs_solution = true;
        self.ticks += 50 * self.matrix.element_count() + 200 * factors.len();
    }

    /// By how much the unit of each column should grow.
    fn column_factors(&self) -> Vec<f64> {
        let mut columns = vec![0.0; self.columns.len()];
        let mut rows = vec![0.0; self.row_count()];
        for _ in 0..PASSES {
            for (row, shift) in rows.iter_mut().enumerate() {
                let elements = self.matrix.row(row).elements().iter();
                *shift = mean(elements.map(|e| exponent(e.value) + columns[e.at()]));
            }
            for (column, shift) in columns.iter_mut().enumerate() {
                let elements = self.matrix.column(column).iter();
                let wanted = mean(elements.map(|e| rows[e.at()] - exponent(e.value)));
                // The primal tolerance has to stay small against the column's range and against 1.
                let first = self.columns[column];
                let ceiling = exponent(first.upper - first.lower).clamp(0.0, 10.0);
                let present = exponent(self.state.variables[column].unit);
                *shift = wanted.max(-20.0 - present).min(ceiling - present);
            }
        }
        columns.into_iter().map(power_of_two).collect()
    }

    fn scale_costs(&mut self) {
        let columns = self.columns.iter().zip(&self.state.variables);
        let costs = columns.map(|(column, variable)| column.cost * variable.unit);
        let exponents = costs.filter(|&cost| cost != 0.0).map(exponent);
        // Typical costs come near 1, unless rounding the largest would swamp the dual tolerance.
        let largest = exponents.clone().fold(f64::MIN, f64::max);
        let cost_unit = power_of_two(mean(exponents).max(largest - 20.0));
        self.bound *= self.cost_unit / cost_unit;
        self.cost_unit = cost_unit;

        let mut rng = fastrand::Rng::with_seed(0);
        for (index, column) in self.columns.iter().enumerate() {
            let variable = &mut self.state.variables[index];
            variable.cost = column.cost * variable.unit / cost_unit;
            // A wide column gets less, since the bound can lose the perturbation times the range.
            let range = (column.upper - column.lower).max(1.0);
            let size =
                PERTURBATION * (1.0 + rng.f64()) * (variable.cost.abs() + variable.unit.min(1.0))
                    / range;
            self.perturbation[index] = if variable.cost < 0.0 { -size } else { size };
        }
    }
}
