//! A search under way: the part that is the same for every engine.

use std::time::Duration;

use crate::monitor::Reporting;
use crate::standing::{ENGINE, Standing};
use ozspace_spaces::{Space, SpaceError};

use crate::engine::{Engine, Exploration, Objective, Problem, SearchError};
use crate::limits::{Limit, Outcome};
use crate::monitor::Monitor;
use crate::projection::Repeats;
use crate::statistics::Statistics;

/// After this long, freeing the open nodes could take a search past its time limit.
const LONG_RUN: Duration = Duration::from_millis(50);

/// A lazy stream of solved spaces.
///
/// It ends at a limit or an error as well as at the last solution, so ask for its
/// [`outcome`](Run::outcome) afterwards.
pub struct Run {
    exploration: Option<Box<dyn Exploration>>,
    monitor: Monitor,
    repeats: Option<Repeats>,
    objective: Option<Objective>,

    /// The statistics that the monitor does not keep.
    facts: Statistics,
    end: Option<Result<Outcome, SearchError>>,
    /// Stays set if a panic cuts a step short. The engine has lost work then.
    is_in_step: bool,
}

impl Run {
    pub(crate) fn new(
        engine: &dyn Engine,
        problem: Problem,
        repeats: Option<Repeats>,
        mut monitor: Monitor,
    ) -> Run {
        let (network, objective) = (problem.root.network(), problem.objective);
        monitor.standing = Standing::new(objective);
        if let Some(objective) = objective.filter(|_| !network.is_failed()) {
            monitor.report_bound(network.min(objective.cost()), "propagation");
        }
        let facts = Statistics {
            variables: network.var_count() as u64 - 1,
            propagators: network.propagator_count() as u64,
            init_time: monitor.statistics().solve_time,
            ..Statistics::default()
        };
        Run {
            exploration: Some(engine.explore(problem)),
            monitor,
            repeats,
            objective,

            facts,
            end: None,
            is_in_step: false,
        }
    }

    /// The next solution, lent until the search goes on. Unlike `next` it copies nothing.
    pub fn next_space(&mut self) -> Option<&mut Space> {
        self.exploration.as_ref()?;
        let advanced = match std::mem::replace(&mut self.is_in_step, true) {
            true => Err(SearchError::Panicked),
            false => self.advance(),
        };
        self.is_in_step = false;
        let end = match advanced {
            Ok(true) => return Some(self.exploration.as_mut()?.solution()),
            Ok(false) if self.is_at_solution_limit() => Ok(Outcome::Stopped(Limit::Solutions)),
            Ok(false) if self.monitor.statistics().stuck > 0 => Ok(Outcome::Stuck),
            Ok(false) => Ok(Outcome::Exhausted),
            Err(SearchError::Space(SpaceError::Interrupted)) => {
                Ok(Outcome::Stopped(self.monitor.cause()))
            }
            Err(error) => Err(error),
        };
        self.finish(end);
        None
    }

    fn is_at_solution_limit(&self) -> bool {
        self.monitor.limits().solutions == Some(self.facts.solutions)
    }

    fn advance(&mut self) -> Result<bool, SearchError> {
        let is_at_limit = self.is_at_solution_limit();
        let Some(exploration) = self.exploration.as_mut().filter(|_| !is_at_limit) else {
            return Ok(false);
        };
        while exploration.advance(&mut self.monitor)? {
            let space = exploration.solution();
            let solution = space.network();
            let cost = self
                .objective
                .map(|objective| solution.min(objective.cost()));
            if self
                .monitor
                .standing
                .best
                .is_some_and(|best| cost >= Some(best))
            {
                continue;
            }
            if !self.repeats.as_mut().is_some_and(|r| r.is_repeat(solution)) {
                self.facts.solutions += 1;
                self.monitor.report(space, cost);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn finish(&mut self, end: Result<Outcome, SearchError>) {
        let exploration = self.exploration.take();
        let open_nodes = exploration.as_ref().map_or(0, |e| e.open_nodes());
        let is_urgent = matches!(
            end,
            Ok(Outcome::Stopped(
                Limit::Time | Limit::Cancelled | Limit::Gap
            ))
        );
        if is_urgent && self.monitor.is_alone() && self.monitor.statistics().solve_time > LONG_RUN {
            // Without a thread, the closure is dropped here, which frees it too.
            drop(std::thread::Builder::new().spawn(move || drop(exploration)));
        } else {
            // This waits for its threads, whose work then is in the totals.
            drop(exploration);
        }
        if let Some(best) = self
            .monitor
            .standing
            .best
            .filter(|_| end == Ok(Outcome::Exhausted))
        {
            self.monitor.report_bound(best, ENGINE);
        }
        self.facts = self.statistics();
        self.facts.open_nodes = open_nodes as u64;
        if end == Ok(Outcome::Exhausted) {
            // A bound can end the search with alternatives untried.
            self.facts.open_nodes = 0;
            self.facts.objective_bound = self.facts.objective;
        }
        self.end = Some(end);
    }

    /// How the search ended. One that could go on counts as stopped by [`Limit::Solutions`].
    pub fn outcome(&self) -> Result<Outcome, SearchError> {
        match &self.end {
            Some(end) => end.clone(),
            None if self.is_in_step => Err(SearchError::Panicked),
            None => Ok(Outcome::Stopped(Limit::Solutions)),
        }
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.facts.clone();
        if self.end.is_none() {
            let work = self.monitor.statistics();
            statistics.add_work(&work);
            self.monitor.standing.show_in(&mut statistics);
            statistics.solve_time = work.solve_time - statistics.init_time;
            statistics.open_nodes = self.exploration.as_ref().map_or(0, |e| e.open_nodes()) as u64;
        }
        statistics
    }
}

impl Iterator for Run {
    type Item = Space;

    fn next(&mut self) -> Option<Space> {
        self.next_space().map(Space::fork)
    }
}
