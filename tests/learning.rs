//! What learning gives users: sessions, explanations, DIMACS input, and switching by measurement.

use fastrand::Rng;
use ozspace::Verdict;
use ozspace::prelude::*;

/// `pigeons` in one hole fewer, by Booleans, unless `escape` holds.
fn pigeonhole(model: &mut Model, pigeons: usize, escape: impl Into<Cond> + Clone) {
    let rows: Vec<_> = (0..pigeons).map(|_| model.bool_vec(pigeons - 1)).collect();
    for (pigeon, row) in rows.iter().enumerate() {
        model.post(any_of(row) | escape.clone());
        for (a, b) in rows[..pigeon]
            .iter()
            .flat_map(|other| other.iter().zip(row))
        {
            model.post(!*a | !*b);
        }
    }
}

fn random_clause(rng: &mut Rng, vars: &[Bool]) -> Vec<ozspace::spaces::Lit> {
    let mut lit = || {
        rng.choice(vars)
            .map(|b| if rng.bool() { b.lit() } else { !b.lit() })
    };
    (0..3).filter_map(|_| lit()).collect()
}

#[test]
fn a_session_agrees_with_fresh_searches() {
    let mut conflicts = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::new();
        let vars = model.bool_vec(24);
        let mut session = model.clone().into_session();
        for _ in 0..12 {
            for _ in 0..9 {
                let clause = any_of(random_clause(&mut rng, &vars));
                model.post(clause.clone());
                session.extend(|model| model.post(clause));
            }
            let assumed = [(); 2].map(|()| random_clause(&mut rng, &vars)).concat();
            match session.solve_assuming(assumed.clone()).unwrap() {
                Verdict::Solution(solution) => {
                    assert!(
                        assumed
                            .iter()
                            .all(|lit| lit.accepts(solution.value(lit.var())))
                    );
                }
                Verdict::Conflict(places) => {
                    let mut fresh = model.clone();
                    places.iter().for_each(|&place| fresh.post(assumed[place]));
                    assert_eq!(
                        fresh.search(Dfs).solve_one().unwrap().value,
                        None,
                        "seed {seed}"
                    );
                    conflicts += 1;
                }
                other => panic!("{other:?}"),
            }
        }
    }
    assert!(conflicts > 100);
}

#[test]
fn a_session_keeps_what_it_has_learned() {
    let mut model = Model::new();
    let escape = model.bool();
    pigeonhole(&mut model, 7, escape);
    let mut session = model.into_session();
    session.limits().nodes = Some(20);
    assert_eq!(session.entails(escape), Ok(None));
    session.limits().nodes = None;
    assert_eq!(session.entails(escape), Ok(Some(true)));
    assert!(session.learned_clauses() > 0);

    let x = session.extend(|model| {
        let x = model.int(0..=5);
        model.post(escape.implies(x.eq(3)));
        x
    });
    session.limits().nodes = Some(20);
    assert_eq!(session.entails(x.eq(3)), Ok(Some(true)));
    session.limits().nodes = None;
    assert_eq!(session.entails(x.eq(4)), Ok(Some(false)));
    session.extend(|model| model.post(x.ne(3)));
    for _ in 0..2 {
        assert_eq!(session.solve(), Ok(Verdict::Conflict(Vec::new())));
    }
}

#[test]
fn an_explanation_names_a_minimal_conflict() {
    let mut model = Model::new();
    let [a, b, c, d] = model.ints(1..=9);
    model.named("distinct", |model| model.all_different([a, b, c]));
    model.named("d is large", |model| model.post(d.gt(6)));
    model.named("small", |model| model.post(a.le(2) & b.le(2)));
    model.named("a before d", |model| model.post(a.lt(d)));
    let explain = |model: &Model| model.search(Adaptive::new()).explain().unwrap();
    assert_eq!(explain(&model).value, None);

    model.named("c is small", |model| model.post(c.le(2)));
    let report = explain(&model);
    assert_eq!(report.value.unwrap(), ["distinct", "small", "c is small"]);
    assert_eq!(report.outcome, Outcome::Exhausted);

    model.post(a.gt(9));
    assert_eq!(explain(&model).value, Some(Vec::new()));
}

