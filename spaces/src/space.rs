//! Computation spaces, and the operations that engines are written in.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::distributor::Distributor;
use crate::fd::{Lit, Network, NetworkCheckpoint, Stop};

/// What a stable space has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has no solution.
    Failed,
    /// It is a solution.
    Succeeded,
    /// Tasks still wait, and nothing will wake them.
    Stuck,
    /// A choice between this many alternatives is pending.
    Alternatives(usize),
}

/// A pending choice, as plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Alternative 0 makes the literal true, and alternative 1 false.
    Split(Lit),
}

/// Why an operation on a space gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpaceError {
    /// `commit` was called with no choice pending.
    #[error("no choice is pending: ask the space first")]
    NoChoice,
    /// `commit` was given an alternative that the choice does not have.
    #[error("there is no alternative {asked}: the choice has {count}, numbered from 0")]
    NoSuchAlternative {
        /// The alternative that was asked for.
        asked: usize,
        /// How many there are.
        count: usize,
    },
    /// A value would lie beyond [`MAX_VALUE`](crate::MAX_VALUE).
    #[error("{}", Stop::Overflow)]
    Overflow,
    /// The caller's flag was raised. Asking again goes on from there.
    #[error("the space was interrupted")]
    Interrupted,
}

/// A store of constraints, with the strategies that split it.
#[derive(Default)]
pub struct Space {
    network: Network,
    distributors: Arc<Vec<Arc<dyn Distributor>>>,
    /// The distributors before this one have finished.
    current: usize,
    choice: Option<Choice>,
}

/// A state that [`Space::rollback`] can return to.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    network: NetworkCheckpoint,
    distributors: usize,
    current: usize,
    choice: Option<Choice>,
}

impl Space {
    /// The finite-domain variables and their constraints.
    #[inline]
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The network, for adding variables and constraints.
    #[inline]
    pub fn network_mut(&mut self) -> &mut Network {
        &mut self.network
    }

    /// Adds a distributor, to be used when the earlier ones have finished.
    pub fn distribute(&mut self, distributor: Arc<dyn Distributor>) {
        Arc::make_mut(&mut self.distributors).push(distributor);
    }

    /// Runs the space until it is stable.
    pub fn ask(&mut self) -> Result<Status, SpaceError> {
        self.ask_until(&AtomicBool::new(false))
    }

    /// [`ask`](Space::ask), giving up soon after `interrupt` is raised.
    pub fn ask_until(&mut self, interrupt: &AtomicBool) -> Result<Status, SpaceError> {
        let was_failed = self.network.is_failed() && self.network.is_stable();
        match self.settle(interrupt) {
            Ok(Some(_)) => Ok(Status::Alternatives(2)),
            Ok(None) => Ok(Status::Succeeded),
            Err(Stop::Failed) => {
                self.choice = None;
                self.network.fail();
                if !was_failed {
                    self.distributors
                        .iter()
                        .for_each(|d| d.on_failure(&self.network));
                }
                Ok(Status::Failed)
            }
            Err(Stop::Overflow) => Err(SpaceError::Overflow),
            Err(Stop::Interrupted) => Err(SpaceError::Interrupted),
        }
    }

    #[inline]
    fn settle(&mut self, interrupt: &AtomicBool) -> Result<Option<Choice>, Stop> {
        if !self.network.is_stable() {
            self.choice = None;
        }
        self.network.propagate_until(interrupt)?;
        while self.choice.is_none() {
            let Some(distributor) = self.distributors.get(self.current) else {
                break;
            };
            self.choice = distributor
                .choose(&mut self.network, interrupt)?
                .map(Choice::Split);
            self.current += usize::from(self.choice.is_none());
            if self.network.is_failed() || !self.network.is_stable() {
                self.network.propagate_until(interrupt)?;
            }
        }
        Ok(self.choice)
    }

    /// The pending choice.
    #[inline]
    pub fn choice(&self) -> Option<Choice> {
        self.choice
    }

    /// Takes one alternative of the pending choice, numbered from 0.
    #[inline]
    pub fn commit(&mut self, alternative: usize) -> Result<(), SpaceError> {
        let Choice::Split(lit) = self.choice.ok_or(SpaceError::NoChoice)?;
        if alternative >= 2 {
            return Err(SpaceError::NoSuchAlternative {
                asked: alternative,
                count: 2,
            });
        }
        self.choice = None;
        self.network.tell(if alternative == 0 { lit } else { !lit });
        Ok(())
    }

    /// Adds constraints. A pending choice can still be committed, until the next `ask`.
    #[inline]
    pub fn inject<T>(&mut self, script: impl FnOnce(&mut Space) -> T) -> T {
        script(self)
    }

    /// Marks the present state, pending choice included.
    #[inline]
    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            network: self.network.checkpoint(),
            distributors: self.distributors.len(),
            current: self.current,
            choice: self.choice,
        }
    }

    /// Returns to a checkpoint of this space. It can be used again, but later ones cannot.
    #[inline]
    pub fn rollback(&mut self, checkpoint: &Checkpoint) {
        self.network.rollback(&checkpoint.network);
        if self.distributors.len() > checkpoint.distributors {
            Arc::make_mut(&mut self.distributors).truncate(checkpoint.distributors);
        }
        self.current = checkpoint.current;
        self.choice = checkpoint.choice;
    }
}

impl From<Network> for Space {
    fn from(network: Network) -> Space {
        Space {
            network,
            ..Space::default()
        }
    }
}

impl Clone for Space {
    fn clone(&self) -> Space {
        Space {
            network: self.network.clone(),
            distributors: Arc::clone(&self.distributors),
            current: self.current,
            choice: self.choice,
        }
    }

    /// Reuses the buffers of `self`.
    fn clone_from(&mut self, source: &Space) {
        self.network.clone_from(&source.network);
        if !Arc::ptr_eq(&self.distributors, &source.distributors) {
            self.distributors = Arc::clone(&source.distributors);
        }
        self.current = source.current;
        self.choice = source.choice;
    }
}
