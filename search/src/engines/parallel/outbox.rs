//! Where the solutions of a parallel search wait for the caller.
//!
//! Work that is given away comes right after all that its giver keeps. To keep the order of a
//! sequential search, each piece of work therefore has a queue right after its giver's, and only
//! the first queue is read. Without order there is one queue for all.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam::channel::Sender;
use crossbeam::utils::CachePadded;
use ozspace_spaces::Space;

use crate::cancel::lock;
use crate::engine::SearchError;

/// The bytes of solutions that may wait in the first queue, and in all queues.
const ROOM: usize = 32 << 20;

/// The number of solutions that may wait in the first queue.
const AHEAD: usize = 256;

/// Names the queue of one piece of work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lane(u64);

impl Lane {
    pub const FIRST: Lane = Lane(0);
}

/// Why a worker gave up.
pub(super) enum Trouble {
    Error(SearchError),
    Panic(Box<dyn Any + Send>),
}

pub(super) struct Outbox {
    keeps_order: bool,
    /// Whether there is a solution to take, or trouble. The leader looks at every node.
    has_news: CachePadded<AtomicBool>,
    bell: Sender<()>,
    state: CachePadded<Mutex<State>>,
    /// Wakes those who fill the first queue.
    drained: Condvar,
    /// Wakes those who fill a later one.
    advanced: Condvar,
}

#[derive(Default)]
struct State {
    queues: VecDeque<Queue>,
    lanes: u64,
    bytes: usize,
    /// How many wait for the first queue to drain.
    sleepers: usize,
    is_closed: bool,
    trouble: Option<Trouble>,
}

struct Queue {
    lane: Lane,
    /// With the memory of each.
    solutions: VecDeque<(Box<Space>, usize)>,
    is_finished: bool,
}

impl Queue {
    fn new(lane: Lane) -> Queue {
        Queue {
            lane,
            solutions: VecDeque::new(),
            is_finished: false,
        }
    }
}

impl State {
    fn place_of(&self, lane: Lane) -> usize {
        let place = self.queues.iter().position(|queue| queue.lane == lane);
        place.expect("a queue stays until its work is finished")
    }

    fn is_full_for(&self, lane: Lane) -> bool {
        let is_full = match self.queues.front().filter(|first| first.lane == lane) {
            Some(first) => {
                let (count, last) = (first.solutions.len(), first.solutions.back());
                count >= AHEAD || last.is_some_and(|(_, bytes)| count * bytes >= ROOM)
            }
            None => self.bytes >= ROOM,
        };
        is_full && !self.is_closed
    }
}

impl Outbox {
    pub fn new(keeps_order: bool, bell: Sender<()>) -> Outbox {
        let state = State {
            queues: [Queue::new(Lane::FIRST)].into(),
            ..State::default()
        };
        Outbox {
            keeps_order,
            has_news: CachePadded::default(),
            bell,
            state: Mutex::new(state).into(),
            drained: Condvar::new(),
            advanced: Condvar::new(),
        }
    }

    pub fn keeps_order(&self) -> bool {
        self.keeps_order
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.has_news.load(Ordering::Acquire)
    }

    /// Brings the flag and the sleepers up to date with a change.
    fn announce(&self, mut state: MutexGuard<State>) {
        let is_spent = |queue: &Queue| queue.is_finished && queue.solutions.is_empty();
        let has_advanced = state.queues.front().is_some_and(is_spent);
        if has_advanced {
            state.queues.pop_front();
            self.advanced.notify_all();
        }
        let ready = state.queues.front().map_or(0, |q| q.solutions.len());
        if state.sleepers > 0 && (ready == 0 || ready == AHEAD / 2) {
            self.drained.notify_all();
        }
        let has_news = ready > 0 || state.trouble.is_some();
        let had_news = self.has_news.swap(has_news, Ordering::AcqRel);
        drop(state);
        if has_advanced || (has_news && !had_news) {
            let _ = self.bell.try_send(());
        }
    }

    /// The queue for work that the owner of `giver` gives away.
    pub fn lane_after(&self, giver: Lane) -> Lane {
        if !self.keeps_order {
            return giver;
        }
        let mut state = lock(&self.state);
        state.lanes += 1;
        let (lane, place) = (Lane(state.lanes), state.place_of(giver));
        state.queues.insert(place + 1, Queue::new(lane));
        lane
    }

    /// Notes that no more solutions will come for a lane.
    pub fn finish(&self, lane: Lane) {
        if self.keeps_order {
            let mut state = lock(&self.state);
            let place = state.place_of(lane);
            state.queues[place].is_finished = true;
            if place > 0 && state.queues[place].solutions.is_empty() {
                state.queues.remove(place);
            }
            self.announce(state);
        }
    }

    /// Adds a solution, and says whether the next one has to wait.
    pub fn put(&self, lane: Lane, solution: Box<Space>) -> bool {
        let bytes = solution.memory();
        let mut state = lock(&self.state);
        let place = state.place_of(lane);
        state.queues[place].solutions.push_back((solution, bytes));
        state.bytes += bytes;
        let is_full = state.is_full_for(lane);
        self.announce(state);
        is_full
    }

    pub fn is_full_for(&self, lane: Lane) -> bool {
        lock(&self.state).is_full_for(lane)
    }

    pub fn wait_for_room(&self, lane: Lane) {
        let mut state = lock(&self.state);
        while state.is_full_for(lane) {
            let is_first = state.place_of(lane) == 0;
            let signal = if is_first {
                &self.drained
            } else {
                &self.advanced
            };
            state.sleepers += usize::from(is_first);
            state = signal.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= usize::from(is_first);
        }
    }

    /// The next solution, if it is there yet.
    pub fn take(&self) -> Option<Box<Space>> {
        let mut state = lock(&self.state);
        let (solution, bytes) = state.queues.front_mut()?.solutions.pop_front()?;
        state.bytes -= bytes;
        self.announce(state);
        Some(solution)
    }

    /// Lets nobody wait for room any more.
    pub fn close(&self) {
        lock(&self.state).is_closed = true;
        self.drained.notify_all();
        self.advanced.notify_all();
    }

    /// Keeps the first trouble, which causes the others, unless a later one is a panic.
    pub fn report(&self, trouble: Trouble) {
        let mut state = lock(&self.state);
        if state.trouble.is_none() || matches!(trouble, Trouble::Panic(_)) {
            state.trouble = Some(trouble);
        }
        self.announce(state);
    }

    pub fn has_trouble(&self) -> bool {
        lock(&self.state).trouble.is_some()
    }

    pub fn take_trouble(&self) -> Option<Trouble> {
        lock(&self.state).trouble.take()
    }
}
