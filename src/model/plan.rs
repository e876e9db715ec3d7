//! From a model and the wishes for its search to a running search.

use ozspace_search::{Distribution, Engine, Monitor, Objective, Restarts, SpaceSearch};
use ozspace_spaces::{IntVar, Network, Stop};

use super::check::Checker;
use super::solution::{Solutions, SolveError};
use super::{Model, punctual};
use crate::explorer::{Explorer, Outline};
use crate::simplify::{Needs, VarMap};

/// How to search a model, in terms of the model's own variables.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub distributions: Vec<Distribution>,
    pub objective: Option<Objective>,
    pub outputs: Option<Vec<IntVar>>,
    pub restarts: Restarts,
    /// The variables that a restart may keep, and the chance of each in a hundred.
    pub neighbourhood: Option<(Vec<IntVar>, u32)>,
    pub seed: u64,
    pub checks: bool,
    pub explorer: Option<Explorer>,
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
        monitor: Monitor,
    ) -> Result<Solutions, SolveError> {
        self.start_with(model, engine, monitor, |_, _, _| Ok(()))
    }

    /// Lets `prepare` work on the propagated root, unless the search is stopped by then.
    pub fn start_with(
        mut self,
        mut model: Model,
        engine: &dyn Engine,
        mut monitor: Monitor,
        prepare: impl FnOnce(&mut Plan, &mut Network, &VarMap) -> Result<(), SolveError>,
    ) -> Result<Solutions, SolveError> {
        model.validate()?;
        self.prefer_decisions(&model);
        let needs = self.needs(&model, engine);
        let checker = self.checks.then(|| Checker::new(model.clone()));
        let outline = self.explorer.take().map(|e| (e, Outline::of(&mut model)));
        let vars = model.declared.var_count();
        let scripts = std::mem::take(&mut model.scripts);
        let Some((mut network, map)) = punctual::simplify(model, needs, &monitor) else {
            return Ok(Solutions::stopped(monitor));
        };
        scripts.iter().for_each(|script| script.0(&mut network));
        if let Some((explorer, outline)) = outline {
            monitor.observe_with(explorer.watch_model(outline, &map, &mut network));
        }
        if network.propagate_until(monitor.interrupt()) == Err(Stop::Overflow) {
            return Err(SolveError::Overflow);
        }
        if !monitor.is_stopped() {
            prepare(&mut self, &mut network, &map)?;
        }
        let search = self.apply(SpaceSearch::new(network.into(), engine), &map);
        let run = search.start_with(monitor);
        Ok(Solutions::new(run, Some(map), vars, checker))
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

    fn needs(&self, model: &Model, engine: &dyn Engine) -> Needs {
        if self.has_user_code(model) || engine.reads_variables() {
            return Needs {
                vars: model.vars().collect(),
                is_projected: false,
                keeps_identity: true,
            };
        }
        let branched = self.distributions.iter().filter_map(Distribution::vars);
        let kept = self.neighbourhood.iter().flat_map(|(vars, _)| vars);
        let vars = (branched.flatten().chain(kept)).chain(self.outputs.iter().flatten());
        let cost = self.objective.map(Objective::cost);
        Needs {
            vars: vars.copied().chain(cost).collect(),
            is_projected: self.outputs.is_some(),
            keeps_identity: false,
        }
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
