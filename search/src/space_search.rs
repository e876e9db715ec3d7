//! Setting up a search on any space.

use crate::toolkit::Describing;
use ozspace_spaces::machine::Hosting;
use std::sync::Arc;

use easy_ext::ext;
use fixedbitset::FixedBitSet;
use ozspace_spaces::{IntVar, Network, Space};

use crate::completion::Completion;
use crate::distribution::{Distribution, RandomState};
use crate::engine::{Brief, Engine, Objective, Problem};
use crate::limits::Limits;
use crate::monitor::Monitor;
use crate::projection::{Projection, Repeats};
use crate::restarts::{Neighbourhood, Restarts};
use crate::run::Run;

/// A search of a space that is ready made, with whatever distributors and goals it has.
///
/// With neither, the default strategy fixes the variables that are in constraints. Where
/// distributors leave some open, a space is a solution only if those can be given values.
#[must_use = "a search does nothing until it is started"]
pub struct SpaceSearch<E> {
    root: Space,
    engine: E,
    distributions: Vec<Distribution>,
    fixes_all: bool,
    objective: Option<Objective>,
    outputs: Option<Vec<IntVar>>,
    restarts: Restarts,
    neighbourhood: Option<Neighbourhood>,
    seed: u64,
}

impl<E: Engine> SpaceSearch<E> {
    /// A search for all solutions of `root`.
    pub fn new(root: Space, engine: E) -> SpaceSearch<E> {
        SpaceSearch {
            root,
            engine,
            distributions: Vec::new(),
            fixes_all: false,
            objective: None,
            outputs: None,
            restarts: Restarts::Never,
            neighbourhood: None,
            seed: 0,
        }
    }

    /// Adds a strategy, to be used when the earlier ones have finished.
    pub fn distribute(mut self, distribution: impl Into<Distribution>) -> Self {
        self.distributions.push(distribution.into());
        self
    }

    /// Has the default strategy fix every variable of the root that the others leave open.
    pub fn fix_all(mut self) -> Self {
        self.fixes_all = true;
        self
    }

    /// Makes `x` smaller in each solution than in the last.
    pub fn minimize(self, x: impl Into<IntVar>) -> Self {
        self.optimize(Objective::Minimize(x.into()))
    }

    /// Makes `x` larger in each solution than in the last.
    pub fn maximize(self, x: impl Into<IntVar>) -> Self {
        self.optimize(Objective::Maximize(x.into()))
    }

    /// [`minimize`](Self::minimize) or [`maximize`](Self::maximize), as the objective says.
    pub fn optimize(mut self, objective: Objective) -> Self {
        self.objective = Some(objective);
        self
    }

    /// Gives one solution for each assignment of `outputs` that has any. With an objective it only
    /// has the default strategy start with them. It implies [`fix_all`](Self::fix_all), and the
    /// root must have no distributors or goals of its own.
    pub fn project(mut self, outputs: impl IntoIterator<Item: Into<IntVar>>) -> Self {
        self.outputs = Some(outputs.into_iter().map(Into::into).collect());
        self.fix_all()
    }

    /// Has [`Dfs`](crate::Dfs) or `Adaptive` go back to the root by this schedule.
    pub fn restarts(mut self, restarts: Restarts) -> Self {
        self.restarts = restarts;
        self
    }

    /// At each restart, keeps each of `vars` at its value in the best solution with a chance of
    /// `percent` in a hundred.
    pub fn relax_and_reconstruct(
        mut self,
        vars: impl IntoIterator<Item: Into<IntVar>>,
        percent: u32,
    ) -> Self {
        let vars = vars.into_iter().map(Into::into).collect();
        self.neighbourhood = Some(Neighbourhood { vars, percent });
        self
    }

    /// Seeds all random choices. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Starts with the default limits.
    pub fn start(self) -> Run {
        self.start_with(Monitor::new(Limits::default()))
    }

    /// Starts under the limits of a monitor, whose clock may be running already.
    pub fn start_with(mut self, monitor: Monitor) -> Run {
        let (problem, repeats) = self.pose(&monitor);
        Run::new(&self.engine, problem, repeats, monitor)
    }

