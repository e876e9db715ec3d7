//! Finding out whether stronger propagators for the global constraints pay.
//!
//! Random dives are made with and without them. The sooner they fail a dive, the more of the tree
//! they save: about half for each decision, as in Knuth's estimate of the size of a search tree.

use std::sync::atomic::AtomicBool;

use fastrand::Rng;
use ozspace_propagators::{AllDifferent, Constraint, Family, Strength};
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{IntVar, Network};

/// The most dives, and the fewest that count as evidence.
const DIVES: (u32, u32) = (40, 3);
/// How many times smaller than its dearer nodes call for the tree must look. Learning finds part of
/// what they prune by itself.
const MARGIN: f64 = 8.0;

/// The constraints that leave their strength open, at their strongest.
pub fn stronger(constraints: &[Constraint], root: &Network) -> Vec<Constraint> {
    let strengthened = |constraint: &Constraint| match constraint {
        Constraint::AllDifferent(distinct)
            if distinct.strength == Strength::Default && distinct.xs.len() > 3 =>
        {
            let is_narrow = distinct
                .xs
                .iter()
                .all(|&x| root.size(x) <= 4 * distinct.xs.len() as u64);
            is_narrow.then(|| {
                AllDifferent {
                    xs: distinct.xs.clone(),
                    strength: Strength::Domain,
                }
                .into()
            })
        }
        _ => None,
    };
    constraints.iter().filter_map(strengthened).collect()
}

/// Whether they pay in a search of `vars`, unless `work` is too little to tell. Adds what it uses.
pub fn pay(
    stronger: &[Constraint],
    root: &Network,
    vars: &[IntVar],
    work: u64,
    used: &mut u64,
    interrupt: &AtomicBool,
) -> Option<bool> {
    let (mut weak, mut strong, mut random) = (root.clone(), root.clone(), Rng::with_seed(work));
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
