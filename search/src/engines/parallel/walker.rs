//! What a parallel search needs of the search that each thread runs.

use ozspace_spaces::{Space, Status};

use crate::engine::SearchError;
use crate::engines::Bound;
use crate::monitor::Monitor;

/// A search that goes one node at a time, and can give part of its work to another.
pub trait Walker: Send + 'static {
    /// Work that has been cut off.
    type Remainder: Send;

    /// Goes to the next node to visit, and says whether there is one.
    fn seek(&mut self) -> Result<bool, SearchError>;

    /// Visits the node that [`seek`](Walker::seek) went to. After a solution, the space is that.
    fn visit(&mut self, bound: &Bound, monitor: &mut Monitor) -> Result<Status, SearchError>;

    /// The space at the current node.
    fn space(&mut self) -> &mut Space;

    /// The choice points with an alternative still to try.
    fn open_nodes(&self) -> usize;

    /// Whether [`split`](Walker::split) has anything to give.
    fn has_spare_work(&self) -> bool;

    /// Cuts off work that comes after all the work that stays.
    fn split(&mut self) -> Self::Remainder;

    /// Takes over what another has cut off. This one must have finished, or not have begun.
    fn adopt(&mut self, remainder: Self::Remainder);
}
