//! Terms, and the store that holds them together with the finite domains.

mod atom;
mod boxes;
mod build;
mod census;
mod compare;
mod constraints;
mod copy;
mod cycles;
mod domains;
mod embedded;
mod heap;
mod merge;
mod pages;
mod patient;
mod pattern;
mod print;
mod raw;
mod residual;
mod saved;
mod shape;
mod store;
mod term;
mod unify;
mod value;
mod view;
mod walk;
mod watchers;
mod words;

pub use atom::Atom;
pub use build::Kind;
pub use print::Printer;
pub use shape::{Feature, Shape};
pub use store::{Store, StoreCheckpoint};
pub use term::{Term, Type};
pub use value::{Value, Var};
pub use view::{FromTerm, TermView};
pub use watchers::{Ticket, Wake};
/// What an abstract machine needs of a store, to run goals or Prolog in it.
pub mod machine {
    pub use super::atom::AtomTable;
    pub use super::boxes::{Boxes, View};
    pub use super::census::Charge;
    pub use super::copy::Importing;
    pub use super::domains::Detaching;
    pub use super::merge::{Merging, Origin};
    pub use super::patient::Patient;
    pub use super::pattern::{Instantiating, Pattern, Place, Probing};
    pub use super::raw::RawStore;
    pub use super::saved::{Saved, Saving};
    pub use super::store::Charging;
    pub use super::watchers::Suspensions;
    pub use super::words::{RawShape, RawTerm};
    pub use crate::space::{Hosting, Nesting, Step, Task};
}

/// Why a term could not be built or read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TermError {
    /// A record names one feature twice.
    #[error("the record `{label}` has the feature `{feature}` twice")]
    RepeatedFeature {
        /// The record's label.
        label: Atom,
        /// The feature.
        feature: Feature,
    },
    /// A record has 2^28 fields or more, or a value has 2^32 cells or more.
    #[error("the term is too large: a record holds under 2^28 fields, and a value under 2^32")]
    TooLarge,
    /// An integer does not fit `i64`.
    #[error("the integer {0} is too large for a term")]
    IntegerTooLarge(u64),
    /// A term is not of the form that a Rust type needs.
    #[error("expected {expected}, found `{found}`")]
    Mismatch {
        /// What the type needs.
        expected: String,
        /// The start of the term.
        found: String,
    },
}
