//! A search that starts from a path of decisions, and leaves one behind when it stops.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fixedbitset::FixedBitSet;
use ozspace_spaces::{Lit, Space, SpaceError, Status};

use ozspace_search::toolkit::{Bound, Briefed, Decision, LearningSearch, divide};
use ozspace_search::{Engine, Exploration, Limits, Monitor, Problem, SearchError};

use super::{Adaptive, Learning, Method};
use crate::descent::Cycling;
use crate::portfolio::{Portfolio, Progress};

/// The work of a portfolio between two looks at the time.
const STRIDE: u64 = 10_000;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One decision of a path. A path stands for the subtree at its end, and the second alternatives
/// of its open steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// What was decided.
    pub lit: Lit,
    /// Whether its negation is still to be explored.
    pub is_open: bool,
}

impl Step {
    /// A step whose negation is somebody else's work, or done.
    pub fn closed(lit: Lit) -> Step {
        let is_open = false;
        Step { lit, is_open }
    }
}

/// Where a [`Slice`] stopped.
#[derive(Clone, Debug)]
pub struct Leftover {
    /// What is still to be explored, in the order of the search.
    pub paths: Vec<Vec<Step>>,
    /// Whether the slice ran out, as opposed to any limit of the search.
    pub has_expired: bool,
}

/// The engine that explores one path on one thread, for at most about a given time.
pub struct Slice {
    settings: Adaptive,
    path: Vec<Step>,
    named: FixedBitSet,
    time: Option<Duration>,
    pieces: usize,
    leftover: Arc<Mutex<Option<Leftover>>>,
}

impl Slice {
    /// After `time`, it stops at the first node where the work left can be cut in two. So even
    /// the shortest slice makes progress. What is left is cut into at most `pieces`, 2 or more.
    ///
    /// Their steps are all on `named` variables, and the work below any other is left to do again.
    pub fn new(
        settings: Adaptive,
        path: Vec<Step>,
        named: FixedBitSet,
        time: Option<Duration>,
        pieces: usize,
    ) -> Slice {
        Slice {
            settings,
            path,
            named,
            time,
            pieces,
            leftover: Arc::default(),
        }
    }

    /// Known once the search has ended or been dropped, unless it never began.
    pub fn leftover(&self) -> Option<Leftover> {
        lock(&self.leftover).take()
    }
}

impl Engine for Slice {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        let settings = self.settings.threads(1);
        let mut walk = match settings.method(&problem) {
            _ if settings.learning == Learning::Off => {
                Walk::Tree(settings.search(&problem, false), None)
            }
            Method::Tree => Walk::Tree(settings.search(&problem, false), None),
            Method::Cycling { is_free } => Walk::Tree(
                settings.search(&problem, true),
                Some(Cycling::new(&problem, is_free, 0)),
            ),
            Method::Portfolio { is_free } => {
                Walk::Portfolio(settings.portfolio(problem.duplicate(), is_free, true))
            }
        };
        let decision = |step: &Step| match step.is_open {
            true => Decision::open(step.lit),
            false => Decision::given(step.lit),
        };
        walk.search()
            .adopt(self.path.iter().map(decision).collect());
        let mut limits = Limits::default();
        limits.time = self.time;
        Box::new(Sliced {
            walk,
            is_exhausted: false,
            bound: Bound::new(problem.objective),
            problem,
            named: self.named.clone(),
            pieces: self.pieces,
            monitor: None,
            timer: Monitor::new(limits),
            has_expired: false,
            leftover: Arc::clone(&self.leftover),
        })
    }
}

/// Only workers that use the common search keep to its path.
#[expect(clippy::large_enum_variant, reason = "there is one for each search")]
enum Walk {
    Tree(LearningSearch, Option<Cycling>),
    Portfolio(Portfolio),
}

impl Walk {
    fn search(&mut self) -> &mut LearningSearch {
        match self {
            Walk::Tree(search, _) => search,
            Walk::Portfolio(portfolio) => portfolio.common(),
        }
    }

