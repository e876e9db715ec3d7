//! Finite domains and the kernel that propagates constraints over them.

mod domains;
mod int_set;
mod learning;
mod lit;
mod network;
mod propagator;
mod sorted;
mod var;

pub use domains::{
    Because, Cell, Cells, Domains, Fail, Lazy, Premises, Reason, Shared, Values, because,
};
pub use int_set::IntSet;
pub use lit::{Comparison, Lit};
pub use network::{Network, NetworkCheckpoint, Stop, Subscriptions};
pub use propagator::{Change, Priority, Progress, Propagator};
pub use var::{INFINITY, IntVar, MAX_VALUE};

/// What propagators, searches and tools of the project's own need of a network.
pub mod kernel {
    pub use super::learning::{Conflict, Learner};
    pub use super::network::{
        Aliases, Aliasing, Cycles, Explaining, Identity, Inequalities, Inspecting, Metering,
        OverflowNote, SlackWatching, Snapshot, Statements, Stating, Unbounded,
    };
    pub use crate::space::Numbering;
}
