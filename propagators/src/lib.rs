//! The constraints of ozspace and their propagators.
//!
//! Each constraint is a plain struct that implements [`Family`]: it can be posted to a network,
//! checked against an assignment, and rewritten. [`Constraint`] is any one of them.

mod all_different;
mod arithmetic;
mod boolean;
mod constraint;
mod element;
mod extremum;
mod family;
mod linear;
mod member;
mod support;

pub use all_different::{AllDifferent, AllDifferentExcept};
pub use arithmetic::{Absolute, Divide, Power, Remainder, Times};
pub use boolean::{Clause, Parity};
pub use constraint::Constraint;
pub use element::{Element, Lookup};
pub use extremum::{ArgMax, ArgMin, Maximum, Minimum};
pub use family::{Assignment, Condition, Family, Strength, Visitor};
pub use linear::{Linear, Relation};
pub use member::Member;
