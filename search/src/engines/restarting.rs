//! Depth-first search with restarts and large neighbourhoods.
//!
//! Runs of a bounded length, or in a neighbourhood, might never prove anything. So the very first
//! run is suspended instead of given up, and gets every eighth turn: the search always ends.

use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{Network, Space, Status};

use super::walk::Walk;
use super::{Bound, Walker};
use crate::engine::{Exploration, Problem, SearchError};
use crate::monitor::Monitor;
use crate::restarts::Restarts;

const FIRST_RUN_EVERY: u64 = 8;

/// The schedule for a neighbourhood that comes without one.
const NEIGHBOURHOOD_RESTARTS: Restarts = Restarts::Luby { scale: 100 };

/// The runs of one search.
pub struct Restarting {
    problem: Problem,
    /// The first run and the latest.
    walks: [Walk; 2],
    turn: u64,
    restarts: u64,
    failures_left: u64,
    /// Whether the latest run is confined to a neighbourhood, so that its end proves nothing.
    is_confined: bool,
    bound: Bound,
    /// The best solution, if there is a neighbourhood.
    best: Option<Network>,
    random: fastrand::Rng,
}

impl Restarting {
    /// Starts the first run. With `always_copies` it clones at each choice.
    pub fn new(mut problem: Problem, always_copies: bool) -> Restarting {
        if problem.restarts == Restarts::Never {
            problem.restarts = NEIGHBOURHOOD_RESTARTS;
        }
        let roots = [problem.root.fork(), Space::default()];
        let mut walks = roots.map(|root| Walk::new(root, always_copies));
        walks[1].is_tentative = true;
        Restarting {
            walks,
            turn: 0,
            restarts: 0,
            failures_left: problem.restarts.cutoff(0),
            is_confined: false,
            bound: Bound::new(problem.objective),
            best: None,
            random: fastrand::Rng::with_seed(problem.seed),
            problem,
        }
    }

    fn current(&self) -> usize {
        usize::from(!self.turn.is_multiple_of(FIRST_RUN_EVERY))
    }

    fn next_turn(&mut self, monitor: &mut Monitor) {
        self.turn += 1;
        self.is_confined = false;
        if self.current() == 1 {
            self.restarts += 1;
            monitor.counters().restarts += 1;
            self.restart();
        }
        self.failures_left = self.problem.restarts.cutoff(self.restarts);
    }

    fn restart(&mut self) {
        let (problem, walk) = (&mut self.problem, &mut self.walks[1]);
        self.bound.impose(&mut problem.root);
        walk.restart(&mut problem.root);
        if let Some(random_state) = problem.brief.random_state {
            random_state.reseed(walk.space().network_mut(), self.random.u64(..));
        }
        if let (Some(neighbourhood), Some(best)) = (&problem.brief.neighbourhood, &self.best) {
            for lit in neighbourhood.kept(|x| best.value(x), &mut self.random) {
                walk.space().network_mut().tell(lit);
            }
            self.is_confined = true;
        }
    }

    /// Goes on from a solution that is better than all that it knows.
    pub fn follow(&mut self, solution: &Space) {
        self.bound.tighten(solution);
        if self.problem.brief.neighbourhood.is_some() {
            self.best = Some(solution.network().snapshot().domains);
        }
    }

    fn note_solution(&mut self) {
        let current = self.current();
        if self.problem.objective.is_some() {
            let solution = self.walks[current].space().fork();
            self.follow(&solution);
        } else {
            // No other run has found a solution, so this one lists each exactly once.
            self.failures_left = u64::MAX;
            self.walks[current].is_tentative = false;
        }
    }

    /// Visits one node, unless the search is over.
    pub fn step(&mut self, monitor: &mut Monitor) -> Result<Option<Status>, SearchError> {
        loop {
            let walk = &mut self.walks[self.current()];
            let has_node = walk.seek()?;
            if !has_node && !self.is_confined {
                return Ok(None);
            }
            if !has_node || self.failures_left == 0 {
                self.next_turn(monitor);
                continue;
            }
            let status = walk.visit(&self.bound, monitor)?;
            match status {
                Status::Failed => self.failures_left -= 1,
                Status::Succeeded => self.note_solution(),
                _ => {}
            }
            return Ok(Some(status));
        }
    }
}

impl Exploration for Restarting {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        while let Some(status) = self.step(monitor)? {
            if status == Status::Succeeded {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solution(&mut self) -> &mut Space {
        self.walks[self.current()].space()
    }

    fn open_nodes(&self) -> usize {
        self.walks[self.current()].open_nodes()
    }
}
