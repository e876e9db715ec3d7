//! Cutting a search into parts, which other processes can solve.

mod part;
mod solve;
mod stamp;

use fixedbitset::FixedBitSet;
use ozspace_search::{
    Adaptive, Distribution, Monitor, Objective, Outcome, SearchError, Splitter, Step,
};
use ozspace_spaces::{IntVar, Lit, Network, SpaceError};

use super::plan::Plan;
use super::{Search, SolveError, count};
use crate::simplify::VarMap;
use part::{Goal, Stamp};
pub use part::{Part, PartError};
pub use solve::{PartCount, PartSearch, PartSolutions};

impl<'m> Search<'m, Adaptive> {
    /// Cuts the search into at least one and at most `parts` parts, in the order of the search.
    /// Each solution is in exactly one of them, also under [`project`](Search::project).
    ///
    /// With a solution limit of 1, the parts may be good only for finding one solution. A search
    /// that is stopped by any other limit gives an error.
    pub fn split(self, parts: usize) -> Result<Vec<Part>, SolveError> {
        let goal = goal_of(&self.plan);
        self.split_for(goal, parts)
    }

    /// [`split`](Search::split) for [`PartSearch::count`] alone. Like [`count`](Search::count), it
    /// ignores the objective and multiplies independent pieces of the model. The largest is cut.
    pub fn split_for_counting(mut self, parts: usize) -> Result<Vec<Part>, SolveError> {
        (self.plan.objective, self.limits.solutions) = (None, None);
        self.split_for(Goal::Count, parts)
    }

    /// Restricts the search to one part, on one thread.
    pub fn part(self, part: &Part) -> PartSearch<'m> {
        PartSearch::new(self, part.clone())
    }

    fn split_for(self, goal: Goal, parts: usize) -> Result<Vec<Part>, SolveError> {
        let monitor = Monitor::new(self.limits);
        let (mut model, mut plan) = (self.model.into_owned(), self.plan);
        let mut stamp = Stamp {
            goal,
            model: stamp::of_model(&model, &plan),
            layout: 0,
        };
        if goal == Goal::Count {
            (model, plan, _) = count::largest_factor(model, plan, &monitor);
        }
        let splitter = Splitter::new(parts);
        let prepare = |plan: &mut Plan, network: &mut Network, map: &VarMap| {
            stamp.layout = stamp::of_layout(network, map);
            put_outputs_first(plan, network, map, &monitor);
            Ok(())
        };
        let mut run = plan.start_with(model, &splitter, monitor.clone(), prepare)?;
        run.next_view();
        if run.outcome()? != Outcome::Exhausted {
            return Err(SearchError::from(SpaceError::Interrupted).into());
        }
        let mut ways = splitter.ways();
        if ways.is_empty() {
            ways.push(vec![Lit::FALSE]);
        }
        let part = |way: Vec<Lit>| {
            let steps: Vec<_> = way.into_iter().map(Step::closed).collect();
            Part::new(stamp, &steps)
        };
        Ok(ways.into_iter().map(part).collect())
    }
}

fn goal_of(plan: &Plan) -> Goal {
    match plan.objective {
        None => Goal::Satisfy,
        Some(Objective::Minimize(_)) => Goal::Minimize,
        Some(Objective::Maximize(_)) => Goal::Maximize,
    }
}

/// If solutions must differ on outputs, has the search decide those before any other variable,
/// and returns their indices in the network.
///
/// Parts then differ on an output, so they need no memory of each other's solutions.
fn put_outputs_first(
    plan: &mut Plan,
    network: &Network,
    map: &VarMap,
    monitor: &Monitor,
) -> Option<FixedBitSet> {
    let enumerates = plan.objective.is_none() && monitor.limits().solutions != Some(1);
    let outputs = plan.outputs.as_ref().filter(|_| enumerates)?;
    let mut is_output = FixedBitSet::with_capacity(network.var_count());
    is_output.insert(IntVar::ZERO.index());
    is_output.extend(outputs.iter().map(|&x| map.var(x).index()));
    let on_outputs = |distribution: &Distribution| match distribution.vars() {
        Some(_) => distribution.renamed(|x| is_output[map.var(x).index()].then_some(x)),
        None => distribution.clone().over(outputs.iter().copied()),
    };
    // The user's own code may branch on anything.
    let standard = plan.distributions.iter().filter(|d| !d.is_custom());
    let mut first: Vec<_> = standard.map(on_outputs).collect();
    first.push(Distribution::default().over(outputs.iter().copied()));
    plan.distributions.splice(..0, first);
    Some(is_output)
}