#[test]
fn random_explanations_conflict_and_are_minimal() {
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let mut empty = Model::new();
        let vars = empty.bool_vec(6);
        let clauses: Vec<_> = (0..120)
            .map(|_| any_of(random_clause(&mut rng, &vars)))
            .collect();
        let with = |places: &[usize]| {
            let mut model = empty.clone();
            for &place in places {
                model.named(&place.to_string(), |model| {
                    model.post(clauses[place].clone())
                });
            }
            model
        };
        let is_solvable = |places: &[usize]| {
            with(places)
                .search(Dfs)
                .solve_one()
                .unwrap()
                .value
                .is_some()
        };
        let all: Vec<_> = (0..clauses.len()).collect();
        let names = with(&all)
            .search(Adaptive::new())
            .explain()
            .unwrap()
            .value
            .unwrap();
        let conflict: Vec<usize> = names.iter().map(|name| name.parse().unwrap()).collect();
        assert!(!is_solvable(&conflict));
        for left_out in 0..conflict.len() {
            assert!(is_solvable(
                &[&conflict[..left_out], &conflict[left_out + 1..]].concat()
            ));
        }
    }
}

#[test]
fn learning_switches_on_where_search_thrashes() {
    let mut model = Model::new();
    let bystanders = model.bool_vec(40);
    pigeonhole(&mut model, 5, false);
    let search = model
        .search(Adaptive::new())
        .distribute(naive().over(bystanders));
    let report = search.node_limit(200_000).solve_one().unwrap();
    assert_eq!((report.value, report.outcome), (None, Outcome::Exhausted));
    assert!(report.statistics.nogoods > 0);
}

fn queens(size: usize) -> Model {
    let mut model = Model::new();
    let rows = model.int_vec(size, 1..=size as i64);
    for slope in [-1, 0, 1] {
        model.all_different((0..).zip(&rows).map(|(column, &row)| row + slope * column));
    }
    model
}

#[test]
fn learning_stays_off_where_it_does_not_pay_and_runs_repeat() {
    let run = || {
        queens(10)
            .search(Adaptive::new())
            .distribute(first_fail())
            .solve_all()
            .unwrap()
    };
    let (first, second) = (run(), run());
    assert_eq!(first.value.len(), 724);
    let statistics = first.statistics;
    assert!(
        statistics.nogoods > 0 && 4 * statistics.nogoods < statistics.failures,
        "{statistics:?}"
    );
    assert_eq!(
        (first.value, statistics.nodes),
        (second.value, second.statistics.nodes)
    );
}

#[test]
fn forgetting_clauses_loses_no_solution() {
    let report = queens(11)
        .search(Adaptive::new().learning(Learning::On))
        .count()
        .unwrap();
    assert_eq!(report.value, 2680_u32.into());
    assert!(report.statistics.nogoods > 4_000);
}

#[test]
fn enumerating_a_wide_domain_keeps_the_path_short() {
    let mut model = Model::new();
    let (x, y) = (model.int(0..=1), model.int(1..=30_000));
    model.post((x + y).ne(777));
    for learning in [Learning::Auto, Learning::On] {
        let search = model.search(Adaptive::new().learning(learning));
        let report = search.distribute(naive().over([x, y])).count().unwrap();
        assert_eq!(report.value, 59_998_u32.into());
        assert!(report.statistics.peak_depth < 5_000);
    }
}

#[test]
fn your_own_propagator_needs_no_explanation() {
    use ozspace::spaces::{
        Change, Domains, Fail, IntVar, Lazy, Progress, Propagator, Subscriptions,
    };

    /// The second variable is no multiple of the first.
    struct NoMultiple(IntVar, IntVar);

    impl Propagator for NoMultiple {
        fn subscribe(&self, to: &mut Subscriptions) {
            to.on(self.0, Change::Fixed);
            to.uses(self.1);
        }

        fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
            let Some(factor) = domains.value(self.0) else {
                return Ok(Progress::Fixpoint);
            };
            (1..=9).try_for_each(|times| domains.remove(self.1, factor * times, Lazy(0)))?;
            Ok(Progress::Entailed)
        }
    }

    let mut model = queens(7);
    let rows: Vec<_> = (1..=7).map(IntVar::from_index).collect();
    model.add_propagator(NoMultiple(rows[3], rows[0]));
    model.add_propagator(NoMultiple(rows[5], rows[6]));
    let count = |learning| {
        model
            .search(Adaptive::new().learning(learning))
            .count()
            .unwrap()
            .value
    };
    let all = queens(7).search(Dfs).solve_all().unwrap().value;
    let keeps = |s: &&Solution| {
        [(3, 0), (5, 6)]
            .iter()
            .all(|&(a, b)| s.value(rows[b]) % s.value(rows[a]) != 0)
    };
    let expected = all.iter().filter(keeps).count();
    assert!((1..all.len()).contains(&expected));
    assert_eq!(
        [count(Learning::On), count(Learning::Off)],
        [expected; 2].map(Into::into)
    );
}
