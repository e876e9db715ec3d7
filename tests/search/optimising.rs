//! The portfolio, on problems that plain search cannot finish.

use fastrand::Rng;
use ozspace::prelude::*;
use ozspace::{Limit, Report};
use ozspace_solver::Tuning;

/// A knapsack whose values follow its weights, and its optimum by dynamic programming.
fn knapsack(items: usize) -> (Model, Expr, i64) {
    let (mut rng, mut model) = (Rng::with_seed(1), Model::new());
    let capacity = 40 * items;
    let (mut weight, mut value, mut best) = (Vec::new(), Vec::new(), vec![0; capacity + 1]);
    for _ in 0..items {
        let (x, size) = (model.int(0..=1), rng.usize(20..200));
        let worth = size as i64 + rng.i64(0..80);
        weight.push(x * size as i64);
        value.push(x * worth);
        for room in (size..=capacity).rev() {
            best[room] = best[room].max(best[room - size] + worth);
        }
    }
    model.post(weight.into_iter().sum::<Expr>().le(capacity as i64));
    (model, value.into_iter().sum(), best[capacity])
}

#[test]
fn the_relaxation_proves_a_large_knapsack() {
    let (model, value, best) = knapsack(150);
    let Report {
        outcome,
        statistics,
        ..
    } = model
        .search(Adaptive::new())
        .maximize(value)
        .solve_best()
        .unwrap();
    assert_eq!(
        (outcome, statistics.objective, statistics.objective_bound),
        (Outcome::Exhausted, Some(best), Some(best))
    );
    assert!(
        statistics
            .bound_workers
            .iter()
            .any(|&(worker, _)| worker == "relaxation")
    );
}

#[test]
fn a_gap_limit_stops_without_claiming_the_optimum() {
    let (model, value, best) = knapsack(150);
    let report = model
        .search(Adaptive::new())
        .maximize(value)
        .gap_limit(0.2)
        .solve_best()
        .unwrap();
    let statistics = report.statistics;
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Gap));
    assert!(
        statistics.gap().unwrap() <= 0.2 && statistics.objective_bound >= Some(best),
        "{statistics:?}"
    );
}

#[test]
fn the_relaxation_can_be_switched_off() {
    let (model, value, _) = knapsack(150);
    let search = model
        .search(Adaptive::new().relaxation(false))
        .maximize(value)
        .node_limit(20_000);
    let report = search.solve_best().unwrap();
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Nodes));
    assert!(
        report
            .statistics
            .bound_workers
            .iter()
            .all(|&(worker, _)| worker != "relaxation")
    );
}

#[test]
fn a_deterministic_parallel_run_repeats() {
    let (model, value, best) = knapsack(100);
    let run = || {
        let search = model
            .search(Adaptive::new().threads(3).deterministic(true))
            .maximize(value.clone());
        let report = search.solve_best().unwrap();
        assert_eq!(report.statistics.objective, Some(best));
        (
            report.value,
            report.statistics.solution_workers,
            report.statistics.nodes,
        )
    };
    let first = run();
    (0..3).for_each(|_| assert_eq!(run(), first));
}

#[test]
fn restarts_without_learning_hold_on_two_threads() {
    let mut model = Model::new();
    let pigeons: [Int; 7] = model.ints(1..=6);
    model.all_different(pigeons);
    let search = model
        .search(Adaptive::new().learning(Learning::Off).threads(2))
        .distribute(naive());
    let report = search
        .restarts(Restarts::Luby { scale: 1 })
        .solve_one()
        .unwrap();
    assert_eq!((report.value, report.outcome), (None, Outcome::Exhausted));
    assert!(report.statistics.restarts > 0);
}

#[test]
fn a_goal_distributes_a_hard_problem() {
    use ozspace::goals::*;
    // Without learning, each of the 2^40 ways to start meets the same pigeons.
    let answers = run_all(|[list]| {
        conj([
            lengtho(list, 44),
            all_within(list, 0..=2),
            constrain_list(list, |model, xs| {
                xs[..40].iter().for_each(|x| model.post(x.le(1)));
                model.all_different(xs[40..].to_vec());
            }),
            distribute(list, naive()),
        ])
    });
    assert_eq!(answers.unwrap().len(), 0);
}

