//! What Python asks of a search, and what it hears back.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::problem::Fault;

/// What is asked of a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    /// One solution, or ever better ones.
    Best,
    /// Every solution, or ever better ones.
    All,
    Count,
    /// Which constraints and assumptions conflict.
    Conflict,
    /// Which assumptions conflict.
    Core,
}

/// The parameters that take effect. Python has checked their ranges.
#[derive(FromPyObject)]
pub struct Settings {
    pub seconds: f64,
    pub nodes: Option<u64>,
    pub solutions: Option<u64>,
    pub bytes: usize,
    pub relative_gap: f64,
    pub absolute_gap: f64,
    pub threads: usize,
    pub seed: u64,
    pub is_fixed: bool,
    pub is_deterministic: bool,
    pub fixes_hints: bool,
    pub reports: bool,
}

/// The work so far, and a value that no solution's objective beats.
#[derive(Clone, Copy, Default, IntoPyObject)]
pub struct Counters {
    pub nodes: u64,
    pub failures: u64,
    pub propagations: u64,
    pub variables: u64,
    pub bound: Option<f64>,
}

/// The worker that has found a better solution or bound, whether it is a solution, the best
/// objective, and the bound.
pub type News = (&'static str, bool, Option<f64>, Option<f64>);

/// How a search ended.
#[derive(Clone, Default, IntoPyObject)]
pub struct Ending {
    /// Whether the question is settled, if only within the gap that was asked for.
    pub is_final: bool,
    /// Whether no better solution is left, so that the objective is its own bound.
    pub is_exhausted: bool,
    /// What makes the model invalid.
    pub fault: Option<Fault>,
    /// A failure of the solver or of the machine.
    pub error: Option<String>,
    /// In hexadecimal, since Python refuses to read long decimal numbers.
    pub count: Option<String>,
    /// The places of statements, after which the assumptions count on.
    pub conflict: Option<Vec<usize>>,
}

pub enum Event {
    Solution(Arc<[i64]>, Counters),
    News(News),
    End(Ending, Counters),
}
