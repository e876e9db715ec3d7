//! Computation spaces, and the operations that engines are written in.

mod nesting;
mod status;
mod task;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use nesting::Numbering;
pub use status::{Choice, SpaceError, Status};
pub use task::{Nesting, Step, Task};

use crate::{Distributor, Network, Stop, Store, StoreCheckpoint, Term};
use easy_ext::ext;
use nesting::Family;

/// A store of constraints, with the goals that run in it and the strategies that split it.
///
/// Goals run first. Distributors take over when the goals have finished or wait.
#[derive(Default)]
pub struct Space {
    store: Store,
    task: Option<Box<dyn Task>>,
    distributors: Option<Arc<Vec<Arc<dyn Distributor>>>>,
    /// The distributors before this one have finished.
    current: u32,
    choice: Option<Choice>,
    /// Whether the pending choice may be out of date.
    is_disturbed: bool,
    root: Option<Term>,
    family: Option<Arc<Family>>,
    /// The number that an observer gave it, and the alternative committed since.
    origin: (u32, u32),
}

/// A state that [`Space::rollback`] can return to.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    store: StoreCheckpoint,
    task: Option<Box<dyn Task>>,
    distributors: u32,
    current: u32,
    choice: Option<Choice>,
    was_disturbed: bool,
    origin: (u32, u32),
    family: Option<Arc<Family>>,
}

impl Space {
    /// The variables, terms and constraints.
    #[inline]
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The store, for making terms and telling constraints.
    #[inline]
    pub fn store_mut(&mut self) -> &mut Store {
        self.is_disturbed = true;
        &mut self.store
    }

    /// The store alone.
    pub fn into_store(self) -> Store {
        self.store
    }

    /// The finite-domain variables and their constraints.
    #[inline]
    pub fn network(&self) -> &Network {
        self.store.network()
    }

    /// The network, for adding variables and constraints.
    #[inline]
    pub fn network_mut(&mut self) -> &mut Network {
        self.store.network_mut()
    }

    /// Adds a distributor, to be used when the earlier ones have finished.
    pub fn distribute(&mut self, distributor: Arc<dyn Distributor>) {
        Arc::make_mut(self.distributors.get_or_insert_default()).push(distributor);
    }

