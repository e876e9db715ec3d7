//! Models under every engine.

use ozspace::Statistics;
use ozspace_model::Building;
use ozspace_solver::Tuning;

use super::*;

/// Checks the recording of a search against its solutions and its statistics.
fn record(engine: impl Engine, restarts: Restarts) -> (Tree, Statistics) {
    let ((model, q), explorer) = (queens_model(7), Explorer::new("queens"));
    let search = model.search(engine).restarts(restarts).explore(&explorer);
    let (report, tree) = (search.solve_all().unwrap(), Tree::of(&explorer));
    assert_eq!(tree.nodes().len() as u64, report.statistics.nodes);
    assert_eq!(
        tree.with("kind", FAILED).len() as u64,
        report.statistics.failures
    );
    let mut shown = Vec::new();
    for node in tree.with("kind", SOLVED) {
        let values: Vec<i64> = tree
            .values(node)
            .iter()
            .map(|v| v.parse().unwrap())
            .collect();
        for label in tree.path(node).iter().map(|&step| tree.text("label", step)) {
            let [name, sign, value] = label.split(' ').collect::<Vec<_>>()[..] else {
                continue;
            };
            let Some(place) = name.strip_prefix("q[") else {
                continue;
            };
            let (x, value) = (
                values[place[..1].parse::<usize>().unwrap()],
                value.parse().unwrap(),
            );
            let signs = [
                ("=", x == value),
                ("≠", x != value),
                ("≤", x <= value),
                ("≥", x >= value),
            ];
            assert!(signs.contains(&(sign, true)), "{label} above {values:?}");
        }
        shown.push(values);
    }
    let mut found: Vec<_> = report.value.iter().map(|s| s.values(&q)).collect();
    shown.sort();
    found.sort();
    assert_eq!((shown.len(), &shown), (40, &found));
    (tree, report.statistics)
}

#[test]
fn every_engine_records_the_tree_that_it_searched() {
    let engines: [Box<dyn Engine>; 10] = [
        Box::new(Dfs),
        Box::new(CloningDfs),
        Box::new(Bfs),
        Box::new(Interleave),
        Box::new(IterativeDeepening),
        Box::new(LimitedDiscrepancy),
        Box::new(Parallel::new(3)),
        Box::new(Adaptive::new().learning(Learning::On)),
        Box::new(Adaptive::new().restless()),
        Box::new(Adaptive::new().restless().threads(3)),
    ];
    engines
        .into_iter()
        .for_each(|engine| drop(record(engine, Restarts::Never)));
    record(Dfs, Restarts::Luby { scale: 1 });
    record(Adaptive::new().free(true), Restarts::Luby { scale: 1 });
}

#[test]
fn recording_does_not_change_the_search_and_blames_every_failure() {
    let (tree, recorded) = record(Adaptive::new().restless(), Restarts::Never);
    let plain = queens_model(7)
        .0
        .search(Adaptive::new().restless())
        .solve_all()
        .unwrap();
    assert_eq!(recorded.nodes, plain.statistics.nodes);
    assert!(!tree.with("isTrial", 1).is_empty());
    let rows = tree.0["constraints"].as_array().unwrap();
    let total = |at: usize| rows.iter().filter_map(|row| row[at].as_u64()).sum::<u64>();
    assert_eq!(total(3), recorded.failures);
    let named = rows
        .iter()
        .filter(|row| row[0] == "columns" && row[1] == "all different");
    assert_eq!(named.count(), 1, "{rows:?}");
}

#[test]
fn restarts_and_backjumps_are_those_of_the_statistics() {
    let (mut model, explorer) = (Model::new(), Explorer::new("random clauses"));
    let (vars, mut random) = (model.bool_vec(80), fastrand::Rng::with_seed(1));
    for _ in 0..400 {
        let lit = |_| {
            vars[random.usize(..80)]
                .int()
                .var()
                .equals(random.i64(0..=1))
        };
        model.add(ozspace_propagators::Clause::new([(); 3].map(lit)));
    }
    let search = model
        .search(Adaptive::new())
        .restarts(Restarts::Luby { scale: 5 });
    let statistics = search.explore(&explorer).solve_one().unwrap().statistics;
    let tree = Tree::of(&explorer);
    assert!(
        statistics.restarts > 0 && statistics.backjumps > 0,
        "{statistics:?}"
    );
    assert_eq!(tree.with("edge", RESTART).len() as u64, statistics.restarts);
    let (jumps, depth) = (tree.with("edge", BACKJUMP), |node| tree.get("depth", node));
    assert!(
        jumps
            .iter()
            .all(|&to| tree.get("kind", tree.get("from", to)) == FAILED)
    );
    let long = jumps
        .iter()
        .filter(|&&to| depth(tree.get("from", to)) > depth(to) + 1);
    assert_eq!(long.count() as u64, statistics.backjumps);
}

#[test]
fn past_the_limit_it_still_counts() {
    let explorer = Explorer::new("").limit(20);
    let report = queens_model(8)
        .0
        .search(Dfs)
        .explore(&explorer)
        .count()
        .unwrap();
    let tree = Tree::of(&explorer);
    assert_eq!((tree.nodes().len(), &tree.0["solutions"]), (20, &json!(92)));
    assert_eq!(tree.0["visited"], report.statistics.nodes);
    assert_eq!(tree.get("isCut", 1), 1);
}

#[test]
fn an_earlier_search_does_not_write_into_a_later_one() {
    let (large, small, explorer) = (queens_model(8).0, queens_model(4).0, Explorer::new(""));
    let earlier = large.search(Dfs).explore(&explorer).solve().unwrap();
    let later = small.search(Dfs).explore(&explorer).solve_all().unwrap();
    assert_eq!(earlier.count(), 92);
    assert_eq!(Tree::of(&explorer).0["visited"], later.statistics.nodes);
}
