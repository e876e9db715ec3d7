//! Solving one part, and handing back what is left of it.

use std::time::Duration;

use num_bigint::BigUint;
use ozspace_search::{Adaptive, Limit, Monitor, Objective, Outcome, Slice, Step};
use ozspace_spaces::Network;

use super::part::{Goal, Part, PartError};
use super::{goal_of, put_outputs_first, stamp};
use crate::model::plan::Plan;
use crate::model::{Model, Report, Search, Solution, SolutionView, Solutions, SolveError, count};
use crate::simplify::VarMap;

/// The search of one [`Part`] that is being set up.
#[must_use = "a search does nothing until it is solved"]
pub struct PartSearch<'m> {
    search: Search<'m, Adaptive>,
    job: Job,
}

struct Job {
    part: Part,
    bound: Option<i64>,
    slice: Option<Duration>,
    rest_parts: usize,
}

/// The solutions of a [`Part`], as a lazy stream. [`finish`](PartSolutions::finish) says what
/// is left.
pub struct PartSolutions {
    solutions: Solutions,
    engine: Slice,
    /// With the bound among its decisions.
    part: Part,
}

/// How far the count of a [`Part`] got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartCount {
    /// The number of solutions that are in the part, and not in `rest`.
    pub count: BigUint,
    /// What is still to be counted.
    pub rest: Vec<Part>,
}

impl<'m> PartSearch<'m> {
    pub(super) fn new(search: Search<'m, Adaptive>, part: Part) -> Self {
        let job = Job {
            part,
            bound: None,
            slice: None,
            rest_parts: 8,
        };
        PartSearch { search, job }
    }

    /// Accepts only solutions whose objective is strictly better than this.
    pub fn better_than(mut self, objective: i64) -> Self {
        self.job.bound = Some(objective);
        self
    }

    /// Stops after searching for this long, as soon as what is left can be cut in two. Unlike a
    /// time limit it leaves loading out, and always makes progress.
    pub fn slice(mut self, time: Duration) -> Self {
        self.job.slice = Some(time);
        self
    }

    /// Cuts what is left into at most this many parts: 8 by default, and no fewer than 2.
    pub fn rest_in(mut self, parts: usize) -> Self {
        self.job.rest_parts = parts.max(2);
        self
    }

    /// The solutions, found one at a time as they are asked for.
    pub fn solve(self) -> Result<PartSolutions, SolveError> {
        let PartSearch { search, job } = self;
        if job.part.stamp.goal == Goal::Count {
            return Err(PartError::OnlyCounts.into());
        }
        job.check_model(&search.model, &search.plan)?;
        let (model, monitor) = (search.model.into_owned(), Monitor::new(search.limits));
        job.start(model, search.plan, search.engine, &monitor)
    }

    /// The number of solutions, whatever the objective and the solution limit.
    pub fn count(self) -> Result<Report<PartCount>, SolveError> {
        let PartSearch { mut search, job } = self;
        if matches!(job.part.stamp.goal, Goal::Minimize | Goal::Maximize) {
            job.check_model(&search.model, &search.plan)?;
            return Err(PartError::OnlyOptimises.into());
        }
        (search.plan.objective, search.limits.solutions) = (None, None);
        job.check_model(&search.model, &search.plan)?;
        let (model, monitor) = (search.model.into_owned(), Monitor::new(search.limits));
        let (model, plan, others) = match job.part.stamp.goal {
            Goal::Count => count::largest_factor(model, search.plan, &monitor),
            _ => (model, search.plan, None),
        };
        let whole = job.part.clone();
        let mut solutions = job.start(model, plan, search.engine, &monitor)?;
        while solutions.next_view().is_some() {}
        let Report {
            value: mut rest,
            mut outcome,
            mut statistics,
        } = solutions.finish()?;
        let mut count = BigUint::from(statistics.solutions);
        if let Some(others) = others.filter(|_| statistics.solutions > 0) {
            let factor = others.count(&search.engine.threads(1), &monitor)?;
            count *= &factor.value;
            if factor.outcome != Outcome::Exhausted {
                (count, rest, outcome) = (BigUint::ZERO, vec![whole], factor.outcome);
            } else if count == BigUint::ZERO {
                (rest, outcome) = (Vec::new(), Outcome::Exhausted);
            }
            statistics.solutions = u64::try_from(&count).unwrap_or(u64::MAX);
        }
        Ok(Report {
            value: PartCount { count, rest },
            outcome,
            statistics,
        })
    }
}

impl Job {
    fn check_model(&self, model: &Model, plan: &Plan) -> Result<(), PartError> {
        let stamp = self.part.stamp;
        let has_goal = [Goal::Count, goal_of(plan)].contains(&stamp.goal);
        if !has_goal || stamp.model != stamp::of_model(model, plan) {
            return Err(PartError::OtherModel);
        }
        if self.bound.is_some() && plan.objective.is_none() {
            return Err(PartError::NoObjective);
        }
        Ok(())
    }

    fn start(
        self,
        model: Model,
        plan: Plan,
        settings: Adaptive,
        monitor: &Monitor,
    ) -> Result<PartSolutions, SolveError> {
        let (mut part, bound) = (self.part, self.bound);
        let engine = Slice::new(settings, part.path.clone(), self.slice, self.rest_parts);
        let prepare = |plan: &mut Plan, network: &mut Network, map: &VarMap| {
            if part.stamp.layout != stamp::of_layout(network, map) {
                return Err(PartError::OtherLayout.into());
            }
            let outputs = put_outputs_first(plan, network, map, monitor);
            for index in part.steps().map(|step| step.lit.var().index()) {
                if index >= network.var_count() {
                    let fault = format!("the model has no variable {index}");
                    return Err(PartError::Malformed(fault).into());
                }
                if outputs.as_ref().is_some_and(|is_output| !is_output[index]) {
                    return Err(PartError::OnlyFindsOne.into());
                }
            }
            let better = |(objective, value): (Objective, i64)| match objective {
                Objective::Minimize(x) => map.var(x).at_most(value.saturating_sub(1)),
                Objective::Maximize(x) => map.var(x).at_least(value.saturating_add(1)),
            };
            part.given.extend(plan.objective.zip(bound).map(better));
            part.given.iter().for_each(|&lit| network.tell(lit));
            Ok(())
        };
        let solutions = plan.start_with(model, &engine, monitor.clone(), prepare)?;
        Ok(PartSolutions {
            solutions,
            engine,
            part,
        })
    }
}

impl PartSolutions {
    /// The next solution. Unlike `next` it copies nothing.
    pub fn next_view(&mut self) -> Option<SolutionView<'_>> {
        self.solutions.next_view()
    }

    /// Ends the search, wherever it is. The parts that it returns hold exactly the solutions not
    /// yet given, or with an objective those that are better than all given.
    pub fn finish(self) -> Result<Report<Vec<Part>>, SolveError> {
        let mut report = self.solutions.report(Vec::new())?;
        drop(self.solutions);
        let Some(leftover) = self.engine.leftover() else {
            report.value.push(self.part);
            return Ok(report);
        };
        if leftover.has_expired {
            report.outcome = Outcome::Stopped(Limit::Time);
        }
        for path in leftover.paths {
            let given = self.part.given.iter().copied().map(Step::closed);
            let steps: Vec<_> = given.chain(path).collect();
            report.value.push(Part::new(self.part.stamp, &steps));
        }
        Ok(report)
    }
}

impl Iterator for PartSolutions {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        self.solutions.next()
    }
}
