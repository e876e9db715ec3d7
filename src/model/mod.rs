//! Finite-domain models: variables and constraints as data, before any simplification.

use ozspace_propagators::Constraint;
use ozspace_spaces::{Domains, INFINITY, IntSet, IntVar, Network};

/// Variables and the constraints between them.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Holds the declared domains, and no constraints.
    pub(crate) declared: Network,
    pub(crate) constraints: Vec<Constraint>,
    /// The constraints that have a name, by position and in order.
    pub(crate) names: Vec<(usize, Box<str>)>,
}

impl Model {
    /// A model without variables.
    pub fn new() -> Model {
        Model::default()
    }

    /// A new variable with these values.
    pub fn int(&mut self, values: impl Into<IntSet>) -> IntVar {
        self.declared.new_var_in(&values.into())
    }

    /// A new variable with the values `min..=max`, where either may be infinite.
    pub(crate) fn int_between(&mut self, min: i64, max: i64) -> IntVar {
        self.declared.new_var(min, max)
    }

    /// A new variable without bounds.
    pub fn unbounded_int(&mut self) -> IntVar {
        self.int_between(-INFINITY, INFINITY)
    }

    /// A variable with only this value.
    pub fn constant(&mut self, value: i64) -> IntVar {
        self.declared.constant(value)
    }

    /// Removes the values of `x` that are not in `values`.
    pub fn restrict(&mut self, x: IntVar, values: &IntSet) {
        self.declared.restrict(x, values);
    }

    /// The domains as declared, before any constraint has narrowed them.
    pub fn domains(&self) -> &Domains {
        &self.declared
    }

    /// Adds a constraint.
    pub fn add(&mut self, constraint: impl Into<Constraint>) {
        self.constraints.push(constraint.into());
    }

    /// Adds a constraint under the name by which the user knows it.
    pub fn add_named(&mut self, name: &str, constraint: impl Into<Constraint>) {
        self.names.push((self.constraints.len(), name.into()));
        self.add(constraint);
    }
}
