//! When a search gives up, and how it ended.

use std::time::Duration;

use crate::cancel::Cancel;
use crate::gauge::Gauge;

/// When to give up. By default only memory is limited.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time from the start, including the time between two calls for a solution.
    pub time: Option<Duration>,
    /// The most nodes to visit, on all threads together.
    pub nodes: Option<u64>,
    /// The most solutions to report.
    pub solutions: Option<u64>,
    /// Ends an optimisation once its [gap](crate::Statistics::gap) is at most this share.
    pub gap: Option<f64>,
    /// The bytes that the spaces of one thread may hold, 4 GiB by default.
    pub memory: usize,
    /// Stops the search from outside.
    pub cancel: Cancel,
    /// Shows its progress to the outside.
    pub gauge: Option<Gauge>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            time: None,
            nodes: None,
            solutions: None,
            gap: None,
            memory: usize::try_from(4_u64 << 30).unwrap_or(usize::MAX),
            cancel: Cancel::new(),
            gauge: None,
        }
    }
}

/// What stopped a search early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The time was up.
    Time,
    /// It had visited as many nodes as allowed.
    Nodes,
    /// It had given as many solutions as were asked for.
    Solutions,
    /// The spaces of a model outgrew the memory limit.
    Memory,
    /// Its [`Cancel`] handle was used.
    Cancelled,
    /// The best solution was proved to be as close to the optimum as was asked.
    Gap,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// There is no other solution, or no better one.
    Exhausted,
    /// There may be more.
    Stopped(Limit),
    /// The whole tree was seen, but on some branches tasks still wait, so there may be more.
    Stuck,
}
