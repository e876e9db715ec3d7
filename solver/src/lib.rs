//! The solver behind every front end of ozspace.

mod formulation;
pub mod presolve;

pub use formulation::Formulation;
