//! Counting nodes and enforcing limits, with no clock and no lock on the way of a node.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use crate::standing::Standing;
use crate::toolkit::Feeding;
use crossbeam::channel::{self, RecvTimeoutError, Sender};
use easy_ext::ext;
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::kernel::Numbering;
use ozspace_spaces::{Space, SpaceError, Status};

use crate::cancel::{Cancel, lock};
use crate::engine::SearchError;
use crate::limits::{Limit, Limits};
use crate::observer::{Arrival, Observer, Verdict};
use crate::statistics::Statistics;

/// The most nodes that a thread visits between two looks at what the threads share.
const GRANT: u64 = 1024;

/// The limits and the counters of a search, as one thread sees them.
///
/// An engine that visits every node through [`ask`](Monitor::ask) keeps all limits. A clone
/// counts towards the same limits and totals.
#[derive(Debug)]
pub struct Monitor {
    shared: Arc<Shared>,
    interrupt: Cancel,
    /// The work that is not yet in the shared totals.
    own: Statistics,
    /// The nodes that this thread may visit before it asks for more.
    granted: u64,
    held_bytes: usize,
    observer: Option<Arc<dyn Observer>>,
    /// The observer's number for this thread's last node.
    last_node: u32,
    /// Only that of the monitor which a run gives its engine counts.
    pub(crate) standing: Standing,
    /// The share of the tree that the gauge takes this thread to have left.
    share_left: f64,
}

#[derive(Debug)]
struct Shared {
    limits: Limits,
    started: Instant,
    alarm: Alarm,
    nodes_left: AtomicU64,
    totals: Mutex<Statistics>,
    /// Dropping it ends the timer's thread.
    _timer: Option<Sender<()>>,
}

/// Stops the whole search, and remembers why.
#[derive(Clone, Debug)]
struct Alarm {
    all: Cancel,
    cause: Arc<OnceLock<Limit>>,
}

impl Alarm {
    fn raise(&self, cause: Limit) {
        self.cause.get_or_init(|| cause);
        self.all.cancel();
    }

    fn raise_after(self, time: Duration) -> Option<Sender<()>> {
        if time.is_zero() {
            self.raise(Limit::Time);
            return None;
        }
        let (keep_alive, ended) = channel::bounded(0);
        std::thread::spawn(move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                self.raise(Limit::Time);
            }
        });
        Some(keep_alive)
    }
}

impl Monitor {
    /// Starts the clock.
    pub fn new(limits: Limits) -> Monitor {
        let alarm = Alarm {
            all: limits.cancel.child(),
            cause: Arc::default(),
        };
        let interrupt = alarm.all.clone();
        let shared = Shared {
            started: Instant::now(),
            nodes_left: limits.nodes.unwrap_or(u64::MAX).into(),
            totals: Mutex::default(),
            _timer: limits.time.and_then(|time| alarm.clone().raise_after(time)),
            alarm,
            limits,
        };
        Monitor::over(Arc::new(shared), interrupt, None)
    }

    fn over(
        shared: Arc<Shared>,
        interrupt: Cancel,
        observer: Option<Arc<dyn Observer>>,
    ) -> Monitor {
        Monitor {
            shared,
            interrupt,
            own: Statistics::default(),
            granted: 0,
            held_bytes: 0,
            observer,
            last_node: 0,
            standing: Standing::new(None),
            share_left: 0.0,
        }
    }

    /// A monitor for helper threads, and a handle that stops it and its clones alone.
    pub(crate) fn for_helpers(&self) -> (Monitor, Cancel) {
        let interrupt = self.interrupt.child();
        let monitor = Monitor::over(
            Arc::clone(&self.shared),
            interrupt.clone(),
            self.observer.clone(),
        );
        (monitor, interrupt)
    }

