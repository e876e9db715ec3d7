//! The readers of files that hold a model.

pub mod dimacs;
pub mod flatzinc;

pub use flatzinc::assumptions::Assuming;
