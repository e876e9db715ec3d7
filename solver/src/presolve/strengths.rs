//! Choosing a strength for the constraints that leave it open.

use fixedbitset::FixedBitSet;
use ozspace_propagators::{Condition, Constraint, Relation, Strength};

/// Has an all-different reason on bounds if most of its variables stand in short equations, as
/// differences and sums do. Those pass on bounds alone, so they gain nothing from lost values.
pub(super) fn choose(constraints: &mut [Constraint], var_count: usize) {
    let mut is_computed = FixedBitSet::with_capacity(var_count);
    for constraint in &*constraints {
        if let Constraint::Linear(linear) = constraint
            && (linear.relation, linear.condition) == (Relation::Equals, Condition::Always)
            && linear.strength != Strength::Domain
            && linear.terms.len() == 3
        {
            is_computed.extend(linear.terms.iter().map(|(_, x)| x.index()));
        }
    }
    for constraint in constraints {
        if let Constraint::AllDifferent(distinct) = constraint
            && distinct.strength == Strength::Default
        {
            let computed = distinct.xs.iter().filter(|x| is_computed[x.index()]);
            if 2 * computed.count() > distinct.xs.len() {
                distinct.strength = Strength::Bounds;
            }
        }
    }
}
