//! Machines that are stated pair by pair: one task ends before the other starts, or the reverse.
//! Unlike the rest of a sketch, they follow from the constraints.

use std::collections::BTreeMap;

use ozspace_propagators::{Clause, Condition, Constraint, Relation, Task};
use ozspace_spaces::{Domains, IntVar, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::structure::guards::guarded;

pub struct Machine {
    pub starts: Vec<IntVar>,
    /// The least time from one start to the next, by the earlier and then the later.
    pub gaps: Vec<i64>,
}

impl Machine {
    /// Each lasts for its least gap to any other, so no two overlap.
    pub fn tasks(&self) -> Vec<Task> {
        let task = |(&start, gaps): (&IntVar, &[i64])| {
            let least = gaps
                .iter()
                .copied()
                .filter(|&gap| gap > 0)
                .min()
                .unwrap_or(0);
            Task::new(start, IntVar::constant(least.min(1 << 30) as i32))
        };
        self.starts
            .iter()
            .zip(self.gaps.chunks(self.starts.len()))
            .map(task)
            .collect()
    }
}

/// By each start, the others that it is kept apart from, with the gap if it comes first.
fn gaps(constraints: &[Constraint], domains: &Domains) -> BTreeMap<IntVar, BTreeMap<IntVar, i64>> {
    let mut orders = FxHashMap::<Lit, (IntVar, IntVar, i64)>::default();
    for constraint in constraints {
        if let Constraint::Linear(linear) = constraint
            && linear.relation == Relation::AtMost
        {
            for (guard, sum) in guarded(linear, domains) {
                if let Some((early, gap @ 1.., late)) = sum.precedence() {
                    orders.insert(guard, (early, late, gap));
                }
            }
        }
    }
    let clauses = constraints
        .iter()
        .filter(|_| !orders.is_empty())
        .filter_map(|constraint| match constraint {
            Constraint::Clause(Clause {
                lits,
                condition: Condition::Always,
            }) => <[Lit; 2]>::try_from(&lits[..]).ok(),
            _ => None,
        });
    let mut gaps = BTreeMap::<_, BTreeMap<_, i64>>::new();
    for lits in clauses.chain(orders.keys().map(|&lit| [lit, !lit])) {
        if let [Some(one), Some(other)] = lits.map(|lit| orders.get(&lit))
            && (one.0, one.1) == (other.1, other.0)
        {
            for &(early, late, gap) in [one, other] {
                let known = gaps.entry(early).or_default().entry(late).or_default();
                *known = gap.max(*known);
            }
        }
    }
    gaps
}

/// Cliques that cover all pairs.
pub fn machines(constraints: &[Constraint], domains: &Domains) -> Vec<Machine> {
    let (gaps, mut covered, mut machines) =
        (gaps(constraints, domains), FxHashSet::default(), Vec::new());
    for (&first, others) in &gaps {
        for &second in others.keys() {
            if covered.contains(&(first, second)) {
                continue;
            }
            let mut starts = vec![first, second];
            for &next in others.keys() {
                if starts.iter().all(|&member| {
                    gaps[&member].contains_key(&next) && !covered.contains(&(member, next))
                }) {
                    starts.push(next);
                }
            }
            let pairs = starts
                .iter()
                .flat_map(|&early| starts.iter().map(move |&late| (early, late)));
            covered.extend(pairs.clone());
            let gaps = pairs
                .map(|(early, late)| gaps[&early].get(&late).copied().unwrap_or(0))
                .collect();
            machines.push(Machine { starts, gaps });
        }
    }
    machines
}
