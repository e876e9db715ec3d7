//! Recovering machines from the pairs of tasks that they keep apart.

use ozspace_propagators::{Constraint, Cumulative, Strength};
use ozspace_spaces::{Domains, IntVar};

use crate::structure::machines;

/// Among fewer tasks the pairs say it all, and among more the resource is dear.
const TASKS: std::ops::RangeInclusive<usize> = 5..=64;

/// Adds a resource for each, whose edge finding gives the bounds that no pair can. A `Disjunctive`
/// would bring a second Boolean for each order.
pub(super) fn recover(constraints: &mut Vec<Constraint>, domains: &Domains) {
    for machine in machines(constraints, domains) {
        if TASKS.contains(&machine.starts.len()) {
            let (tasks, capacity) = (machine.tasks(), IntVar::constant(1));
            constraints.push(
                Cumulative {
                    tasks,
                    capacity,
                    strength: Strength::Bounds,
                }
                .into(),
            );
        }
    }
}
