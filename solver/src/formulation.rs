//! Constraints as data.

use ozspace_propagators::Constraint;
use ozspace_spaces::Network;

/// Variables with their domains, and constraints that have not been posted.
#[derive(Clone, Debug, Default)]
pub struct Formulation {
    /// It has no propagators.
    pub domains: Network,
    /// In the order in which they were stated.
    pub constraints: Vec<Constraint>,
}
