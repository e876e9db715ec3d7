use ozspace::prelude::*;
use ozspace::search::SpaceSearch;
use ozspace::spaces::{Lit, Network, Space};

use crate::support::*;

#[test]
fn any_distribution_works_with_any_engine() {
    let (model, columns) = queens(6);
    let expected = rows(model.search(Dfs).distribute(naive()), &columns);
    assert_eq!(expected.len(), 4);
    for (engine_name, engine) in engines() {
        for &(select_name, select) in Select::ALL {
            for &(branch_name, branch) in Branch::ALL {
                let search = model.search(&engine);
                let search = search.distribute(Distribution::new(select, branch));
                let found = sorted(rows(search, &columns));
                assert_eq!(found, expected, "{engine_name} {select_name} {branch_name}");
            }
        }
    }
}

#[test]
fn cloning_and_rolling_back_explore_the_same_tree() {
    let (model, marks) = golomb(6);
    // Which constraint fails first depends on hints that propagators keep across a rollback.
    let ignores_culprits = |(_, select): &&(_, Select)| *select != Select::DomWDeg;
    for &(name, select) in Select::ALL.iter().filter(ignores_culprits) {
        let trace = |engine: &dyn Engine| {
            let distribution = Distribution::new(select, Branch::SplitRandom);
            let search = model.search(engine).distribute(distribution).seed(7);
            let report = search.minimize(marks[5]).solve_all().unwrap();
            let counters = report.statistics;
            (report.value, counters.nodes, counters.failures)
        };
        assert_eq!(trace(&Dfs), trace(&CloningDfs), "{name}");
    }
}

#[test]
fn every_engine_improves_strictly_up_to_the_optimum() {
    let (mut model, marks) = golomb(6);
    let slack = model.define(100 - marks[5]);
    for (name, engine) in engines() {
        let search = || model.search(&engine).distribute(naive());
        let falling = rows(search().minimize(marks[5]), &marks[5..]);
        assert!(falling.is_sorted_by(|a, b| a > b), "{name}");
        assert_eq!(falling.last().unwrap(), &[17], "{name}");

        let best = search().maximize(slack).solve_best().unwrap();
        assert_eq!(best.value.unwrap()[slack], 83, "{name}");
        assert_eq!(best.statistics.objective, Some(83), "{name}");
        assert_eq!(best.statistics.objective_bound, Some(83), "{name}");
    }
}

#[test]
fn projected_solutions_are_distinct_under_every_engine() {
    let (model, columns) = queens(7);
    let outputs = &columns[..2];
    let mut expected = sorted(rows(model.search(Dfs), outputs));
    expected.dedup();
    assert!(expected.len() < 40);
    let hidden_first = columns.iter().rev();
    let strategies = [
        naive().over(outputs),
        naive().over(hidden_first),
        Distribution::new(Select::DomWDeg, Branch::Split),
        warm_start([(columns[5], 3)]),
    ];
    for (name, engine) in engines() {
        for strategy in &strategies {
            let search = model.search(&engine).distribute(strategy.clone());
            let found = rows(search.project(outputs), outputs);
            assert_eq!(sorted(found), expected, "{name}");
        }
        let nothing = &columns[..0];
        assert_eq!(rows(model.search(&engine).project(nothing), &[]).len(), 1);
    }
}

#[test]
fn models_without_a_choice_end_at_the_root() {
    let mut impossible = Model::new();
    let x = impossible.int(0..0);
    for (name, engine) in engines() {
        assert_eq!(rows(Model::new().search(&engine), &[]).len(), 1, "{name}");
        assert!(rows(impossible.search(&engine).minimize(x), &[x]).is_empty());
        assert!(rows(impossible.search(&engine).project([x]), &[x]).is_empty());
    }
}

/// The rows of three bits, as the numbers that they spell.
fn order_of_bits(engine: impl Engine) -> Vec<i64> {
    let mut model = Model::new();
    let bits = model.ints::<3>(0..=1);
    let rows = rows(model.search(engine).distribute(naive()), &bits);
    rows.iter().map(|b| 4 * b[0] + 2 * b[1] + b[2]).collect()
}

#[test]
fn limited_discrepancy_goes_by_the_number_of_second_alternatives() {
    assert_eq!(order_of_bits(LimitedDiscrepancy), [0, 1, 2, 4, 3, 5, 6, 7]);
}

#[test]
fn breadth_first_and_deepening_give_shallow_solutions_first() {
    let mut model = Model::new();
    let x = model.int(0..=3);
    let deep_first = || Distribution::new(Select::InputOrder, Branch::ExcludeMin);
    let order = |engine: &dyn Engine| rows(model.search(engine).distribute(deep_first()), &[x]);
    assert_eq!(order(&Dfs).concat(), [3, 2, 1, 0]);
    assert_eq!(order(&Bfs).concat(), [0, 1, 3, 2]);
    assert_eq!(order(&IterativeDeepening).concat(), [0, 1, 3, 2]);
}

#[test]
fn best_first_gives_solutions_in_the_order_of_an_admissible_cost() {
    let (mut model, columns) = queens(6);
    let cost = model.define(columns[3] * 10 - columns[0]);
    let engine = BestFirst::new(move |space: &Space, _| space.network().min(cost.var()));
    let costs = rows(model.search(engine), &[cost]).concat();
    assert_eq!(costs, sorted(rows(model.search(Dfs), &[cost]).concat()));
}

#[test]
fn statistics_describe_the_tree() {
    let (model, _) = queens(8);
    let statistics = model.search(Dfs).solve_all().unwrap().statistics;
    assert_eq!(statistics.solutions, 92);
    assert_eq!(statistics.nodes, 2 * (statistics.failures + 92) - 1);
    assert_eq!((statistics.variables, statistics.open_nodes), (8, 0));
    assert!(statistics.peak_depth >= 7);
}

#[test]
fn a_ready_made_space_may_have_an_adaptive_distributor() {
    let mut network = Network::new();
    let columns: Vec<_> = (0..8).map(|_| network.new_var(0, 7)).collect();
    for (i, j) in (0..8).flat_map(|j| (0..j).map(move |i| (i, j))) {
        for slope in [-1, 0, 1] {
            network.post_differ(Lit::TRUE, columns[i], slope * (j - i) as i64, columns[j]);
        }
    }
    for (name, engine) in engines() {
        let mut space = Space::from(network.clone());
        Distribution::new(Select::DomWDeg, Branch::Min).install(&mut space);
        let run = SpaceSearch::new(space, engine).start();
        let mut found = sorted(run.map(|space| format!("{:?}", space.network())).collect());
        assert_eq!(found.len(), 92, "{name}");
        found.dedup();
        assert_eq!(found.len(), 92, "{name}");
    }
}
