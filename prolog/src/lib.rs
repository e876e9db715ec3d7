//! Prolog with CLP(FD), on the same store, propagators and engines as everything else.

mod answer;
mod answers;
mod arithmetic;
mod builtins;
mod clpfd;
mod compile;
mod database;
mod dialect;
mod fuzz;
mod library;
mod load;
mod machine;
mod messages;
mod residual;
mod session;
mod signal;
mod streams;
mod syntax;
mod terms;
mod walks;
mod world;

pub use answer::Answer;
pub use answers::{Answers, Prompting};
pub use fuzz::exercise_reader;
pub use session::{Entry, Session, TopLevel};

/// Why a program or a query did not run to its end. Messages name the place where there is one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, or had errors. Those have gone to the session's error stream.
    #[error("{0}")]
    Load(String),
    /// A query is not well formed.
    #[error("{0}")]
    Syntax(String),
    /// A goal of `initialization/1` failed.
    #[error("{0}")]
    Failed(String),
    /// Nothing caught an exception.
    #[error("{0}")]
    Uncaught(String),
    /// The engine cannot give a goal its standard meaning.
    #[error("{0}")]
    Refused(String),
    /// The engine gave up, as it does at its memory limit.
    #[error(transparent)]
    Search(ozspace_search::SearchError),
    /// The session's [`Cancel`](ozspace_search::Cancel) handle was used.
    #[error("the query was interrupted")]
    Cancelled,
    /// The program called `halt`, with this status.
    #[error("the program halted with status {0}")]
    Halted(i32),
    /// The program's output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
}
