use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use ozspace::prelude::*;

use crate::support::*;

#[test]
fn it_finds_the_sequential_solutions_and_can_keep_their_order() {
    let (model, columns) = queens(9);
    let run = |engine: &dyn Engine| rows(model.search(engine).distribute(split()), &columns);
    let nodes = |engine: &dyn Engine| model.search(engine).count().unwrap().statistics.nodes;
    let expected = run(&Dfs);
    for threads in [2, 3, 8].repeat(5) {
        let parallel = Parallel::new(threads);
        assert_eq!(run(&parallel.in_order()), expected);
        assert_eq!(sorted(run(&parallel)), sorted(expected.clone()));
        assert_eq!(nodes(&parallel), nodes(&Dfs));
    }
}

#[test]
fn spaces_too_large_to_copy_at_every_level_change_hands_whole() {
    let mut model = Model::new();
    let bits = model.bool_vec(40);
    model.post(sum(&bits).le(1));
    model.add_script(|network| {
        network.new_cells(std::iter::repeat_n(0, 1 << 19));
    });
    let ints: Vec<_> = bits.iter().map(|bit| bit.int()).collect();
    let expected = rows(model.search(Dfs), &ints);
    assert_eq!(expected.len(), 41);
    let found = rows(model.search(Parallel::new(3).in_order()), &ints);
    assert_eq!(found, expected);
}

#[test]
fn helpers_wait_for_a_slow_consumer() {
    let mut model = Model::new();
    model.ints::<30>(0..=9);
    for engine in [Parallel::new(3), Parallel::new(3).in_order()] {
        let mut solutions = model.search(engine).solve().unwrap();
        assert_eq!(solutions.by_ref().take(1_000).count(), 1_000);
        // The tree has 10³⁰ leaves, so the count of nodes rests only if the helpers do.
        let mut nodes = 0;
        while nodes < solutions.statistics().nodes {
            nodes = solutions.statistics().nodes;
            std::thread::sleep(Duration::from_millis(50));
            assert!(nodes < 500_000);
        }
        assert_eq!(solutions.take(1_000).count(), 1_000);
    }
}

#[test]
fn a_panic_on_another_thread_reaches_the_caller() {
    let caller = std::thread::current().id();
    let touchy = generic(
        |_, _| 0,
        move |domains, x| {
            assert!(std::thread::current().id() == caller, "wrong thread");
            x.at_most(domains.min(x))
        },
    );
    let model = pigeons(30);
    let search = model.search(Parallel::new(2)).distribute(touchy);
    let panic = catch_unwind(AssertUnwindSafe(|| search.solve_all())).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"wrong thread"));
}

#[test]
fn threads_agree_on_the_optimum() {
    let (model, marks) = golomb(7);
    for threads in [2, 4].repeat(3) {
        let search = model.search(Parallel::new(threads)).distribute(naive());
        let lengths = rows(search.minimize(marks[6]), &marks[6..]).concat();
        assert!(lengths.is_sorted_by(|a, b| a > b));
        assert_eq!(lengths.last(), Some(&25));
    }
}
