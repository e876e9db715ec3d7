//! The trait that every propagator implements.

use super::domains::{Domains, Fail, Premises};
use super::network::{Aliases, Inequalities, Subscriptions};

/// Removes values that one constraint rules out.
///
/// A propagator is immutable and shared by all clones of a space. State that must follow the
/// search lives in [`Cells`](crate::Cells).
///
/// # Contract
/// - **Sound:** it removes no value that is part of a solution of its constraint.
/// - **Checking:** when all its variables are fixed, it fails unless the constraint holds.
/// - **Monotone:** from smaller domains it deduces no less. This is what makes the stable state
///   independent of the order in which propagators run.
/// - It reads and narrows only variables that it subscribed to.
pub trait Propagator: Send + Sync + 'static {
    /// Names the changes that should wake it. It also runs once after posting.
    fn subscribe(&self, to: &mut Subscriptions);

    /// Narrows the domains.
    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail>;

    /// Cheap propagators run before dear ones.
    fn priority(&self) -> Priority {
        Priority::Linear
    }

    /// Justifies a pruning or a failure whose reason was [`Lazy(hint)`](crate::Lazy).
    ///
    /// Together with the constraint, the premises must imply [`Premises::goal`]. The default
    /// gives the whole domains of its variables, which is always sound.
    fn explain(&self, hint: u32, premises: &mut Premises) {
        let _ = hint;
        premises.all_domains();
    }

    /// Roughly how many more variables' worth of work [`explain`](Propagator::explain) takes than
    /// a run. A search weighs it to decide whether learning pays.
    fn reason_cost(&self) -> u32 {
        0
    }

    /// The work of a run, in units of a few nanoseconds, where its priority and the number of its
    /// variables would misjudge that.
    #[doc(hidden)]
    fn run_cost(&self) -> Option<usize> {
        None
    }

    /// Whether the constraint can still hold now that some of its variables were made one.
    ///
    /// Answering `true` is always sound: the domains stay linked.
    #[doc(hidden)]
    fn tolerates(&self, aliases: &Aliases) -> bool {
        let _ = aliases;
        true
    }

    /// States linear inequalities that its constraint implies, for when propagation crawls.
    #[doc(hidden)]
    fn inequalities(&self, to: &mut Inequalities) {
        let _ = to;
    }

    /// What logs and statistics call it.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// What a propagator knows about itself after a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Its own prunings wake it like anybody else's. This is always a safe answer.
    Rerun,
    /// A second run would prune nothing, so its own prunings do not wake it. The kernel takes
    /// this as `Rerun` when two subscriptions share a variable.
    Fixpoint,
    /// The constraint holds on all remaining values, so it need never run again.
    Entailed,
}

/// A kind of change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// One value is left.
    Fixed,
    /// The least value rose.
    Min,
    /// The greatest value fell.
    Max,
    /// Either bound moved.
    Bounds,
    /// Any value went.
    Domain,
}

/// The cost of one run, in the number of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Priority {
    /// A few variables.
    Constant,
    /// One pass over the variables.
    Linear,
    /// Sorting, or a pass over every value.
    Quadratic,
    /// Anything dearer.
    Cubic,
}
