//! Constraints as data: before they are posted, and beside their propagators afterwards.

use std::any::Any;
use std::sync::Arc;

use ozspace_propagators::{Constraint, Family, Linear, Relation};
use ozspace_spaces::Network;
use ozspace_spaces::kernel::{Identity, Statements, Stating};

/// Variables with their domains, and constraints that have not been posted.
#[derive(Clone, Debug, Default)]
pub struct Formulation {
    /// It has no propagators.
    pub domains: Network,
    /// In the order in which they were stated.
    pub constraints: Vec<Constraint>,
}

/// All that presolve has posted, as one statement.
pub(crate) type Batch = Arc<Vec<Constraint>>;

/// Posts a constraint, and keeps it in the network for the solver to read.
pub fn post(network: &mut Network, constraint: impl Into<Constraint>) {
    let constraint: Constraint = constraint.into();
    constraint.post(network);
    network.state(constraint);
}

/// The constraints among some statements, oldest first. Their network may have others.
pub(crate) fn stated(statements: &Statements) -> Batch {
    let all: Vec<&dyn Any> = statements.iter().collect();
    if let [only] = all[..]
        && let Some(batch) = only.downcast_ref::<Batch>()
    {
        return Arc::clone(batch);
    }
    let mut constraints = Vec::new();
    for statement in all.into_iter().rev() {
        if let Some(batch) = statement.downcast_ref::<Batch>() {
            constraints.extend_from_slice(batch);
        } else if let Some(&identity) = statement.downcast_ref() {
            let (x, relation, y) = match identity {
                Identity::Same(x, y) => (x, Relation::Equals, y),
                Identity::Different(x, y) => (x, Relation::Differs, y),
            };
            constraints.push(Linear::new([(1, x), (-1, y)], relation, 0).into());
        } else {
            constraints.extend(statement.downcast_ref().cloned());
        }
    }
    Arc::new(constraints)
}
