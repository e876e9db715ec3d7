//! From a model and the wishes for its search to a running search.

use ozspace_explorer::{Explorer, watch_model};
use ozspace_search::toolkit::{Describing, Observing};
use ozspace_search::{Distribution, Engine, Monitor};
use ozspace_solver::{Query, Root};
use ozspace_spaces::Stop;

use super::Model;
use super::check::Checker;
use super::solution::{Solutions, SolveError};

/// How to search a model.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub query: Query,
    pub checks: bool,
    pub explorer: Option<Explorer>,
    /// The first misuse of the search.
    pub fault: Option<SolveError>,
}

/// A search that is ready for its first node.
pub(super) struct Prepared {
    pub root: Root,
    /// The number of the model's variables.
    vars: usize,
    checker: Option<Checker>,
}

impl Prepared {
    pub fn start(self, engine: &dyn Engine, monitor: Monitor) -> Solutions {
        let (search, map) = self.root.search(engine);
        Solutions::new(
            search.start_with(monitor),
            Some(map),
            self.vars,
            self.checker,
        )
    }
}

impl Plan {
    /// Whether code of the user's speaks of the model's variables.
    pub fn has_user_code(&self, model: &Model) -> bool {
        !model.scripts.is_empty() || self.query.distributions.iter().any(Distribution::is_custom)
    }

    pub fn validate(&self, model: &Model) -> Result<(), SolveError> {
        self.fault.clone().map_or_else(|| model.validate(), Err)
    }

    pub fn start(
        mut self,
        model: Model,
        engine: &dyn Engine,
        mut monitor: Monitor,
    ) -> Result<Solutions, SolveError> {
        let distributions = &self.query.distributions;
        self.query.wants_one_optimum = engine
            .is_free(!distributions.iter().all(Distribution::is_default))
            && !distributions.iter().any(Distribution::is_hint);
        Ok(
            match self.prepare(model, engine.reads_variables(), &mut monitor)? {
                Some(prepared) => prepared.start(engine, monitor),
                None => Solutions::stopped(monitor),
            },
        )
    }

    /// Presolves and propagates. `None` if the search is stopped before it has a network.
    pub fn prepare(
        mut self,
        mut model: Model,
        reads_variables: bool,
        monitor: &mut Monitor,
    ) -> Result<Option<Prepared>, SolveError> {
        self.validate(&model)?;
        self.prefer_decisions(&model);
        self.query.keeps_identity = reads_variables || self.has_user_code(&model);
        // No solution follows a copy that was stopped.
        let original = self.checks.then(|| model.copy_in_time(monitor));
        let outline = self.explorer.map(|explorer| (explorer, model.outline()));
        let (vars, scripts) = (
            model.declared.var_count(),
            std::mem::take(&mut model.scripts),
        );
        let Some(mut root) = self.query.prepare(model.into_formulation(), monitor) else {
            return Ok(None);
        };
        let Root { network, map, .. } = &mut root;
        scripts.iter().for_each(|script| (script.post)(network));
        if let Some((explorer, outline)) = outline {
            monitor.observe_with(watch_model(&explorer, outline, &|x| map.locate(x), network));
        }
        if network.propagate_until(monitor.interrupt()) == Err(Stop::Overflow) {
            return Err(SolveError::Overflow);
        }
        Ok(Some(Prepared {
            root,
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
        let (query, decisions) = (&mut self.query, model.decisions.iter().copied());
        for distribution in &mut query.distributions {
            if distribution.vars().is_none() {
                *distribution = std::mem::take(distribution).over(decisions.clone());
            }
        }
        if query.outputs.is_none() {
            let cost = query.objective.map(|objective| objective.cost().index());
            let open = decisions.filter(|x| Some(x.index()) != cost);
            query.distributions.push(Distribution::default().over(open));
        }
    }
}
