//! Relational programming: goals that run in spaces, beside finite-domain constraints.
//!
//! ```
//! use ozspace::goals::*;
//!
//! let splits = run_all(|[front, back]| appendo(front, back, ["a", "b"]))?;
//! assert_eq!(format!("{splits:?}"), "[[[],[a,b]], [[a],[b]], [[a,b],[]]]");
//! # Ok::<(), QueryError>(())
//! ```

mod answer;
mod code;
mod compile;
mod domains;
mod goal;
mod lists;
mod machine;
mod query;
mod relation;
mod selection;
mod trace;

pub use answer::{Answer, Answers, QueryError};
pub use domains::*;
pub use goal::*;
pub use lists::*;
pub use ozspace_spaces::{
    Atom, Feature, FromTerm, Kind, Term, TermError, TermView, Value, Var, term,
};
pub use query::*;
#[doc(hidden)]
pub use relation::Relation;
pub use selection::{Candidate, DeterminateFirst, GoalSelection, RuleSelection};

pub use crate::{conda, conde, condu, fresh, relation};
