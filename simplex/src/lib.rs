//! A bounded dual simplex for many warm re-solves after small changes.
//!
//! It computes in floating point and proves nothing: the caller checks the
//! [multipliers](Simplex::multipliers) in exact arithmetic. Numerical trouble ends in
//! [`Status::Unfinished`], not in a panic or an endless loop.
//!
//! ```
//! use ozspace_simplex::{Column, Simplex, Status};
//!
//! let mut lp = Simplex::new([2.0, 3.0].map(|cost| Column { cost, lower: 0.0, upper: 1.0 }));
//! lp.add_row(&[(0, 2.0), (1, 2.0)], 3.0, f64::INFINITY);
//! assert_eq!(lp.solve(f64::INFINITY, u64::MAX), Status::Optimal);
//! assert_eq!(lp.values(), [1.0, 0.5]);
//!
//! lp.set_bounds(1, 0.0, 0.0);
//! assert_eq!(lp.solve(f64::INFINITY, u64::MAX), Status::Infeasible);
//! ```
//!
//! Inside, every row has a slack, so that the program reads `Ax + s = 0`. The *variables* are the
//! columns followed by the slacks. All have finite bounds, so bound flips make any basis dual
//! feasible and there is no first phase.

#![forbid(unsafe_code)]

mod bounds;
mod duals;
mod lu;
mod matrix;
mod pivot;
mod pivot_row;
mod pricing;
mod probe;
mod ratio_test;
mod rebuild;
mod rows;
mod scaling;
mod simplex;
mod solve;
mod state;
mod storage;

pub use simplex::{Column, Simplex};
pub use solve::Status;
