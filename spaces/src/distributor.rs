//! The trait that every distribution strategy implements.

use std::sync::atomic::AtomicBool;

use crate::fd::{Lit, Network, Stop};

/// Decides how a stable space is split in two.
///
/// Like a propagator it is shared by all clones of a space, and keeps state that must follow the
/// search in [`Cells`](crate::Cells).
pub trait Distributor: Send + Sync + 'static {
    /// An undecided literal: the first alternative makes it true and the second false. `None`
    /// passes on to the next distributor, for good on this branch.
    ///
    /// The network is stable. A distributor that narrows it or searches in it must watch
    /// `interrupt`; the space propagates again afterwards.
    fn choose(&self, network: &mut Network, interrupt: &AtomicBool) -> Result<Option<Lit>, Stop>;

    /// Hears of each failure; [`Network::culprits`] names the variables involved.
    fn on_failure(&self, network: &Network) {
        let _ = network;
    }

    /// Whether its choices depend on more than the network, such as failures on other branches.
    /// Engines that visit a node twice must know, since the tree may have changed in between.
    fn depends_on_history(&self) -> bool {
        false
    }
}
