//! How long after its time limit a search returns, on large models of several shapes.
//!
//! `cargo bench --bench stopping` tries limits from 1 ms up, so that some fall in every phase.

use std::time::{Duration, Instant};

use fastrand::Rng;
use ozspace::prelude::*;

fn mixed(rng: &mut Rng, model: &mut Model) {
    let xs = model.int_vec(100_000, 0..100);
    for _ in 0..250_000 {
        let [x, y, z] = [(); 3].map(|()| xs[rng.usize(..xs.len())]);
        model.post(x.eq(rng.i64(0..100)) | (x + y).le(z + 90) | y.lt(z));
    }
}

fn colouring(rng: &mut Rng, model: &mut Model) {
    let xs = model.int_vec(3000, 0..40);
    for (place, x) in xs.iter().enumerate() {
        let others = xs[..place].iter().filter(|_| rng.u8(..) < 57);
        others.for_each(|y| model.post(x.ne(y)));
    }
}

fn table(rng: &mut Rng, model: &mut Model) {
    let xs = model.ints::<8>(0..200);
    let mut rows = || {
        (0..500_000)
            .map(|_| [(); 8].map(|()| rng.i64(0..200)))
            .collect::<Vec<_>>()
    };
    model.table(xs, rows());
    model.table(xs, rows());
}

fn automaton(rng: &mut Rng, model: &mut Model) {
    let xs = model.int_vec(1000, 0..20);
    let next: Vec<_> = (0..500)
        .map(|_| [(); 20].map(|()| Some(rng.usize(..500))))
        .collect();
    model.regular(&xs, &next, [7]);
    model.post(sum(&xs).eq(18_000));
}

fn permutation(_: &mut Rng, model: &mut Model) {
    let xs = model.int_vec(2000, 0..2000);
    model.all_different_with(&xs, Strength::Domain);
    model.circuit(&xs);
}

fn schedule(rng: &mut Rng, model: &mut Model) {
    let starts = model.int_vec(10_000, 0..60_000);
    let task = |start| Task::new(start, rng.i64(1..20)).demand(rng.i64(1..5));
    let tasks: Vec<_> = starts.iter().map(task).collect();
    model.disjunctive(tasks[..5000].to_vec());
    model.cumulative(tasks, 6);
}

fn crawl(_: &mut Rng, model: &mut Model) {
    let [x, y, z] = model.ints(0..1_000_000_000_000);
    model.post((x * 2 + y * 2).lt(z * 2) & (z * 3).le(x * 3 + y * 3 + 1));
}

type Script = fn(&mut Rng, &mut Model);

fn main() {
    let shapes: [(&str, Script); 7] = [
        ("a million mixed constraints", mixed),
        ("a million disequalities", colouring),
        ("tables of a million rows", table),
        ("an automaton of ten million arcs", automaton),
        ("a circuit of 2,000", permutation),
        ("a schedule of 10,000 tasks", schedule),
        ("a propagation that crawls", crawl),
    ];
    for (name, script) in shapes {
        let mut model = Model::new();
        script(&mut Rng::with_seed(1), &mut model);
        let delays = [1, 10, 30, 60, 100, 200, 300, 500, 800, 1300].map(|limit| {
            let (limit, started) = (Duration::from_millis(limit), Instant::now());
            let search = model.search(Adaptive::new()).time_limit(limit);
            search.solve_best().expect("nothing overflows");
            started.elapsed().saturating_sub(limit).as_millis()
        });
        println!(
            "{name}: at most {} ms late, of {delays:?}",
            delays.iter().fold(0, |a, &b| b.max(a))
        );
    }
}
