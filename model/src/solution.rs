//! The solutions of a model.

use std::ops::{Deref, Index};

use super::overflow::OverflowNames;
use ozspace_search::{Dfs, Limit, Monitor, Outcome, Run, SearchError, SpaceSearch, Statistics};
use ozspace_solver::Rays;
use ozspace_spaces::{Domains, IntVar, Space, SpaceError, Stop};

use super::check::Checker;
use super::{Bool, Int, Report};
use ozspace_solver::presolve::VarMap;

/// Why a model could not be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// A value or a coefficient is out of range.
    #[error("{}", Stop::Overflow)]
    Overflow,
    /// There are ever better solutions, without end.
    #[error("the objective is unbounded")]
    Unbounded,
    /// A method of the model was given what it cannot take.
    #[error("{0}")]
    Malformed(String),
    /// The search could not go on.
    #[error(transparent)]
    Search(SearchError),
    /// A part does not belong to this search.
    #[error(transparent)]
    Part(#[from] super::PartError),
    /// [`Search::check`](crate::Search::check) found a fault of the solver.
    #[error("internal error: a solution breaks {broken}")]
    WrongSolution {
        /// The constraint or the domain that does not hold.
        broken: String,
    },
}

impl From<SearchError> for SolveError {
    fn from(error: SearchError) -> SolveError {
        match error {
            SearchError::Space(SpaceError::Overflow) => SolveError::Overflow,
            other => SolveError::Search(other),
        }
    }
}

/// A value for each variable of a model: `solution[x]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Solution {
    pub(super) values: Box<[i64]>,
}

impl Solution {
    /// The value of a variable or a view.
    pub fn value(&self, x: impl Into<IntVar>) -> i64 {
        let x = x.into();
        let value = *self.at(x);
        x.offset() + if x.is_negated() { -value } else { value }
    }

    #[track_caller]
    fn at(&self, x: IntVar) -> &i64 {
        let value = self.values.get(x.index());
        value.expect("the variable belongs to another model, or is newer than the solution")
    }

    /// The values of several variables.
    pub fn values(&self, xs: impl IntoIterator<Item: Into<IntVar>>) -> Vec<i64> {
        xs.into_iter().map(|x| self.value(x)).collect()
    }
}

impl Index<Int> for Solution {
    type Output = i64;

    fn index(&self, x: Int) -> &i64 {
        self.at(x.var())
    }
}

impl Index<Bool> for Solution {
    type Output = bool;

    fn index(&self, b: Bool) -> &bool {
        if self[b.int()] == 0 { &false } else { &true }
    }
}

/// A solution that is lent until the search goes on.
#[derive(Clone, Copy, Debug)]
pub struct SolutionView<'a> {
    domains: &'a Domains,
    map: &'a VarMap,
    vars: usize,
}

impl SolutionView<'_> {
    /// The value of a variable or a view.
    #[inline]
    pub fn value(&self, x: impl Into<IntVar>) -> i64 {
        self.map.value(x.into(), self.domains)
    }

    /// A copy to keep.
    pub fn to_solution(&self) -> Solution {
        let vars = (0..self.vars).map(IntVar::from_index);
        let values = vars.map(|x| self.value(x)).collect();
        Solution { values }
    }
}

/// A solution in any form: kept, lent, or behind a pointer.
pub trait Valuation {
    /// The value of a variable or a view.
    fn value_of(&self, x: IntVar) -> i64;
}

impl Valuation for Solution {
    fn value_of(&self, x: IntVar) -> i64 {
        self.value(x)
    }
}

impl Valuation for SolutionView<'_> {
    #[inline]
    fn value_of(&self, x: IntVar) -> i64 {
        self.value(x)
    }
}

impl<P: Deref<Target: Valuation>> Valuation for P {
    fn value_of(&self, x: IntVar) -> i64 {
        (**self).value_of(x)
    }
}

/// What looks at the solutions of a search and at its end.
#[derive(Default)]
pub(super) struct Watchers {
    pub checker: Option<Checker>,
    pub names: Option<OverflowNames>,
    pub rays: Option<Box<Rays>>,
}

impl Watchers {
    pub fn named(&self, error: SolveError) -> SolveError {
        let names = self
            .names
            .as_ref()
            .filter(|_| error == SolveError::Overflow);
        names.and_then(OverflowNames::error).unwrap_or(error)
    }
}

/// A lazy stream of solutions.
///
/// It ends at a limit or an error as well as at the last solution, so ask for its
/// [`outcome`](Solutions::outcome) afterwards.
pub struct Solutions {
    run: Run,
    /// Absent if the search was stopped before it had a network.
    map: Option<VarMap>,
    /// The number of the model's variables.
    vars: usize,
    watchers: Watchers,
    fault: Option<SolveError>,
}

impl Solutions {
    pub(super) fn new(run: Run, map: Option<VarMap>, vars: usize, watchers: Watchers) -> Solutions {
        Solutions {
            run,
            map,
            vars,
            watchers,
            fault: None,
        }
    }

    /// A search that was stopped before it had a network. It ends before its first node.
    pub(super) fn stopped(monitor: Monitor) -> Solutions {
        let run = SpaceSearch::new(Space::default(), Dfs).start_with(monitor);
        Solutions::new(run, None, 0, Watchers::default())
    }

    /// The next solution. Unlike `next` it copies nothing.
    pub fn next_view(&mut self) -> Option<SolutionView<'_>> {
        let Watchers { checker, rays, .. } = &mut self.watchers;
        if rays
            .as_mut()
            .is_some_and(|rays| rays.is_due() && rays.exists())
        {
            self.fault = Some(SolveError::Unbounded);
        }
        if self.fault.is_some() {
            return None;
        }
        let domains = self.run.next_space()?.network();
        if let Some(rays) = rays {
            rays.note(domains);
        }
        let (map, vars) = (self.map.as_ref()?, self.vars);
        if let Some(checker) = checker {
            self.fault = checker.verify(&map.assignment(domains)).err();
        }
        (self.fault.is_none()).then_some(SolutionView { domains, map, vars })
    }

    /// How the search ended. One that could go on counts as stopped by
    /// [`Limit::Solutions`](ozspace_search::Limit::Solutions).
    pub fn outcome(&self) -> Result<Outcome, SolveError> {
        match &self.fault {
            Some(fault) => Err(fault.clone()),
            None => match self.run.outcome() {
                // As an error, it would cost a report the solutions that were found.
                Err(SearchError::Memory { .. }) => Ok(Outcome::Stopped(Limit::Memory)),
                Err(SearchError::Space(SpaceError::Overflow))
                    if self
                        .watchers
                        .rays
                        .as_ref()
                        .is_some_and(|rays| rays.exists()) =>
                {
                    Err(SolveError::Unbounded)
                }
                outcome => outcome.map_err(|error| self.watchers.named(error.into())),
            },
        }
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        self.run.statistics()
    }

    /// The report of a search that finds nothing.
    pub(super) fn report_none<T: Default>(mut self) -> Result<Report<T>, SolveError> {
        self.next_view();
        self.report(T::default())
    }

    pub(super) fn report<T>(&self, value: T) -> Result<Report<T>, SolveError> {
        Ok(Report {
            value,
            outcome: self.outcome()?,
            statistics: self.statistics(),
        })
    }
}

impl Iterator for Solutions {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        self.next_view().map(|view| view.to_solution())
    }
}
