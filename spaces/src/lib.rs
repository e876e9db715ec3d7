//! The store, the propagation kernel and the computation spaces of ozspace.
//!
//! Use it through `ozspace::spaces`. That leaves out [`kernel`] and [`machine`], which serve
//! the other crates of ozspace and can change in any release.

mod distributor;
mod fd;
mod space;
mod terms;

pub use distributor::Distributor;
pub use fd::*;
pub use space::{Checkpoint, Choice, Space, SpaceError, Status};

pub use terms::*;
