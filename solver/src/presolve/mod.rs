//! Turns a model into a network with the same solutions and less to propagate.
//!
//! | Step | Does |
//! |---|---|
//! | `rewrite` | folds constants, divides by common factors, merges equal variables, drops entailed constraints |
//! | `duplicates` | drops repeated constraints, and merges the Booleans that reify one twice |
//! | `dual` | where one optimum will do: fixes and orders variables that can only lose |
//! | `cliques` | recovers all-different from disequalities |
//! | `resources` | where one optimum will do: recovers machines from pairs of tasks |
//! | `strengths` | picks how strongly an all-different prunes at first |
//! | `booleans` | replaces Booleans by the comparisons that they stand for |
//! | `emit` | numbers the variables that are left, and posts |

mod booleans;
mod cliques;
mod dual;
mod duplicates;
mod emit;
mod resources;
mod rewrite;
mod strengths;
mod variables;

use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_propagators::{Constraint, Family};
use ozspace_spaces::kernel::{Cycles, Unbounded};
use ozspace_spaces::{Domains, IntVar, Network, Stop};

use crate::Formulation;
pub use emit::VarMap;
use variables::Variables;

/// Later rounds rarely find anything that propagation would not.
const MAX_ROUNDS: usize = 8;
const DUAL_ROUNDS: usize = 3;
/// Changes to one in this many variables or constraints are not worth another round.
const NEGLIGIBLE: usize = 1000;

/// What the search will need of the network.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The variables to branch on, optimise or tell solutions apart by.
    pub vars: Vec<IntVar>,
    /// Whether solutions matter only on `vars`. Otherwise their number is kept too.
    pub is_projected: bool,
    /// Whether the model's own variables must be valid in the network, as they must be for the
    /// user's propagators and distributors.
    pub keeps_identity: bool,
    /// A cost, if it is enough to keep one solution in which that is least.
    pub only_optimum_of: Option<IntVar>,
}

impl Needs {
    /// Every variable of the model stays as it is.
    pub fn everything(domains: &Domains) -> Needs {
        Needs {
            vars: (1..domains.var_count()).map(IntVar::from_index).collect(),
            is_projected: false,
            keeps_identity: true,
            only_optimum_of: None,
        }
    }
}

/// The network of a model, or `None` if `interrupt` was raised first.
///
/// A solution fixes *all* variables of the network: posting may add some, whose values follow
/// from the model's. A contradiction or an overflow shows when the network is propagated.
pub fn lower(
    formulation: Formulation,
    needs: &Needs,
    interrupt: &AtomicBool,
) -> Option<(Network, VarMap)> {
    go_on(interrupt)?;
    let mut constraints = formulation.constraints;
    let mut variables = Variables::new(formulation.domains, &mut constraints, &needs.vars);
    rewrite_until_quiet(&mut constraints, &mut variables, interrupt)?;
    if variables.has_unbounded() {
        find_bounds(&constraints, &mut variables, interrupt)?;
        rewrite_until_quiet(&mut constraints, &mut variables, interrupt)?;
    }
    for _ in 0..DUAL_ROUNDS {
        let cost = needs.only_optimum_of.filter(|_| !variables.is_failed());
        let changes = cost.map_or(0, |cost| {
            dual::reduce(&mut constraints, &mut variables, cost)
        });
        if changes <= variables.count() / NEGLIGIBLE {
            break;
        }
        rewrite_until_quiet(&mut constraints, &mut variables, interrupt)?;
    }
    if !variables.is_failed() {
        cliques::recover(&mut constraints, &variables.declared);
        if needs.only_optimum_of.is_some() {
            resources::recover(&mut constraints, &variables.declared);
        }
        strengths::choose(&mut constraints, variables.declared.var_count());
        booleans::replace_reified_comparisons(&mut constraints, &mut variables);
        if needs.is_projected && !needs.keeps_identity {
            booleans::settle_free_guards(&mut constraints, &mut variables, &needs.vars, interrupt)?;
        }
    }
    emit::emit(constraints, variables, needs, interrupt)
}

fn rewrite_until_quiet(
    constraints: &mut Vec<Constraint>,
    variables: &mut Variables,
    interrupt: &AtomicBool,
) -> Option<()> {
    for _ in 0..MAX_ROUNDS {
        let before = variables.progress();
        let mut seen = duplicates::Seen::with_capacity(constraints.len());
        let mut kept = 0;
        for position in 0..constraints.len() {
            go_on(interrupt)?;
            if variables.is_failed() {
                return Some(());
            }
            let (earlier, rest) = constraints.split_at_mut(position);
            if rewrite::is_needed(&mut rest[0], variables)
                && seen.is_new(&mut rest[0], &mut earlier[..kept], variables)
            {
                constraints.swap(kept, position);
                kept += 1;
            }
        }
        constraints.truncate(kept);
        if variables.progress() - before <= kept / NEGLIGIBLE {
            break;
        }
    }
    Some(())
}

/// Gives unbounded variables bounds, which get them faster propagators and a search that ends.
fn find_bounds(
    constraints: &[Constraint],
    variables: &mut Variables,
    interrupt: &AtomicBool,
) -> Option<()> {
    let mut network = variables.declared.clone();
    for constraint in constraints {
        go_on(interrupt)?;
        constraint.post(&mut network);
    }
    network.refute_cycles();
    let propagated = network.propagate_until(interrupt).and_then(|()| {
        network.bound_by_elimination();
        network.propagate_until(interrupt)
    });
    match propagated {
        Ok(()) => variables.take_bounds_from(&network),
        Err(Stop::Interrupted) => return None,
        Err(Stop::Failed) => variables.declared.fail(),
        Err(_) => variables.declared.overflow(),
    }
    Some(())
}

fn go_on(interrupt: &AtomicBool) -> Option<()> {
    (!interrupt.load(Ordering::Relaxed)).then_some(())
}
