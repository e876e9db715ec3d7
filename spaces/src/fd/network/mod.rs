//! A constraint network: domains, the constraints on them, and the queue that propagates them.

mod aliases;
mod arena;
mod clauses;
mod crawls;
mod cycles;
mod differences;
mod dispatch;
mod elimination;
mod equal;
mod explain;
mod graph;
mod inequalities;
mod inspect;
mod patience;
mod program;
mod propagate;
mod queue;
mod reporter;
mod statements;
mod subscriptions;

use std::ops::Deref;
use std::sync::Arc;
use std::time::Instant;

pub use aliases::{Aliases, Aliasing};
pub use crawls::{OverflowNote, Unbounded};
pub use cycles::Cycles;
pub use explain::Explaining;
pub(crate) use graph::WHOLE_RANGE;
pub use inequalities::Inequalities;
pub use inspect::Inspecting;
pub(crate) use propagate::Hook;
pub use statements::{Identity, Snapshot, Statements, Stating};
pub use subscriptions::{SlackWatching, Subscriptions};

use super::domains::{Cell, Cells, Domains, Fail, Mark, Why};
use super::int_set::IntSet;
use super::lit::Lit;
use super::var::{INFINITY, IntVar, MAX_VALUE};
use easy_ext::ext;
use program::Program;
use queue::Queue;

/// Why propagation did not reach a stable state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// There is no solution.
    #[error("the constraints have no solution")]
    Failed,
    /// A solution may exist, but not within the range of values.
    #[error("integer overflow: a value would lie beyond ±{MAX_VALUE}")]
    Overflow,
    /// The caller's flag was raised. Propagating again goes on from there.
    #[error("propagation was interrupted")]
    Interrupted,
}

/// Finite-domain variables and the constraints between them.
///
/// It reads like its [`Domains`]. Posting never returns an error: a contradiction is kept, and
/// [`propagate`](Network::propagate) reports it.
///
/// A clone copies a few flat vectors and shares the constraints, until either side posts more.
pub struct Network {
    domains: Domains,
    program: Arc<Program>,
    queue: Queue,
    /// How many events have been passed to their watchers.
    read: usize,
    is_failed: bool,
    /// See [`Network::take_relaxed`].
    is_relaxed: bool,
    /// The newest checkpoint, if there is any. Without one, no history is kept.
    floor: Option<Mark>,
    culprit: Culprit,
    propagations: u64,
    deadline: Option<Instant>,
}

/// What was running at the last failure.
#[derive(Clone, Copy, Debug)]
enum Culprit {
    Propagator(u32),
    WatcherOf(usize),
}

/// A state that [`Network::rollback`] can return to.
#[derive(Clone, Copy, Debug)]
pub struct NetworkCheckpoint {
    mark: Mark,
    read: u32,
    edits: u32,
    retired: u32,
    was_idle: bool,
    was_failed: bool,
    had_overflowed: bool,
    was_relaxed: bool,
}

impl Network {
    /// A network without variables.
    pub fn new() -> Network {
        Network::running(Arc::new(Program::new()))
    }

    fn running(program: Arc<Program>) -> Network {
        Network {
            domains: Domains::new(),
            program,
            queue: Queue::default(),
            read: 0,
            is_failed: false,
            is_relaxed: false,
            floor: None,
            culprit: Culprit::WatcherOf(0),
            propagations: 0,
            deadline: None,
        }
    }

    /// A new variable with the values `min..=max`. A bound beyond [`MAX_VALUE`] means "unbounded"
    /// on its own side, and is an overflow on the other.
    pub fn new_var(&mut self, min: i64, max: i64) -> IntVar {
        if min > max {
            self.fail();
            return IntVar::ZERO;
        }
        if min > MAX_VALUE || max < -MAX_VALUE {
            self.overflow();
            return IntVar::ZERO;
        }
        self.domains.add(min.max(-INFINITY), max.min(INFINITY))
    }

    /// A new variable with these values.
    pub fn new_var_in(&mut self, values: &IntSet) -> IntVar {
        let (min, max) = values.bounds().unwrap_or((1, 0));
        let x = self.new_var(min, max);
        self.restrict(x, values);
        x
    }

    /// A variable with only this value.
    pub fn constant(&mut self, value: i64) -> IntVar {
        (self.shifted(IntVar::ZERO, value)).unwrap_or_else(|| self.new_var(value, value))
    }

    /// New reversible integers for a propagator's state.
    pub fn new_cells(&mut self, values: impl IntoIterator<Item = i64>) -> Cells {
        self.domains.add_cells(values)
    }

