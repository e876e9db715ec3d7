//! The trait that every worker implements, and what a worker is given.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use ozspace_search::toolkit::Exchange;
use ozspace_search::{Monitor, SearchError};
use ozspace_spaces::Lit;

use super::context::Context;
use super::pool::Pool;
use super::searcher::Searcher;

/// The work after which a problem counts as hard: this much, and this much for each variable and
/// constraint.
const EASY: (u64, u64) = (400_000, 100);

const LEAST_ALLOWANCE: u64 = 1_000_000;

/// A strategy over clones of the root space.
///
/// # Contract
/// - A solution reaches the pool only as a space that has succeeded.
/// - Bounds and clauses that it shares hold in every solution that is better than the pool's best.
/// - It [counts](Bench::spend) its work, reads no clock, and takes its random numbers from the
///   bench, so that a run repeats exactly.
pub trait Worker: Send {
    /// Its claim to the work, against about 1 for the others. With 0 it gets no turn for now.
    fn share(&self, pool: &Pool) -> f64;

    /// Works until its turn is over, or until the bench [must pause](Bench::must_pause). It may use
    /// the `common` search of its thread, whose clauses all who do so profit from.
    fn work(&mut self, bench: &mut Bench, common: &mut Searcher) -> Result<Turn, SearchError>;

    /// The work that it should do, for each unit of its share, before the workers after it do any.
    fn head_start(&self) -> f64 {
        0.0
    }

    /// The bytes that it keeps to itself, if they are many.
    fn memory(&self) -> usize {
        0
    }
}

/// How a call of [`Worker::work`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Another worker may be next.
    Over,
    /// It will be called again before any other.
    Paused,
}

/// What a worker is for. With several threads, each favours one job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    Improve,
    Prove,
    Search,
}

/// An entry in the list of workers.
pub struct Recruit {
    pub name: &'static str,
    pub job: Job,
    /// Whether it needs more than the common search. It is then built only once a problem proves
    /// hard, and not on every thread.
    pub is_dear: bool,
    /// Whether it has the first turn all the same, since it builds solutions faster than any search.
    pub is_early: bool,
    pub build: Build,
}

/// Makes a worker, unless it does not apply to the problem.
pub type Build = fn(&mut Bench) -> Option<Box<dyn Worker>>;

/// What a worker has at hand during its turn.
pub struct Bench<'a> {
    pub context: &'a Arc<Context>,
    pub pool: &'a mut Pool,
    pub monitor: &'a mut Monitor,
    pub random: &'a mut Rng,
    pub(super) exchange: &'a Arc<Exchange>,
    /// The work of this thread, and how far it may go in this round.
    pub(super) work: &'a mut u64,
    pub(super) quota: u64,
    /// Raised by another thread to end the round.
    pub(super) bell: &'a AtomicBool,
}

impl Bench<'_> {
    /// Counts work, in the kernel's unit of a few nanoseconds.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        *self.work += work;
    }

    /// The work of all workers on this thread.
    #[inline]
    pub fn now(&self) -> u64 {
        *self.work
    }

    /// Whether the problem has taken enough work to be worth methods that cost a pass over it.
    pub fn is_hard(&self) -> bool {
        self.context.is_restless || self.now() >= EASY.0 + EASY.1 * self.context.size()
    }

    /// The work after which a run should end, so that others need not wait where conflicts are dear.
    pub fn allowance(&self) -> u64 {
        LEAST_ALLOWANCE + self.now() / 8
    }

    /// Shares literals that hold in every better solution.
    pub fn share_facts(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let port = self.exchange.port();
        lits.into_iter().for_each(|lit| port.send([lit].into()));
    }

    /// Whether the round is over, or the caller has a solution to see.
    #[inline]
    pub fn must_pause(&self) -> bool {
        *self.work >= self.quota
            || !self.pool.news.is_empty()
            || self.pool.is_closed()
            || self.bell.load(Ordering::Relaxed)
            || self.monitor.is_stopped()
    }
}
