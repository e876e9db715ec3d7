//! A constraint solver built on Oz's computation spaces.

mod model;
mod simplify;

pub use model::Model;
