//! A constraint solver built on Oz's computation spaces.
//!
//! ```
//! use ozspace::prelude::*;
//!
//! let mut model = Model::new();
//! let [a, b, c] = model.ints(1..=20);
//! model.post((a * a + b * b).eq(c * c) & a.lt(b));
//! let best = model.search(Dfs).maximize(c).solve_best()?;
//! assert_eq!(best.value.unwrap().values([a, b, c]), [12, 16, 20]);
//! assert_eq!(best.outcome, Outcome::Exhausted);
//! # Ok::<(), SolveError>(())
//! ```

pub mod dimacs;
mod explorer;
pub mod flatzinc;
pub mod goals;
mod input;
mod json;
mod model;
pub mod prolog;
mod simplify;

pub use explorer::Explorer;
pub use input::{Diagnostic, Location};
pub use model::*;
pub use num_bigint::BigUint;
pub use ozspace_propagators::Strength;
/// Distribution strategies and engines, and the traits for writing your own.
pub use ozspace_search as search;
pub use ozspace_search::{
    Adaptive, BestFirst, Bfs, Branch, Cancel, CloningDfs, Dfs, Distribution, Engine, Gauge,
    Interleave, IterativeDeepening, Learning, Limit, LimitedDiscrepancy, Outcome, Parallel,
    Restarts, Select, Statistics, first_fail, generic, naive, split, warm_start,
};
/// Computation spaces, their store, and the traits for writing propagators and distributors.
pub use ozspace_spaces as spaces;

/// What most models need: `use ozspace::prelude::*`.
pub mod prelude {
    pub use crate::{
        Adaptive, BestFirst, Bfs, Bool, Branch, Cancel, CloningDfs, Cond, Dfs, Distribution,
        Engine, Explorer, Expr, Int, Interleave, IterativeDeepening, Learning, Limit,
        LimitedDiscrepancy, Model, Outcome, Parallel, Restarts, Select, Solution, SolveError,
        Strength, Task, all_of, any_of, element, first_fail, generic, max_of, min_of, naive, split,
        sum, warm_start, weighted_sum,
    };
}

/// Has the tests compile and run the snippets of the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/explorer.md")]
    struct Explorer;

    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;

    #[doc = include_str!("../docs/cluster.md")]
    struct Cluster;

    #[doc = include_str!("../docs/learning.md")]
    struct Learning;

    #[doc = include_str!("../docs/modelling.md")]
    struct Modelling;

    #[doc = include_str!("../docs/prolog.md")]
    struct Prolog;

    #[doc = include_str!("../docs/propagators.md")]
    struct Propagators;

    #[doc = include_str!("../docs/search.md")]
    struct Search;

    #[doc = include_str!("../docs/spaces.md")]
    struct Spaces;

    #[doc = include_str!("../docs/relations.md")]
    struct Relations;
}
