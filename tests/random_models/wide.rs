//! Models whose variables are declared on wide, half-open or unbounded domains, though their
//! solutions are few and small.

use std::time::Duration;

use fastrand::Rng;
use ozspace::prelude::*;
use ozspace::spaces::{INFINITY, IntVar};
use ozspace_model::Building;
use ozspace_propagators::{Condition, Linear, Maximum, Member, Relation, Remainder, Times};

use crate::draft::Draft;
use crate::generator::{Case, Size};
use crate::{brute_force, learners, seeds};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The same constraints, on domains that contain the case's own.
fn widened(case: &Case, rng: &mut Rng) -> Model {
    let mut model = Model::new();
    for &x in &case.vars {
        let (min, max) = case.model.domains().bounds(x);
        let [below, above] = [(); 2].map(|()| rng.choice([0, 1 << 30, INFINITY]).unwrap());
        model.int(min.min(-below)..=max.max(above));
    }
    case.constraints
        .iter()
        .for_each(|constraint| model.add(constraint.clone()));
    model
}

/// Returns whether there are solutions.
fn compare(case: &Case, model: &Model, all: &[Vec<i64>], seed: u64) -> bool {
    let cost = case.vars[case.vars.len() - 1];
    let mut expected = all.to_vec();
    expected.sort();
    for engine in learners() {
        let context = format!("seed {seed}, {engine:?}");
        let search = || model.search(engine).check(true).time_limit(PATIENCE);
        let listed = search()
            .project(case.vars.clone())
            .solve_all()
            .expect(&context);
        let mut found: Vec<_> = listed
            .value
            .iter()
            .map(|s| s.values(case.vars.clone()))
            .collect();
        found.sort();
        assert_eq!(
            (listed.outcome, &found),
            (Outcome::Exhausted, &expected),
            "{context}"
        );
        let best = search().minimize(cost).solve_best().expect(&context);
        let least = all.iter().map(|values| values[values.len() - 1]).min();
        assert_eq!(
            (best.outcome, best.value.map(|s| s.value(cost))),
            (Outcome::Exhausted, least),
            "{context}"
        );
    }
    !all.is_empty()
}

/// Each constraint is posted on the wide domains, since only a decision brings the narrow ones.
#[test]
fn domains_that_the_search_narrows_agree_with_brute_force() {
    let mut satisfiable = 0;
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng, Size::Small);
        let Some(all) = brute_force::solutions(&case) else {
            continue;
        };
        let mut model = widened(&case, &mut rng);
        let switch = IntVar::from(model.bool()).lit();
        for (&x, guard) in case.vars.iter().flat_map(|x| [(x, switch), (x, !switch)]) {
            let (values, condition) = (case.model.domains().domain(x), Condition::If(guard));
            model.add(Member {
                x,
                values,
                condition,
            });
        }
        let context = format!("seed {seed}");
        let first = Distribution::new(Select::InputOrder, Branch::Min).over([switch.var()]);
        for engine in learners().map(|engine| engine.free(false)) {
            let search = model
                .search(engine)
                .check(true)
                .time_limit(PATIENCE)
                .distribute(first.clone());
            match search.solve_all() {
                Ok(report) => assert_eq!(
                    (report.outcome, report.value.len()),
                    (Outcome::Exhausted, 2 * all.len()),
                    "{context}"
                ),
                // Products can leave the range before the first decision.
                Err(error) => assert!(error == SolveError::Overflow && all.is_empty(), "{context}"),
            }
        }
        satisfiable += u64::from(!all.is_empty());
    }
    assert!(satisfiable > seeds(200).end / 4);
}

/// No constraint bounds a variable by itself, so propagation crawls or never starts.
#[test]
fn bounds_that_only_elimination_finds_agree_with_brute_force() {
    let mut satisfiable = 0;
    for seed in seeds(200) {
        let (mut rng, mut draft) = (Rng::with_seed(seed), Draft::default());
        let vars: Vec<_> = (0..rng.usize(2..5))
            .map(|_| draft.var(8, rng.i64(-3..=3)))
            .collect();
        for pair in vars.windows(2) {
            // A diamond around (4, 4), which lies inside the narrow domains.
            for (a, b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
                let terms = [(a, pair[0]), (b, pair[1])];
                draft.add(Linear::new(
                    terms,
                    Relation::AtMost,
                    4 * (a + b) + rng.i64(2..=4),
                ));
            }
        }
        for _ in 0..rng.usize(1..4) {
            let [x, y, result] = [(); 3].map(|()| *rng.choice(&vars).unwrap());
            let terms = [x, y, result].map(|x| (rng.i64(-3..=3), x));
            let middle = 4 * terms.iter().map(|term| term.0).sum::<i64>() + rng.i64(-2..=2);
            let small = IntVar::constant(rng.i32(2..4));
            match rng.u8(..8) {
                0 => draft.add(Maximum {
                    xs: vec![x, y],
                    result,
                }),
                1 => draft.add(Remainder {
                    x,
                    y: small,
                    result: IntVar::constant(rng.i32(0..2)),
                }),
                2 => draft.add(Times {
                    x,
                    y: small,
                    result,
                }),
                3 => draft.add(Linear::new(terms, Relation::Equals, middle)),
                4 => draft.add(
                    Linear::new(terms, Relation::AtMost, middle)
                        .when(Condition::Iff(x.at_least(4))),
                ),
                _ => draft.add(Linear::new(terms, Relation::AtMost, middle)),
            }
        }
        let case = draft.finish();
        let Some(all) = brute_force::solutions(&case) else {
            continue;
        };
        satisfiable += u64::from(compare(&case, &widened(&case, &mut rng), &all, seed));
    }
    assert!(satisfiable > seeds(200).end / 4);
}
