//! The constraint store: copying it, and returning to earlier states.

use easy_ext::ext;
use smallvec::SmallVec;

use super::domains::{FiniteDomains, FiniteDomainsCheckpoint};
use super::heap::{Heap, Mark};
use super::{Term, Ticket};
use crate::Stop;
use crate::machine::Charge;

/// Single-assignment variables, the terms built on them, and their constraints, finite domains
/// included. Information only grows, except by [`rollback`](Store::rollback).
///
/// ```
/// use ozspace_spaces::{Store, term};
///
/// let mut store = Store::default();
/// let (x, y) = (store.var(), store.var());
/// let left = store.build(term!([x, y, x]))?;
/// let right = store.build(term!([f(a: x, b: _), f(a: _, b: y), y]))?;
/// store.unify(left, right)?;
/// assert_eq!(store.view(x).to_string(), "C0=f(a:C0,b:C0)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Store {
    pub(super) heap: Heap,
    /// Absent until the first finite-domain variable, so that goals fork without it.
    pub(super) domains: Option<Box<FiniteDomains>>,
    /// Domains that a merge replaced, kept for rollbacks.
    pub(super) superseded: Vec<Option<Box<FiniteDomains>>>,
    /// Variables bound by the unification in progress, each with the list of its watchers.
    pub(super) woken: SmallVec<[(Term, Term); 2]>,
    pub(super) ready: Vec<Ticket>,
    pub(super) occurs_check: bool,
    /// See [`Patient::be_patient`](super::machine::Patient::be_patient).
    pub(super) is_patient: bool,
    pub(super) has_checkpoints: bool,
    pub(super) is_failed: bool,
}

/// A state that [`Store::rollback`] can return to.
#[derive(Clone, Debug)]
pub struct StoreCheckpoint {
    pub(super) heap: Mark,
    pub(super) domains: Option<FiniteDomainsCheckpoint>,
    superseded: usize,
    ready: Option<Box<[Ticket]>>,
    was_failed: bool,
}

impl Store {
    /// Makes the store fail. Like any failure, this lasts until a rollback.
    #[inline]
    pub fn fail<T>(&mut self) -> Result<T, Stop> {
        self.is_failed = true;
        Err(Stop::Failed)
    }

    /// An independent copy that shares nearly all its terms with this store, so that it costs
    /// the same however many there are. Finite domains are copied.
    #[inline]
    pub fn fork(&mut self) -> Store {
        self.heap.freeze();
        self.clone()
    }

    #[inline]
    pub(crate) fn freeze(&mut self) {
        self.heap.freeze();
    }

    /// Whether a term constraint has failed, or [`fail`](Store::fail) was called.
    #[inline]
    pub(crate) fn is_failed(&self) -> bool {
        self.is_failed
    }

    /// Prepares for cheap clones, unless checkpoints show that there will be none.
    #[inline]
    pub(crate) fn share(&mut self) {
        if !self.has_checkpoints {
            self.heap.freeze();
        }
    }

    /// Marks the present state. From here on, changes are recorded so that they can be undone.
    #[inline]
    pub fn checkpoint(&mut self) -> StoreCheckpoint {
        StoreCheckpoint {
            domains: self.domains.as_mut().map(|domains| domains.checkpoint()),
            ready: (!self.ready.is_empty()).then(|| self.ready[..].into()),
            ..self.checkpoint_terms()
        }
    }

    #[inline(always)]
    pub(super) fn checkpoint_terms(&mut self) -> StoreCheckpoint {
        self.has_checkpoints = true;
        StoreCheckpoint {
            heap: self.heap.mark(),
            domains: None,
            superseded: self.superseded.len(),
            ready: None,
            was_failed: self.is_failed,
        }
    }

    /// Returns to a checkpoint, discarding all later terms, bindings and constraints. It can be
    /// used again, but later checkpoints cannot. A copy has no checkpoints.
    #[inline(always)]
    pub fn rollback(&mut self, checkpoint: &StoreCheckpoint) {
        self.heap.rollback(&checkpoint.heap);
        if self.domains.is_some() || !self.superseded.is_empty() {
            self.roll_back_domains(checkpoint);
        }
        self.ready.clear();
        if let Some(ready) = &checkpoint.ready {
            self.ready.extend_from_slice(ready);
        }
        self.is_failed = checkpoint.was_failed;
    }

    fn roll_back_domains(&mut self, checkpoint: &StoreCheckpoint) {
        if self.superseded.len() > checkpoint.superseded {
            self.domains = self
                .superseded
                .drain(checkpoint.superseded..)
                .next()
                .flatten();
        }
        match (&mut self.domains, &checkpoint.domains) {
            (Some(domains), Some(checkpoint)) => domains.rollback(checkpoint),
            (domains, _) => *domains = None,
        }
    }

    /// Gives up all checkpoints, so that history is no longer kept.
    pub fn forget_checkpoints(&mut self) {
        self.has_checkpoints = false;
        self.heap.forget_marks();
        self.superseded.clear();
        if let Some(domains) = &mut self.domains {
            domains.network.forget_checkpoints();
        }
    }

    /// The bytes that this store shares with no copy.
    pub fn memory(&self) -> usize {
        let domains = self.superseded.iter().chain([&self.domains]).flatten();
        self.heap.memory() + domains.map(|domains| domains.memory()).sum::<usize>()
    }

    /// The bytes of shared terms and of charges, in this store and all related copies together.
    pub fn shared_memory(&self) -> usize {
        self.heap.shared_memory()
    }
}

/// Copies the terms made since the last [`fork`](Store::fork), and shares the rest.
impl Clone for Store {
    #[inline]
    fn clone(&self) -> Store {
        Store {
            heap: self.heap.clone(),
            domains: self.domains.clone(),
            ready: self.ready.clone(),
            occurs_check: self.occurs_check,
            is_patient: self.is_patient,
            is_failed: self.is_failed,
            ..Store::default()
        }
    }

    /// Reuses the buffers of `self`.
    fn clone_from(&mut self, source: &Store) {
        self.heap.clone_from(&source.heap);
        self.domains.clone_from(&source.domains);
        self.superseded.clear();
        self.ready.clone_from(&source.ready);
        (self.occurs_check, self.has_checkpoints) = (source.occurs_check, false);
        (self.is_patient, self.is_failed) = (source.is_patient, source.is_failed);
    }
}

/// Memory that is kept beside a store.
#[ext(Charging)]
pub impl Store {
    /// Counts memory that a task shares between copies of this store.
    fn charge(&mut self, bytes: usize) -> Charge {
        self.heap.charge(bytes)
    }
}
