//! Setting up the search of a model.

use std::borrow::Cow;
use std::time::Duration;

use num_bigint::BigUint;
use ozspace_search::toolkit::Describing;
use ozspace_search::{
    Cancel, Distribution, Engine, Gauge, Limits, Monitor, Objective, Outcome, Restarts, Statistics,
};
use ozspace_spaces::IntVar;

use super::plan::Plan;
use super::solution::{Solution, Solutions, SolveError};
use super::{Cond, Expr, Model, count, explain, ownership};
use ozspace_explorer::Explorer;

/// A search of a [`Model`] that is being set up.
///
/// After the strategies that it is given, a default one fixes whatever is still open.
#[must_use = "a search does nothing until it is solved"]
pub struct Search<'m, E> {
    pub(super) model: Cow<'m, Model>,
    pub(super) engine: E,
    pub(super) plan: Plan,
    pub(super) limits: Limits,
}

/// What can be minimised or maximised: a variable, a view or an expression.
pub trait IntoObjective {
    /// The same as an expression.
    fn into_objective(self) -> Expr;
}

impl<X: Into<IntVar>> IntoObjective for X {
    fn into_objective(self) -> Expr {
        ownership::handle(self).into()
    }
}

impl IntoObjective for Expr {
    fn into_objective(self) -> Expr {
        self
    }
}

impl IntoObjective for &Expr {
    fn into_objective(self) -> Expr {
        self.clone()
    }
}

impl IntoObjective for Cond {
    fn into_objective(self) -> Expr {
        self.into()
    }
}

/// What a search found, and whether that is all there is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<T> {
    /// What it found.
    pub value: T,
    /// How it ended.
    pub outcome: Outcome,
    /// What it did.
    pub statistics: Statistics,
}

impl Model {
    /// Sets up a search with this engine. The model can be changed and searched again afterwards.
    pub fn search<E: Engine>(&self, engine: E) -> Search<'_, E> {
        Search::new(Cow::Borrowed(self), engine)
    }

    /// [`search`](Model::search) for the last time, which saves a copy of the model.
    pub fn into_search<E: Engine>(self, engine: E) -> Search<'static, E> {
        Search::new(Cow::Owned(self), engine)
    }
}

impl<'m, E: Engine> Search<'m, E> {
    fn new(model: Cow<'m, Model>, engine: E) -> Self {
        let plan = Plan {
            checks: cfg!(debug_assertions),
            ..Plan::default()
        };
        Search {
            model,
            engine,
            plan,
            limits: Limits::default(),
        }
    }

    /// The variable, if it is one of the model. Otherwise the search is refused.
    fn own(&mut self, x: impl Into<IntVar>, method: &str) -> IntVar {
        let x = ownership::handle(x);
        if self.model.owns(x) {
            return x.var();
        }
        let message = format!("`{method}` was given a variable that belongs to another model");
        self.plan
            .fault
            .get_or_insert(SolveError::Malformed(message));
        IntVar::ZERO
    }

    fn objective(&mut self, objective: impl IntoObjective, method: &str) -> IntVar {
        let objective = objective.into_objective();
        match objective.as_variable() {
            Some(x) => self.own(x, method),
            None => self.model.to_mut().define(objective).var(),
        }
    }

    /// The model for the search to consume, or `None` if the search is stopped first.
    fn take(model: Cow<Model>, monitor: &Monitor) -> Option<Model> {
        match model {
            Cow::Borrowed(model) => model.copy_in_time(monitor),
            Cow::Owned(model) => Some(model),
        }
    }

    /// Adds a strategy, to be used when the earlier ones have finished.
    pub fn distribute(mut self, distribution: impl Into<Distribution>) -> Self {
        let distribution = distribution.into();
        for &x in distribution.vars().into_iter().flatten() {
            self.own(x, "distribute");
        }
        if self.plan.fault.is_none() {
            self.plan.query.distributions.push(distribution);
        }
        self
    }

    /// Makes `x` smaller in each solution than in the last.
    pub fn minimize(mut self, x: impl IntoObjective) -> Self {
        self.plan.query.objective = Some(Objective::Minimize(self.objective(x, "minimize")));
        self
    }

    /// Makes `x` larger in each solution than in the last.
    pub fn maximize(mut self, x: impl IntoObjective) -> Self {
        self.plan.query.objective = Some(Objective::Maximize(self.objective(x, "maximize")));
        self
    }

    /// Gives only one of the solutions that agree on `outputs`.
    pub fn project(mut self, outputs: impl IntoIterator<Item: Into<IntVar>>) -> Self {
        self.plan.query.outputs = Some(
            outputs
                .into_iter()
                .map(|x| self.own(x, "project"))
                .collect(),
        );
        self
    }

