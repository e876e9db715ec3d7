//! A search that starts from a path of decisions, and leaves one behind when it stops.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use fixedbitset::FixedBitSet;
use ozspace_spaces::{Lit, Space, SpaceError, Status};

use super::path::Decision;
use super::solver::Solver;
use super::{Adaptive, Learning};
use crate::cancel::lock;
use crate::engine::{Engine, Exploration, Problem, SearchError};
use crate::engines::Bound;
use crate::limits::Limits;
use crate::monitor::Monitor;
use crate::splitter::divide;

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
        let root = problem.root.clone();
        let mut solver = match self.settings.learning {
            Learning::Off => Solver::new(root),
            _ => self.settings.solver(&problem, root, 0),
        };
        let decision = |step: &Step| match step.is_open {
            true => Decision::open(step.lit),
            false => Decision::given(step.lit),
        };
        solver.adopt(self.path.iter().map(decision).collect());
        let limits = Limits {
            time: self.time,
            ..Limits::default()
        };
        Box::new(Sliced {
            solver,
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

struct Sliced {
    solver: Solver,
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
    fn can_stop(&self) -> bool {
        let mut named = self
            .solver
            .path
            .decisions()
            .take_while(|d| self.is_named(d));
        self.solver.has_spare_work() && named.any(|decision| decision.closed.is_none())
    }

    fn path_left(&mut self) -> Option<Vec<Step>> {
        if !self.solver.seek() {
            return None;
        }
        let Solver { path, payoff, .. } = &self.solver;
        let decisions = match payoff.as_ref().and_then(|payoff| payoff.bookmark()) {
            Some(bookmark) => bookmark.to_vec(),
            None => path.decisions().chain(path.pending.clone()).collect(),
        };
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
        while self.solver.seek() {
            if self.timer.is_stopped() && self.can_stop() {
                self.has_expired = true;
                return Err(SpaceError::Interrupted.into());
            }
            if self.solver.visit(self.bound.better, monitor)? == Status::Succeeded {
                self.bound.tighten(self.solver.space());
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        self.solver.space()
    }

    fn open_nodes(&self) -> usize {
        self.solver.open_nodes()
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