    fn step(
        &mut self,
        better: Option<Lit>,
        monitor: &mut Monitor,
    ) -> Result<Progress, SearchError> {
        let status = match self {
            Walk::Portfolio(portfolio) => {
                return portfolio.advance_until(portfolio.work() + STRIDE, monitor);
            }
            Walk::Tree(search, Some(cycling)) => search.visit(cycling, better, monitor)?,
            Walk::Tree(search, None) => search.visit(&mut (), better, monitor)?,
        };
        Ok(if status == Status::Succeeded {
            Progress::Solution
        } else {
            Progress::Paused
        })
    }

    fn solution(&mut self) -> &mut Space {
        match self {
            Walk::Tree(search, _) => search.space(),
            Walk::Portfolio(portfolio) => portfolio.solution(),
        }
    }
}

struct Sliced {
    walk: Walk,
    is_exhausted: bool,
    bound: Bound,
    problem: Problem,
    named: FixedBitSet,
    pieces: usize,
    /// The search's own, kept so that its limits also hold for the cutting. While it is shared, a
    /// run drops this on the caller's thread, who needs the leftover straight afterwards.
    monitor: Option<Monitor>,
    timer: Monitor,
    has_expired: bool,
    leftover: Arc<Mutex<Option<Leftover>>>,
}

impl Sliced {
    fn is_named(&self, decision: &Decision) -> bool {
        self.named.contains(decision.lit.var().index())
    }

    /// Whether the work left can be cut in two on a named variable.
    fn can_stop(&mut self) -> bool {
        let search = self.walk.search();
        let mut named = search
            .path
            .decisions()
            .take_while(|d| self.named.contains(d.lit.var().index()));
        search.has_spare_work() && named.any(|decision| decision.closed.is_none())
    }

    fn has_work(&mut self) -> bool {
        !self.is_exhausted && self.walk.search().seek()
    }

    fn path_left(&mut self) -> Option<Vec<Step>> {
        let decisions = self.has_work().then(|| self.walk.search().work_left())?;
        let named = decisions
            .iter()
            .take_while(|decision| self.is_named(decision));
        let steps = named.map(|decision| Step {
            lit: decision.lit,
            is_open: decision.closed.is_none(),
        });
        // With learning, only the bound keeps the last solution from being found again.
        let bound = self.bound.better.map(Step::closed);
        Some(bound.into_iter().chain(steps).collect())
    }

    /// Takes the alternatives nearest the root off the path, since they have the most work behind
    /// them, and divides those further.
    fn cut(&mut self, mut path: Vec<Step>) -> Vec<Vec<Step>> {
        let mut ways = Vec::new();
        while ways.len() < (self.pieces / 2).max(1)
            && let Some(place) = path.iter().position(|step| step.is_open)
        {
            path[place].is_open = false;
            let above = path[..place].iter().map(|step| step.lit);
            ways.push(above.chain([!path[place].lit]).collect());
        }
        ways.reverse();
        if let Some(monitor) = &mut self.monitor {
            ways =
                divide(&self.problem, &self.named, &ways, self.pieces - 1, monitor).unwrap_or(ways);
        }
        let closed = |way: Vec<Lit>| way.into_iter().map(Step::closed).collect();
        std::iter::once(path)
            .chain(ways.into_iter().map(closed))
            .collect()
    }
}

impl Exploration for Sliced {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        self.monitor.get_or_insert_with(|| monitor.clone());
        while self.has_work() {
            if self.timer.is_stopped() && self.can_stop() {
                self.has_expired = true;
                return Err(SpaceError::Interrupted.into());
            }
            match self.walk.step(self.bound.better, monitor)? {
                Progress::Solution => {
                    self.bound.tighten(self.walk.solution());
                    return Ok(true);
                }
                progress => self.is_exhausted = progress == Progress::Exhausted,
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        self.walk.solution()
    }

    fn open_nodes(&self) -> usize {
        match &self.walk {
            Walk::Tree(search, _) => search.open_nodes(),
            Walk::Portfolio(portfolio) => portfolio.open_nodes(),
        }
    }
}

impl Drop for Sliced {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let paths = self.path_left().map_or(Vec::new(), |path| self.cut(path));
            let has_expired = self.has_expired;
            *lock(&self.leftover) = Some(Leftover { paths, has_expired });
        }
    }
}
