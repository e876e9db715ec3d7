//! Finding constraints that say the same, whatever their conditions.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::mem;

use ozspace_propagators::{Condition, Constraint};
use ozspace_spaces::Lit;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::variables::Variables;

/// The position of a kept constraint, by the hash of all but its condition.
pub(super) struct Seen(FxHashMap<u64, u32>);

impl Seen {
    pub fn with_capacity(constraints: usize) -> Seen {
        Seen(FxHashMap::with_capacity_and_hasher(
            constraints,
            FxBuildHasher,
        ))
    }

    /// Whether the constraint adds something to those `kept`, after which it will be kept too.
    pub fn is_new(
        &mut self,
        constraint: &mut Constraint,
        kept: &mut [Constraint],
        variables: &mut Variables,
    ) -> bool {
        let condition = swap_condition(constraint, Condition::Always);
        let twin_condition = match self.0.entry(FxBuildHasher.hash_one(&*constraint)) {
            Entry::Vacant(entry) => {
                entry.insert(kept.len() as u32);
                None
            }
            Entry::Occupied(entry) => {
                let twin = &mut kept[*entry.get() as usize];
                let condition = swap_condition(twin, Condition::Always);
                let is_same = twin == constraint;
                swap_condition(twin, condition);
                is_same.then_some(condition)
            }
        };
        swap_condition(constraint, condition);
        let truth = match twin_condition {
            None => return true,
            Some(twin) if twin == condition => return false,
            Some(Condition::If(_)) => return true,
            Some(Condition::Always) => Lit::TRUE,
            Some(Condition::Iff(lit)) => variables.resolve_lit(lit),
        };
        let own = match condition {
            Condition::If(_) => return truth != Lit::TRUE,
            Condition::Always => Lit::TRUE,
            Condition::Iff(lit) => variables.resolve_lit(lit),
        };
        !variables.merge_lits(truth, own)
    }
}

fn swap_condition(constraint: &mut Constraint, condition: Condition) -> Condition {
    match constraint {
        Constraint::Linear(linear) => mem::replace(&mut linear.condition, condition),
        Constraint::Clause(clause) => mem::replace(&mut clause.condition, condition),
        Constraint::Member(member) => mem::replace(&mut member.condition, condition),
        _ => Condition::Always,
    }
}
