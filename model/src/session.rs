//! Asking one model many questions.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use crate::Building;
use ozspace_propagators::{Assignment, Clause, Family};
use ozspace_search::{Limit, Limits, Monitor, Objective, Outcome, SearchError, warm_start};
use ozspace_solver::presolve::{Needs, lower};
use ozspace_solver::{Adaptive, Answer, Formulation, Incremental};
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{IntVar, Lit, SpaceError};

use super::{Cond, IntoObjective, Model, Report, Solution, SolveError, ownership};

/// A model that is solved again and again, under assumptions or with more constraints. What each
/// search learns speeds up the next.
///
/// ```
/// # use ozspace_model::*;
///
/// let mut model = Model::new();
/// let [x, y] = model.ints(0..=9);
/// model.post(x.lt(y));
/// let mut session = model.into_session();
///
/// let answer = session.solve_assuming([x.gt(4), y.ne(7), y.lt(3)])?;
/// assert_eq!(answer, Verdict::Conflict(vec![0, 2]));
///
/// session.extend(|model| model.post((x + y).eq(17)));
/// assert_eq!(session.entails(x.eq(8))?, Some(true));
/// # Ok::<(), SolveError>(())
/// ```
pub struct Session {
    search: Incremental,
    /// All that was stated. Its variables are those of the search's network.
    model: Model,
    limits: Limits,
    engine: Adaptive,
    objective: Option<Objective>,
    hints: Vec<(IntVar, i64)>,
}

/// What a [`Session`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A solution in which all assumptions hold. With an objective it is the best, unless a report says
    /// that the search was stopped.
    Solution(Solution),
    /// The places of assumptions that cannot hold together, ascending. With none, the constraints
    /// have no solution at all.
    Conflict(Vec<usize>),
    /// A limit was reached first. Asking again builds on the work done.
    Stopped(Limit),
}

impl Model {
    /// Starts a [`Session`] on this model.
    pub fn into_session(mut self) -> Session {
        let formulation = Formulation {
            domains: std::mem::take(&mut self.declared),
            constraints: self.constraints.clone(),
        };
        let needs = Needs::everything(&formulation.domains);
        let (mut network, _) =
            lower(formulation, &needs, &AtomicBool::new(false)).expect("nothing interrupts it");
        self.scripts
            .iter()
            .for_each(|script| (script.post)(&mut network));
        Session {
            search: Incremental::new(network),
            model: self,
            limits: Limits::default(),
            engine: Adaptive::new().free(true),
            objective: None,
            hints: Vec::new(),
        }
    }
}

impl Session {
    /// The limits, which apply to each question on its own.
    pub fn limits(&mut self) -> &mut Limits {
        &mut self.limits
    }

    /// Adds the variables and constraints that `script` makes. They stay for good.
    pub fn extend<T>(&mut self, script: impl FnOnce(&mut Model) -> T) -> T {
        self.model.extend_network(self.search.root(), script)
    }

    /// Has later questions look for the solution in which `x` is least.
    pub fn minimize(&mut self, x: impl IntoObjective) {
        self.objective = Some(Objective::Minimize(
            self.extend(|model| model.define(x.into_objective())).var(),
        ));
    }

    /// Has later questions look for the solution in which `x` is greatest.
    pub fn maximize(&mut self, x: impl IntoObjective) {
        self.objective = Some(Objective::Maximize(
            self.extend(|model| model.define(x.into_objective())).var(),
        ));
    }

    /// Has later questions look for any solution, as at first.
    pub fn satisfy(&mut self) {
        self.objective = None;
    }

    /// Has later questions try these values first, in place of earlier hints. No solution is lost.
    pub fn hint<X: Into<IntVar>>(&mut self, hints: impl IntoIterator<Item = (X, i64)>) {
        self.hints = self.extend(|model| {
            hints
                .into_iter()
                .map(|(x, value)| (model.own(ownership::handle(x)), value))
                .collect()
        });
    }

    /// Sets the engine that optimises and enumerates. At first it is a free search on one thread.
    pub fn engine(&mut self, engine: Adaptive) {
        self.engine = engine;
    }

    /// Looks for a solution, or with an objective for the best.
    pub fn solve(&mut self) -> Result<Verdict, SolveError> {
        self.solve_assuming::<Cond>([])
    }

    /// [`solve`](Session::solve) where these conditions hold too. They are forgotten afterwards.
    pub fn solve_assuming<C: Into<Cond>>(
        &mut self,
        assumptions: impl IntoIterator<Item = C>,
    ) -> Result<Verdict, SolveError> {
        let report = self.solve_with(assumptions, |_| ControlFlow::Continue(()))?;
        Ok(match report.outcome {
            Outcome::Stopped(limit) if self.objective.is_some() => Verdict::Stopped(limit),
            _ => report.value,
        })
    }

