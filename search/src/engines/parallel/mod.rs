//! Depth-first search on several threads, by work stealing.
//!
//! Each worker walks its own subtree and rolls back like [`Dfs`]. Only when another is hungry does
//! it cut off its shallowest choice point. The thread that asks for solutions is one of the
//! workers, so nobody has to be woken for a solution.

mod outbox;
mod walker;
mod worker;

use std::panic::resume_unwind;
use std::sync::Arc;

use crossbeam::channel::{self, Receiver, select_biased};
use crossbeam::sync::WaitGroup;
use easy_ext::ext;
use ozspace_spaces::Space;

use super::Dfs;
use super::walk::Walk;
use crate::cancel::Cancel;
use crate::engine::{Engine, Exploration, Objective, Problem, SearchError};
use crate::monitor::Monitor;
use crate::restarts::Restarts;
use outbox::Trouble;
pub use walker::Walker;
use worker::{Job, Team, Worker};

/// Depth-first search on several threads, which steal work and share the best bound.
///
/// It finds the solutions that [`Dfs`] finds, and runs only a bounded number of them ahead of
/// the caller. It does not restart. A panic on any thread is passed on to the caller.
#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    threads: usize,
    keeps_order: bool,
}

impl Parallel {
    /// The most threads that it starts, whatever it is asked for.
    const MAX_THREADS: usize = 1024;

    /// A search on this many threads, the caller's included. 0 means one for each processor.
    pub fn new(threads: usize) -> Parallel {
        let threads = match threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            _ => threads.min(Parallel::MAX_THREADS),
        };
        Parallel {
            threads,
            keeps_order: false,
        }
    }

    /// Gives the solutions in the order of [`Dfs`] too.
    ///
    /// With an objective, restarts or a distribution that depends on history, each node depends on all before
    /// it, so the search then runs on one thread.
    #[must_use]
    pub fn in_order(self) -> Parallel {
        Parallel {
            keeps_order: true,
            ..self
        }
    }
}

impl Default for Parallel {
    /// One thread for each processor.
    fn default() -> Parallel {
        Parallel::new(0)
    }
}

impl Engine for Parallel {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        let is_sequential = problem.objective.is_some()
            || problem.restarts != Restarts::Never
            || problem.root.depends_on_history();
        if self.threads == 1 || (self.keeps_order && is_sequential) {
            return Dfs.explore(problem);
        }
        let first = Walk::new(problem.root, false);
        self.explore_with(problem.objective, first, |_| Walk::default())
    }

    fn reads_variables(&self) -> bool {
        false
    }
}

/// The worker on the caller's thread, who also hands over what the others find.
struct Leader<W: Walker> {
    worker: Worker<W>,
    /// It is disconnected when no work is left, since only unfinished work holds a sender.
    jobs: Receiver<Job<W>>,
    /// Rings when the outbox may have something to take.
    rung: Receiver<()>,
    helpers: usize,
    /// Present until the crew is started.
    helper: Option<Arc<MakeHelper<W>>>,
    crew: Option<Crew>,
    /// The last solution, unless it is the leader's own space.
    taken: Option<Box<Space>>,
}

type MakeHelper<W> = dyn Fn(usize) -> W + Send + Sync;

struct Crew {
    monitor: Monitor,
    stop: Cancel,
    running: WaitGroup,
    _pool: rayon::ThreadPool,
}