    fn pose(&mut self, monitor: &Monitor) -> (Problem, Option<Repeats>) {
        if self.fixes_all || self.objective.is_some() {
            // A failure or an overflow stays in the network, for the first node to report.
            let _ = self.root.network_mut().propagate_until(monitor.interrupt());
        }
        let decision_vars = self.decision_vars();
        self.add_defaults();
        let is_random = self.distributions.iter().any(Distribution::is_random);
        let random_state = is_random.then(|| RandomState::new(self.root.network_mut(), self.seed));
        let distributors: Vec<_> = (self.distributions.iter())
            .map(|distribution| distribution.build(self.root.network_mut(), random_state))
            .collect();

        let enumerates = self.objective.is_none() && monitor.limits().solutions != Some(1);
        let outputs = self.outputs.take().filter(|_| enumerates);
        let (projection, repeats) = (outputs.as_ref())
            .and_then(|xs| Projection::new(self.root.network_mut(), xs, &distributors, monitor))
            .unzip();
        let choices = projection
            .as_ref()
            .map(|projection| projection.choices.clone());
        match projection {
            Some(projection) => self.root.distribute(Arc::new(projection)),
            None => (distributors.iter().cloned()).for_each(|d| self.root.distribute(d)),
        }
        if !self.fixes_all && self.root.task().is_none() {
            let open = constrained(self.root.network());
            let completion = Completion::new(self.root.network_mut(), open, monitor);
            self.root.distribute(Arc::new(completion));
        }
        let brief = Brief {
            projection: outputs.filter(|_| repeats.is_some()),
            neighbourhood: self.neighbourhood.take(),
            random_state,
            enumerates,
            decision_vars,
            first_phase: (self
                .distributions
                .iter()
                .filter(|d| !d.is_hint())
                .find_map(Distribution::vars))
            .unwrap_or_default()
            .to_vec(),
            has_own_search: !self.distributions.iter().all(Distribution::is_default),
            outputs: choices,
        };
        let problem = Problem {
            root: std::mem::take(&mut self.root),
            objective: self.objective,
            restarts: self.restarts,
            seed: self.seed,
            brief,
        };
        (problem, repeats)
    }

    fn decision_vars(&self) -> Vec<IntVar> {
        let network = self.root.network();
        let mut is_listed = FixedBitSet::with_capacity(network.var_count());
        let mut is_new = |x: &IntVar| !network.is_fixed(*x) && !is_listed.put(x.index());
        let named = self.distributions.iter().filter_map(Distribution::vars);
        let mut vars: Vec<_> = named.flatten().copied().filter(&mut is_new).collect();
        if vars.len() < 2 {
            vars.extend(self.outputs.iter().flatten().copied().filter(&mut is_new));
        }
        if vars.len() < 2 {
            vars.extend(
                (1..network.var_count())
                    .map(IntVar::from_index)
                    .filter(is_new),
            );
        }
        vars
    }

    /// The outputs, then the other variables, then the objective, which by then is seldom open.
    fn add_defaults(&mut self) {
        let cost = self.objective.map(Objective::cost);
        if self.fixes_all {
            let network = self.root.network();
            let is_due =
                |x: &IntVar| !network.is_fixed(*x) && cost.is_none_or(|c| c.index() != x.index());
            let outputs = self.outputs.iter().flatten().copied();
            let all = (1..network.var_count()).map(IntVar::from_index);
            self.distributions.extend([
                Distribution::default().over(outputs.filter(is_due)),
                Distribution::default().over(all.filter(is_due)),
            ]);
        } else if self.distributions.is_empty() && self.root.is_passive() {
            let open = constrained(self.root.network())
                .into_iter()
                .filter(|x| cost.is_none_or(|c| c.index() != x.index()));
            self.distributions.push(Distribution::default().over(open));
        }
        self.distributions.extend(cost.map(Distribution::lowest));
    }
}

/// The open variables that are in a constraint.
fn constrained(network: &Network) -> Vec<IntVar> {
    let all = (1..network.var_count()).map(IntVar::from_index);
    all.filter(|&x| !network.is_fixed(x) && network.degree(x) > 0)
        .collect()
}

/// For a caller who takes the steps of a search itself.
#[ext(Posing)]
pub impl<E: Engine> SpaceSearch<E> {
    /// What the engine would be given.
    fn into_problem(mut self, monitor: &Monitor) -> Problem {
        self.pose(monitor).0
    }
}
