//! One thread's share of a parallel search.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicUsize};

use crossbeam::channel::{Receiver, Sender};
use crossbeam::queue::ArrayQueue;
use crossbeam::utils::CachePadded;
use ozspace_spaces::{Space, Status};

use super::Walker;
use super::outbox::{Lane, Outbox, Trouble};
use crate::cancel::Cancel;
use crate::engine::{Objective, SearchError};
use crate::engines::{Bound, copy_into};
use crate::monitor::Monitor;

/// The nodes that a worker visits before it gives work away again. Without a pause, a thin tree
/// would change hands at every node.
const PAUSE: u32 = 16;

/// What the workers share.
pub(super) struct Team {
    objective: Option<Objective>,
    /// The least cost of a solution so far.
    best: CachePadded<AtomicI64>,
    /// The workers without work, less the jobs that are on their way to them.
    hungry: CachePadded<AtomicUsize>,
    pub outbox: Outbox,
    /// Solutions that the caller has finished with.
    spare: ArrayQueue<Box<Space>>,
}

impl Team {
    pub fn new(
        objective: Option<Objective>,
        helpers: usize,
        keeps_order: bool,
        bell: Sender<()>,
    ) -> Team {
        Team {
            objective,
            best: AtomicI64::new(i64::MAX).into(),
            hungry: AtomicUsize::new(helpers).into(),
            outbox: Outbox::new(keeps_order, bell),
            spare: ArrayQueue::new(4 * helpers),
        }
    }

    pub fn recycle(&self, solution: Box<Space>) {
        let _ = self.spare.push(solution);
    }

    #[inline]
    fn bound(&self) -> Bound {
        let mut bound = Bound::new(self.objective);
        if let Some(objective) = self.objective {
            let best = self.best.load(Relaxed);
            bound.better = (best < i64::MAX).then(|| objective.cost().at_most(best - 1));
        }
        bound
    }

    /// Says whether a solution is worth giving, and shares its bound.
    fn admit(&self, solution: &Space) -> bool {
        self.objective.is_none_or(|objective| {
            let cost = solution.network().min(objective.cost());
            cost < self.best.fetch_min(cost, Relaxed)
        })
    }

    #[inline]
    fn has_hungry(&self) -> bool {
        self.hungry.load(Relaxed) > 0
    }

    /// Promises work to a hungry worker, if there is one.
    fn claim_hungry(&self) -> bool {
        let one_less = |hungry: usize| hungry.checked_sub(1);
        self.hungry.fetch_update(Relaxed, Relaxed, one_less).is_ok()
    }
}

/// Work on its way to a hungry worker.
pub(super) struct Job<W: Walker> {
    remainder: W::Remainder,
    lane: Lane,
    offers: Sender<Job<W>>,
}

pub(super) struct Worker<W: Walker> {
    pub team: Arc<Team>,
    pub walk: W,
    lane: Lane,
    /// Present while it has work.
    offers: Option<Sender<Job<W>>>,
    pause: u32,
    /// Whether the outbox was full at its last delivery.
    was_full: bool,
}

impl<W: Walker> Worker<W> {
    /// The worker that starts at the root.
    pub fn first(team: Arc<Team>, walk: W, offers: Sender<Job<W>>) -> Worker<W> {
        Worker {
            offers: Some(offers),
            ..Worker::idle(team, walk)
        }
    }

    fn idle(team: Arc<Team>, walk: W) -> Worker<W> {
        Worker {
            team,
            walk,
            lane: Lane::FIRST,
            offers: None,
            pause: 0,
            was_full: false,
        }
    }

    /// The life of a helper thread: it takes jobs until none is left. Gives back a worker that was
    /// stopped, as freeing its nodes can take long and nobody need wait for that.
    pub fn help(
        team: &Arc<Team>,
        walker: impl FnOnce() -> W,
        jobs: &Receiver<Job<W>>,
        mut monitor: Monitor,
        stop: &Cancel,
    ) -> Option<Self> {
        let mut slot = None;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let worker = slot.insert(Worker::idle(Arc::clone(team), walker()));
            for job in jobs {
                worker.accept(job);
                while worker.work::<false>(&mut monitor)? {
                    worker.deliver();
                    if worker.was_full {
                        team.outbox.wait_for_room(worker.lane);
                    }
                }
            }
            Ok(())
        }));
        let trouble = match outcome {
            Ok(Ok(())) => return None,
            Ok(Err(error)) => Trouble::Error(error),
            Err(payload) => Trouble::Panic(payload),
        };
        // The report must come before the work is dropped, or the search would look exhausted.
        team.outbox.report(trouble);
        stop.cancel();
        slot.iter_mut().for_each(Worker::abandon);
        jobs.iter().for_each(drop);
        slot
    }

    pub fn is_busy(&self) -> bool {
        self.offers.is_some()
    }

    pub fn accept(&mut self, job: Job<W>) {
        (self.lane, self.offers) = (job.lane, Some(job.offers));
        self.walk.adopt(job.remainder);
        (self.pause, self.was_full) = (PAUSE, false);
    }

    pub fn abandon(&mut self) {
        self.offers = None;
    }

    /// Goes on to its next solution and says `true`. It says `false` when its work is done, and
    /// for the leader also when the outbox has news.
    #[inline]
    pub fn work<const IS_LEADER: bool>(
        &mut self,
        monitor: &mut Monitor,
    ) -> Result<bool, SearchError> {
        while self.walk.seek()? {
            if self.pause > 0 {
                self.pause -= 1;
            } else if self.team.has_hungry()
                && self.walk.has_spare_work()
                && self.team.claim_hungry()
            {
                self.give_work();
            }
            let status = self.walk.visit(&self.team.bound(), monitor)?;
            if status == Status::Succeeded && self.team.admit(self.walk.space()) {
                return Ok(true);
            }
            if IS_LEADER && self.team.outbox.has_news() {
                return Ok(false);
            }
        }
        monitor.publish();
        self.team.outbox.finish(self.lane);
        self.team.hungry.fetch_add(1, Relaxed);
        self.offers = None;
        Ok(false)
    }

    #[cold]
    fn give_work(&mut self) {
        if let Some(offers) = &self.offers {
            let _ = offers.send(Job {
                remainder: self.walk.split(),
                lane: self.team.outbox.lane_after(self.lane),
                offers: offers.clone(),
            });
        }
        self.pause = PAUSE;
    }

    /// Puts a copy of the solution that it has just found in the outbox.
    pub fn deliver(&mut self) {
        let solution = self.walk.space();
        let copy = match self.team.spare.pop() {
            Some(mut copy) => {
                copy_into(&mut copy, solution);
                copy
            }
            None => Box::new(solution.fork()),
        };
        self.was_full = self.team.outbox.put(self.lane, copy);
    }

    /// Whether it must let the solutions before its own be taken first.
    pub fn is_too_far_ahead(&mut self) -> bool {
        self.was_full = self.was_full && self.team.outbox.is_full_for(self.lane);
        self.was_full && !self.team.outbox.has_news()
    }
}
