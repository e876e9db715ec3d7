//! Changing bounds, and keeping nonbasic variables at the bounds that are dual feasible.

use crate::Simplex;
use crate::state::DUAL_TOLERANCE;

impl Simplex {
    /// Gives a column new bounds, in order and within its first ones. It takes constant time: the
    /// next solve does the rest, so changes that undo each other cost next to nothing.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let variable = &mut self.state.variables[column];
        let (lower, upper) = (lower / variable.unit, upper.max(lower) / variable.unit);
        self.ticks += 10;
        if (lower, upper) != (variable.lower, variable.upper) {
            (variable.lower, variable.upper) = (lower, upper);
            if !std::mem::replace(&mut self.is_changed[column], true) {
                self.changed.push(column as u32);
            }
        }
    }

    /// Brings the state into line with the changed bounds.
    pub(crate) fn apply_bounds(&mut self) {
        while let Some(column) = self.changed.pop() {
            let column = column as usize;
            self.is_changed[column] = false;
            self.ticks += 40;
            let variable = &self.state.variables[column];
            if variable.is_basic() {
                self.state.reprice(column);
                continue;
            }
            if self.state.directions[column] == 0.0 && variable.range() > 0.0 {
                self.compute_reduced_cost(column);
            }
            let value = self.choose_bound(column);
            self.shift(column, value);
        }
        self.follow_shifts();
    }

    /// Sets the direction of a nonbasic variable by its reduced cost, and returns its bound.
    pub(crate) fn choose_bound(&mut self, index: usize) -> f64 {
        let variable = self.state.variables[index];
        let reduced_cost = self.state.reduced_costs[index];
        // Rounding errors alone should not flip a variable.
        let at_lower = if reduced_cost.abs() > 10.0 * DUAL_TOLERANCE {
            reduced_cost > 0.0
        } else {
            variable.value - variable.lower <= variable.upper - variable.value
        };
        self.rest(index, at_lower)
    }

    /// Sets the direction of a nonbasic variable for one of its bounds, and returns that bound.
    pub(crate) fn rest(&mut self, index: usize, at_lower: bool) -> f64 {
        let variable = self.state.variables[index];
        let (bound, direction) = if at_lower {
            (variable.lower, 1.0)
        } else {
            (variable.upper, -1.0)
        };
        self.set_direction(
            index,
            if variable.range() > 0.0 {
                direction
            } else {
                0.0
            },
        );
        bound
    }

    /// Sets the direction of a variable, and tells the matrix whether it is movable.
    pub(crate) fn set_direction(&mut self, index: usize, direction: f64) {
        let old = std::mem::replace(&mut self.state.directions[index], direction);
        if (old == 0.0) != (direction == 0.0) {
            self.ticks += self.matrix.set_movable(index, direction != 0.0);
            if let Some(trail) = &mut self.trail {
                trail.push(index as u32);
            }
        }
    }

    /// Moves a nonbasic variable. The basic ones stay behind until [`Self::follow_shifts`].
    pub(crate) fn shift(&mut self, index: usize, value: f64) {
        let change = self.state.assign(index, value);
        if change != 0.0 {
            self.matrix
                .append_column(index, change, &mut self.scratch.right_side);
            self.ticks += 40;
        }
    }

    /// Moves the basic variables so that the rows hold again.
    pub(crate) fn follow_shifts(&mut self) {
        let scratch = &mut self.scratch;
        if !scratch.right_side.is_empty() {
            self.ticks += self
                .state
                .lu
                .ftran(&scratch.right_side, false, &mut scratch.solution);
            self.state
                .move_basics(1.0, &scratch.solution, |_, weight| weight);
            self.ticks += 2 * scratch.right_side.len() + 12 * scratch.solution.len();
            scratch.right_side.clear();
        }
    }
}
