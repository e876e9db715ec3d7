//! Passing short learned clauses between the searches of one problem.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use ozspace_spaces::Lit;
use ozspace_spaces::kernel::{Conflict, Learner};

use crate::cancel::lock;

/// A clause is shared if it has no more literals than this and lies on few levels.
const MAX_LITS: usize = 8;
const MAX_LBD: u32 = 3;
/// A search that falls further behind than this many clauses misses the oldest.
const BACKLOG: usize = 1 << 14;

/// The clauses that searches have shared.
pub struct Exchange {
    /// The variables that all the searches have.
    vars: usize,
    ports: AtomicUsize,
    /// The latest clauses with their authors, and how many there have been in all.
    clauses: Mutex<VecDeque<(usize, Box<[Lit]>)>>,
    clause_count: AtomicU64,
}

/// One search's end of an [`Exchange`].
pub struct Port {
    exchange: Arc<Exchange>,
    number: usize,
    clauses_read: u64,
}

impl Exchange {
    /// For searches that have their first `vars` variables in common.
    pub fn new(vars: usize) -> Arc<Exchange> {
        Arc::new(Exchange {
            vars,
            ports: AtomicUsize::new(0),
            clauses: Mutex::default(),
            clause_count: AtomicU64::new(0),
        })
    }

    /// A new end, which first receives the backlog.
    pub fn port(self: &Arc<Exchange>) -> Port {
        Port {
            exchange: Arc::clone(self),
            number: self.ports.fetch_add(1, Relaxed),
            clauses_read: 0,
        }
    }
}

impl Port {
    /// Shares the clause of the last conflict, if it is worth it.
    pub(super) fn export(&self, learner: &Learner, conflict: &Conflict) {
        let is_common = |lit: Lit| lit.var().index() < self.exchange.vars;
        let lits = || learner.learned_clause();
        if conflict.level > 0
            && conflict.lbd <= MAX_LBD
            && lits().len() <= MAX_LITS
            && lits().all(is_common)
        {
            self.send(lits().collect());
        }
    }

    /// Shares a clause.
    pub fn send(&self, lits: Box<[Lit]>) {
        let mut clauses = lock(&self.exchange.clauses);
        if clauses.len() == BACKLOG {
            clauses.pop_front();
        }
        clauses.push_back((self.number, lits));
        self.exchange.clause_count.fetch_add(1, Relaxed);
    }

    /// Calls `take` with each clause that another has shared since last time.
    pub fn receive(&mut self, mut take: impl FnMut(&[Lit])) {
        if self.exchange.clause_count.load(Relaxed) == self.clauses_read {
            return;
        }
        let clauses = lock(&self.exchange.clauses);
        let count = self.exchange.clause_count.load(Relaxed);
        let unread = (count - std::mem::replace(&mut self.clauses_read, count)) as usize;
        for (author, lits) in clauses.range(clauses.len().saturating_sub(unread)..) {
            if *author != self.number {
                take(lits);
            }
        }
    }
}
