//! Cloning, propagation and each engine: `cargo bench --bench search`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use ozspace::prelude::*;
use ozspace::search::SpaceSearch;
use ozspace::spaces::{IntVar, Lit, Network, Space};
use ozspace_propagators::{AllDifferent, Family, Linear, Relation, Strength};

/// A stable space with a choice pending, and the column of each queen.
fn queens(size: i64, strength: Strength) -> (Space, Vec<IntVar>) {
    let mut network = Network::new();
    let columns: Vec<_> = (0..size).map(|_| network.new_var(1, size)).collect();
    for slope in [-1, 0, 1] {
        let lines = columns.iter().zip(0..);
        let lines = lines.filter_map(|(&x, row)| network.shifted(x, slope * row));
        let xs = lines.collect();
        AllDifferent { xs, strength }.post(&mut network);
    }
    let mut space = Space::from(network);
    first_fail().install(&mut space);
    space.ask().unwrap();
    (space, columns)
}

fn clone(c: &mut Criterion) {
    let mut group = c.benchmark_group("clone");
    for size in [10, 1000] {
        let (mut space, _) = queens(size, Strength::Value);
        group.bench_function(format!("fresh/{size}"), |b| b.iter(|| space.clone()));
        let mut pooled = space.clone();
        group.bench_function(format!("pooled/{size}"), |b| {
            b.iter(|| pooled.clone_from(black_box(&space)));
        });
        group.bench_function(format!("checkpoint/{size}"), |b| {
            b.iter(|| {
                let checkpoint = space.checkpoint();
                space.rollback(black_box(&checkpoint));
            });
        });
    }
}

/// A thousand variables in increasing order.
fn chain() -> (Network, Lit) {
    let mut network = Network::new();
    let xs: Vec<_> = (0..1000).map(|_| network.new_var(0, 10_000)).collect();
    (xs.windows(2)).for_each(|pair| network.post_at_most(Lit::TRUE, pair[0], 1, pair[1]));
    (network, xs[0].at_least(5))
}

/// A thousand weighted variables with a fixed sum.
fn long_sum() -> (Network, Lit) {
    let mut network = Network::new();
    let terms = (0..1000).map(|i| (1 + i % 7, network.new_var(0, 100)));
    let linear = Linear::new(terms, Relation::Equals, 150);
    linear.post(&mut network);
    (network, linear.terms[0].1.at_least(90))
}

fn propagation(c: &mut Criterion) {
    let mut group = c.benchmark_group("propagation");
    let board = |strength| {
        let (space, columns) = queens(50, strength);
        (space.network().clone(), columns[25].equals(25))
    };
    for (name, (mut network, decision)) in [
        ("chain", chain()),
        ("sum", long_sum()),
        ("all_different/value", board(Strength::Value)),
        ("all_different/bounds", board(Strength::Bounds)),
        ("all_different/domain", board(Strength::Domain)),
    ] {
        network.propagate().unwrap();
        let checkpoint = network.checkpoint();
        group.bench_function(name, |b| {
            b.iter(|| {
                network.tell(decision);
                network.propagate().unwrap();
                network.rollback(&checkpoint);
            });
        });
    }
}

fn count(space: &Space, engine: &dyn Engine) -> u64 {
    let mut run = SpaceSearch::new(space.clone(), engine).start();
    while run.next_space().is_some() {}
    run.statistics().solutions
}

fn engines(c: &mut Criterion) {
    let mut group = c.benchmark_group("engines");
    let (space, columns) = queens(9, Strength::Value);
    let best_first = BestFirst::new(move |space: &Space, _| space.network().min(columns[8]));
    for (name, engine) in [
        ("dfs", &Dfs as &dyn Engine),
        ("cloning_dfs", &CloningDfs),
        ("adaptive", &Adaptive::new()),
        ("bfs", &Bfs),
        ("iterative_deepening", &IterativeDeepening),
        ("limited_discrepancy", &LimitedDiscrepancy),
        ("best_first", &best_first),
        ("parallel", &Parallel::new(2)),
        ("parallel_in_order", &Parallel::new(2).in_order()),
    ] {
        group.bench_function(name, |b| b.iter(|| assert_eq!(count(&space, engine), 352)));
    }

    let mut model = Model::new();
    let marks = model.int_vec(8, 0..=64);
    model.strictly_increasing(&marks);
    let pairs = (0..8).flat_map(|j| (0..j).map(move |i| (i, j)));
    model.all_different(pairs.map(|(i, j)| marks[j] - marks[i]));
    group.bench_function("branch_and_bound", |b| {
        b.iter(|| {
            let search = model.search(Dfs).distribute(naive()).minimize(marks[7]);
            assert_eq!(search.solve_best().unwrap().statistics.objective, Some(34));
        });
    });
}

fn threads(c: &mut Criterion) {
    let mut group = c.benchmark_group("13_queens");
    group.sample_size(10);
    let (space, _) = queens(13, Strength::Value);
    for threads in [1, 2] {
        group.bench_function(format!("threads/{threads}"), |b| {
            b.iter(|| assert_eq!(count(&space, &Parallel::new(threads)), 73_712));
        });
    }
}

criterion_group!(benches, clone, propagation, engines, threads);
criterion_main!(benches);
