//! The solver's data, and what can be read off it.

use crate::lu::Factoriser;
use crate::matrix::Matrix;
use crate::pivot_row::PivotRow;
use crate::ratio_test::RatioTest;
use crate::rows::Sides;
use crate::solve::Status;
use crate::state::{State, Variable};
use crate::storage::{Entry, NONE, bytes};

/// Effort is counted in ticks of a processor cycle or two, and reported in coarser units.
pub(crate) const TICKS_PER_UNIT: u64 = 5;

/// A column of the program. All three numbers are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// Its coefficient in the objective, which is minimised.
    pub cost: f64,
    /// The lowest lower bound that it will have.
    pub lower: f64,
    /// The highest upper bound that it will have.
    pub upper: f64,
}

/// A linear program with the basis that the last solve left.
#[derive(Clone)]
pub struct Simplex {
    /// As they were given.
    pub(crate) columns: Vec<Column>,
    pub(crate) sides: Vec<Sides>,
    pub(crate) matrix: Matrix,
    /// What is added to the cost of each column against degeneracy.
    pub(crate) perturbation: Vec<f64>,
    /// What one scaled unit of the objective is in the caller's units.
    pub(crate) cost_unit: f64,
    /// With this many non-zeros the matrix is scaled again.
    pub(crate) rescale_at: usize,
    pub(crate) state: State,
    /// The columns whose new bounds the state does not reflect yet, as a list and as flags.
    pub(crate) changed: Vec<u32>,
    pub(crate) is_changed: Vec<bool>,
    pub(crate) status: Status,
    /// The objective to report, in scaled units.
    pub(crate) bound: f64,
    /// The scaled Farkas ray, after [`Status::Infeasible`].
    pub(crate) ray: Vec<Entry>,
    /// The state to return to after a probe.
    pub(crate) saved: State,
    /// During a probe, the variables that have become movable or ceased to be.
    pub(crate) trail: Option<Vec<u32>>,
    pub(crate) scratch: Scratch,
    /// The effort of earlier calls, and that not yet added to it.
    pub(crate) booked_ticks: u64,
    pub(crate) ticks: usize,
}

/// Buffers that carry nothing from one pivot to the next.
#[derive(Clone, Default)]
pub(crate) struct Scratch {
    pub factoriser: Factoriser,
    pub pivot_row: PivotRow,
    pub ratio_test: RatioTest,
    /// The leaving row of the basis inverse.
    pub rho: Vec<Entry>,
    /// The entering column in terms of the basis.
    pub alpha: Vec<Entry>,
    /// The basis inverse times `rho`, by slot.
    pub tau: Vec<f64>,
    /// The two sides of other solves. The first is empty between them.
    pub right_side: Vec<Entry>,
    pub solution: Vec<Entry>,
}

impl Simplex {
    /// A program without rows.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        let columns: Vec<Column> = columns.into_iter().collect();
        let mut state = State::default();
        for &Column { cost, lower, upper } in &columns {
            let value = if cost < 0.0 { upper } else { lower };
            let upper = upper.max(lower);
            state.push(Variable {
                value,
                lower,
                upper,
                cost,
                unit: 1.0,
                weight: 1.0,
                slot: NONE,
            });
        }
        let count = columns.len();
        Self {
            columns,
            sides: Vec::new(),
            matrix: Matrix::new(count),
            perturbation: vec![0.0; count],
            cost_unit: 1.0,
            rescale_at: 0,
            changed: Vec::new(),
            is_changed: vec![false; count],
            status: Status::Unfinished,
            bound: state.variables.iter().map(|v| v.cost * v.value).sum(),
            state,
            ray: Vec::new(),
            saved: State::default(),
            trail: None,
            scratch: Scratch::default(),
            booked_ticks: 0,
            ticks: 20 * count,
        }
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.matrix.row_count()
    }

    /// Whether the slack of a row is basic.
    pub fn is_slack(&self, row: usize) -> bool {
        self.state.variables[self.columns.len() + row].is_basic()
    }

    /// Whether a column is basic.
    pub fn is_basic(&self, column: usize) -> bool {
        self.state.variables[column].is_basic()
    }

    /// What the last solve reached: the cost of the values if they are optimal, infinity if there
    /// are none, and otherwise the lower bound that the multipliers give.
    pub fn objective(&self) -> f64 {
        self.bound * self.cost_unit
    }

    /// The value of each column. They are feasible only after [`Status::Optimal`].
    pub fn values(&self) -> &[f64] {
        &self.state.values[..self.columns.len()]
    }

    /// All effort so far, in deterministic units of a few nanoseconds.
    pub fn work(&self) -> u64 {
        (self.booked_ticks + self.ticks as u64) / TICKS_PER_UNIT
    }

    /// The bytes held on the heap. It takes time linear in the rows and columns.
    pub fn memory(&self) -> usize {
        let scratch = &self.scratch;
        bytes!(
            self.columns,
            self.sides,
            self.perturbation,
            self.changed,
            self.is_changed,
            self.ray
        ) + bytes!(
            scratch.rho,
            scratch.alpha,
            scratch.tau,
            scratch.right_side,
            scratch.solution
        ) + self.matrix.memory()
            + self.state.memory()
            + self.saved.memory()
            + scratch.factoriser.memory()
            + scratch.pivot_row.memory()
            + scratch.ratio_test.memory()
    }
}