    /// Has [`Dfs`](ozspace_search::Dfs) or [`Adaptive`](ozspace_solver::Adaptive) go back to the root by this
    /// schedule. The search stays complete.
    pub fn restarts(mut self, restarts: Restarts) -> Self {
        self.plan.query.restarts = restarts;
        self
    }

    /// At each restart, keeps each of `vars` at its value in the best solution with a chance of
    /// `percent` in a hundred.
    pub fn relax_and_reconstruct(
        mut self,
        vars: impl IntoIterator<Item: Into<IntVar>>,
        percent: u32,
    ) -> Self {
        let vars = vars
            .into_iter()
            .map(|x| self.own(x, "relax_and_reconstruct"))
            .collect();
        self.plan.query.neighbourhood = Some((vars, percent));
        self
    }

    /// Seeds all random choices. The default is 0; on one thread a run repeats exactly.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.query.seed = seed;
        self
    }

    /// Verifies each solution against the constraints as they were added, before giving it.
    /// Debug builds always do.
    pub fn check(mut self, checks: bool) -> Self {
        self.plan.checks = checks || cfg!(debug_assertions);
        self
    }

    /// Stops this long after solving starts.
    pub fn time_limit(mut self, time: Duration) -> Self {
        self.limits.time = Some(time);
        self
    }

    /// Stops after this many nodes.
    pub fn node_limit(mut self, nodes: u64) -> Self {
        self.limits.nodes = Some(nodes);
        self
    }

    /// Stops after this many solutions.
    pub fn solution_limit(mut self, solutions: u64) -> Self {
        self.limits.solutions = Some(solutions);
        self
    }

    /// Stops an optimisation once the best solution is proved to be within this share of the
    /// optimum, as [`Statistics::gap`] measures it: 0.01 is one percent.
    pub fn gap_limit(mut self, gap: f64) -> Self {
        self.limits.gap = Some(gap);
        self
    }

    /// Stops when the spaces of one thread outgrow this many bytes. The default is 4 GiB.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// Stops when the handle is cancelled.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Self {
        self.limits.cancel = cancel.clone();
        self
    }

    /// Shows its progress on a gauge, which another thread can read.
    pub fn gauge(mut self, gauge: &Gauge) -> Self {
        self.limits.gauge = Some(gauge.clone());
        self
    }

    /// Records its tree, in place of whatever the explorer held. [`explain`](Search::explain)
    /// records nothing.
    pub fn explore(mut self, explorer: &Explorer) -> Self {
        self.plan.explorer = Some(explorer.clone());
        self
    }

    /// The solutions, found one at a time as they are asked for.
    pub fn solve(self) -> Result<Solutions, SolveError> {
        let monitor = Monitor::new(self.limits);
        match Self::take(self.model, &monitor) {
            Some(model) => self.plan.start(model, &self.engine, monitor),
            None => Ok(Solutions::stopped(monitor)),
        }
    }

    /// The first solution.
    pub fn solve_one(self) -> Result<Report<Option<Solution>>, SolveError> {
        let limit = self.limits.solutions.map_or(1, |limit| limit.min(1));
        self.solution_limit(limit).solve_best()
    }

    /// All solutions.
    pub fn solve_all(self) -> Result<Report<Vec<Solution>>, SolveError> {
        let mut solutions = self.solve()?;
        let all = solutions.by_ref().collect();
        solutions.report(all)
    }

    /// The last solution, which is optimal if there is an objective and the search is exhausted.
    pub fn solve_best(self) -> Result<Report<Option<Solution>>, SolveError> {
        let mut solutions = self.solve()?;
        let best = solutions.by_ref().last();
        solutions.report(best)
    }

    /// The number of solutions, whatever the objective; a lower bound if the search is stopped.
    ///
    /// Parts of the model that share no open variable are counted apart and multiplied.
    pub fn count(mut self) -> Result<Report<BigUint>, SolveError> {
        self.plan.query.objective = None;
        let monitor = Monitor::new(self.limits);
        match Self::take(self.model, &monitor) {
            Some(model) => count::count(model, self.plan, &self.engine, monitor),
            None => Solutions::stopped(monitor).report_none(),
        }
    }

    /// Why there is no solution: the [names](Model::named) of constraints that conflict, given the
    /// domains and the constraints without a name. `None` if no conflict was shown.
    ///
    /// The outcome is `Exhausted` if the answer is final: there is a solution, or leaving out any
    /// one of the names would give one. After a limit the names still conflict, but may be too many.
    pub fn explain(mut self) -> Result<Report<Option<Vec<String>>>, SolveError> {
        (self.plan.query.objective, self.limits.solutions) = (None, Some(1));
        self.plan.explorer = None;
        explain::explain(
            &self.model,
            self.plan,
            &self.engine,
            Monitor::new(self.limits),
        )
    }
}
