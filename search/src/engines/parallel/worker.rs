//! One thread's share of a parallel search.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicUsize};

use crossbeam::channel::{Receiver, Sender};
use crossbeam::queue::ArrayQueue;
use crossbeam::utils::CachePadded;
use ozspace_spaces::{Space, Status};

use super::Offers;
use super::outbox::{Outbox, Part, Trouble};
use crate::cancel::Cancel;
use crate::engine::{Objective, SearchError};
use crate::engines::walk::{Remainder, Walk};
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
    /// The workers without work, less the tasks that are on their way to them.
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
            // Before the first solution this is beyond every value, and so always true.
            bound.better = Some(objective.cost().at_most(self.best.load(Relaxed) - 1));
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

    /// Promises work to a hungry worker, if there is one.
    #[inline]
    fn claim_hungry(&self) -> bool {
        let one_less = |hungry: usize| hungry.checked_sub(1);
        self.hungry.fetch_update(Relaxed, Relaxed, one_less).is_ok()
    }
}

/// Work on its way to a hungry worker.
pub(super) struct Task {
    remainder: Remainder,
    part: Part,
    offers: Offers,
}

pub(super) struct Worker {
    pub team: Arc<Team>,
    pub walk: Walk,
    part: Part,
    /// Present while it has work.
    offers: Option<Offers>,
    pause: u32,
    /// Whether the outbox was full at its last delivery.
    was_full: bool,
}

impl Worker {
    /// The worker that starts at the root.
    pub fn first(team: Arc<Team>, walk: Walk, offers: Offers) -> Worker {
        Worker {
            walk,
            offers: Some(offers),
            ..Worker::idle(team)
        }
    }

    fn idle(team: Arc<Team>) -> Worker {
        Worker {
            team,
            walk: Walk::default(),
            part: Part::FIRST,
            offers: None,
            pause: 0,
            was_full: false,
        }
    }

    /// The life of a helper thread: it takes tasks until none is left.
    pub fn help(team: Arc<Team>, tasks: &Receiver<Task>, mut monitor: Monitor, stop: &Cancel) {
        let mut worker = Worker::idle(team);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            for task in tasks {
                worker.accept(task);
                while worker.work::<false>(&mut monitor)? {
                    worker.deliver();
                    if worker.was_full {
                        worker.team.outbox.wait_for_room(worker.part);
                    }
                }
            }
            Ok(())
        }));
        let trouble = match outcome {
            Ok(Ok(())) => return,
            Ok(Err(error)) => Trouble::Error(error),
            Err(payload) => Trouble::Panic(payload),
        };
        // The report must come before the work is dropped, or the search would look exhausted.
        worker.team.outbox.report(trouble);
        stop.cancel();
        worker.abandon();
        tasks.iter().for_each(drop);
    }

    pub fn is_busy(&self) -> bool {
        self.offers.is_some()
    }

    pub fn accept(&mut self, task: Task) {
        self.walk.adopt(task.remainder);
        (self.part, self.offers) = (task.part, Some(task.offers));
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
            } else if self.walk.open_nodes() > 0 && self.team.claim_hungry() {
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
        self.team.outbox.finish(self.part);
        self.team.hungry.fetch_add(1, Relaxed);
        self.offers = None;
        Ok(false)
    }

    #[cold]
    fn give_work(&mut self) {
        if let Some(offers) = &self.offers {
            let _ = offers.send(Task {
                remainder: self.walk.split(),
                part: self.team.outbox.part_after(self.part),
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
        self.was_full = self.team.outbox.put(self.part, copy);
    }

    /// Whether it must let the solutions before its own be taken first.
    pub fn is_too_far_ahead(&mut self) -> bool {
        self.was_full = self.was_full && self.team.outbox.is_full_for(self.part);
        self.was_full && !self.team.outbox.has_news()
    }
}