    /// Writes a cell, for a distributor's state. Rolling back restores it.
    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        self.domains.set(cell, value);
    }

    /// Makes a literal true.
    #[inline]
    pub fn tell(&mut self, lit: Lit) {
        self.narrow(|domains| domains.enforce(lit, Why::Told));
    }

    /// Removes the values of `x` that are not in `values`.
    pub fn restrict(&mut self, x: IntVar, values: &IntSet) {
        self.narrow(|domains| domains.restrict(x, values, |_| {}));
    }

    /// Makes the network fail.
    pub fn fail(&mut self) {
        self.tell(Lit::FALSE);
    }

    /// Makes propagation end in [`Stop::Overflow`], for a constraint that is out of range.
    pub fn overflow(&mut self) {
        self.narrow(|domains| Err(domains.overflow()));
    }

    #[inline]
    pub(crate) fn narrow(&mut self, step: impl FnOnce(&mut Domains) -> Result<(), Fail>) {
        if !self.is_failed && step(&mut self.domains).is_err() {
            self.is_failed = true;
            self.culprit = Culprit::WatcherOf(0);
        }
    }

    /// Whether a failure or an overflow has been found. The domains then mean nothing.
    #[inline]
    pub fn is_failed(&self) -> bool {
        self.is_failed
    }

    /// Whether propagation has nothing left to do.
    #[inline]
    pub fn is_stable(&self) -> bool {
        self.read == self.domains.log.len() && self.queue.is_empty()
    }

    /// The program, for posting. It is copied first if a clone shares it.
    fn program_mut(&mut self) -> &mut Program {
        let program = Arc::make_mut(&mut self.program);
        program.prepare(self.domains.var_count(), self.floor.is_some());
        program
    }

    /// Marks the present state. From here on, changes are recorded so that they can be undone.
    #[inline]
    pub fn checkpoint(&mut self) -> NetworkCheckpoint {
        let mark = self.domains.mark();
        self.floor = Some(mark);
        NetworkCheckpoint {
            mark,
            read: self.read as u32,
            edits: self.program.edit_count(),
            retired: self.queue.retired_count(),
            was_idle: self.queue.is_empty(),
            was_failed: self.is_failed,
            had_overflowed: self.domains.overflowed,
            was_relaxed: self.is_relaxed,
        }
    }

    /// Returns to a checkpoint, undoing prunings, new variables and posted constraints. It can be
    /// used again, but later checkpoints cannot. A clone has no checkpoints.
    pub fn rollback(&mut self, checkpoint: &NetworkCheckpoint) {
        self.queue.rollback(checkpoint.retired);
        if self.program.edit_count() > checkpoint.edits {
            Arc::make_mut(&mut self.program).undo_to(checkpoint.edits);
            self.queue.truncate(self.program.propagators.len());
        }
        self.domains.undo_to(checkpoint.mark);
        self.domains.overflowed = checkpoint.had_overflowed;
        self.read = checkpoint.read as usize;
        self.is_failed = checkpoint.was_failed;
        self.is_relaxed = checkpoint.was_relaxed;
        self.floor = Some(checkpoint.mark);
        if !checkpoint.was_idle {
            self.wake_everything();
        }
    }

    fn wake_everything(&mut self) {
        for (id, entry) in self.program.propagators.iter().enumerate() {
            self.queue.wake_fully(id as u32, entry.priority);
        }
    }

    /// Gives up all checkpoints, so that history is no longer kept.
    pub fn forget_checkpoints(&mut self) {
        self.floor = None;
    }

    /// The number of posted propagators. Clauses and binary constraints need none.
    pub fn propagator_count(&self) -> usize {
        self.program.propagators.len()
    }

    /// See [`Store::memory_in_use`](crate::Store::memory_in_use).
    pub(crate) fn memory_in_use(&self) -> usize {
        self.domains.memory_in_use() + self.program.memory_in_use()
    }

    #[inline]
    pub(crate) fn domains_mut(&mut self) -> &mut Domains {
        &mut self.domains
    }

    /// The number of constraints that were posted on the variable under `x`.
    pub fn degree(&self, x: IntVar) -> u32 {
        self.program.degrees.get(x.index()).copied().unwrap_or(0)
    }

    /// Calls `visit` with the variables of the constraint that failed last.
    pub fn culprits(&self, mut visit: impl FnMut(IntVar)) {
        match self.culprit {
            Culprit::Propagator(id) if (id as usize) < self.propagator_count() => {
                self.program.scope(id).iter().copied().for_each(visit);
            }
            Culprit::Propagator(_) => {}
            Culprit::WatcherOf(var) => {
                visit(IntVar::from_index(var));
                if self.domains.emptied != var {
                    visit(IntVar::from_index(self.domains.emptied));
                }
            }
        }
    }

    /// The bytes that this network shares with no copy.
    pub fn memory(&self) -> usize {
        self.domains.memory() + self.queue.memory()
    }
}

impl Default for Network {
    fn default() -> Network {
        Network::new()
    }
}

impl Deref for Network {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        &self.domains
    }
}

impl Clone for Network {
    fn clone(&self) -> Network {
        let mut copy = Network::running(Arc::clone(&self.program));
        copy.clone_from(self);
        copy
    }

    /// Reuses the buffers of `self`.
    fn clone_from(&mut self, source: &Network) {
        if !Arc::ptr_eq(&self.program, &source.program) {
            self.program = Arc::clone(&source.program);
        }
        self.domains.copy_from(&source.domains, source.read);
        self.queue.copy_from(&source.queue);
        self.read = 0;
        self.is_failed = source.is_failed;
        self.is_relaxed = source.is_relaxed;
        self.floor = None;
        self.propagations = 0;
    }
}

impl std::fmt::Debug for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let vars = (1..self.var_count()).map(IntVar::from_index);
        f.debug_map()
            .entries(vars.map(|x| (x, self.ranges(x).collect::<Vec<_>>())))
            .finish()
    }
}

/// Counting and limiting the work of propagation.
#[ext(Metering)]
pub impl Network {
    /// The number of propagator runs since this was last asked. A clone starts at zero.
    fn take_propagations(&mut self) -> u64 {
        std::mem::take(&mut self.propagations)
    }

    /// A measure of the effort spent on propagation, which unlike time is the same in every run.
    /// A clone starts at zero.
    #[inline]
    fn work(&self) -> u64 {
        self.queue.work
    }

    /// Has a long propagation count as interrupted from this time on. A clone has no deadline.
    fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }
}
