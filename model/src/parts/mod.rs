//! Cutting a search into parts, which other processes can solve.

mod names;
mod part;
mod setting;
mod solve;
mod stamp;

use ozspace_search::toolkit::Splitter;
use ozspace_search::{Monitor, Outcome, SearchError};
use ozspace_solver::Adaptive;
use ozspace_solver::Step;
use ozspace_spaces::{Lit, SpaceError};

use super::{Search, SolveError};
use part::Goal;
pub use part::{Part, PartError};
use setting::Setting;
pub use solve::{PartCount, PartSearch, PartSolutions};

impl<'m> Search<'m, Adaptive> {
    /// Cuts the search into at least one and at most `parts` parts, in the order of the search.
    /// Each solution is in exactly one of them, also under [`project`](Search::project). Solutions
    /// are told apart by the model's variables, not by any that a script adds.
    ///
    /// With a solution limit of 1, the parts are good only for finding one solution. A search
    /// that is stopped by any other limit gives an error.
    pub fn split(self, parts: usize) -> Result<Vec<Part>, SolveError> {
        let goal = Goal::of(&self.plan, &self.limits);
        self.split_for(goal, parts)
    }

    /// [`split`](Search::split) for [`PartSearch::count`] alone. Like [`count`](Search::count), it
    /// ignores the objective and multiplies independent pieces of the model. The largest is cut.
    pub fn split_for_counting(mut self, parts: usize) -> Result<Vec<Part>, SolveError> {
        (self.plan.query.objective, self.limits.solutions) = (None, None);
        self.split_for(Goal::Count, parts)
    }

    /// Restricts the search to one part, on one thread.
    pub fn part(self, part: &Part) -> PartSearch<'m> {
        PartSearch::new(self, part.clone())
    }

    fn split_for(self, goal: Goal, parts: usize) -> Result<Vec<Part>, SolveError> {
        let stopped = || SolveError::from(SearchError::from(SpaceError::Interrupted));
        let mut monitor = Monitor::new(self.limits);
        let mut setting = Setting::new(self.model.into_owned(), self.plan, goal);
        if goal == Goal::Count {
            setting.keep_one_factor(&[], &monitor);
        }
        let stamp = setting.stamp;
        let (root, names) = setting.prepare(&[], &mut monitor)?.ok_or_else(stopped)?;
        let splitter = Splitter::new(parts, names.named());
        let mut run = root.start(&splitter, monitor);
        run.next_view();
        if run.outcome()? != Outcome::Exhausted {
            return Err(stopped());
        }
        let mut ways = splitter.ways();
        if ways.is_empty() {
            ways.push(vec![Lit::FALSE]);
        }
        let part = |way: Vec<Lit>| {
            let steps = way.into_iter().map(|lit| names.to_part(Step::closed(lit)));
            Part::new(goal, stamp, &steps.collect::<Vec<_>>())
        };
        Ok(ways.into_iter().map(part).collect())
    }
}
