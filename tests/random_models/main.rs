//! Seeded random models, solved by every setting of the search and by brute force.
//!
//! `OZSPACE_MODELS=100000 cargo test --release --test random_models` runs that many small ones,
//! and the others in proportion.

mod brute_force;
mod decimals;
mod draft;
mod generator;
mod parts;
mod plans;
mod programs;
mod wide;
mod workers;

use std::collections::BTreeSet;
use std::fmt::Debug;

use fastrand::Rng;
use generator::{Case, Size};
use ozspace::prelude::*;
use ozspace::spaces::IntVar;
use ozspace_solver::Tuning;

const SMALL: u64 = 400;

/// The seeds for a test that takes `default` of them beside the usual number of small models.
fn seeds(default: u64) -> std::ops::Range<u64> {
    let given = std::env::var("OZSPACE_MODELS").ok();
    let small = given.map_or(SMALL, |count| count.parse().expect("a number of models"));
    0..default * small / SMALL
}

fn learners() -> [Adaptive; 4] {
    let on = Adaptive::new().learning(Learning::On);
    let switching = Adaptive::new().restless();
    [on, switching, on.free(true), on.learning(Learning::Off)]
}

/// Every setting of learning, on one thread and on several, and one of the other engines.
fn engines(rng: &mut Rng) -> Vec<(String, Box<dyn Engine>)> {
    fn named(engine: impl Engine + Debug + 'static) -> (String, Box<dyn Engine>) {
        (format!("{engine:?}"), Box::new(engine))
    }
    let other = match rng.u8(..8) {
        0 => named(Dfs),
        1 => named(CloningDfs),
        2 => named(Bfs),
        3 => named(Interleave),
        4 => named(IterativeDeepening),
        5 => named(LimitedDiscrepancy),
        6 => named(Parallel::new(rng.usize(2..5)).in_order()),
        _ => (
            "BestFirst".into(),
            Box::new(BestFirst::new(|_, depth| !depth)) as _,
        ),
    };
    let parallel = learners().map(|engine| engine.threads(rng.usize(2..5)));
    let adaptive = learners().into_iter().chain(parallel);
    adaptive.map(named).chain([other]).collect()
}

fn distribution(rng: &mut Rng, vars: &[IntVar]) -> Distribution {
    let selects = [
        Select::InputOrder,
        Select::FirstFail,
        Select::DomWDeg,
        Select::Largest,
    ];
    let branches = [
        Branch::Min,
        Branch::Max,
        Branch::Split,
        Branch::Median,
        Branch::Random,
    ];
    let chosen: Vec<_> = vars.iter().filter(|_| rng.u8(..4) > 0).copied().collect();
    Distribution::new(rng.choice(selects).unwrap(), rng.choice(branches).unwrap()).over(chosen)
}

fn restarts(rng: &mut Rng) -> Restarts {
    if rng.u8(..4) == 0 {
        Restarts::Luby { scale: 1 }
    } else {
        Restarts::Never
    }
}

/// Lists all solutions, in half of the cases distinct on only some variables.
fn check_enumeration(
    case: &Case,
    all: &[Vec<i64>],
    engine: &dyn Engine,
    rng: &mut Rng,
    context: &str,
) {
    let is_projected = rng.bool();
    let shown: Vec<usize> = (0..case.vars.len())
        .filter(|_| !is_projected || rng.bool())
        .collect();
    let outputs: Vec<IntVar> = shown.iter().map(|&place| case.vars[place]).collect();
    let expected: BTreeSet<Vec<i64>> = all
        .iter()
        .map(|values| shown.iter().map(|&place| values[place]).collect())
        .collect();
    let mut search = case
        .model
        .search(engine)
        .check(true)
        .restarts(restarts(rng));
    search = search.distribute(distribution(rng, &case.vars));
    if is_projected {
        search = search.project(outputs.clone());
    }
    let report = search.solve_all().expect(context);
    let mut found: Vec<_> = report
        .value
        .iter()
        .map(|s| s.values(outputs.clone()))
        .collect();
    found.sort();
    assert_eq!(report.outcome, Outcome::Exhausted, "{context}");
    assert!(
        found.iter().eq(&expected),
        "{context}: {} of {}",
        found.len(),
        expected.len()
    );
}

fn check_optimum(case: &Case, all: &[Vec<i64>], engine: &dyn Engine, rng: &mut Rng, context: &str) {
    let (place, sign) = (case.vars.len() - 1, rng.choice([1, -1]).unwrap());
    let objective = case.vars[place];
    let mut search = case
        .model
        .search(engine)
        .check(true)
        .restarts(restarts(rng));
    search = search
        .distribute(distribution(rng, &case.vars[..place]))
        .project([objective]);
    if rng.u8(..4) == 0 {
        search = search.relax_and_reconstruct(case.vars[..place].to_vec(), 60);
    }
    search = if sign == 1 {
        search.minimize(objective)
    } else {
        search.maximize(objective)
    };
    let report = search.solve_best().expect(context);
    let best = all.iter().map(|values| sign * values[place]).min();
    assert_eq!(report.outcome, Outcome::Exhausted, "{context}");
    assert_eq!(
        report.value.map(|s| sign * s.value(objective)),
        best,
        "{context}"
    );
}

fn check_all(size: Size, models: u64) {
    let (mut compared, mut satisfiable) = (0, 0);
    for seed in seeds(models) {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng, size);
        let Some(all) = brute_force::solutions(&case) else {
            continue;
        };
        compared += 1;
        satisfiable += u64::from(!all.is_empty());
        for (name, engine) in engines(&mut rng) {
            let (engine, context) = (&*engine, format!("seed {seed}, {name}"));
            check_enumeration(&case, &all, engine, &mut rng, &context);
            check_optimum(&case, &all, engine, &mut rng, &context);
            let first = case
                .model
                .search(engine)
                .check(true)
                .solve_one()
                .expect(&context);
            assert_eq!(first.value.is_some(), !all.is_empty(), "{context}");
        }
        let count = case.model.search(Dfs).count().unwrap().value;
        assert_eq!(count, all.len().into(), "seed {seed}");
    }
    println!("{compared} models were compared, of which {satisfiable} had solutions");
    assert!(
        satisfiable > seeds(models).end / 4,
        "only {satisfiable} models had solutions"
    );
}

#[test]
fn small_models_agree_with_brute_force() {
    check_all(Size::Small, SMALL);
}

#[test]
fn models_that_need_search_agree_with_brute_force() {
    check_all(Size::Medium, 60);
}
