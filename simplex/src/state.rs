//! All that a pivot changes: the basis, its factors, and the primal and dual solutions.

use crate::lu::Lu;
use crate::pricing::{Pricing, larger};
use crate::storage::{Entry, NONE, bytes, reusable};

/// A variable may be this far outside its bounds.
pub const PRIMAL_TOLERANCE: f64 = 1e-7;
/// A reduced cost may be this far on the wrong side of zero.
pub const DUAL_TOLERANCE: f64 = 1e-9;

/// A column or a slack, in scaled units.
#[derive(Clone, Copy)]
pub struct Variable {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// Without the perturbation.
    pub cost: f64,
    /// What one scaled unit is in the caller's units: a power of two.
    pub unit: f64,
    /// If basic, about the squared norm of its row of the basis inverse.
    pub weight: f64,
    /// [`NONE`] unless basic.
    pub slot: u32,
}

impl Variable {
    /// Whether it is in the basis.
    pub fn is_basic(&self) -> bool {
        self.slot != NONE
    }

    /// The distance between its bounds.
    pub fn range(&self) -> f64 {
        self.upper - self.lower
    }

    /// How urgently it should leave the basis, by dual steepest edge.
    #[inline]
    pub fn merit(&self) -> f64 {
        let violation = larger(self.lower - self.value, self.value - self.upper);
        let tolerance = PRIMAL_TOLERANCE + 1e-13 * self.value.abs();
        if violation > tolerance {
            violation * violation / self.weight
        } else {
            0.0
        }
    }
}

reusable! {
    /// A dual feasible basic solution.
    pub struct State {
        pub variables: Vec<Variable>,
        /// By variable, in the caller's units.
        pub values: Vec<f64>,
        /// For the perturbed costs. Kept up for slacks and movable columns only.
        pub reduced_costs: Vec<f64>,
        /// The way a variable can move: 1 from its lower bound, -1 from its upper bound, and 0 if
        /// it is basic or fixed.
        pub directions: Vec<f64>,
        /// The variable of each slot, or [`NONE`] for a retired one.
        pub basis: Vec<u32>,
        pub lu: Lu,
        pub pricing: Pricing,
        /// The true cost of the values.
        pub objective: f64,
        /// The sum of all moves since the values were computed afresh. Their error grows with it.
        pub travel: f64,
        /// The ticks spent on pivots and bound changes since then.
        pub age: usize,
        /// The factors and slots are not those of the basis.
        pub needs_factors: bool,
        /// The values and reduced costs are not to be trusted.
        pub needs_solution: bool,
    }
}

impl State {
    /// Adds a variable that cannot move yet.
    pub fn push(&mut self, variable: Variable) {
        self.variables.push(variable);
        self.values.push(variable.value * variable.unit);
        self.reduced_costs.push(0.0);
        self.directions.push(0.0);
    }

    /// Sets the value of one variable and returns the change.
    #[inline]
    pub fn assign(&mut self, index: usize, value: f64) -> f64 {
        let variable = &mut self.variables[index];
        let change = value - variable.value;
        variable.value = value;
        self.values[index] = value * variable.unit;
        self.objective += variable.cost * change;
        self.travel += change.abs();
        change
    }

    /// Subtracts `step` times a vector by slot from the basic variables. `reweigh` gives each its
    /// new weight.
    #[inline]
    pub fn move_basics(&mut self, step: f64, by: &[Entry], reweigh: impl Fn(Entry, f64) -> f64) {
        let (mut gain, mut travel) = (0.0, 0.0);
        for &entry in by {
            let index = self.basis[entry.at()] as usize;
            let (variable, change) = (&mut self.variables[index], step * entry.value);
            variable.value -= change;
            variable.weight = reweigh(entry, variable.weight);
            gain -= variable.cost * change;
            travel = larger(travel, change.abs());
            self.values[index] = variable.value * variable.unit;
            self.pricing.set(entry.at(), variable.merit());
        }
        self.objective += gain;
        self.travel += travel;
    }

    /// Brings the merit of a basic variable up to date.
    pub fn reprice(&mut self, index: usize) {
        let variable = &self.variables[index];
        self.pricing.set(variable.slot as usize, variable.merit());
    }

    /// About the bytes that a copy has to move.
    pub fn size(&self) -> usize {
        self.variables.len() * (size_of::<Variable>() + 24) + 12 * self.basis.len() + self.lu.size()
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(
            self.variables,
            self.values,
            self.reduced_costs,
            self.directions,
            self.basis
        ) + self.lu.memory()
            + self.pricing.memory()
    }
}
