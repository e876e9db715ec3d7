//! The solver behind every front end of ozspace.
//!
//! A front end [flattens](flatten) its expressions into a [`Formulation`], and asks a [`Query`] of
//! it. That [presolves](presolve) it and starts an engine, which for [`Adaptive`] is a portfolio of
//! workers. A front end that makes its own decisions has a [`Guide`] do the same beside it.
//!
//! Use it through `ozspace`. What that does not export can change in any release.

mod cases;
mod descent;
mod engine;
pub mod flatten;
mod formulation;
mod graph;
mod guide;
mod objective;
mod portfolio;
pub mod presolve;
mod query;
mod rays;
mod relaxation;
mod strength;
mod structure;
mod workers;

pub use engine::{
    Adaptive, Answer, Incremental, Learning, Leftover, Letter, Member, Slice, Step, Tuning,
};
pub use formulation::{Formulation, post};
pub use guide::{Advice, Guide, Labelling, Optimum};
pub use query::{Query, Root};
pub use rays::Rays;
pub use structure::{Lane, Picture, Stop};
pub use workers::names as worker_names;