    /// [`solve_assuming`](Session::solve_assuming), calling `found` with each better solution. If
    /// that or a limit stops it, the report has the best solution so far, and says so.
    pub fn solve_with<C: Into<Cond>>(
        &mut self,
        assumptions: impl IntoIterator<Item = C>,
        mut found: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<Report<Verdict>, SolveError> {
        let assumptions: Vec<Cond> = assumptions.into_iter().map(Into::into).collect();
        let mut monitor = Monitor::new(self.limits.clone());
        let Some(objective) = self.objective else {
            let value = self.decide(assumptions, &mut monitor)?;
            let outcome = match &value {
                Verdict::Stopped(limit) => Outcome::Stopped(*limit),
                Verdict::Conflict(_) => Outcome::Exhausted,
                Verdict::Solution(solution) => {
                    let _ = found(solution);
                    Outcome::Stopped(Limit::Solutions)
                }
            };
            return Ok(Report {
                value,
                outcome,
                statistics: monitor.statistics(),
            });
        };
        let Report {
            value,
            outcome,
            statistics,
        } = self.stream(&assumptions, Some(objective), found)?;
        let value = match (value, outcome) {
            (Some(best), _) => Verdict::Solution(best),
            (None, Outcome::Stopped(limit)) => Verdict::Stopped(limit),
            // Which assumptions are to blame is a second question, and worth less than the answer.
            (None, _) => match self.decide(assumptions.clone(), &mut monitor)? {
                Verdict::Conflict(places) => Verdict::Conflict(places),
                _ => Verdict::Conflict((0..assumptions.len()).collect()),
            },
        };
        Ok(Report {
            value,
            outcome,
            statistics,
        })
    }

    /// Calls `found` with each solution in which the conditions hold, whatever the objective, and
    /// reports how many there were.
    pub fn enumerate<C: Into<Cond>>(
        &mut self,
        assumptions: impl IntoIterator<Item = C>,
        found: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<Report<u64>, SolveError> {
        let assumptions: Vec<Cond> = assumptions.into_iter().map(Into::into).collect();
        let Report {
            outcome,
            statistics,
            ..
        } = self.stream(&assumptions, None, found)?;
        Ok(Report {
            value: statistics.solutions,
            outcome,
            statistics,
        })
    }

    /// Searches the model afresh, from the domains that earlier questions have left, so that
    /// presolve can use the assumptions. Reports the last solution.
    fn stream(
        &mut self,
        assumptions: &[Cond],
        objective: Option<Objective>,
        mut found: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<Report<Option<Solution>>, SolveError> {
        let declared = self.search.root().snapshot().domains;
        let (vars, mut model) = (
            declared.var_count(),
            Model {
                declared,
                ..self.model.clone()
            },
        );
        for assumption in assumptions {
            let lit = model.lit_of(assumption);
            model.add(Clause::new([lit]));
        }
        let mut search = model.into_search(self.engine);
        if !self.hints.is_empty() {
            search = search.distribute(warm_start(self.hints.iter().copied()));
        }
        (search.plan.query.objective, search.limits) = (objective, self.limits.clone());
        let (mut solutions, mut last) = (search.solve()?, None);
        while let Some(view) = solutions.next_view() {
            let values = (0..vars)
                .map(|index| view.value(IntVar::from_index(index)))
                .collect();
            if found(last.insert(Solution { values })).is_break() {
                break;
            }
        }
        solutions.report(last)
    }

    /// Looks for any solution, with all that has been learned.
    fn decide(
        &mut self,
        assumptions: Vec<Cond>,
        monitor: &mut Monitor,
    ) -> Result<Verdict, SolveError> {
        self.model.validate()?;
        let root = self.search.root();
        let vars = root.var_count();
        // Flattened apart, they leave no trace in the session.
        let mut asked = Model {
            declared: root.snapshot().domains,
            serials: self.model.serials.clone(),
            ..Model::new()
        };
        let lits: Vec<Lit> = assumptions
            .into_iter()
            .map(|cond| asked.lit_of(cond))
            .collect();
        asked.validate()?;
        if asked.declared.is_failed() && !root.is_failed() {
            return Err(SolveError::Overflow);
        }
        let hints: Vec<_> = self
            .hints
            .iter()
            .map(|&(x, value)| x.equals(value))
            .collect();
        let mut ask = |search: &mut Incremental| {
            search.ask(&lits, &hints, None);
            let answer = search.answer(u64::MAX, monitor);
            let values = (0..vars).map(|index| search.network().min(IntVar::from_index(index)));
            (
                answer,
                Solution {
                    values: values.collect(),
                },
            )
        };
        let (answer, solution) = match asked.declared.var_count() == vars {
            true => ask(&mut self.search),
            false => self.search.temporarily(|search| {
                let network = search.root();
                for x in asked.vars().skip(vars - 1) {
                    network.new_var_in(&asked.declared.domain(x));
                }
                asked
                    .constraints
                    .iter()
                    .for_each(|constraint| constraint.post(network));
                ask(search)
            }),
        };
        match answer {
            Ok(Answer::Conflict(places)) => Ok(Verdict::Conflict(places)),
            Ok(_) => self.verify(&solution).map(|()| Verdict::Solution(solution)),
            Err(SearchError::Space(SpaceError::Interrupted)) => {
                Ok(Verdict::Stopped(monitor.cause()))
            }
            Err(SearchError::Memory { .. }) => Ok(Verdict::Stopped(Limit::Memory)),
            Err(error) => Err(error.into()),
        }
    }

    /// Debug builds check each solution against the constraints as they were written.
    fn verify(&self, solution: &Solution) -> Result<(), SolveError> {
        if cfg!(debug_assertions) {
            let assignment = Assignment::new(solution.values.to_vec());
            if let Some(broken) = self
                .model
                .constraints
                .iter()
                .find(|c| !c.holds(&assignment))
            {
                return Err(SolveError::WrongSolution {
                    broken: format!("a {} constraint", broken.name()),
                });
            }
        }
        Ok(())
    }

    /// Whether the condition holds in every solution, which is shown by refuting its negation.
    /// `None` if a limit was reached first.
    pub fn entails(&mut self, cond: impl Into<Cond>) -> Result<Option<bool>, SolveError> {
        let mut monitor = Monitor::new(self.limits.clone());
        Ok(match self.decide(vec![!cond.into()], &mut monitor)? {
            Verdict::Solution(_) => Some(false),
            Verdict::Conflict(_) => Some(true),
            Verdict::Stopped(_) => None,
        })
    }

    /// The number of learned clauses that it holds.
    pub fn learned_clauses(&self) -> usize {
        self.search.clause_count()
    }
}
