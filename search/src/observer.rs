//! Watching the nodes of a search, for the explorer.

use ozspace_spaces::{Choice, Lit, Space, Status};

/// Is told of every node that a [`Monitor`](crate::Monitor) counts, from any thread.
pub trait Observer: Send + Sync + std::fmt::Debug {
    /// A node has been propagated. [`Space::origin`] names the node that it came from. Returns its
    /// number, which is not 0.
    fn enter(&self, space: &Space, arrival: Arrival) -> u32;

    /// What became of that node. The space may have taken its first alternative already.
    fn leave(&self, node: u32, space: &Space, verdict: Verdict);

    /// The search gives this solution, with this value of the objective. Its origin is its node.
    fn report(&self, solution: &Space, objective: Option<i64>);

    /// No solution's objective beats this value.
    fn report_bound(&self, bound: i64);
}

/// How a search came to a node.
#[derive(Clone, Copy, Debug)]
pub enum Arrival {
    /// By committing an alternative, or as a root. It has come to this status.
    Commit(Status),
    /// Along a path of decisions, which a search that learns can leave in any direction.
    Path {
        /// The number of decisions. If its origin has as many, this is that node again.
        depth: usize,
        /// The last of them.
        decision: Option<Lit>,
        /// Why it would be a node again.
        cause: Return,
        /// The node that this thread visited before.
        previous: u32,
        /// Whether this is old ground, gone over to measure whether learning pays.
        is_trial: bool,
    },
}

/// Why a search is back at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Return {
    /// A conflict taught it a clause that prunes there.
    Backjump,
    /// Its schedule said so.
    Restart,
    /// It makes known decisions again: around a trial, or for work from another thread.
    Replay,
    /// The node has been narrowed, as by the bound from a solution.
    Narrowed,
}

/// What became of a node.
#[derive(Clone, Copy, Debug)]
pub enum Verdict {
    /// It is stable with this status, and this choice if any.
    Stable(Status, Option<Choice>),
    /// It takes a decision whose other side is dealt with elsewhere.
    Forced(Lit),
    /// The search went elsewhere without a choice.
    Left,
}
