//! From a model and the wishes for its search to a running search.

use super::overflow::OverflowNames;
use ozspace_explorer::{Explorer, watch_model};
use ozspace_search::toolkit::{Describing, Observing};
use ozspace_search::{Distribution, Engine, Monitor};
use ozspace_solver::{Query, Rays, Root};
use ozspace_spaces::Stop;

use super::Model;
use super::check::Checker;
use super::solution::{Solutions, SolveError, Watchers};

/// How to search a model.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub query: Query,
    pub checks: bool,
    pub names_overflows: bool,
    pub explorer: Option<Explorer>,
    /// The first misuse of the search.
    pub fault: Option<SolveError>,
}

/// A search that is ready for its first node.
pub(super) struct Prepared {
    pub root: Root,
    /// The number of the model's variables.
    vars: usize,
    watchers: Watchers,
}

impl Prepared {
    pub fn start(self, engine: &dyn Engine, monitor: Monitor) -> Solutions {
        let (search, map) = self.root.search(engine);
        Solutions::new(
            search.start_with(monitor),
            Some(map),
            self.vars,
            self.watchers,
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
        let has_user_code = self.has_user_code(&model);
        self.query.keeps_identity = reads_variables || has_user_code;
        // No solution follows a copy that was stopped.
        let original = self.checks.then(|| model.copy_in_time(monitor));
        let outline = self.explorer.map(|explorer| (explorer, model.outline()));
        let (vars, scripts) = (
            model.declared.var_count(),
            std::mem::take(&mut model.scripts),
        );
        let labels = self
            .names_overflows
            .then(|| std::mem::take(&mut model.labels));
        let Some(mut root) = self.query.prepare(model.into_formulation(), monitor) else {
            return Ok(None);
        };
        let Root {
            network,
            map,
            query,
        } = &mut root;
        scripts.iter().for_each(|script| (script.post)(network));
        if let Some((explorer, outline)) = outline {
            monitor.observe_with(watch_model(&explorer, outline, &|x| map.locate(x), network));
        }
        let mut watchers = Watchers {
            checker: original.flatten().map(Checker::new),
            names: labels.map(|labels| OverflowNames::new(labels, network, map)),
            rays: None,
        };
        if network.propagate_until(monitor.interrupt()) == Err(Stop::Overflow) {
            return Err(watchers.named(SolveError::Overflow));
        }
        // Nothing says what the user's own propagators allow.
        if let Some(objective) = query.objective.filter(|_| !has_user_code) {
            watchers.rays =
                Rays::of(network, map.var(objective.cost()), monitor.limits()).map(Box::new);
        }
        Ok(Some(Prepared {
            root,
            vars,
            watchers,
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
