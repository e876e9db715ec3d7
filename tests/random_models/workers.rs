//! Each worker of the portfolio alone, and all together: their answers and every bound on the way.

use std::sync::mpsc;

use fastrand::Rng;
use ozspace::prelude::*;
use ozspace::{Verdict, search::Gauge};
use ozspace_solver::{Tuning, worker_names};

use crate::generator::{Case, Size};
use crate::{SMALL, brute_force, distribution, plans, programs, seeds};

/// The first worker is in every team, so that it ends.
fn teams(rng: &mut Rng) -> Vec<(String, Adaptive)> {
    let all = Adaptive::new().free(true).restless();
    let alone = worker_names().map(|name| (name.to_owned(), all.workers(|other| other == name)));
    let together = [
        ("all", all),
        ("threads", all.threads(2).deterministic(rng.bool())),
        ("fixed search", Adaptive::new().restless()),
    ];
    alone
        .chain(together.map(|(name, team)| (name.to_owned(), team)))
        .collect()
}

fn check_optimum(case: &Case, all: &[Vec<i64>], team: Adaptive, rng: &mut Rng, context: &str) {
    let (place, sign) = (case.vars.len() - 1, rng.choice([1, -1]).unwrap());
    let (sender, readings) = mpsc::channel();
    let gauge = Gauge::with_listener(move |news| sender.send(news.reading).unwrap());
    let search = case
        .model
        .search(team)
        .check(true)
        .seed(rng.u64(..))
        .gauge(&gauge);
    let search = search.distribute(distribution(rng, &case.vars[..place]));
    let search = match sign {
        1 => search.minimize(case.vars[place]),
        _ => search.maximize(case.vars[place]),
    };
    let report = search.solve_best().expect(context);
    let best = all.iter().map(|values| sign * values[place]).min();
    assert_eq!(report.outcome, Outcome::Exhausted, "{context}");
    assert_eq!(
        report.value.map(|s| sign * s.value(case.vars[place])),
        best,
        "{context}"
    );
    for bound in readings.try_iter().filter_map(|reading| reading.bound) {
        assert!(
            best.is_none_or(|best| sign * bound <= best),
            "{context}: the bound {bound}"
        );
    }
}

/// Asks one session a few questions, each under assumptions of its own.
fn check_assumptions(case: &Case, all: &[Vec<i64>], team: Adaptive, rng: &mut Rng, context: &str) {
    let (mut session, place) = (case.model.clone().into_session(), case.vars.len() - 1);
    session.engine(team);
    session.minimize(case.vars[place]);
    for _ in 0..2 {
        let limits: Vec<_> = (0..3)
            .map(|_| (rng.usize(..place), rng.i64(0..3)))
            .collect();
        let meeting = |chosen: Vec<usize>| {
            let limits = &limits;
            all.iter()
                .filter(move |values| chosen.iter().all(|&k| values[limits[k].0] <= limits[k].1))
        };
        let assumptions = limits
            .iter()
            .map(|&(x, most)| Expr::from(case.vars[x]).le(most));
        match session.solve_assuming(assumptions).expect(context) {
            Verdict::Solution(found) => {
                let best = meeting(vec![0, 1, 2]).map(|values| values[place]).min();
                assert_eq!(Some(found.value(case.vars[place])), best, "{context}");
            }
            Verdict::Conflict(blamed) => assert_eq!(meeting(blamed).count(), 0, "{context}"),
            other => panic!("{context}: {other:?}"),
        }
    }
}

fn check_all(models: u64, random: impl Fn(&mut Rng) -> Case) {
    let mut satisfiable = 0;
    for seed in seeds(models) {
        let mut rng = Rng::with_seed(seed);
        let case = random(&mut rng);
        let Some(all) = brute_force::solutions(&case) else {
            continue;
        };
        satisfiable += u64::from(!all.is_empty());
        let teams = teams(&mut rng);
        for (name, team) in &teams {
            check_optimum(
                &case,
                &all,
                *team,
                &mut rng,
                &format!("seed {seed}, {name}"),
            );
        }
        let (name, team) = rng.choice(teams).unwrap();
        check_assumptions(
            &case,
            &all,
            team,
            &mut rng,
            &format!("seed {seed}, {name}, assuming"),
        );
    }
    println!(
        "{satisfiable} of {} models had solutions to compare",
        seeds(models).end
    );
    assert!(
        satisfiable > seeds(models).end / 4,
        "only {satisfiable} models had solutions"
    );
}

#[test]
fn workers_agree_with_brute_force_on_integer_programs() {
    check_all(SMALL, programs::random);
}

#[test]
fn workers_agree_with_brute_force_on_small_models() {
    check_all(SMALL / 2, |rng| Case::random(rng, Size::Small));
}

#[test]
fn workers_agree_with_brute_force_on_models_that_need_search() {
    check_all(60, |rng| Case::random(rng, Size::Medium));
}

#[test]
fn workers_agree_with_brute_force_on_schedules() {
    check_all(SMALL / 2, plans::schedule);
}

#[test]
fn workers_agree_with_brute_force_on_routes() {
    check_all(SMALL / 2, plans::routes);
}

/// These are too large for brute force, so a search without any relaxation gives the extremes.
#[test]
fn workers_agree_with_plain_search_on_deliveries() {
    let mut satisfiable = 0;
    for seed in seeds(SMALL / 8) {
        let mut rng = Rng::with_seed(seed);
        let case = plans::deliveries(&mut rng);
        let cost = case.vars[case.vars.len() - 1];
        let extreme = |cost| {
            case.model
                .search(Dfs)
                .minimize(cost)
                .solve_best()
                .unwrap()
                .value
        };
        let extremes: Vec<_> = [cost, -cost]
            .into_iter()
            .filter_map(extreme)
            .map(|solution| solution.values(case.vars.clone()))
            .collect();
        satisfiable += u64::from(!extremes.is_empty());
        for (name, team) in teams(&mut rng) {
            check_optimum(
                &case,
                &extremes,
                team,
                &mut rng,
                &format!("seed {seed}, {name}"),
            );
        }
    }
    assert!(satisfiable > seeds(SMALL / 8).end / 4);
}

#[test]
fn workers_agree_with_brute_force_on_routes_with_links() {
    check_all(SMALL / 4, plans::linked_routes);
}

#[test]
fn workers_agree_with_brute_force_on_routes_of_literals() {
    check_all(SMALL / 4, plans::routes_of_literals);
}
