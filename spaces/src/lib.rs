//! The store, the propagation kernel and the computation spaces of ozspace.

mod distributor;
mod fd;
mod space;
mod terms;

pub use distributor::Distributor;
pub use fd::*;
pub use space::{Checkpoint, Choice, Nesting, Space, SpaceError, Status, Step, Task};
pub use terms::*;
