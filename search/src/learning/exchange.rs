//! What the threads of a learning search tell each other: short clauses and the best solution.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use ozspace_spaces::kernel::{Conflict, Learner};
use ozspace_spaces::{Lit, Network};

use super::tactics::{Incumbent, Tactics};
use crate::cancel::lock;

/// A clause is shared if it has no more literals than this and lies on few levels.
const MAX_LITS: usize = 8;
const MAX_LBD: u32 = 3;

/// A thread that falls further behind than this many clauses misses the oldest.
const BACKLOG: usize = 1 << 14;

pub(super) struct Exchange {
    /// Whether every thread has the whole problem, rather than a part of the tree.
    is_portfolio: bool,
    idle_members: AtomicUsize,
    is_over: AtomicBool,
    /// The latest clauses with their authors, and how many there have been in all.
    clauses: Mutex<VecDeque<(usize, Box<[Lit]>)>>,
    clause_count: AtomicU64,
    best: Mutex<Option<Incumbent>>,
    best_cost: AtomicI64,
}

/// One thread's end of the exchange.
pub(super) struct Port {
    exchange: Arc<Exchange>,
    member: usize,
    clauses_read: u64,
}

impl Exchange {
    pub fn new(threads: usize, is_portfolio: bool) -> Arc<Exchange> {
        Arc::new(Exchange {
            is_portfolio,
            idle_members: AtomicUsize::new(threads - 1),
            is_over: AtomicBool::new(false),
            clauses: Mutex::default(),
            clause_count: AtomicU64::new(0),
            best: Mutex::default(),
            best_cost: AtomicI64::new(i64::MAX),
        })
    }

    pub fn port(self: &Arc<Exchange>, member: usize) -> Port {
        Port {
            exchange: Arc::clone(self),
            member,
            clauses_read: 0,
        }
    }
}

impl Port {
    #[inline]
    pub fn is_portfolio(&self) -> bool {
        self.exchange.is_portfolio
    }

    /// Only the first member hands the problem out, once to each of the others.
    #[inline]
    pub fn has_idle_members(&self) -> bool {
        self.member == 0 && self.exchange.idle_members.load(Relaxed) > 0
    }

    pub fn enlist_member(&self) {
        self.exchange.idle_members.fetch_sub(1, Relaxed);
    }

    /// Whether a member of a portfolio has finished for all.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.exchange.is_over.load(Relaxed)
    }

    pub fn note_exhausted(&self) {
        if self.is_portfolio() {
            self.exchange.is_over.store(true, Relaxed);
        }
    }

    pub fn export(&mut self, learner: &Learner, conflict: &Conflict) {
        if conflict.level > 0
            && conflict.lbd <= MAX_LBD
            && learner.learned_clause().len() <= MAX_LITS
        {
            let mut clauses = lock(&self.exchange.clauses);
            if clauses.len() == BACKLOG {
                clauses.pop_front();
            }
            clauses.push_back((self.member, learner.learned_clause().collect()));
            self.exchange.clause_count.fetch_add(1, Relaxed);
        }
    }

    /// Gives a learner at its root the clauses that the others have found since last time.
    pub fn import(&mut self, learner: &mut Learner, network: &Network) {
        if self.exchange.clause_count.load(Relaxed) == self.clauses_read {
            return;
        }
        let clauses = lock(&self.exchange.clauses);
        let count = self.exchange.clause_count.load(Relaxed);
        let unread = (count - std::mem::replace(&mut self.clauses_read, count)) as usize;
        for (author, lits) in clauses.range(clauses.len().saturating_sub(unread)..) {
            if *author != self.member {
                learner.import(network, lits);
            }
        }
    }

    /// Leaves the exchange and the tactics both with the better of their solutions.
    #[inline]
    pub fn exchange_solutions(&mut self, tactics: &mut Tactics) {
        let own_cost = tactics.incumbent().map_or(i64::MAX, |own| own.cost);
        if own_cost != self.exchange.best_cost.load(Relaxed) {
            let mut best = lock(&self.exchange.best);
            match &*best {
                Some(shared) if shared.cost <= own_cost => tactics.follow(shared.clone()),
                _ => {
                    *best = tactics.incumbent().cloned();
                    self.exchange.best_cost.store(own_cost, Relaxed);
                }
            }
        }
    }
}
