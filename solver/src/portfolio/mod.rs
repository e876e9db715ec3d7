//! Workers on clones of one root space, around a pool of solutions, bounds and clauses.
//!
//! Each thread has a team of workers, who take counted turns. Threads work in rounds and share
//! nothing within one; between rounds, their pools are merged in a fixed order. A round ends for
//! all as soon as one has news. If instead each thread does a fixed amount of work, a parallel run
//! repeats exactly.

mod bandit;
mod confined;
mod context;
mod outside;
mod pool;
mod searcher;
mod team;
mod worker;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_search::toolkit::{LearningSearch, Reporting};
use ozspace_search::{Exploration, Monitor, SearchError};
use ozspace_spaces::Space;
use rayon::ThreadPool;

pub use confined::Confined;
pub use context::Context;
use pool::News;
pub use pool::{Pool, Solution};
pub use searcher::Searcher;
use team::Team;
pub use worker::{Bench, Build, Job, Recruit, Turn, Worker};

/// The least and the most work of a thread in one round: about 0.1 ms and 10 ms.
const ROUND: (u64, u64) = (40_000, 4_000_000);

pub struct Portfolio {
    context: Arc<Context>,
    roster: Vec<&'static Recruit>,
    threads: usize,
    is_repeatable: bool,
    /// The others are built once the first has had a round to itself.
    teams: Vec<Team>,
    helpers: Option<ThreadPool>,
    news: VecDeque<News>,
    /// What ended the search. It waits until the news is out.
    error: Option<SearchError>,
    solution: Box<Space>,
}

/// Where a portfolio has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// At a better solution.
    Solution,
    /// There is no better one.
    Exhausted,
    /// It has done the work that it was allowed.
    Paused,
}

impl Portfolio {
    pub fn new(
        context: Context,
        roster: Vec<&'static Recruit>,
        threads: usize,
        is_repeatable: bool,
    ) -> Portfolio {
        let context = Arc::new(context);
        Portfolio {
            teams: vec![Team::new(Arc::clone(&context), &roster, 0, threads)],
            context,
            roster,
            threads,
            is_repeatable,
            helpers: None,
            news: VecDeque::new(),
            error: None,
            solution: Box::default(),
        }
    }

    /// The common search of the first thread.
    pub fn common(&mut self) -> &mut LearningSearch {
        &mut self.teams[0].common.search
    }

    /// Whether the linear relaxation has closed most of the gap.
    pub fn is_linear(&self) -> bool {
        self.teams[0].pool.closure() > 0.8
    }

    /// The work of the first thread.
    pub fn work(&self) -> u64 {
        self.teams[0].work
    }

    /// Goes on to the next solution, or until its [`work`](Portfolio::work) has reached `limit`.
    pub fn advance_until(
        &mut self,
        limit: u64,
        monitor: &mut Monitor,
    ) -> Result<Progress, SearchError> {
        loop {
            while let Some(news) = self.news.pop_front() {
                match news {
                    News::Bound(cost, worker) => monitor.report_bound(cost, worker),
                    News::Solution(space, worker) => {
                        monitor.credit(worker);
                        self.solution = space;
                        return Ok(Progress::Solution);
                    }
                }
            }
            if self.teams[0].pool.is_closed() {
                return Ok(Progress::Exhausted);
            } else if let Some(error) = self.error.take() {
                return Err(error);
            } else if self.work() >= limit {
                return Ok(Progress::Paused);
            }
            let work = match self.context.is_restless {
                true => 500 + self.work() / 16,
                false => (self.work() / 16).clamp(ROUND.0, ROUND.1),
            };
            self.error = self.round(work.min(limit - self.work()), monitor).err();
            self.merge();
        }
    }

    fn round(&mut self, work: u64, monitor: &mut Monitor) -> Result<(), SearchError> {
        let bell = AtomicBool::new(false);
        if self.threads == 1 || self.work() == 0 {
            return self.teams[0].run(work, &bell, monitor);
        }
        if self.helpers.is_none() {
            let helpers = rayon::ThreadPoolBuilder::new()
                .num_threads(self.threads - 1)
                .build();
            self.helpers = Some(helpers.map_err(|error| SearchError::Threads(error.to_string()))?);
            let team = |thread| {
                Team::new(
                    Arc::clone(&self.context),
                    &self.roster,
                    thread,
                    self.threads,
                )
            };
            self.teams.extend((1..self.threads).map(team));
            self.merge();
        }
        let is_repeatable = self.is_repeatable;
        let run = |team: &mut Team, monitor: &mut Monitor| {
            let result = team.run(work, &bell, monitor);
            bell.store(!is_repeatable, Ordering::Relaxed);
            result
        };
        let mut results = vec![Ok(()); self.threads];
        let mut seats = self.teams.iter_mut().zip(&mut results);
        if let (Some(helpers), Some((first, first_result))) = (&self.helpers, seats.next()) {
            helpers.in_place_scope(|scope| {
                for (team, result) in seats {
                    let mut monitor = monitor.clone();
                    scope.spawn(move |_| *result = run(team, &mut monitor));
                }
                *first_result = run(first, monitor);
            });
        }
        results.into_iter().collect()
    }

    /// Leaves every team with all that any of them knows.
    fn merge(&mut self) {
        let news = self
            .teams
            .iter_mut()
            .flat_map(|team| team.pool.news.drain(..));
        self.news.extend(news);
        let Some((first, others)) = self
            .teams
            .split_first_mut()
            .filter(|(_, others)| !others.is_empty())
        else {
            return;
        };
        // A bound holds only for solutions that beat all that any team has found.
        self.news
            .make_contiguous()
            .sort_by_key(|news| matches!(news, News::Bound(..)));
        others
            .iter()
            .for_each(|other| first.pool.absorb(&other.pool));
        others
            .iter_mut()
            .for_each(|other| other.pool.absorb(&first.pool));
        for author in 0..self.teams.len() {
            let mut clauses: Vec<Box<[_]>> = Vec::new();
            self.teams[author]
                .border
                .receive(|lits| clauses.push(lits.into()));
            for (_, team) in self
                .teams
                .iter()
                .enumerate()
                .filter(|&(reader, _)| reader != author)
            {
                clauses
                    .iter()
                    .for_each(|lits| team.border.send(lits.clone()));
            }
        }
    }
}

impl Exploration for Portfolio {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        Ok(self.advance_until(u64::MAX, monitor)? == Progress::Solution)
    }

    fn solution(&mut self) -> &mut Space {
        &mut self.solution
    }

    fn open_nodes(&self) -> usize {
        let team = &self.teams[0];
        if team.pool.is_closed() {
            0
        } else {
            team.common.search.open_nodes()
        }
    }
}
