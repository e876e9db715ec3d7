//! The constraints of a network as data, kept beside their propagators.
//!
//! The kernel does not read them. Whoever posts may leave some out, so all that a reader can rely
//! on is that each holds in every solution.

use std::any::Any;
use std::sync::Arc;

use easy_ext::ext;

use super::{Network, NetworkCheckpoint};
use crate::IntVar;

/// A list of statements. Copies share it.
#[derive(Clone, Default)]
pub struct Statements(Option<Arc<Link<dyn Any + Send + Sync>>>);

struct Link<T: ?Sized> {
    earlier: Statements,
    statement: T,
}

/// What the terms of a store state about two of its finite-domain variables.
#[derive(Clone, Copy, Debug)]
pub enum Identity {
    /// They were unified.
    Same(IntVar, IntVar),
    /// They must not be.
    Different(IntVar, IntVar),
}

/// The domains and the statements of a network at one moment.
pub struct Snapshot {
    /// It has no propagators.
    pub domains: Network,
    /// What was stated by then.
    pub statements: Statements,
}

impl Statements {
    /// Each statement, newest first.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Any> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.earlier.0.as_deref());
        links.map(|link| &link.statement as &dyn Any)
    }

    /// Whether both are copies of one list.
    pub fn is(&self, other: &Statements) -> bool {
        let address = |list: &Statements| list.0.as_ref().map(|link| Arc::as_ptr(link).addr());
        address(self) == address(other)
    }

    pub(super) fn push(&mut self, statement: impl Any + Send + Sync) {
        let earlier = std::mem::take(self);
        self.0 = Some(Arc::new(Link { earlier, statement }));
    }

    pub(super) fn pop(&mut self) {
        *self = self
            .0
            .as_ref()
            .map_or_else(Statements::default, |link| link.earlier.clone());
    }
}

/// A long list must not be freed by recursion.
impl Drop for Statements {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take() {
            self.0 = Arc::get_mut(&mut link).and_then(|link| link.earlier.0.take());
        }
    }
}

/// Keeping constraints as data.
#[ext(Stating)]
pub impl Network {
    /// Keeps a statement until the network is rolled back.
    fn state(&mut self, statement: impl Any + Send + Sync) {
        self.program_mut().add_statement(statement);
    }

    /// What has been stated.
    fn statements(&self) -> &Statements {
        &self.program.statements
    }

    /// The present domains and statements.
    fn snapshot(&self) -> Snapshot {
        let mut domains = Network::new();
        domains
            .domains
            .copy_from(&self.domains, self.domains.log.len());
        domains.is_failed = self.is_failed;
        Snapshot {
            domains,
            statements: self.statements().clone(),
        }
    }

    /// Those that a rollback to the checkpoint would give.
    fn snapshot_at(&self, checkpoint: &NetworkCheckpoint) -> Snapshot {
        let domains = self.domains.as_at(checkpoint.mark);
        Snapshot {
            domains: Network {
                domains,
                ..Network::new()
            },
            statements: self.program.statements_at(checkpoint.edits),
        }
    }
}
