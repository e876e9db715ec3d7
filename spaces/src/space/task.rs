//! The trait through which goals run in a space.

use std::any::Any;
use std::sync::atomic::AtomicBool;

use crate::{Choice, SpaceError, Store};

/// A program that runs in a space, tells its store, and offers choices.
pub trait Task: Any + Send + Sync {
    /// Propagates and runs for a bounded time. Without a [`commit`](Task::commit) in between, a
    /// second call takes account of what the store has learned and offers the choice anew.
    fn run(&mut self, store: &mut Store, interrupt: &AtomicBool) -> Result<Step, SpaceError>;

    /// Takes one alternative of the [`Choice::Branch`] that it offered.
    fn commit(&mut self, alternative: usize);

    /// An independent copy.
    fn duplicate(&self) -> Box<dyn Task>;

    /// The bytes that it shares with no copy, and those that it may share.
    fn memory(&self) -> (usize, usize);
}

/// Where a run of a [`Task`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Nothing is left to do.
    Done,
    /// All that is left waits for the store.
    Waiting,
    /// It needs a choice made.
    Choice(Choice),
}

impl Clone for Box<dyn Task> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

impl std::fmt::Debug for dyn Task {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Task")
    }
}
