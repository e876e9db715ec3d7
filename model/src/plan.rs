//! From a model and the wishes for its search to a running search.

use std::borrow::Cow;

use ozspace_search::toolkit::Describing;
use ozspace_search::toolkit::Observing;
use ozspace_search::toolkit::Renaming;
use ozspace_search::{Distribution, Engine, Monitor, Objective, Restarts, SpaceSearch};
use ozspace_spaces::{IntVar, Network, Stop};

use super::check::Checker;
use super::solution::{Solutions, SolveError};
use super::{Model, deadline};
use ozspace_explorer::{Explorer, watch_model};
use ozspace_solver::presolve::{Needs, VarMap};

/// How to search a model, in terms of the model's own variables.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub distributions: Vec<Distribution>,
    pub objective: Option<Objective>,
    pub outputs: Option<Vec<IntVar>>,
    /// Further variables that simplification must keep.
    pub kept: Vec<IntVar>,
    pub restarts: Restarts,
    /// The variables that a restart may keep, and the chance of each in a hundred.
    pub neighbourhood: Option<(Vec<IntVar>, u32)>,
    pub seed: u64,
    pub checks: bool,
    pub explorer: Option<Explorer>,
}

/// A search that is ready for its first node.
pub(super) struct Root {
    pub plan: Plan,
    pub network: Network,
    pub map: VarMap,
    /// The number of the model's variables.
    vars: usize,
    checker: Option<Checker>,
}

impl Root {
    pub fn start(self, engine: &dyn Engine, monitor: Monitor) -> Solutions {
        let search = SpaceSearch::new(self.network.into(), engine);
        let run = self.plan.apply(search, &self.map).start_with(monitor);
        Solutions::new(run, Some(self.map), self.vars, self.checker)
    }
}

impl Plan {
    /// Whether code of the user's speaks of the model's variables.
    pub fn has_user_code(&self, model: &Model) -> bool {
        !model.scripts.is_empty() || self.distributions.iter().any(Distribution::is_custom)
    }

    pub fn start(
        self,
        model: Model,
        engine: &dyn Engine,
        mut monitor: Monitor,
    ) -> Result<Solutions, SolveError> {
        Ok(
            match self.prepare(model, engine.reads_variables(), &mut monitor)? {
                Some(root) => root.start(engine, monitor),
                None => Solutions::stopped(monitor),
            },
        )
    }

    /// Simplifies and propagates. `None` if the search is stopped before it has a network.
    pub fn prepare(
        mut self,
        mut model: Model,
        reads_variables: bool,
        monitor: &mut Monitor,
    ) -> Result<Option<Root>, SolveError> {
        model.validate()?;
        self.prefer_decisions(&model);
        let needs = self.needs(&model, reads_variables);
        // No solution follows a copy that was stopped.
        let original = (self.checks).then(|| deadline::own(Cow::Borrowed(&model), monitor));
        let outline = self.explorer.take().map(|e| (e, model.outline()));
        let vars = model.declared.var_count();
        let scripts = std::mem::take(&mut model.scripts);
        let Some((mut network, map)) = deadline::simplify(model, needs, monitor) else {
            return Ok(None);
        };
        scripts.iter().for_each(|script| script.0(&mut network));
        if let Some((explorer, outline)) = outline {
            monitor.observe_with(watch_model(
                &explorer,
                outline,
                &|x| map.locate(x),
                &mut network,
            ));
        }
        if network.propagate_until(monitor.interrupt()) == Err(Stop::Overflow) {
            return Err(SolveError::Overflow);
        }
        Ok(Some(Root {
            plan: self,
            network,
            map,
            vars,
            checker: original.flatten().map(Checker::new),
        }))
    }

    /// Points the strategies at the variables that the user made, rather than at those which
    /// stand for expressions.
    fn prefer_decisions(&mut self, model: &Model) {
        if model.decisions.is_empty() {
            return;
        }
        let decisions = model.decisions.iter().copied();
        for distribution in &mut self.distributions {
            if distribution.vars().is_none() {
                *distribution = std::mem::take(distribution).over(decisions.clone());
            }
        }
        if self.outputs.is_none() {
            let cost = self.objective.map(|objective| objective.cost().index());
            let open = decisions.filter(|x| Some(x.index()) != cost);
            self.distributions.push(Distribution::default().over(open));
        }
    }

    fn needs(&self, model: &Model, reads_variables: bool) -> Needs {
        if self.has_user_code(model) || reads_variables {
            return Needs::everything(&model.declared);
        }
        Needs {
            vars: self.visible().collect(),
            is_projected: self.outputs.is_some(),
            keeps_identity: false,
        }
    }

    /// The variables that it speaks of. Simplification keeps them, and all their solutions.
    pub fn visible(&self) -> impl Iterator<Item = IntVar> {
        let branched = self.distributions.iter().filter_map(Distribution::vars);
        let relaxed = self.neighbourhood.iter().flat_map(|(vars, _)| vars);
        let listed = self.outputs.iter().flatten().chain(&self.kept);
        let cost = self.objective.map(Objective::cost);
        (branched.flatten().chain(relaxed).chain(listed).copied()).chain(cost)
    }

    /// Tells a search of the network what this plan says of the model.
    fn apply<E: Engine>(self, mut search: SpaceSearch<E>, map: &VarMap) -> SpaceSearch<E> {
        let mapped = |vars: Vec<IntVar>| vars.into_iter().map(|x| map.var(x));
        for distribution in self.distributions {
            search = search.distribute(distribution.renamed(|x| Some(map.var(x))));
        }
        if let Some(objective) = self.objective {
            search = search.optimize(objective.renamed(|x| map.var(x)));
        }
        if let Some(outputs) = self.outputs {
            search = search.project(mapped(outputs));
        }
        if let Some((vars, percent)) = self.neighbourhood {
            search = search.relax_and_reconstruct(mapped(vars), percent);
        }
        search.restarts(self.restarts).seed(self.seed).fix_all()
    }
}
