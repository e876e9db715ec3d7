//! What ties a part to its model.

use std::hash::{Hash, Hasher};

use ozspace_search::Objective;
use siphasher::sip::SipHasher13;

use crate::Model;
use crate::plan::Plan;

/// The hash sees constraints as the front ends have flattened them. Raise this with any change to
/// that or to their layout, or stored parts will be refused.
const RECIPE: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    /// How many numbered variables the model has.
    pub variables: usize,
    pub recipe: u32,
    /// Covers what decides the solutions: domains, constraints, outputs and objective. Of the
    /// user's own propagators only the number is known.
    pub hash: u64,
}

impl Stamp {
    pub fn of(model: &Model, plan: &Plan) -> Stamp {
        let (mut hasher, declared) = (SipHasher13::new(), &model.declared);
        (declared.var_count(), declared.is_failed()).hash(&mut hasher);
        for x in model.vars().filter(|_| !declared.is_failed()) {
            x.hash(&mut hasher);
            declared.ranges(x).for_each(|run| run.hash(&mut hasher));
        }
        (&model.constraints, model.scripts.len()).hash(&mut hasher);
        (
            &plan.query.outputs,
            plan.query.objective.map(Objective::cost),
        )
            .hash(&mut hasher);
        Stamp {
            variables: model.numbered.len(),
            recipe: RECIPE,
            hash: hasher.finish(),
        }
    }

    /// Whether both can be of one model. Hashes by different recipes tell nothing.
    pub fn fits(self, other: Stamp) -> bool {
        self.variables == other.variables
            && (self.recipe != other.recipe || self.hash == other.hash)
    }
}