impl<W: Walker> Leader<W> {
    fn start_crew(&mut self, monitor: &Monitor) -> Result<(), SearchError> {
        let Some(helper) = self.helper.take() else {
            return Ok(());
        };
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.helpers);
        let pool = (builder.build()).map_err(|error| SearchError::Threads(error.to_string()))?;
        let (monitor, stop) = monitor.for_helpers();
        let running = WaitGroup::new();
        for member in 1..=self.helpers {
            let helper = Arc::clone(&helper);
            let (team, jobs) = (Arc::clone(&self.worker.team), self.jobs.clone());
            let (monitor, stop, running) = (monitor.clone(), stop.clone(), running.clone());
            pool.spawn(move || {
                let stopped = Worker::help(&team, move || helper(member), &jobs, monitor, &stop);
                drop(running);
                drop(stopped);
            });
        }
        self.crew = Some(Crew {
            monitor,
            stop,
            running,
            _pool: pool,
        });
        Ok(())
    }

    /// Stops the other threads and waits for them.
    fn dismiss_crew(&mut self) {
        if let Some(crew) = self.crew.take() {
            crew.stop.cancel();
            self.worker.team.outbox.close();
            self.worker.abandon();
            crew.running.wait();
        }
    }

    /// Works or waits a little, and says whether the leader's own space is a solution to give.
    #[inline]
    fn take_turn(&mut self) -> Result<bool, SearchError> {
        let (Some(crew), worker) = (&mut self.crew, &mut self.worker) else {
            return Ok(false);
        };
        if !worker.is_busy() {
            select_biased! {
                recv(self.jobs) -> job => match job {
                    Ok(job) => worker.accept(job),
                    Err(_) => self.dismiss_crew(),
                },
                recv(self.rung) -> _ => {}
            }
        } else if worker.is_too_far_ahead() {
            let _ = self.rung.recv();
        } else if worker.work::<true>(&mut crew.monitor)? {
            if !worker.team.outbox.keeps_order() {
                crew.monitor.publish();
                return Ok(true);
            }
            worker.deliver();
        }
        Ok(false)
    }
}

impl<W: Walker> Exploration for Leader<W> {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        self.start_crew(monitor)?;
        if let Some(used) = self.taken.take() {
            self.worker.team.recycle(used);
        }
        loop {
            let outbox = &self.worker.team.outbox;
            if outbox.has_news() || self.crew.is_none() {
                self.taken = outbox.take();
                if self.taken.is_some() {
                    return Ok(true);
                }
                if self.crew.is_none() {
                    return match outbox.take_trouble() {
                        None => Ok(false),
                        Some(Trouble::Error(error)) => Err(error),
                        Some(Trouble::Panic(payload)) => resume_unwind(payload),
                    };
                }
                if outbox.has_trouble() {
                    // Solutions that are on their way are still handed over before the trouble.
                    self.dismiss_crew();
                    continue;
                }
            }
            match self.take_turn() {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(error) => {
                    self.worker.team.outbox.report(Trouble::Error(error));
                    self.dismiss_crew();
                }
            }
        }
    }

    fn solution(&mut self) -> &mut Space {
        match &mut self.taken {
            Some(solution) => solution,
            None => self.worker.walk.space(),
        }
    }

    fn open_nodes(&self) -> usize {
        self.worker.walk.open_nodes()
    }
}

impl<W: Walker> Drop for Leader<W> {
    fn drop(&mut self) {
        self.dismiss_crew();
    }
}

/// Splitting the tree of any walk between threads.
#[ext(Splitting)]
pub impl Parallel {
    /// The number of its threads.
    fn threads(self) -> usize {
        self.threads
    }

    /// Starts `first` at the root. Each other thread, numbered from 1, makes its own `helper`,
    /// which keeps their data on different cache lines.
    fn explore_with<W: Walker>(
        self,
        objective: Option<Objective>,
        first: W,
        helper: impl Fn(usize) -> W + Send + Sync + 'static,
    ) -> Box<dyn Exploration> {
        let (bell, rung) = channel::bounded(1);
        let (offers, jobs) = channel::unbounded();
        let helpers = self.threads - 1;
        let team = Team::new(objective, helpers, self.keeps_order, bell);
        Box::new(Leader {
            worker: Worker::first(Arc::new(team), first, offers),
            jobs,
            rung,
            helpers,
            helper: Some(Arc::new(helper)),
            crew: None,
            taken: None,
        })
    }
}
