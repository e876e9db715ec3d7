//! Solving one part, and handing back what is left of it.

use std::time::Duration;

use num_bigint::BigUint;
use ozspace_search::toolkit::Renaming;
use ozspace_search::{Limit, Monitor, Objective, Outcome};
use ozspace_solver::Adaptive;
use ozspace_solver::{Slice, Step};

use super::names::Names;
use super::part::{Goal, Part, PartError};
use super::setting::Setting;
use crate::{Report, Search, Solution, SolutionView, Solutions, SolveError};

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
    /// Absent if the search was stopped before it had a network.
    engine: Option<(Slice, Names)>,
    /// With the bound among its decisions, and the goal and the stamp that its rest gets.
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
        if job.part.goal == Goal::Count {
            return Err(PartError::OnlyCounts.into());
        }
        let goal = Goal::of(&search.plan, &search.limits);
        let setting = job.setting(Setting::new(search.model.into_owned(), search.plan, goal))?;
        job.start(setting, search.engine, Monitor::new(search.limits))
    }

    /// The number of solutions, whatever the objective and the solution limit.
    pub fn count(self) -> Result<Report<PartCount>, SolveError> {
        let PartSearch { mut search, job } = self;
        if matches!(job.part.goal, Goal::Minimize | Goal::Maximize) {
            let goal = Goal::of(&search.plan, &search.limits);
            job.setting(Setting::new(search.model.into_owned(), search.plan, goal))?;
            return Err(PartError::OnlyOptimises.into());
        }
        (search.plan.query.objective, search.limits.solutions) = (None, None);
        let goal = match job.part.goal {
            Goal::Count => Goal::Count,
            _ => Goal::Satisfy,
        };
        let mut setting =
            job.setting(Setting::new(search.model.into_owned(), search.plan, goal))?;
        let monitor = Monitor::new(search.limits);
        let others = (goal == Goal::Count)
            .then(|| setting.keep_one_factor(&job.places(), &monitor))
            .flatten();
        let whole = job.part.clone();
        let mut solutions = job.start(setting, search.engine, monitor.clone())?;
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
    /// The setting, if the part can be solved in it.
    fn setting(&self, setting: Setting) -> Result<Setting, PartError> {
        let is_optimising = matches!(setting.goal, Goal::Minimize | Goal::Maximize);
        match (self.part.goal, setting.goal) {
            _ if !self.part.stamp.fits(setting.stamp) => Err(PartError::OtherModel),
            _ if self.bound.is_some() && !is_optimising => Err(PartError::NoObjective),
            (Goal::FindOne, Goal::Satisfy) => Err(PartError::OnlyFindsOne),
            (Goal::Satisfy, Goal::FindOne) => Ok(setting),
            (made, wanted) if made == wanted => Ok(setting),
            _ => Err(PartError::OtherModel),
        }
    }

    /// Where the part's variables are among the model's numbered ones.
    fn places(&self) -> Vec<usize> {
        let numbers = self.part.steps().map(|step| step.lit.var().index());
        numbers.filter_map(|number| number.checked_sub(1)).collect()
    }

    fn start(
        self,
        setting: Setting,
        settings: Adaptive,
        mut monitor: Monitor,
    ) -> Result<PartSolutions, SolveError> {
        let places = self.places();
        let mut part = self.part;
        (part.goal, part.stamp) = (setting.goal, setting.stamp);
        let Some((mut prepared, names)) = setting.prepare(&places, &mut monitor)? else {
            let (solutions, engine) = (Solutions::stopped(monitor), None);
            return Ok(PartSolutions {
                solutions,
                engine,
                part,
            });
        };
        let root = &mut prepared.root;
        if let Some((objective, value)) = root.query.objective.zip(self.bound) {
            let better = match objective.renamed(|x| root.map.var(x)) {
                Objective::Minimize(x) => x.at_most(value.saturating_sub(1)),
                Objective::Maximize(x) => x.at_least(value.saturating_add(1)),
            };
            part.given.push(names.to_part(Step::closed(better)).lit);
        }
        for &lit in &part.given {
            root.network.tell(names.to_network(Step::closed(lit)).lit);
        }
        let path = part
            .path
            .iter()
            .map(|&step| names.to_network(step))
            .collect();
        let engine = Slice::new(settings, path, names.named(), self.slice, self.rest_parts);
        Ok(PartSolutions {
            solutions: prepared.start(&engine, monitor),
            engine: Some((engine, names)),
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
    /// yet given, or with an objective those that are better than all given. Under a solution
    /// limit of 1, they may hold the given one too.
    pub fn finish(self) -> Result<Report<Vec<Part>>, SolveError> {
        let mut report = self.solutions.report(Vec::new())?;
        drop(self.solutions);
        let stop = (self.engine).and_then(|(engine, names)| Some((engine.leftover()?, names)));
        let Some((leftover, names)) = stop else {
            report.value.push(self.part);
            return Ok(report);
        };
        if leftover.has_expired {
            report.outcome = Outcome::Stopped(Limit::Time);
        }
        for path in leftover.paths {
            let given = self.part.given.iter().copied().map(Step::closed);
            let steps: Vec<_> = given
                .chain(path.into_iter().map(|step| names.to_part(step)))
                .collect();
            report
                .value
                .push(Part::new(self.part.goal, self.part.stamp, &steps));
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
