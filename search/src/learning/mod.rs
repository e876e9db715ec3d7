//! The search of one tree that learns clauses, and decides for itself when that pays.

mod exchange;
mod path;
mod payoff;
mod search;
mod tactic;
mod watching;

pub use exchange::{Exchange, Port};
pub use path::{Decision, Path};
pub use search::LearningSearch;
pub use tactic::{Move, Steered, Tactic};