    /// Asks a space that lies `depth` choices below the root, and counts it as a node.
    ///
    /// At a limit it gives [`SpaceError::Interrupted`], which the engine passes on.
    #[inline]
    pub fn ask(&mut self, space: &mut Space, depth: u64) -> Result<Status, SearchError> {
        self.watch_memory(space)?;
        self.count_node(depth)?;
        let status = space.ask_until(self.interrupt.flag());
        // A space of terms alone has no network, and asking for it to write would make one.
        if space.network().propagator_count() > 0 {
            self.own.propagations += space.network_mut().take_propagations();
        }
        let status = status?;
        self.own.failures += u64::from(status == Status::Failed);
        self.own.stuck += u64::from(status == Status::Stuck);
        if status == Status::Alternatives(1) {
            // A goal that pauses has run for long, and may have grown much. What the engine
            // holds may include this space.
            let in_use = space.memory() + space.shared_memory();
            self.check_memory(in_use.saturating_sub(self.held_bytes))?;
        }
        if self.is_observed() {
            self.enter(space, Arrival::Commit(status));
            self.leave(space, Verdict::Stable(status, space.choice()));
        }
        Ok(status)
    }

    /// Holds the space in use against the memory limit, now and then.
    #[inline]
    pub(crate) fn watch_memory(&self, space: &Space) -> Result<(), SearchError> {
        match self.granted {
            0 => self.check_memory(space.memory() + space.shared_memory()),
            _ => Ok(()),
        }
    }

    /// Counts a node and checks the limits, for an engine that propagates by itself.
    #[inline]
    pub(crate) fn count_node(&mut self, depth: u64) -> Result<(), SpaceError> {
        if self.granted == 0 {
            self.renew_grant();
        }
        if self.granted == 0 || self.interrupt.is_cancelled() {
            return Err(SpaceError::Interrupted);
        }
        self.granted -= 1;
        self.own.nodes += 1;
        self.own.peak_depth = self.own.peak_depth.max(depth);
        Ok(())
    }

    /// Grants shrink near the limit, so that few nodes are left unused with other threads.
    #[cold]
    fn renew_grant(&mut self) {
        self.publish();
        // They start small under a gauge, which would otherwise stand still while nodes are slow.
        let most = match self.shared.limits.gauge {
            Some(_) => (lock(&self.shared.totals).nodes / 64).clamp(1, GRANT),
            None => GRANT,
        };
        let grant = |left: u64| (left / 64).clamp(1, most);
        let take = |left: u64| left.checked_sub(grant(left));
        match (self.shared.nodes_left).fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
            Ok(left) => self.granted = grant(left),
            Err(_) => self.shared.alarm.raise(Limit::Nodes),
        }
    }

    /// Declares how many bytes the engine keeps in spaces that wait for their turn.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Result<(), SearchError> {
        self.held_bytes = bytes;
        self.check_memory(0)
    }

    fn check_memory(&self, in_use: usize) -> Result<(), SearchError> {
        let limit = self.shared.limits.memory;
        if self.held_bytes.saturating_add(in_use) > limit {
            return Err(SearchError::Memory { limit });
        }
        Ok(())
    }

    /// The flag that is raised at a limit, for propagation to watch.
    #[inline]
    pub fn interrupt(&self) -> &AtomicBool {
        self.interrupt.flag()
    }

    /// Whether the flag has been raised.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.interrupt.is_cancelled()
    }

    /// The limits that it enforces.
    pub fn limits(&self) -> &Limits {
        &self.shared.limits
    }

    /// Whether no other thread has a clone, and so work that is still to be counted.
    pub(crate) fn is_alone(&self) -> bool {
        Arc::strong_count(&self.shared) == 1
    }

    /// Why the flag was raised.
    pub fn cause(&self) -> Limit {
        *self.shared.alarm.cause.get().unwrap_or(&Limit::Cancelled)
    }

    /// Counters for an engine to add to. They are emptied into the totals from time to time.
    #[inline]
    pub(crate) fn counters(&mut self) -> &mut Statistics {
        &mut self.own
    }

    /// Adds this thread's work to the totals. Dropping the monitor does so too.
    pub(crate) fn publish(&mut self) {
        if let Some(gauge) = &self.shared.limits.gauge {
            gauge.add_nodes(self.own.nodes);
        }
        lock(&self.shared.totals).add_work(&std::mem::take(&mut self.own));
    }

    /// The work of this thread and what the others have published, with the time since the start.
    pub fn statistics(&self) -> Statistics {
        let mut totals = lock(&self.shared.totals).clone();
        totals.add_work(&self.own);
        totals.solve_time = self.shared.started.elapsed();
        totals
    }
}

