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

    /// Makes `target` an independent copy, reusing its room if it can.
    fn duplicate_into(&self, target: &mut Box<dyn Task>) {
        *target = self.duplicate();
    }

    /// Where its last run went among conjunctions, which fair engines use to share out turns.
    fn nesting(&self) -> Nesting {
        Nesting::default()
    }

    /// The bytes that it shares with no copy, and those that it may share.
    fn memory(&self) -> (usize, usize);
}

/// The number of unfinished conjunctions around a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Nesting {
    /// At the end of a run.
    pub current: u32,
    /// The least during the run.
    pub lowest: u32,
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

    fn clone_from(&mut self, source: &Self) {
        source.duplicate_into(self);
    }
}

impl std::fmt::Debug for dyn Task {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Task")
    }
}
