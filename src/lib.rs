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

pub mod goals;

pub use num_bigint::BigUint;
pub use ozspace_explorer::Explorer;
pub use ozspace_input::{Diagnostic, Location};
pub use ozspace_model::{
    Bool, Cond, Expr, Int, IntoObjective, Model, Part, PartCount, PartError, PartSearch,
    PartSolutions, Report, Search, Session, Solution, SolutionView, Solutions, SolveError, Task,
    Valuation, Verdict, all_of, any_of, element, max_of, min_of, sum, weighted_sum,
};
pub use ozspace_propagators::Strength;
pub use search::{
    Adaptive, BestFirst, Bfs, Branch, Cancel, CloningDfs, Dfs, Distribution, Engine, Gauge,
    Interleave, IterativeDeepening, Learning, Limit, LimitedDiscrepancy, Outcome, Parallel,
    Restarts, Select, Statistics, first_fail, generic, naive, split, warm_start,
};

/// Loads propositional formulas in the DIMACS CNF format.
///
/// ```
/// use ozspace::prelude::*;
/// use ozspace::dimacs::Formula;
///
/// let Formula { model, variables, .. } = Formula::read("p cnf 2 2\n1 2 0\n-1 0\n".as_bytes())?;
/// let solution = model.search(Adaptive::new().free(true)).solve_one()?.value.unwrap();
/// assert!(!solution[variables[0]] && solution[variables[1]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod dimacs {
    pub use ozspace_formats::dimacs::*;
}

/// Loads FlatZinc, as text or JSON.
///
/// ```
/// use ozspace::Dfs;
/// use ozspace::flatzinc::Problem;
///
/// let text = "var 1..9: x :: output_var; constraint int_lin_le([3],[x],20); solve maximize x;";
/// let (search, output) = Problem::read(text.as_bytes())?.into_search(Dfs);
/// let mut solutions = search.solve()?;
/// let mut best = None;
/// while let Some(solution) = solutions.next_view() {
///     best = output.values("x", &solution);
/// }
/// assert_eq!(best, Some(vec![6]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod flatzinc {
    pub use ozspace_formats::flatzinc::*;
}

/// Prolog with CLP(FD), on the same store, propagators and engines as everything else.
///
/// ```
/// use ozspace::prolog::Session;
///
/// let mut session = Session::new();
/// session.consult_text("double.pl", ":- use_module(library(clpfd)). double(X, Y) :- Y #= 2 * X.")?;
/// let answer = session.query("double(X, 14)")?.next().unwrap()?;
/// assert_eq!(answer.to_string(), "X = 7");
/// # Ok::<(), ozspace::prolog::Error>(())
/// ```
pub mod prolog {
    pub use ozspace_prolog::{Answer, Answers, Error, Session};
}

/// Distribution strategies and engines, and the traits for writing your own.
///
/// A [`Distribution`] shapes the search tree and an [`Engine`] explores it; any of the one works
/// with any of the other. [`SpaceSearch`](search::SpaceSearch) puts them together on a space.
pub mod search {
    pub use ozspace_search::{
        BestFirst, Bfs, Branch, Cancel, CloningDfs, Dfs, Distribution, Engine, Exploration, Gauge,
        Improvement, Interleave, IterativeDeepening, Limit, LimitedDiscrepancy, Limits, Monitor,
        Objective, Outcome, Parallel, Problem, Reading, Restarts, Run, SearchError, Select,
        SpaceSearch, Statistics, Tree, first_fail, generic, naive, split, warm_start,
    };
    pub use ozspace_solver::{Adaptive, Learning};
}

/// Computation spaces, their store, and the traits for writing propagators and distributors.
pub mod spaces {
    pub use ozspace_spaces::{
        Atom, Because, Cell, Cells, Change, Checkpoint, Choice, Comparison, Distributor, Domains,
        Fail, Feature, FromTerm, INFINITY, IntSet, IntVar, Kind, Lazy, Lit, MAX_VALUE, Network,
        NetworkCheckpoint, Premises, Printer, Priority, Progress, Propagator, Reason, Shape,
        Shared, Space, SpaceError, Status, Stop, Store, StoreCheckpoint, Subscriptions, Term,
        TermError, TermView, Ticket, Type, Value, Values, Var, Wake, because, term,
    };
}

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

    #[doc = include_str!("../docs/optimising.md")]
    struct Optimising;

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
