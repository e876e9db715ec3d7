//! Turning the operations of an expression into constraints.
//!
//! Each front end walks its own syntax, and calls these for the operations. Every variable made
//! here is a total function of the user's, so the number of solutions stays the same. A partial
//! operation gets a harmless operand where it has no value, and a literal that says where it has.

mod functions;
mod logic;
mod sums;

use ozspace_propagators::Constraint;
use ozspace_spaces::{Lit, Network};

pub use functions::Functions;
pub use logic::Logic;
pub use sums::{Sum, Sums};

/// Where the variables and constraints go.
pub trait Sink {
    /// The domains, for reading and for new variables.
    fn network(&mut self) -> &mut Network;

    /// Takes a constraint.
    fn emit(&mut self, constraint: impl Into<Constraint>);

    /// Inside a comparison that may be false: the literals under which its operations have values.
    /// Elsewhere they must have one.
    fn definedness(&mut self) -> Option<&mut Vec<Lit>>;
}