/// Reporting to those who watch.
impl Monitor {
    #[inline]
    pub(crate) fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    pub(crate) fn last_node(&self) -> u32 {
        self.last_node
    }

    #[cold]
    pub(crate) fn enter(&mut self, space: &mut Space, arrival: Arrival) {
        if let Some(observer) = &self.observer {
            self.last_node = observer.enter(space, arrival);
            space.set_number(self.last_node);
        }
    }

    #[cold]
    pub(crate) fn leave(&self, space: &Space, verdict: Verdict) {
        if let Some(observer) = &self.observer {
            observer.leave(self.last_node, space, verdict);
        }
    }

    /// Hears of a solution that is given.
    #[inline]
    pub(crate) fn report(&mut self, solution: &Space, cost: Option<i64>) {
        let objective = self.standing.add_solution(cost);
        if let Some(observer) = &self.observer {
            observer.report(solution, objective);
        }
        if let Some(gauge) = &self.shared.limits.gauge {
            gauge.add_solution(objective);
        }
        if cost.is_some() {
            self.announce(self.standing.finder, true);
        }
    }

    fn announce(&mut self, worker: &'static str, is_solution: bool) {
        if let Some(gauge) = self.shared.limits.gauge.clone() {
            self.publish();
            gauge.announce(worker, is_solution);
        }
        if self
            .shared
            .limits
            .gap
            .is_some_and(|gap| self.standing.is_close(gap))
        {
            self.shared.alarm.raise(Limit::Gap);
        }
    }
    #[inline]
    pub(crate) fn is_gauged(&self) -> bool {
        self.shared.limits.gauge.is_some()
    }

    /// Whether it is time for [`set_share_left`](Monitor::set_share_left).
    #[inline]
    pub(crate) fn wants_share(&self) -> bool {
        self.granted == 0 && self.is_gauged()
    }

    pub(crate) fn set_share_left(&mut self, share: f64) {
        if let Some(gauge) = &self.shared.limits.gauge {
            gauge.add_left(share - std::mem::replace(&mut self.share_left, share));
        }
    }
}

impl Clone for Monitor {
    fn clone(&self) -> Monitor {
        Monitor::over(
            Arc::clone(&self.shared),
            self.interrupt.clone(),
            self.observer.clone(),
        )
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        if self.share_left > 0.0 {
            self.set_share_left(0.0);
        }
        self.publish();
        (self.shared.nodes_left).fetch_add(self.granted, Ordering::Relaxed);
    }
}

/// Having a search watched.
#[ext(Observing)]
pub impl Monitor {
    /// Shows every node from now on to an observer.
    fn observe_with(&mut self, observer: Arc<dyn Observer>) {
        self.observer = Some(observer);
    }
}

/// What an engine tells the monitor that it is given, beside its nodes.
#[ext(Reporting)]
pub impl Monitor {
    /// A monitor for a search on the side, which stops with this one but is neither counted nor shown.
    fn aside(&self) -> Monitor {
        Monitor::new(Limits {
            memory: self.limits().memory,
            cancel: self.interrupt.clone(),
            ..Limits::default()
        })
    }

    /// Names who found the solutions that are given from now on.
    fn credit(&mut self, worker: &'static str) {
        self.standing.finder = worker;
    }

    /// Hears that each solution which is better than those given costs at least this much.
    fn report_bound(&mut self, cost: i64, worker: &'static str) {
        let Some(bound) = self.standing.raise(cost, worker) else {
            return;
        };
        if let Some(observer) = &self.observer {
            observer.report_bound(bound);
        }
        if let Some(gauge) = &self.shared.limits.gauge {
            gauge.set_bound(bound);
        }
        self.announce(worker, false);
    }
}
