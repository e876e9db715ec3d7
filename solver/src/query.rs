//! The one operation that every front end calls: search these variables under these constraints.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use ozspace_propagators::Constraint;
use ozspace_search::toolkit::{Describing, Renaming};
use ozspace_search::{Distribution, Engine, Monitor, Objective, Restarts, SpaceSearch};
use ozspace_spaces::{IntVar, Network};

use crate::Formulation;
use crate::presolve::{Needs, VarMap, lower};

/// With fewer variables and constraints, presolve takes little longer than starting a thread.
const LARGE: usize = 1000;
const POLL: Duration = Duration::from_millis(2);

/// What to search for and how, in terms of a formulation's own variables.
#[derive(Clone, Default)]
pub struct Query {
    /// The strategies, in order. A default one fixes what they leave open.
    pub distributions: Vec<Distribution>,
    /// What to improve from one solution to the next.
    pub objective: Option<Objective>,
    /// The variables on which solutions differ, unless that is all of them.
    pub outputs: Option<Vec<IntVar>>,
    /// Further variables that presolve must keep, with all their solutions.
    pub kept: Vec<IntVar>,
    /// Whether code of the user's speaks of the variables, which then all stay as they are.
    pub keeps_identity: bool,
    /// Whether one optimal solution will do, whichever it is and whatever comes before it.
    pub wants_one_optimum: bool,
    /// When to go back to the root.
    pub restarts: Restarts,
    /// The variables that a restart may keep, and the chance of each in a hundred.
    pub neighbourhood: Option<(Vec<IntVar>, u32)>,
    /// For all random choices.
    pub seed: u64,
}

/// A query with its presolved network.
pub struct Root {
    /// It still speaks of the formulation's variables.
    pub query: Query,
    /// What the search will start from.
    pub network: Network,
    /// From the one's variables to the other's.
    pub map: VarMap,
}

impl Query {
    /// Presolves and posts. `None` if the search is stopped first.
    pub fn prepare(self, formulation: Formulation, monitor: &Monitor) -> Option<Root> {
        let needs = match self.keeps_identity {
            true => Needs::everything(&formulation.domains),
            false => Needs {
                vars: self.visible().collect(),
                is_projected: self.outputs.is_some(),
                only_optimum_of: self
                    .objective
                    .filter(|_| self.wants_one_optimum)
                    .map(Objective::cost),
                keeps_identity: false,
            },
        };
        let (network, map) = lower_in_time(formulation, needs, monitor)?;
        Some(Root {
            query: self,
            network,
            map,
        })
    }

    /// The variables that it speaks of. Presolve keeps them as variables or views.
    pub fn visible(&self) -> impl Iterator<Item = IntVar> {
        let branched = self.distributions.iter().filter_map(Distribution::vars);
        let relaxed = self.neighbourhood.iter().flat_map(|(vars, _)| vars);
        let listed = self.outputs.iter().flatten().chain(&self.kept);
        let cost = self.objective.map(Objective::cost);
        (branched.flatten().chain(relaxed).chain(listed).copied()).chain(cost)
    }
}

impl Root {
    /// The search of the network, and the means to read its solutions.
    pub fn search<E: Engine>(self, engine: E) -> (SpaceSearch<E>, VarMap) {
        let Root {
            query,
            network,
            map,
        } = self;
        let mut search = SpaceSearch::new(network.into(), engine);
        let mapped = |vars: Vec<IntVar>| vars.into_iter().map(|x| map.var(x));
        for distribution in query.distributions {
            search = search.distribute(distribution.renamed(|x| Some(map.var(x))));
        }
        if let Some(objective) = query.objective {
            search = search.optimize(objective.renamed(|x| map.var(x)));
        }
        if let Some(outputs) = query.outputs {
            search = search.project(mapped(outputs));
        }
        if let Some((vars, percent)) = query.neighbourhood {
            search = search.relax_and_reconstruct(mapped(vars), percent);
        }
        (
            search.restarts(query.restarts).seed(query.seed).fix_all(),
            map,
        )
    }
}

/// [`lower`], which under a time limit leaves a large formulation to another thread. A step that
/// cannot be interrupted, such as indexing a huge table, then ends there while the caller goes on.
fn lower_in_time(
    formulation: Formulation,
    needs: Needs,
    monitor: &Monitor,
) -> Option<(Network, VarMap)> {
    let Formulation {
        domains,
        constraints,
    } = &formulation;
    let holds_data = |c: &_| matches!(c, Constraint::Table(_) | Constraint::Regular(_));
    let is_large =
        || domains.var_count() + constraints.len() > LARGE || constraints.iter().any(holds_data);
    if monitor.limits().time.is_none() || !is_large() {
        return lower(formulation, &needs, monitor.interrupt());
    }
    let ((sender, receiver), watched) = (mpsc::channel(), monitor.clone());
    let worker =
        thread::spawn(move || drop(sender.send(lower(formulation, &needs, watched.interrupt()))));
    while !monitor.is_stopped() {
        match receiver.recv_timeout(POLL) {
            Ok(lowered) => return lowered,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().err()?),
        }
    }
    None
}