#[test]
fn a_flexible_shop_gets_its_first_schedule_from_its_own_worker() {
    let (mut rng, mut model) = (Rng::with_seed(1), Model::new());
    let (makespan, mut machines) = (model.int(0..=9000), vec![Vec::new(); 8]);
    let starts = model.int_vec(300, 0..=9000);
    for (number, &start) in starts.iter().enumerate() {
        let (duration, chosen) = (rng.i64(1..20), model.int_vec(4, 0..=1));
        let following = if number % 15 == 14 {
            makespan
        } else {
            starts[number + 1]
        };
        model.post((start + duration).le(following) & sum(&chosen).eq(1));
        for (machine, flag) in rng.choose_multiple(0..8_usize, 4).into_iter().zip(chosen) {
            machines[machine].push(Task::new(start, duration).demand(flag));
        }
    }
    machines
        .into_iter()
        .for_each(|tasks| model.cumulative(tasks, 1));
    let report = model
        .search(Adaptive::new())
        .minimize(makespan)
        .solution_limit(1)
        .solve_best()
        .unwrap();
    assert_eq!(report.statistics.solution_workers, [("schedule", 1)]);
}

#[test]
fn annealing_orders_a_tour_that_is_stated_by_positions() {
    const CITIES: i64 = 24;
    // The cities stand on a ring in a shuffled order, so the best tour has steps of one. No entry
    // of the table is less, so that tour needs no proof.
    let mut places: Vec<i64> = (0..CITIES).collect();
    Rng::with_seed(1).shuffle(&mut places);
    let around = |a: &i64, b: &i64| (a - b).rem_euclid(CITIES).min((b - a).rem_euclid(CITIES));
    let distances: Vec<i64> = places
        .iter()
        .flat_map(|a| places.iter().map(|b| around(a, b).max(1)))
        .collect();
    let mut model = Model::new();
    let tour: [Int; CITIES as usize] = model.ints(0..=CITIES - 1);
    model.all_different(tour);
    let steps = tour.iter().zip(tour.iter().cycle().skip(1));
    let length: Expr = steps
        .map(|(&from, &to)| element(distances.clone(), from * CITIES + to))
        .sum();
    let team = Adaptive::new().workers(|name| name == "annealing");
    let statistics = model
        .search(team)
        .minimize(length)
        .check(true)
        .solve_best()
        .unwrap()
        .statistics;
    assert_eq!(statistics.objective, Some(CITIES));
    assert_eq!(statistics.solution_workers.last().unwrap().0, "annealing");
}

#[test]
fn a_plunge_finds_a_partition() {
    let (mut rng, mut model) = (Rng::with_seed(1), Model::new());
    let (mut rows, mut costs) = (vec![Vec::new(); 30], Vec::new());
    for column in 0..600 {
        // A column for each row alone makes sure that there is a partition.
        let members = match column < rows.len() {
            true => vec![column],
            false => rng.choose_multiple(0..rows.len(), 2 + column % 4),
        };
        let (x, size) = (model.int(0..=1), members.len());
        members
            .into_iter()
            .for_each(|row| rows[row].push(Expr::from(x)));
        costs.push(x * (size as i64 * rng.i64(50..100) + 50));
    }
    rows.into_iter()
        .for_each(|row| model.post(row.into_iter().sum::<Expr>().eq(1)));
    let team = Adaptive::new().workers(|name| ["plunge", "relaxation"].contains(&name));
    let search = model.search(team).minimize(costs.into_iter().sum::<Expr>());
    let statistics = search
        .check(true)
        .gap_limit(0.1)
        .solve_best()
        .unwrap()
        .statistics;
    assert!(
        statistics
            .solution_workers
            .iter()
            .any(|&(worker, _)| worker == "plunge")
    );
}
