//! Adding and dropping rows.

use crate::Simplex;
use crate::scaling::row_unit;
use crate::state::Variable;
use crate::storage::{Entry, NONE};

/// Which sides of a row the caller gave. The others are made up, out of the columns' reach.
#[derive(Clone, Copy)]
pub(crate) struct Sides {
    lower: bool,
    upper: bool,
}

impl Sides {
    /// Whether a multiplier is non-zero and uses a side that was given. Dropping one that uses a
    /// made-up side only strengthens the combination, because the column bounds imply that side.
    pub fn admit(self, multiplier: f64) -> bool {
        (multiplier > 0.0 && self.lower) || (multiplier < 0.0 && self.upper)
    }
}

impl Simplex {
    /// Adds the row `lower <= terms <= upper` and returns its number. The columns are distinct, and
    /// the sides are in order and may be infinite. Its slack enters the basis, which the next solve
    /// factorises once for all new rows.
    pub fn add_row(&mut self, terms: &[(usize, f64)], lower: f64, upper: f64) -> usize {
        let (mut least, mut most, mut activity) = (0.0, 0.0, 0.0);
        let mut scaled = Vec::with_capacity(terms.len());
        for &(column, coefficient) in terms.iter().filter(|term| term.1 != 0.0) {
            let first = self.columns[column];
            let ends = (coefficient * first.lower, coefficient * first.upper);
            least += ends.0.min(ends.1);
            most += ends.0.max(ends.1);
            activity += coefficient * self.state.values[column];
            scaled.push(Entry::new(
                column,
                coefficient * self.state.variables[column].unit,
            ));
        }
        let unit = row_unit(scaled.iter().map(|term| term.value));
        for term in &mut scaled {
            term.value /= unit;
        }
        self.matrix.add_row(scaled);

        let sides = Sides {
            lower: lower.is_finite(),
            upper: upper.is_finite(),
        };
        let margin = unit + (most - least);
        let lower = if sides.lower {
            lower
        } else {
            least.min(upper) - margin
        };
        let upper = if sides.upper {
            upper.max(lower)
        } else {
            most.max(lower) + margin
        };
        self.sides.push(sides);
        let slot = self.state.basis.len() as u32;
        self.state.basis.push(self.state.variables.len() as u32);
        self.state.push(Variable {
            value: -activity / unit,
            lower: -upper / unit,
            upper: -lower / unit,
            cost: 0.0,
            unit,
            weight: 1.0,
            slot,
        });
        self.state.needs_factors = true;
        self.ticks += 400 + 60 * terms.len();
        self.row_count() - 1
    }

    /// Drops the rows for which `keep` is false, and renumbers the rest in order. Dropping a row
    /// whose slack is not basic makes the next solve start cold.
    pub fn retain_rows(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (first_slack, rows) = (self.columns.len(), self.row_count());
        let mut numbers = vec![NONE; rows];
        let (mut kept, mut warm) = (0, true);
        for (row, number) in numbers.iter_mut().enumerate() {
            if !keep(row) {
                warm &= self.is_slack(row);
                continue;
            }
            let (from, to, state) = (first_slack + row, first_slack + kept, &mut self.state);
            state.variables[to] = state.variables[from];
            state.values[to] = state.values[from];
            state.reduced_costs[to] = state.reduced_costs[from];
            state.directions[to] = state.directions[from];
            self.sides[kept] = self.sides[row];
            *number = kept as u32;
            kept += 1;
        }
        self.ticks += 20 * rows;
        if kept == rows {
            return;
        }

        let (len, state) = (first_slack + kept, &mut self.state);
        state.variables.truncate(len);
        state.values.truncate(len);
        state.reduced_costs.truncate(len);
        state.directions.truncate(len);
        state.basis.clear();
        state
            .basis
            .extend((0..len as u32).filter(|&v| state.variables[v as usize].is_basic()));
        state.needs_factors = true;
        self.sides.truncate(kept);
        self.ticks += 20 * len + 10 * self.matrix.element_count();
        self.matrix.renumber_rows(&numbers);
        self.ray.retain_mut(|entry| {
            entry.index = numbers[entry.at()];
            entry.index != NONE
        });
        if !warm {
            self.reset_basis();
        }
    }
}
