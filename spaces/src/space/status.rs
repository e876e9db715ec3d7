//! What a space answers with.

use crate::{Lit, Stop, TermError};

/// What a stable space has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has no solution.
    Failed,
    /// It is a solution.
    Succeeded,
    /// Tasks still wait, and nothing will wake them.
    Stuck,
    /// A choice between this many alternatives is pending. A goal that runs long offers a choice
    /// of one now and then, so that an engine can turn to other spaces or stop.
    Alternatives(usize),
}

/// A pending choice, as plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Alternative 0 makes the literal true, and alternative 1 false.
    Split(Lit),
    /// The branches of a goal's disjunction that can still hold.
    Branch {
        /// How many there are.
        count: u32,
        /// Whether a branch must be finished before the next is begun.
        is_sequential: bool,
    },
}

impl Choice {
    /// The number of alternatives.
    #[inline]
    pub fn alternatives(self) -> usize {
        match self {
            Choice::Split(_) => 2,
            Choice::Branch { count, .. } => count as usize,
        }
    }
}

/// Why an operation on a space gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpaceError {
    /// `commit` was called with no choice pending.
    #[error("no choice is pending: ask the space first")]
    NoChoice,
    /// `commit` was given an alternative that the choice does not have.
    #[error("there is no alternative {asked}: the choice has {count}, numbered from 0")]
    NoSuchAlternative {
        /// The alternative that was asked for.
        asked: usize,
        /// How many there are.
        count: usize,
    },
    /// `merge` was given a space that is no child of this one, or one from before a rollback.
    #[error("only a child of this space can be merged into it")]
    NotAChild,
    /// `merge` was given a child whose goals have a choice pending or still wait.
    #[error("the child's goals have not finished: search it and merge a solution")]
    Unfinished,
    /// A script or a merge made the space fail. `ask` says [`Status::Failed`] instead.
    #[error("the space has failed")]
    Failed,
    /// A value would lie beyond [`MAX_VALUE`](crate::MAX_VALUE).
    #[error("{}", Stop::Overflow)]
    Overflow,
    /// The caller's flag was raised. Asking again goes on from there.
    #[error("the space was interrupted")]
    Interrupted,
    /// A term could not be built or read.
    #[error(transparent)]
    Term(Box<TermError>),
    /// A goal was misused, or went past a limit.
    #[error("{0}")]
    Goal(Box<str>),
}

impl From<Stop> for SpaceError {
    #[inline]
    fn from(stop: Stop) -> SpaceError {
        match stop {
            Stop::Failed => SpaceError::Failed,
            Stop::Overflow => SpaceError::Overflow,
            Stop::Interrupted => SpaceError::Interrupted,
        }
    }
}

impl From<TermError> for SpaceError {
    fn from(error: TermError) -> SpaceError {
        SpaceError::Term(Box::new(error))
    }
}
