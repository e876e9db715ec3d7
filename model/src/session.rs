//! Asking one model many questions.

use std::sync::atomic::AtomicBool;

use ozspace_propagators::{Assignment, Constraint, Family};
use ozspace_search::toolkit::Incremental;
use ozspace_search::{Limit, Limits, Monitor, SearchError};
use ozspace_spaces::{IntVar, Lit, SpaceError};

use super::{Cond, Model, Solution, SolveError};
use ozspace_solver::presolve::{Needs, lower};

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
    limits: Limits,
    /// The constraints as they were written, if solutions are to be verified.
    checked: Option<Vec<Constraint>>,
    fault: Option<SolveError>,
}

/// What a [`Session`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A solution in which all assumptions hold.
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
        let needs = Needs::everything(&self.declared);
        let checked = cfg!(debug_assertions).then(|| self.constraints.clone());
        let scripts = std::mem::take(&mut self.scripts);
        let fault = self.fault.take();
        let (mut network, _) = lower(self.into_formulation(), &needs, &AtomicBool::new(false))
            .expect("nothing interrupts it");
        scripts.iter().for_each(|script| script.0(&mut network));
        Session {
            search: Incremental::new(network),
            limits: Limits::default(),
            checked,
            fault,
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
        let (result, added) = Model::extend_network(self.search.root(), script);
        if let Some(checked) = &mut self.checked {
            checked.extend(added.constraints);
        }
        self.fault = self.fault.take().or(added.fault);
        result
    }

    /// Looks for a solution.
    pub fn solve(&mut self) -> Result<Verdict, SolveError> {
        self.solve_assuming::<Cond>([])
    }

    /// Looks for a solution in which these conditions hold too. They are forgotten afterwards.
    pub fn solve_assuming<C: Into<Cond>>(
        &mut self,
        assumptions: impl IntoIterator<Item = C>,
    ) -> Result<Verdict, SolveError> {
        let lits: Vec<Lit> = self.extend(|model| {
            assumptions
                .into_iter()
                .map(|cond| model.lit_of(cond))
                .collect()
        });
        self.fault.clone().map_or(Ok(()), Err)?;
        let mut monitor = Monitor::new(self.limits.clone());
        let network = match self.search.solve(&lits, &mut monitor) {
            Ok(Ok(network)) => network,
            Ok(Err(places)) => return Ok(Verdict::Conflict(places)),
            Err(SearchError::Space(SpaceError::Interrupted)) => {
                return Ok(Verdict::Stopped(monitor.cause()));
            }
            Err(SearchError::Memory { .. }) => return Ok(Verdict::Stopped(Limit::Memory)),
            Err(error) => return Err(error.into()),
        };
        if let Some(checked) = &self.checked {
            let assignment = Assignment::of(network);
            if let Some(broken) = checked.iter().find(|c| !c.holds(&assignment)) {
                let broken = format!("a {} constraint", broken.name());
                return Err(SolveError::WrongSolution { broken });
            }
        }
        let vars = (0..network.var_count()).map(IntVar::from_index);
        Ok(Verdict::Solution(Solution {
            values: vars.map(|x| network.min(x)).collect(),
        }))
    }

    /// Whether the condition holds in every solution, which is shown by refuting its negation.
    /// `None` if a limit was reached first.
    pub fn entails(&mut self, cond: impl Into<Cond>) -> Result<Option<bool>, SolveError> {
        Ok(match self.solve_assuming([!cond.into()])? {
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
