//! Parts, sent as text and stopped at random places, against brute force.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use ozspace::prelude::*;
use ozspace::spaces::IntVar;
use ozspace::{BigUint, Part, PartSearch, Search};

use crate::generator::{Case, Size};
use crate::{brute_force, distribution, learners, restarts, seeds};

/// Has `solve` take each part and return its rest, until none is left. Gives the number of rests.
fn work_off<'m>(
    mut parts: Vec<Part>,
    search: impl Fn() -> Search<'m, Adaptive>,
    rng: &mut Rng,
    mut solve: impl FnMut(PartSearch<'m>) -> Vec<Part>,
) -> usize {
    let mut rests = 0;
    while !parts.is_empty() {
        let part = parts.swap_remove(rng.usize(..parts.len()));
        let sent: Part = part.to_string().parse().unwrap();
        assert_eq!(sent, part);
        let search = match rng.u8(..8) {
            0 => search().part(&sent).slice(Duration::ZERO),
            1 => search().solution_limit(rng.u64(2..5)).part(&sent),
            2 => search().time_limit(Duration::ZERO).part(&sent),
            3 => search().part(&sent),
            _ => search().node_limit(rng.u64(1..60)).part(&sent),
        };
        let rest = solve(search.rest_in(rng.usize(2..5)));
        rests += rest.len();
        parts.extend(rest);
    }
    rests
}

fn check(case: &Case, all: &[Vec<i64>], engine: Adaptive, rng: &mut Rng, context: &str) -> usize {
    let shown: Vec<usize> = (0..case.vars.len()).filter(|_| rng.u8(..4) > 0).collect();
    let outputs: Vec<IntVar> = shown.iter().map(|&place| case.vars[place]).collect();
    let project = |values: &Vec<i64>| shown.iter().map(|&place| values[place]).collect();
    let expected: BTreeSet<Vec<i64>> = all.iter().map(project).collect();
    let (strategy, schedule) = (distribution(rng, &case.vars), restarts(rng));
    let search = || {
        let search = case.model.search(engine).distribute(strategy.clone());
        match shown.len() == case.vars.len() {
            true => search.restarts(schedule),
            false => search.restarts(schedule).project(outputs.clone()),
        }
    };
    let wanted = rng.usize(1..6);

    let (parts, mut found) = (search().split(wanted).expect(context), Vec::new());
    assert!((1..=wanted).contains(&parts.len()), "{context}");
    let rests = work_off(parts, search, rng, |part| {
        let mut solutions = part.solve().expect(context);
        found.extend(solutions.by_ref().map(|s| s.values(outputs.clone())));
        solutions.finish().expect(context).value
    });
    found.sort();
    assert!(found.iter().eq(&expected), "{context}");

    let parts = search().split_for_counting(wanted).expect(context);
    let mut count = BigUint::ZERO;
    work_off(parts, search, rng, |part| {
        let counted = part.count().expect(context).value;
        count += counted.count;
        counted.rest
    });
    assert_eq!(count, expected.len().into(), "{context}");

    let (place, sign) = (case.vars.len() - 1, rng.choice([1, -1]).unwrap());
    let objective = case.vars[place];
    let search = || match sign {
        1 => search().minimize(objective),
        _ => search().maximize(objective),
    };
    let (parts, mut best) = (search().split(wanted).expect(context), None);
    work_off(parts, search, rng, |mut part| {
        if let Some(cost) = best {
            part = part.better_than(sign * cost);
        }
        let mut solutions = part.solve().expect(context);
        for cost in solutions.by_ref().map(|s| sign * s.value(objective)) {
            assert!(best.is_none_or(|best| cost < best), "{context}");
            best = Some(cost);
        }
        solutions.finish().expect(context).value
    });
    let optimum = all.iter().map(|values| sign * values[place]).min();
    assert_eq!(best, optimum, "{context}");
    rests
}

#[test]
fn parts_hold_each_solution_once() {
    let mut rests = 0;
    for (size, models) in [(Size::Small, 150), (Size::Medium, 20)] {
        for seed in seeds(models) {
            let mut rng = Rng::with_seed(seed);
            let case = Case::random(&mut rng, size);
            let Some(all) = brute_force::solutions(&case) else {
                continue;
            };
            for engine in learners() {
                let context = format!("seed {seed}, {engine:?}");
                rests += check(&case, &all, engine, &mut rng, &context);
            }
        }
    }
    assert!(rests > 100, "only {rests} parts were handed back");
}
