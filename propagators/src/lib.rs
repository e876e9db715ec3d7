//! The constraints of ozspace and their propagators.
//!
//! Each constraint is a plain struct that implements [`Family`]: it can be posted to a network,
//! checked against an assignment, and rewritten. [`Constraint`] is any one of them.

mod boolean;
mod constraint;
mod family;
mod linear;
mod member;

pub use boolean::{Clause, Parity};
pub use constraint::Constraint;
pub use family::{Assignment, Condition, Family, Strength, Visitor};
pub use linear::{Linear, Relation};
pub use member::Member;
