//! The two hashes that make sure a part means the same in every process.

use std::hash::{Hash, Hasher};

use ozspace_search::Objective;
use ozspace_spaces::{IntVar, Network};
use siphasher::sip::SipHasher13;

use crate::model::Model;
use crate::model::plan::Plan;
use crate::simplify::VarMap;

/// Covers what decides the solutions: domains, constraints, outputs and objective. Of the user's
/// own propagators only the number is known.
pub(super) fn of_model(model: &Model, plan: &Plan) -> u64 {
    let (mut hasher, declared) = (SipHasher13::new(), &model.declared);
    (declared.var_count(), declared.is_failed()).hash(&mut hasher);
    for x in model.vars().filter(|_| !declared.is_failed()) {
        x.hash(&mut hasher);
        declared.ranges(x).for_each(|run| run.hash(&mut hasher));
    }
    (&model.constraints, model.scripts.len()).hash(&mut hasher);
    (&plan.outputs, plan.objective.map(Objective::cost)).hash(&mut hasher);
    hasher.finish()
}

/// Decisions name the variables of the simplified network. This covers the release, and since
/// builds between releases can differ too, what simplifying and posting have made of the model.
pub(super) fn of_layout(network: &Network, map: &VarMap) -> u64 {
    let mut hasher = SipHasher13::new();
    (env!("CARGO_PKG_VERSION"), map).hash(&mut hasher);
    (network.var_count(), network.propagator_count()).hash(&mut hasher);
    if !network.is_failed() {
        for x in (1..network.var_count()).map(IntVar::from_index) {
            (network.bounds(x), network.degree(x)).hash(&mut hasher);
        }
    }
    hasher.finish()
}
