//! A constraint solver built on Oz's computation spaces.

pub mod flatzinc;
mod input;
mod model;
mod simplify;

pub use model::{Bool, Int, Model, Report, Search, Solution, SolutionView, Solutions, SolveError};
pub use num_bigint::BigUint;
/// The built-in constraints as plain data, for [`Model::add`].
pub use ozspace_propagators as constraints;
/// Distribution strategies and engines, and the traits for writing your own.
pub use ozspace_search as search;
pub use ozspace_search::{
    Adaptive, BestFirst, Bfs, Branch, Cancel, CloningDfs, Dfs, Distribution, Engine,
    IterativeDeepening, Learning, Limit, LimitedDiscrepancy, Outcome, Parallel, Restarts, Select,
    Statistics, first_fail, generic, naive, split, warm_start,
};
/// Computation spaces, their store, and the traits for writing propagators and distributors.
pub use ozspace_spaces as spaces;

/// What most models need: `use ozspace::prelude::*`.
pub mod prelude {
    pub use crate::{
        Adaptive, BestFirst, Bfs, Bool, Branch, Cancel, CloningDfs, Dfs, Distribution, Engine, Int,
        IterativeDeepening, Learning, Limit, LimitedDiscrepancy, Model, Outcome, Parallel,
        Restarts, Select, Solution, SolveError, first_fail, generic, naive, split, warm_start,
    };
}
