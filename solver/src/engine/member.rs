//! A portfolio that is one of several, each in a process of its own, which tell each other their finds.

use std::sync::Arc;

use crossbeam::channel::{Receiver, Sender, unbounded};
use ozspace_search::{Engine, Exploration, Monitor, Objective, Problem, SearchError};
use ozspace_spaces::{Space, SpaceError};

use super::{Adaptive, Learning, Method};
use crate::portfolio::{Portfolio, Progress};

/// The work between two looks at the letters: about 5 ms.
const STRIDE: u64 = 2_000_000;

/// What members of one search tell each other.
pub enum Letter {
    /// A solution's objective, and the values of the presolved variables. Whoever gets it checks it.
    Solution(i64, Arc<[i64]>),
    /// No solution's objective beats this. It is taken on trust.
    Bound(i64),
    /// The search must follow the model's order or has no objective, so the member takes no part.
    Refusal,
}

/// The engine of one such process.
#[derive(Clone)]
pub struct Member {
    settings: Adaptive,
    number: usize,
    inbox: Receiver<Letter>,
    post: Arc<dyn Fn(Letter) + Send + Sync>,
}

impl Member {
    /// Members with different numbers favour different workers, and 0 favours none. It posts each
    /// solution before it gives it. Letters to it go into the sender.
    pub fn new(
        settings: Adaptive,
        number: usize,
        post: impl Fn(Letter) + Send + Sync + 'static,
    ) -> (Member, Sender<Letter>) {
        let (sender, inbox) = unbounded();
        (
            Member {
                settings: settings.threads(1),
                number,
                inbox,
                post: Arc::new(post),
            },
            sender,
        )
    }
}

impl Engine for Member {
    fn explore(&self, problem: Problem) -> Box<dyn Exploration> {
        let is_free = matches!(
            self.settings.method(&problem),
            Method::Portfolio { is_free: true }
        );
        let takes_part =
            is_free && self.settings.learning != Learning::Off && problem.objective.is_some();
        let sign = if matches!(problem.objective, Some(Objective::Maximize(_))) {
            -1
        } else {
            1
        };
        let portfolio = self
            .settings
            .portfolio(problem, true, false)
            .into_member(self.number);
        Box::new(Correspondence {
            member: self.clone(),
            portfolio,
            takes_part,
            sign,
            bound: None,
        })
    }

    fn reads_variables(&self) -> bool {
        self.settings.reads_variables()
    }

    fn is_free(&self, has_own_search: bool) -> bool {
        self.settings.is_free(has_own_search)
    }
}

struct Correspondence {
    member: Member,
    portfolio: Portfolio,
    takes_part: bool,
    /// From an objective to a cost, and back.
    sign: i64,
    /// The last on the cost that it has posted.
    bound: Option<i64>,
}

impl Exploration for Correspondence {
    fn advance(&mut self, monitor: &mut Monitor) -> Result<bool, SearchError> {
        let (Member { inbox, post, .. }, portfolio) = (&self.member, &mut self.portfolio);
        if !self.takes_part {
            post(Letter::Refusal);
            return Err(SpaceError::Interrupted.into());
        }
        loop {
            for letter in inbox.try_iter() {
                match letter {
                    Letter::Solution(_, values) => portfolio.receive_solution(&values, monitor),
                    Letter::Bound(bound) => {
                        portfolio.receive_bound(bound.saturating_mul(self.sign))
                    }
                    Letter::Refusal => {}
                }
            }
            match portfolio.advance_until(portfolio.work() + STRIDE, monitor)? {
                Progress::Exhausted => return Ok(false),
                Progress::Solution => {
                    let solution = portfolio.last_solution();
                    post(Letter::Solution(self.sign * solution.cost, solution.values));
                    return Ok(true);
                }
                Progress::Paused => {}
            }
            if let Some(bound) = portfolio.bound().filter(|&bound| Some(bound) > self.bound) {
                self.bound = Some(bound);
                post(Letter::Bound(self.sign * bound));
            }
        }
    }

    fn solution(&mut self) -> &mut Space {
        self.portfolio.solution()
    }

    fn open_nodes(&self) -> usize {
        self.portfolio.open_nodes()
    }
}
