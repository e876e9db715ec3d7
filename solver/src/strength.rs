//! Finding out whether stronger propagators for the global constraints pay.
//!
//! Random dives are made with and without them. The sooner they fail a dive, the more of the tree
//! they save: about half for each decision, as in Knuth's estimate of the size of a search tree.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use ozspace_propagators::{AllDifferent, Clause, Constraint, Family, Strength};
use ozspace_search::toolkit::Briefed;
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{IntVar, Network};

use crate::portfolio::Context;

/// The most variables of a constraint that is made stronger.
const MAX_LEN: usize = 512;
/// The most dives, and the fewest that count as evidence.
const DIVES: (u32, u32) = (40, 3);
/// How many times smaller than its dearer nodes call for the tree must look. Learning finds part of
/// what they prune by itself.
const MARGIN: f64 = 8.0;

/// The stronger forms of the constraints that leave their strength open.
pub struct Strengths {
    /// Those that have not been judged, from the dearest to the cheapest.
    stages: Vec<Vec<Constraint>>,
    adopted: Vec<Constraint>,
}

impl Strengths {
    pub fn of(constraints: &[Constraint], root: &Network) -> Strengths {
        let (mut strongest, mut clauses) = (Vec::new(), Vec::new());
        for constraint in constraints {
            let Constraint::AllDifferent(distinct) = constraint else {
                continue;
            };
            let xs = &distinct.xs;
            if distinct.strength != Strength::Default
                || xs.len() <= 3
                || xs.len() > MAX_LEN
                || xs.iter().any(|&x| root.size(x) > 4 * xs.len() as u64)
            {
                continue;
            }
            strongest.push(
                AllDifferent {
                    xs: xs.clone(),
                    strength: Strength::Domain,
                }
                .into(),
            );
            // A permutation takes every value. That prunes less, but is cheap and teaches more.
            let values: BTreeSet<i64> = xs.iter().flat_map(|&x| root.values(x)).collect();
            if values.len() == xs.len() {
                clauses.extend(
                    values
                        .into_iter()
                        .map(|value| Clause::new(xs.iter().map(|x| x.equals(value))).into()),
                );
            }
        }
        let stages = [strongest, clauses]
            .into_iter()
            .filter(|stage| !stage.is_empty());
        Strengths {
            stages: stages.collect(),
            adopted: Vec::new(),
        }
    }

    pub fn is_settled(&self) -> bool {
        self.stages.is_empty()
    }

    /// Judges the cheapest stage with about this much work, and adds what it uses. Returns the
    /// constraints to post.
    pub fn review(
        &mut self,
        context: &Context,
        work: u64,
        used: &mut u64,
        interrupt: &AtomicBool,
    ) -> &[Constraint] {
        let (before, Some(stage)) = (self.adopted.len(), self.stages.last()) else {
            return &[];
        };
        let mut root = context.problem.root.network().clone();
        self.adopted
            .iter()
            .for_each(|constraint| constraint.post(&mut root));
        *used += 2 * context.cloning_work();
        let verdict = match context.is_restless {
            true => Some(true),
            false => pay(
                stage,
                root,
                &context.problem.brief().decision_vars,
                work,
                used,
                interrupt,
            ),
        };
        if let Some(pays) = verdict {
            self.adopted
                .extend(self.stages.pop().filter(|_| pays).into_iter().flatten());
        }
        &self.adopted[before..]
    }
}

/// Whether they pay in a search of `vars`, unless `work` is too little to tell.
fn pay(
    stronger: &[Constraint],
    mut weak: Network,
    vars: &[IntVar],
    work: u64,
    used: &mut u64,
    interrupt: &AtomicBool,
) -> Option<bool> {
    let (mut strong, mut random) = (weak.clone(), Rng::with_seed(work));
    stronger
        .iter()
        .for_each(|constraint| constraint.post(&mut strong));
    if weak.propagate_until(interrupt).is_err() || strong.propagate_until(interrupt).is_err() {
        return Some(true);
    }
    let starts = [weak.checkpoint(), strong.checkpoint()];
    let (mut dives, mut saved, mut depths) = (0, 0.0, [1.0, 1.0]);
    while dives < DIVES.0 && weak.work() + strong.work() < work {
        // The weak network leads, by the fewest values, until it fails too.
        let mut has_failed = false;
        loop {
            let open = vars.iter().copied().filter(|&x| !weak.is_fixed(x));
            let Some(x) = open.min_by_key(|&x| weak.size(x)) else {
                break;
            };
            let values = weak.size(x).min(64);
            let lit = x.equals(weak.values(x).nth(random.usize(..values as usize))?);
            *used += vars.len() as u64;
            depths[0] += 1.0;
            if has_failed {
                saved += (values as f64).log2();
            } else {
                depths[1] += 1.0;
                strong.tell(lit);
                has_failed = strong.propagate_until(interrupt).is_err();
            }
            weak.tell(lit);
            if weak.propagate_until(interrupt).is_err() || weak.work() > work {
                break;
            }
        }
        weak.rollback(&starts[0]);
        strong.rollback(&starts[1]);
        dives += 1;
    }
    *used += weak.work() + strong.work();
    let dearer = (strong.work() as f64 / depths[1]) / ((weak.work() + 1) as f64 / depths[0]);
    (dives >= DIVES.1).then(|| (saved / f64::from(dives)).exp2() > MARGIN * dearer.max(1.0))
}
