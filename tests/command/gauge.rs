//! The figures behind the live line.

use ozspace::Gauge;
use ozspace::prelude::*;
use ozspace::prolog::Session;

use crate::explorer::queens_model;

#[test]
fn a_gauge_follows_the_search() {
    let engines: [Box<dyn Engine>; 2] = [Box::new(Dfs), Box::new(Adaptive::new())];
    for engine in engines {
        let (mut model, gauge) = (Model::new(), Gauge::new());
        model.bool_vec(12);
        let mut solutions = model.search(engine).gauge(&gauge).solve().unwrap();
        assert_eq!(solutions.by_ref().take(1024).count(), 1024);
        let reading = gauge.read();
        assert_eq!(reading.solutions, 1024);
        assert!(reading.nodes.abs_diff(solutions.statistics().nodes) < 64);
        assert!(
            (reading.explored.unwrap() - 0.25).abs() < 0.01,
            "{reading:?}"
        );
    }
}

#[test]
fn breadth_first_search_has_explored_the_leaves_that_it_has_seen() {
    let (mut model, gauge) = (Model::new(), Gauge::new());
    model.bool_vec(10);
    let solutions = model.search(Bfs).gauge(&gauge).solve().unwrap();
    let shares: Vec<_> = solutions.map(|_| gauge.read().explored.unwrap()).collect();
    assert!((shares[768] - 0.75).abs() < 0.05, "{}", shares[768]);
}

#[test]
fn the_share_does_not_fall_at_a_restart() {
    let ((mut model, q), gauge) = (queens_model(8), Gauge::new());
    let cost = model.define(q[0] * 512 + q[1] * 64 + q[2] * 8 + q[3]);
    let search = model.search(Dfs).distribute(naive()).maximize(cost);
    let search = search.restarts(Restarts::Luby { scale: 1 }).gauge(&gauge);
    let mut solutions = search.solve().unwrap();
    let shares = solutions.by_ref().map(|_| gauge.read().explored.unwrap());
    let shares: Vec<_> = shares.collect();
    assert!(solutions.statistics().restarts > 0);
    assert!(
        shares.is_sorted() && shares.last() > Some(&0.0),
        "{shares:?}"
    );
}

#[test]
fn rounds_have_no_share() {
    let (model, gauge) = (queens_model(6).0, Gauge::new());
    let solutions = model.search(IterativeDeepening).gauge(&gauge).solve();
    assert!(solutions.unwrap().all(|_| gauge.read().explored.is_none()));
}

#[test]
fn prolog_has_the_share_of_its_labeling() {
    let share_after = |query: &str, answers| {
        let (mut session, gauge) = (Session::new(), Gauge::new());
        session.gauge(&gauge);
        assert_eq!(session.query(query).unwrap().take(answers).count(), answers);
        gauge.read().explored
    };
    let wakes = "Xs = [A, B|_], freeze(A, true), freeze(B, true)";
    for before in ["true", wakes] {
        let query = format!("length(Xs, 5), Xs ins 0..7, {before}, label(Xs)");
        let share = share_after(&query, 20_000).unwrap();
        assert!((share - 20_000.0 / 32_768.0).abs() < 0.04, "{share}");
    }
    assert_eq!(share_after("between(1, inf, _)", 5000), None);
}

#[test]
fn a_value_counts_for_its_part_of_the_domain() {
    let engines: [Box<dyn Engine>; 3] = [
        Box::new(Dfs),
        Box::new(Adaptive::new()),
        Box::new(Adaptive::new().learning(Learning::On)),
    ];
    // By symmetry, half of the solutions lie in the first half of the tree.
    for (number, engine) in engines.into_iter().enumerate() {
        let (model, gauge) = (queens_model(10).0, Gauge::new());
        let search = model.search(engine).distribute(naive()).gauge(&gauge);
        let mut solutions = search.solve().unwrap();
        assert_eq!(solutions.by_ref().take(362).count(), 362);
        let share = gauge.read().explored.unwrap();
        assert!((0.4..0.6).contains(&share), "engine {number}: {share}");
    }
}
