//! The distribution strategies and search engines of ozspace.
//!
//! A [`Distribution`] shapes the search tree and an [`Engine`] explores it; any of the one works
//! with any of the other. [`SpaceSearch`] puts them together on a space and gives a [`Run`].
//!
//! Use it through `ozspace::search`. Hidden items serve the other crates of ozspace, and can change
//! in any release.

mod cancel;
mod distribution;
mod engine;
mod engines;
mod gauge;
mod interleaving;
mod learning;
mod limits;
mod monitor;
#[doc(hidden)]
pub mod observer;
mod projection;
mod restarts;
mod run;
mod seen;
mod space_search;
mod splitter;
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
pub use gauge::{Gauge, Reading};
pub use interleaving::Interleave;
pub use learning::{Adaptive, Learning};
pub use limits::{Limit, Limits, Outcome};
pub use monitor::Monitor;
pub use restarts::Restarts;
pub use run::Run;
pub use space_search::SpaceSearch;
pub use statistics::Statistics;
pub use tree::Tree;
#[doc(hidden)]
pub use {
    distribution::Dice,
    interleaving::Interleaving,
    learning::{Incremental, Leftover, Slice, Step},
    splitter::Splitter,
};
