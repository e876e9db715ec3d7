//! Distribution strategies: which variable to split next, and how.

mod branch;
mod brancher;
mod hints;
mod random_state;
mod scores;
mod select;
mod unfixed;
mod wide;

use std::sync::Arc;

use easy_ext::ext;
use ozspace_spaces::{Distributor, Domains, IntVar, Lit, Network, Space};

pub use branch::Branch;
pub use random_state::RandomState;
pub use select::{Select, Selecting};
pub(crate) use unfixed::Unfixed;

/// A strategy as a description, from which each search makes its own [`Distributor`].
///
/// It covers all variables unless [`over`](Distribution::over) names some. The default strategy
/// takes a small domain first, and tries the values nearest to zero first. Any `Distributor`
/// converts into a `Distribution`.
#[derive(Clone, Default)]
#[must_use]
pub struct Distribution {
    kind: Kind,
    vars: Option<Vec<IntVar>>,
}

type Build = dyn Fn(&mut Network, &[IntVar]) -> Arc<dyn Distributor> + Send + Sync;

#[derive(Clone, Default)]
enum Kind {
    #[default]
    Default,
    Standard(Select, Branch),
    /// A value for each variable.
    Hints(Vec<i64>),
    Lowest,
    Custom(Arc<Build>),
}

/// Oz's `naive`: the first open variable, and its least value first.
pub fn naive() -> Distribution {
    Distribution::new(Select::InputOrder, Branch::Min)
}

/// Oz's `ff`: the first variable with the fewest values, and its least value first.
pub fn first_fail() -> Distribution {
    Distribution::new(Select::FirstFail, Branch::Min)
}

/// Oz's `split`: the first variable with the fewest values, and the lower half of them first.
pub fn split() -> Distribution {
    Distribution::new(Select::FirstFail, Branch::Split)
}

/// Oz's `generic`: the first open variable with the least `rank`, split by the literal that
/// `branch` gives for it. The literal must be undecided, and is made true first.
///
/// # Panics
/// The search panics if `branch` gives a literal that is already true or false.
pub fn generic<K: Ord + 'static>(
    rank: impl Fn(&Domains, IntVar) -> K + Send + Sync + 'static,
    branch: impl Fn(&Domains, IntVar) -> Lit + Send + Sync + 'static,
) -> Distribution {
    let closures = Arc::new((rank, branch));
    Distribution::from_fn(move |network, vars| {
        let vars = Unfixed::new(network, vars);
        let closures = Arc::clone(&closures);
        brancher::Generic { vars, closures }
    })
}

/// Tries each variable at its value first, where that is still left. No solution is lost.
pub fn warm_start<X: Into<IntVar>>(hints: impl IntoIterator<Item = (X, i64)>) -> Distribution {
    let (vars, values) = hints.into_iter().map(|(x, v)| (x.into(), v)).unzip();
    Distribution {
        kind: Kind::Hints(values),
        vars: Some(vars),
    }
}

impl Distribution {
    /// Any pair of FlatZinc's variable and value choices.
    pub fn new(select: Select, branch: Branch) -> Distribution {
        Distribution::of(Kind::Standard(select, branch))
    }

    /// A distributor that is made when the search starts, so that it can have cells of its own.
    pub fn from_fn<D: Distributor>(
        build: impl Fn(&mut Network, &[IntVar]) -> D + Send + Sync + 'static,
    ) -> Distribution {
        Distribution::of(Kind::Custom(Arc::new(move |network, vars| {
            Arc::new(build(network, vars))
        })))
    }

    /// Finds the least value of `cost` that is part of a solution.
    pub(crate) fn lowest(cost: IntVar) -> Distribution {
        Distribution::of(Kind::Lowest).over([cost])
    }

    fn of(kind: Kind) -> Distribution {
        Distribution { kind, vars: None }
    }

    /// The same strategy on these variables only. Ties go to the earlier one.
    pub fn over(self, vars: impl IntoIterator<Item: Into<IntVar>>) -> Distribution {
        Distribution {
            vars: Some(vars.into_iter().map(Into::into).collect()),
            ..self
        }
    }

    pub(crate) fn is_random(&self) -> bool {
        matches!(self.kind, Kind::Standard(s, b) if s == Select::Random || b.is_random())
    }

    /// Adds it to a space, after the distributors that the space has.
    pub fn install(&self, space: &mut Space) {
        let distributor = self.build(space.network_mut(), None);
        space.distribute(distributor);
    }
}

impl<D: Distributor> From<D> for Distribution {
    fn from(distributor: D) -> Distribution {
        let shared: Arc<dyn Distributor> = Arc::new(distributor);
        Distribution::of(Kind::Custom(Arc::new(move |_, _| Arc::clone(&shared))))
    }
}

/// A distribution as data.
#[ext(Describing)]
pub impl Distribution {
    /// The same strategy with each of its variables replaced, or left out for `None`.
    fn renamed(&self, mut rename: impl FnMut(IntVar) -> Option<IntVar>) -> Distribution {
        let mut kind = self.kind.clone();
        let Some(vars) = &self.vars else {
            return Distribution::of(kind);
        };
        let vars: Vec<_> = vars.iter().map(|&x| rename(x)).collect();
        if let Kind::Hints(values) = &mut kind {
            let mut vars = vars.iter();
            values.retain(|_| vars.next().is_some_and(Option::is_some));
        }
        Distribution::of(kind).over(vars.into_iter().flatten())
    }

    /// The variables that it was given, if any.
    fn vars(&self) -> Option<&[IntVar]> {
        self.vars.as_deref()
    }

    /// Whether it says nothing of how to search.
    fn is_default(&self) -> bool {
        matches!(self.kind, Kind::Default | Kind::Lowest)
    }

    /// Whether it suggests a solution.
    fn is_hint(&self) -> bool {
        matches!(self.kind, Kind::Hints(_))
    }

    /// Whether it runs code of the user's, which may speak of any variable.
    fn is_custom(&self) -> bool {
        matches!(self.kind, Kind::Custom(_))
    }

    /// Its distributor in a network. Without a state, random choices have the seed 0.
    fn build(
        &self,
        network: &mut Network,
        random_state: Option<RandomState>,
    ) -> Arc<dyn Distributor> {
        let all: Vec<_>;
        let vars = match &self.vars {
            Some(vars) => vars,
            None => {
                all = (1..network.var_count()).map(IntVar::from_index).collect();
                &all
            }
        };
        match &self.kind {
            Kind::Default => Arc::new(brancher::Fallback(Unfixed::new(network, vars))),
            Kind::Standard(select, branch) => {
                let random_state = random_state.unwrap_or_else(|| RandomState::new(network, 0));
                select.distributor(network, vars, *branch, random_state)
            }
            Kind::Hints(values) => Arc::new(hints::Hints::new(network, vars, values)),
            Kind::Lowest => Arc::new(brancher::Lowest(Unfixed::new(network, vars))),
            Kind::Custom(build) => build(network, vars),
        }
    }
}
