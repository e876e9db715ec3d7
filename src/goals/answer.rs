//! Answers, cut loose from the spaces that found them.

use std::fmt;

use ozspace_search::{Outcome, Run, SearchError, Statistics};
use ozspace_spaces::machine::Importing;
use ozspace_spaces::{FromTerm, Printer, Space, SpaceError, Store, Term, TermError, TermView};

use super::machine::Machine;

/// The value of a query's variables in one solution, and the constraints that remain on it.
///
/// It prints as `[_0,_1] where atom(_0), dif(_0,_1)`: free variables are numbered from the left.
#[derive(Clone)]
pub struct Answer {
    store: Store,
    term: Term,
    constraints: Vec<Term>,
}

impl Answer {
    /// The answer at the root of a solved space.
    pub fn of(space: &Space) -> Answer {
        Answer::copy(space.store(), space.root())
    }

    pub(super) fn copy(source: &Store, term: Term) -> Answer {
        let mut store = Store::default();
        let (term, constraints) = store.import_constrained(source, term);
        Answer {
            store,
            term,
            constraints,
        }
    }

    /// The value: that of the query's variable, or the list of them if it has several.
    pub fn term(&self) -> TermView<'_> {
        self.store.view(self.term)
    }

    /// The value as a Rust type.
    pub fn to<T: FromTerm>(&self) -> Result<T, TermError> {
        self.term().to()
    }

    /// The constraints on the value's free variables, as [`Store::constraints`] writes them.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = TermView<'_>> {
        self.constraints
            .iter()
            .map(|&constraint| self.store.view(constraint))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(&self.store);
        printer.write(f, self.term)?;
        for (index, &constraint) in self.constraints.iter().enumerate() {
            f.write_str(if index == 0 { " where " } else { ", " })?;
            printer.write(f, constraint)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a query has no complete list of answers.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// The search could not go on.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// On some branch only waiting tasks were left, so there may be more answers.
    #[error("the search is stuck: a task waits for a variable that nothing determines")]
    #[non_exhaustive]
    Stuck {
        /// The answers of the other branches.
        answers: Vec<Answer>,
    },
}

/// A lazy stream of answers. An error is its last item.
///
/// It also ends at a limit, or with branches that are stuck: [`outcome`](Answers::outcome) tells.
#[must_use = "answers are found only when they are asked for"]
pub struct Answers {
    run: Result<Run, SpaceError>,
    has_ended: bool,
}

impl Answers {
    pub(super) fn new(run: Result<Run, SpaceError>) -> Answers {
        Answers {
            run,
            has_ended: false,
        }
    }

    /// How the search ended. One that could go on counts as stopped by
    /// [`Limit::Solutions`](crate::Limit::Solutions).
    pub fn outcome(&self) -> Result<Outcome, QueryError> {
        match &self.run {
            Ok(run) => Ok(run.outcome()?),
            Err(error) => Err(SearchError::Space(error.clone()).into()),
        }
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        self.run.as_ref().map(Run::statistics).unwrap_or_default()
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, QueryError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        if let Some(space) = self.run.as_mut().ok().and_then(Run::next_space) {
            Machine::record_answer(space);
            return Some(Ok(Answer::of(space)));
        }
        self.has_ended = true;
        self.outcome().err().map(Err)
    }
}
