use std::sync::atomic::AtomicBool;

use ozspace::prelude::*;
use ozspace::spaces::{Choice, Distributor, INFINITY, IntSet, IntVar, Lit, Network, Space, Stop};

use crate::support::*;

fn order_of(values: impl Into<IntSet>, branch: Branch) -> Vec<i64> {
    let mut model = Model::new();
    let x = model.int(values);
    let distribution = Distribution::new(Select::InputOrder, branch);
    rows(model.search(Dfs).distribute(distribution), &[x]).concat()
}

#[test]
fn each_value_choice_has_its_order() {
    let (up, down) = ([-3, -2, 1, 2, 9], [9, 2, 1, -2, -3]);
    for (name, expected) in [
        ("indomain_min", up),
        ("indomain", up),
        ("indomain_split", up),
        ("indomain_interval", up),
        ("outdomain_max", up),
        ("indomain_max", down),
        ("indomain_reverse_split", down),
        ("outdomain_min", down),
        ("indomain_middle", [2, 1, -2, -3, 9]),
        ("indomain_median", [1, -2, 2, -3, 9]),
        ("outdomain_median", [9, -3, 2, -2, 1]),
    ] {
        let branch = Branch::from_name(name).unwrap();
        assert_eq!(order_of(up, branch), expected, "{name}");
    }
}

#[test]
fn each_selector_picks_its_variable_and_the_first_wins_a_tie() {
    let mut network = Network::new();
    let domains: [&[i64]; 8] = [
        &[5],
        &[3, 4, 5],
        &[4, 5],
        &[2, 3, 4, 5],
        &[1, 2, 3],
        &[7, 8, 30],
        &[2, 9, 10],
        &[4, 5],
    ];
    let xs = domains.map(|values| network.new_var_in(&values.into()));
    for (x, y) in [(1, 4), (3, 4), (7, 4)] {
        network.post_differ(Lit::TRUE, xs[x], 2, xs[y]);
    }
    for (name, expected) in [
        ("input_order", 1),
        ("first_fail", 2),
        ("anti_first_fail", 3),
        ("smallest", 4),
        ("largest", 5),
        ("max_regret", 6),
        ("occurrence", 4),
        ("most_constrained", 7),
        ("dom_w_deg", 4),
    ] {
        let mut space = Space::from(network.clone());
        Distribution::new(Select::from_name(name).unwrap(), Branch::Min).install(&mut space);
        space.ask().unwrap();
        let Some(Choice::Split(lit)) = space.choice() else {
            panic!("{name} made no choice");
        };
        assert_eq!(lit.var(), xs[expected], "{name}");
    }
}

#[test]
fn adaptive_selectors_turn_to_the_part_that_fails() {
    let mut model = Model::new();
    for pair in model.int_vec(60, 0..=2).chunks(2) {
        model.post(pair[0].ne(pair[1]));
    }
    let hard = model.int_vec(5, 0..=6);
    for (i, &x) in hard.iter().enumerate() {
        (hard[..i].iter()).for_each(|&y| model.post((x - y).abs().ge(2)));
    }
    let outcome = |select| {
        let distribution = Distribution::new(select, Branch::Min);
        let search = model.search(Dfs).distribute(distribution);
        search.node_limit(50_000).solve_one().unwrap().outcome
    };
    assert_eq!(outcome(Select::FirstFail), Outcome::Stopped(Limit::Nodes));
    assert_eq!(outcome(Select::DomWDeg), Outcome::Exhausted);
    assert_eq!(outcome(Select::Impact), Outcome::Exhausted);
}

#[test]
fn a_seed_decides_the_random_order() {
    let (model, columns) = queens(7);
    let order = |seed| {
        let random = Distribution::new(Select::Random, Branch::Random);
        rows(model.search(Dfs).distribute(random).seed(seed), &columns)
    };
    assert_eq!(order(u64::MAX), order(u64::MAX));
    assert_ne!(order(1), order(2));
}

#[test]
fn a_warm_start_comes_first_and_loses_nothing() {
    let (model, columns) = queens(6);
    let start = warm_start(columns.iter().zip([4, 2, i64::MAX, 5, -1, 1]));
    let found = rows(model.search(Dfs).distribute(start), &columns);
    assert_eq!((found.len(), &found[0][..]), (4, &[4, 2, 0, 5, 3, 1][..]));
}

#[test]
fn closures_and_traits_make_distributors() {
    struct OddFirst(IntVar);
    impl Distributor for OddFirst {
        fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
            let odd = network.values(self.0).find(|value| value % 2 == 1);
            let odd = odd.filter(|_| !network.is_fixed(self.0));
            Ok(odd.map(|value| self.0.equals(value)))
        }
    }
    let mut model = Model::new();
    let [x, y] = model.ints(0..=3);
    model.post(x.eq(y));
    let odd_first = rows(model.search(Dfs).distribute(OddFirst(y.var())), &[x]);
    assert_eq!(odd_first.concat(), [1, 3, 0, 2]);
    let downwards = generic(|d, x| d.size(x), |d, x| x.equals(d.max(x)));
    let found = rows(model.search(Dfs).distribute(downwards), &[x]);
    assert_eq!(found.concat(), [3, 2, 1, 0]);
}

#[test]
fn unbounded_variables_are_searched_outwards_from_zero() {
    let mut model = Model::new();
    let x = model.unbounded_int();
    for &(name, branch) in Branch::ALL {
        let distribution = Distribution::new(Select::FirstFail, branch);
        let solutions = model.search(Dfs).distribute(distribution).solve().unwrap();
        let first = sorted(solutions.take(513).map(|s| s[x]).collect());
        assert_eq!(first, Vec::from_iter(-256..=256), "{name}");
    }
}

#[test]
fn far_solutions_are_found_in_few_nodes() {
    const FAR: i64 = 1_000_000_000_000_000_000;
    for values in [-INFINITY..=INFINITY, -FAR..=FAR, -INFINITY..=0] {
        let mut model = Model::new();
        let x = model.int(values);
        model.post((x * 3).eq(-FAR + 1) | (x * 7).eq(-FAR + 1));
        for distribution in [Distribution::default(), naive(), split()] {
            let search = model.search(Dfs).distribute(distribution.over([x]));
            let found = sorted(rows(search.node_limit(2_000), &[x]).concat());
            assert_eq!(found, [(-FAR + 1) / 3, (-FAR + 1) / 7]);
        }
    }
}

#[test]
fn an_objective_that_is_left_over_starts_at_its_good_side() {
    let mut model = Model::new();
    let x = model.int(-1_000_000_000_000..=1_000_000_000_000);
    let best = rows(model.search(Dfs).maximize(x), &[x]);
    assert_eq!(best, [[1_000_000_000_000]]);

    let y = model.unbounded_int();
    let endless = model.search(Dfs).minimize(y).node_limit(1_000);
    assert_eq!(endless.solve_best().unwrap_err(), SolveError::Unbounded);
}
