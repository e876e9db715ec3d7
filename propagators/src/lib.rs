//! The constraints of ozspace and their propagators.
//!
//! Each constraint is a plain struct that implements [`Family`]: it can be posted to a network,
//! checked against an assignment, and rewritten. [`Constraint`] is any one of them.
//!
//! This crate is a part of `ozspace`, whose `Model` makes these constraints. Nothing here but
//! [`Strength`] is promised to stay as it is.

mod all_different;
mod arithmetic;
mod boolean;
mod circuit;
mod constraint;
mod counting;
mod element;
mod extremum;
mod family;
mod inverse;
mod lex;
mod linear;
mod linearisation;
mod member;
mod ordering;
mod regular;
mod scheduling;
mod support;
mod table;

pub use all_different::{AllDifferent, AllDifferentExcept};
pub use arithmetic::{Absolute, Divide, Power, Remainder, Times};
pub use boolean::{Clause, Parity};
pub use circuit::{Circuit, Subcircuit};
pub use constraint::Constraint;
pub use counting::{Among, BinPacking, Cardinality, Count, DistinctCount};
pub use element::{Element, Lookup};
pub use extremum::{ArgMax, ArgMin, Maximum, Minimum};
pub use family::{Assignment, Condition, Family, Strength, Visitor};
pub use inverse::Inverse;
pub use lex::Lex;
pub use linear::{Linear, Relation};
pub use linearisation::{Item, Linearisation, Row, Terms};
pub use member::Member;
pub use ordering::{Increasing, Precedence, SequencePrecedence};
pub use regular::Regular;
pub use scheduling::{Cumulative, Disjunctive, NoOverlap, Rectangle, Task};
pub use table::{Rows, Table};
