//! The machine as the task of a space, for engines to search.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::{Step, Task};
use ozspace_spaces::{Choice, SpaceError, Store};

use super::{Exit, Machine};
use crate::{Answer, Error};

/// The most answers that a goal may give while it holds a choice point of its own.
const MAX_HELD_ANSWERS: usize = 100_000;

#[derive(Clone)]
pub struct EngineTask {
    /// Its store is the space's during a run, and empty in between.
    machine: Machine,
    /// Answers that were found under the machine's own choice points. They come first in the
    /// pending choice.
    held: Arc<Vec<Answer>>,
    /// Set once the space is a solution.
    pub answer: Option<Answer>,
}

impl EngineTask {
    /// Takes a machine that has been started, and gives back its store for the space.
    pub fn new(mut machine: Machine) -> (EngineTask, Store) {
        let store = std::mem::take(&mut machine.store.0);
        (
            EngineTask {
                machine,
                held: Arc::default(),
                answer: None,
            },
            store,
        )
    }

    /// Runs until the machine has an offer or nothing left to try.
    fn advance(&mut self, interrupt: &AtomicBool) -> Result<(), Error> {
        let machine = &mut self.machine;
        let start = machine.store.checkpoint();
        let mut held = Vec::new();
        while machine.run(interrupt)? == Exit::Solved {
            held.push(machine.answer()?);
            if held.len() > MAX_HELD_ANSWERS {
                return Err(Error::Refused(format!(
                    "a goal under catch/3, *-> or a pending cut has over {MAX_HELD_ANSWERS} answers; \
                     it needs depth-first search on one thread"
                )));
            }
        }
        if machine.offer.is_empty() {
            machine.store.rollback(&start);
        }
        machine.store.release(&start);
        if held.len() == 1 && machine.offer.is_empty() {
            self.answer = held.pop();
        } else if !held.is_empty() {
            self.held = Arc::new(held);
        }
        Ok(())
    }

    fn alternatives(&self) -> usize {
        self.held.len() + self.machine.offer.len()
    }
}

impl Task for EngineTask {
    fn run(&mut self, store: &mut Store, interrupt: &AtomicBool) -> Result<Step, SpaceError> {
        if self.answer.is_none() && self.alternatives() == 0 {
            std::mem::swap(store, &mut self.machine.store.0);
            let result = self.advance(interrupt);
            std::mem::swap(store, &mut self.machine.store.0);
            result.map_err(|error| match error {
                Error::Cancelled => SpaceError::Interrupted,
                error => {
                    let message = error.to_string().into();
                    *self.machine.world.search_error() = Some(error);
                    SpaceError::Goal(message)
                }
            })?;
        }
        match self.alternatives() as u32 {
            _ if self.answer.is_some() => Ok(Step::Done),
            0 => Err(SpaceError::Failed),
            count => Ok(Step::Choice(Choice::Branch {
                count,
                is_sequential: false,
            })),
        }
    }

    fn commit(&mut self, alternative: usize) {
        let mut offer = std::mem::take(&mut self.machine.offer);
        match alternative.checked_sub(self.held.len()) {
            Some(index) => self.machine.next = Some(offer.swap_remove(index)),
            None => self.answer = Some(self.held[alternative].clone()),
        }
        if !self.held.is_empty() {
            self.held = Arc::default();
        }
    }

    fn duplicate(&self) -> Box<dyn Task> {
        Box::new(self.clone())
    }

    fn memory(&self) -> (usize, usize) {
        (
            size_of::<EngineTask>() + size_of_val(&self.machine.regs[..]),
            0,
        )
    }
}