    #[inline]
    fn distributors(&self) -> &[Arc<dyn Distributor>] {
        self.distributors.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Whether one of its distributors may split a node differently on a second visit.
    pub fn depends_on_history(&self) -> bool {
        self.distributors().iter().any(|d| d.depends_on_history())
    }

    /// Runs the space until it is stable.
    pub fn ask(&mut self) -> Result<Status, SpaceError> {
        self.ask_until(&AtomicBool::new(false))
    }

    /// [`ask`](Space::ask), giving up soon after `interrupt` is raised.
    pub fn ask_until(&mut self, interrupt: &AtomicBool) -> Result<Status, SpaceError> {
        if std::mem::take(&mut self.is_disturbed) || !self.store.is_stable() {
            self.choice = None;
        }
        if self.task.is_some() {
            return match self.run_task(interrupt) {
                Err(SpaceError::Failed) => Ok(self.fail()),
                result => result,
            };
        }
        match self.split(interrupt) {
            Ok(()) => {
                self.store.share();
                Ok(self
                    .choice
                    .map_or(Status::Succeeded, |_| Status::Alternatives(2)))
            }
            Err(Stop::Failed) => Ok(self.fail()),
            Err(stop) => Err(stop.into()),
        }
    }

    #[inline]
    fn fail(&mut self) -> Status {
        self.choice = None;
        if !self.store.is_failed() && self.network().is_failed() {
            (self.distributors().iter()).for_each(|d| d.on_failure(self.network()));
        }
        let _ = self.store.fail::<()>();
        Status::Failed
    }

    fn run_task(&mut self, interrupt: &AtomicBool) -> Result<Status, SpaceError> {
        if self.choice.is_some() {
            self.store.propagate_until(interrupt)?;
        }
        let mut end = Status::Succeeded;
        while self.choice.is_none()
            && let Some(task) = &mut self.task
        {
            end = match task.run(&mut self.store, interrupt)? {
                Step::Done => Status::Succeeded,
                Step::Waiting => Status::Stuck,
                Step::Choice(choice) => {
                    self.choice = Some(choice);
                    break;
                }
            };
            self.split(interrupt)?;
            if !self.store.has_ready() {
                break;
            }
            // A distributor narrowed a domain, and so woke a goal.
            self.choice = None;
        }
        let status = self
            .choice
            .map_or(end, |choice| Status::Alternatives(choice.alternatives()));
        if status != Status::Alternatives(1) {
            self.store.share();
        }
        Ok(status)
    }

    /// Propagates, and has the distributors make a choice if none is pending.
    #[inline]
    fn split(&mut self, interrupt: &AtomicBool) -> Result<(), Stop> {
        self.store.propagate_until(interrupt)?;
        let Some(distributors) = &self.distributors else {
            return Ok(());
        };
        while self.choice.is_none()
            && let Some(distributor) = distributors.get(self.current as usize)
        {
            let network = self.store.network_mut();
            self.choice = distributor.choose(network, interrupt)?.map(Choice::Split);
            self.current += u32::from(self.choice.is_none());
            if network.is_failed() || !network.is_stable() || self.store.has_links() {
                self.store.propagate_until(interrupt)?;
            }
        }
        Ok(())
    }

    /// The pending choice.
    #[inline]
    pub fn choice(&self) -> Option<Choice> {
        self.choice
    }

    /// Takes one alternative of the pending choice, numbered from 0.
    #[inline]
    pub fn commit(&mut self, alternative: usize) -> Result<(), SpaceError> {
        let Some(choice) = self.choice else {
            return Err(SpaceError::NoChoice);
        };
        let count = choice.alternatives();
        if alternative >= count {
            return Err(SpaceError::NoSuchAlternative {
                asked: alternative,
                count,
            });
        }
        self.choice = None;
        self.origin.1 = alternative as u32;
        match (choice, &mut self.task) {
            (Choice::Split(lit), _) => {
                self.network_mut()
                    .tell(if alternative == 0 { lit } else { !lit })
            }
            (Choice::Branch { .. }, Some(task)) => task.commit(alternative),
            (Choice::Branch { .. }, None) => return Err(SpaceError::NoChoice),
        }
        Ok(())
    }

    /// Adds constraints. A pending choice can still be committed, until the next `ask`.
    #[inline]
    pub fn inject<T>(&mut self, script: impl FnOnce(&mut Space) -> T) -> T {
        script(self)
    }

    /// A clone that costs the same however many terms there are. A plain clone does too, if the
    /// space has just been asked and has no checkpoints.
    #[inline]
    pub fn fork(&mut self) -> Space {
        self.store.freeze();
        self.clone()
    }

    /// Marks the present state, pending choice included.
    #[inline]
    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            store: self.store.checkpoint(),
            task: self.task.clone(),
            distributors: self.distributors().len() as u32,
            current: self.current,
            choice: self.choice,
            was_disturbed: self.is_disturbed,
            origin: self.origin,
            family: self.family.clone(),
        }
    }

    /// Returns to a checkpoint of this space. It can be used again, but later ones cannot.
    #[inline]
    pub fn rollback(&mut self, checkpoint: &Checkpoint) {
        self.store.rollback(&checkpoint.store);
        if let Some(distributors) = &mut self.distributors
            && distributors.len() > checkpoint.distributors as usize
        {
            Arc::make_mut(distributors).truncate(checkpoint.distributors as usize);
        }
        if self.task.is_some() || self.family.is_some() || checkpoint.task.is_some() {
            self.task.clone_from(&checkpoint.task);
            self.family.clone_from(&checkpoint.family);
        }
        self.current = checkpoint.current;
        self.choice = checkpoint.choice;
        self.is_disturbed = checkpoint.was_disturbed;
        self.origin = checkpoint.origin;
    }

    /// Gives up all checkpoints, so that history is no longer kept.
    pub fn forget_checkpoints(&mut self) {
        self.store.forget_checkpoints();
    }

    /// The bytes that this space shares with no copy.
    pub fn memory(&self) -> usize {
        let task = self.task.as_ref().map_or(0, |task| task.memory().0);
        size_of::<Space>() + self.store.memory() + task
    }

    /// The bytes that it shares. Count them once for a whole search, not for each space.
    pub fn shared_memory(&self) -> usize {
        self.store.shared_memory() + self.task.as_ref().map_or(0, |task| task.memory().1)
    }
}

impl From<Store> for Space {
    fn from(store: Store) -> Space {
        Space {
            store,
            ..Space::default()
        }
    }
}

impl From<Network> for Space {
    fn from(network: Network) -> Space {
        Store::from(network).into()
    }
}

impl Clone for Space {
    #[inline]
    fn clone(&self) -> Space {
        Space {
            store: self.store.clone(),
            task: self.task.clone(),
            distributors: self.distributors.clone(),
            family: self.family.clone(),
            ..*self
        }
    }

    /// Reuses the buffers of `self`.
    fn clone_from(&mut self, source: &Space) {
        self.store.clone_from(&source.store);
        self.task.clone_from(&source.task);
        if !std::ptr::eq(self.distributors(), source.distributors()) {
            self.distributors.clone_from(&source.distributors);
        }
        self.family.clone_from(&source.family);
        (self.current, self.choice) = (source.current, source.choice);
        (self.is_disturbed, self.root) = (source.is_disturbed, source.root);
        self.origin = source.origin;
    }
}

/// The task of a space.
#[ext(Hosting)]
pub impl Space {
    /// Whether it has neither a task nor a distributor, and so can never offer a choice.
    fn is_passive(&self) -> bool {
        self.task.is_none() && self.distributors().is_empty()
    }

    /// The program that runs in the space, if there is one.
    fn task(&self) -> Option<&dyn Task> {
        self.task.as_deref()
    }

    /// The place of that program, for starting or extending it. A pending choice is withdrawn.
    fn task_mut(&mut self) -> &mut Option<Box<dyn Task>> {
        self.choice = None;
        &mut self.task
    }
}
