//! Schedules and routes are recognised in each spelling, and the sketch has all that the model says.

use fastrand::Rng;

use ozspace::prelude::*;
use ozspace_solver::Tuning;

const STOPS: usize = 12;
const VANS: usize = 4;
const CAPACITY: i64 = 12;

/// Its first candidate must be a solution as it stands.
#[track_caller]
fn assert_found_by(worker: &str, (model, cost): (Model, Expr)) {
    let search = model.search(Adaptive::new().workers(|name| name == worker));
    let statistics = search
        .minimize(cost)
        .check(true)
        .solution_limit(1)
        .solve_best()
        .unwrap()
        .statistics;
    assert_eq!(
        (&statistics.solution_workers[..], statistics.failures),
        (&[(worker, 1)][..], 0)
    );
}

/// Any node from the number of stops on is the depot.
fn distance(a: usize, b: usize) -> i64 {
    let place = |node: usize| {
        let mut rng = Rng::with_seed(node.min(STOPS) as u64);
        (rng.i64(0..50), rng.i64(0..50))
    };
    (place(a).0 - place(b).0).abs() + (place(a).1 - place(b).1).abs()
}

fn demand(stop: usize) -> i64 {
    2 + stop as i64 % 3
}

/// Deliveries in 0/1 variables, given how an arc ties the loads at its ends.
fn deliveries_of_literals(
    is_fleet_exact: bool,
    tie: impl Fn(Int, Expr, Int) -> Cond,
) -> (Model, Expr) {
    let (mut model, nodes) = (Model::new(), 0..=STOPS);
    let arcs: Vec<Vec<Int>> = nodes
        .clone()
        .map(|a| {
            nodes
                .clone()
                .map(|b| model.int(0..=i64::from(a != b)))
                .collect()
        })
        .collect();
    let loads: Vec<_> = (0..STOPS)
        .map(|stop| model.int(demand(stop)..=CAPACITY))
        .collect();
    for a in 0..STOPS {
        model.post(arcs[a].iter().copied().sum::<Expr>().eq(1));
        model.post(arcs.iter().map(|row| row[a]).sum::<Expr>().eq(1));
        for b in (0..STOPS).filter(|&b| b != a) {
            model.post(tie(arcs[a][b], loads[a] + demand(b), loads[b]));
        }
    }
    let vans: Expr = arcs[STOPS].iter().copied().sum();
    model.post(if is_fleet_exact {
        vans.eq(6)
    } else {
        vans.le(VANS as i64)
    });
    let legs = nodes
        .clone()
        .flat_map(|a| nodes.clone().map(move |b| (a, b)));
    (model, legs.map(|(a, b)| arcs[a][b] * distance(a, b)).sum())
}

#[test]
fn routes_may_be_stated_in_literals() {
    for is_exact in [false, true] {
        assert_found_by(
            "routes",
            deliveries_of_literals(is_exact, |arc, least, load| {
                arc.eq(1).implies(load.ge(least))
            }),
        );
        assert_found_by(
            "routes",
            deliveries_of_literals(is_exact, |arc, least, load| {
                load.ge(least + (arc - 1) * 100)
            }),
        );
    }
}

/// A job shop of 8 by 6, given how to keep the tasks of a machine apart.
fn job_shop(machine: impl Fn(&mut Model, &[(Int, i64)])) -> (Model, Expr) {
    let (mut rng, mut model, mut machines) = (Rng::with_seed(3), Model::new(), vec![Vec::new(); 6]);
    let makespan = model.int(0..=3000);
    for _ in 0..8 {
        let (starts, mut order) = (model.int_vec(6, 0..=3000), [0, 1, 2, 3, 4, 5]);
        rng.shuffle(&mut order);
        for (step, used) in order.into_iter().enumerate() {
            let duration = rng.i64(1..60);
            model.post((starts[step] + duration).le(starts.get(step + 1).unwrap_or(&makespan)));
            machines[used].push((starts[step], duration));
        }
    }
    machines.iter().for_each(|tasks| machine(&mut model, tasks));
    (model, makespan.into())
}

fn disjunctive(model: &mut Model, tasks: &[(Int, i64)]) {
    model.disjunctive(
        tasks
            .iter()
            .map(|&(start, duration)| Task::new(start, duration)),
    );
}

fn big_m(model: &mut Model, tasks: &[(Int, i64)]) {
    for (place, &(a, d)) in tasks.iter().enumerate() {
        for &(b, e) in &tasks[..place] {
            let is_first = model.int(0..=1);
            model.post((a + d + (is_first - 1) * 3000).le(b));
            model.post((b + e - is_first * 3000).le(a));
        }
    }
}

#[test]
fn a_machine_may_be_stated_with_big_constants() {
    assert_found_by("schedule", job_shop(big_m));
}

#[test]
fn learning_over_orders_proves_the_optimum_that_plain_learning_does() {
    let optimum = |(model, makespan): (Model, Expr), engine: Adaptive| {
        let report = model
            .search(engine)
            .minimize(makespan)
            .check(true)
            .solve_best()
            .unwrap();
        assert_eq!(report.outcome, Outcome::Exhausted);
        report.statistics.objective
    };
    let expected = optimum(
        job_shop(disjunctive),
        Adaptive::new().workers(|name| name == "activity"),
    );
    assert_eq!(optimum(job_shop(disjunctive), Adaptive::new()), expected);
    assert_eq!(optimum(job_shop(big_m), Adaptive::new()), expected);
}
