//! The distribution strategies and search engines of ozspace.
//!
//! A [`Distribution`] shapes the search tree and an [`Engine`] explores it; any of the one works
//! with any of the other. [`SpaceSearch`] puts them together on a space and gives a [`Run`].
//!
//! Use it through `ozspace::search`. That leaves out [`toolkit`], which serves the other crates
//! of ozspace and can change in any release.

mod cancel;
mod completion;
mod distribution;
mod engine;
mod engines;
mod gauge;
mod interleaving;
mod learning;
mod limits;
mod monitor;
mod observer;
mod projection;
mod restarts;
mod run;
mod seen;
mod space_search;
mod splitter;
mod standing;
mod statistics;
mod tree;

pub use cancel::Cancel;
pub use distribution::{
    Branch, Distribution, Select, first_fail, generic, naive, split, warm_start,
};
pub use engine::{Engine, Exploration, Objective, Problem, SearchError};
pub use engines::{
    BestFirst, Bfs, CloningDfs, Dfs, IterativeDeepening, LimitedDiscrepancy, Parallel,
};
pub use gauge::{Gauge, Improvement, Reading};
pub use interleaving::Interleave;

pub use limits::{Limit, Limits, Outcome};
pub use monitor::Monitor;
pub use restarts::Restarts;
pub use run::Run;
pub use space_search::SpaceSearch;
pub use statistics::Statistics;
pub use tree::Tree;

/// The parts that the solver and the front ends build on.
pub mod toolkit {
    pub use crate::distribution::{Describing, RandomState, Selecting};
    pub use crate::engine::{Brief, Briefed, Renaming};
    pub use crate::engines::{Bound, DepthFirst, Restarting, Splitting, Walker};
    pub use crate::gauge::Feeding;
    pub use crate::interleaving::Interleaving;
    pub use crate::learning::{
        Decision, Exchange, LearningSearch, Move, Path, Port, Steered, Tactic,
    };
    pub use crate::monitor::{Observing, Reporting};
    pub use crate::observer::{Arrival, Observer, Return, Verdict};
    pub use crate::restarts::Neighbourhood;
    pub use crate::space_search::Posing;
    pub use crate::splitter::{Splitter, divide};
}
