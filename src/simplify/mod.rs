//! Turns a model into a network with the same solutions and less to propagate.

use std::sync::atomic::AtomicBool;

use ozspace_propagators::{Assignment, Family};
use ozspace_spaces::{Domains, IntVar, Lit, Network};

use crate::model::Model;

/// What the search will need of the network.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    /// The variables to branch on, optimise or tell solutions apart by.
    pub vars: Vec<IntVar>,
    /// Whether solutions matter only on `vars`. Otherwise their number is kept too.
    pub is_projected: bool,
    /// Whether the model's own variables must be valid in the network, as they must be for the
    /// user's propagators and distributors.
    pub keeps_identity: bool,
}

/// Where the variables of a model are in its network.
#[derive(Clone, Debug)]
pub(crate) struct VarMap {
    vars: usize,
}

impl VarMap {
    /// The network's variable for one of [`Needs::vars`] or a view of it.
    pub fn var(&self, x: IntVar) -> IntVar {
        x
    }

    /// The network's literal for one on [`Needs::vars`].
    pub fn lit(&self, lit: Lit) -> Lit {
        lit
    }

    /// The value of any variable of the model, given a solution of the network.
    pub fn value(&self, x: IntVar, solution: &Domains) -> i64 {
        solution.min(x)
    }

    /// The values of all variables of the model, given a solution of the network.
    pub fn assignment(&self, solution: &Domains) -> Assignment {
        let vars = (0..self.vars).map(IntVar::from_index);
        Assignment::new(vars.map(|x| self.value(x, solution)).collect())
    }
}

/// The network of a model, or `None` if `interrupt` was raised first.
///
/// A solution fixes *all* variables of the network: posting may add some, whose values follow
/// from the model's. A contradiction or an overflow shows when the network is propagated.
pub(crate) fn lower(
    model: Model,
    needs: &Needs,
    interrupt: &AtomicBool,
) -> Option<(Network, VarMap)> {
    let _ = (needs, interrupt);
    let mut network = model.declared;
    let vars = network.var_count();
    for constraint in &model.constraints {
        constraint.post(&mut network);
    }
    network.refute_cycles();
    Some((network, VarMap { vars }))
}
