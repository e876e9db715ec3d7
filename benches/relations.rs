//! Unification, forking and three relational programs: `cargo bench --bench relations`.

#[path = "../examples/quines/interpreter.rs"]
mod interpreter;
#[path = "../examples/mcculloch/machines.rs"]
mod machines;

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use ozspace::Interleave;
use ozspace::goals::*;
use ozspace::spaces::Store;

/// Unifies the same two terms again and again, rolling back in between.
fn unification(c: &mut Criterion) {
    let mut group = c.benchmark_group("unify");
    let mut measure = |name: &str, build: &dyn Fn(&mut Store) -> [Term; 2]| {
        let mut store = Store::default();
        let [left, right] = build(&mut store);
        let checkpoint = store.checkpoint();
        group.bench_function(name, |b| {
            b.iter(|| {
                store.unify(black_box(left), black_box(right)).unwrap();
                store.rollback(&checkpoint);
            })
        });
    };
    measure("record", &|store| {
        [term!(f(a: 1, b: _, c: [_])), term!(f(a: _, b: 2, c: [3]))]
            .map(|v| store.build(v).unwrap())
    });
    for length in [1000, 1_000_000] {
        measure(&format!("list/{length}"), &|store| {
            [Value::list(0..length), vec![Value::ANY; length].into()]
                .map(|v| store.build(v).unwrap())
        });
        measure(&format!("cycle/{length}"), &|store| {
            [(); 2].map(|()| {
                let end = store.var();
                let ring = store.build(Value::list_with_tail(0..length, end)).unwrap();
                store.unify(end, ring).unwrap();
                ring
            })
        });
    }
}

/// Clones a space with a choice pending, commits, runs three bindings to the end, and drops it.
fn forking(c: &mut Criterion) {
    let mut group = c.benchmark_group("fork");
    for length in [10, 1000, 1_000_000] {
        let query = Query::new(|[list, x, y, z]| {
            conj([
                eq(list, Value::list(0..length)),
                disj([0, 1].map(|bit| eq([x, y, z], [bit; 3]))),
            ])
        });
        let mut space = query.space().unwrap();
        space.ask().unwrap();
        group.bench_function(format!("clone/{length}"), |b| b.iter(|| space.clone()));
        group.bench_function(format!("clone_and_bind/{length}"), |b| {
            b.iter(|| {
                let mut fork = space.clone();
                fork.commit(0).unwrap();
                fork.ask().unwrap()
            })
        });
    }
}

/// All with the occurs check, which miniKanren always makes.
fn programs(c: &mut Criterion) {
    let mut group = c.benchmark_group("program");
    group.sample_size(10);
    let splits = Query::new(|[front, back]| appendo(front, back, Value::list(0..2000)));
    let lock = Query::new(|[number]| machines::lock(number, number));
    let lock_by_length = Query::new(
        |[number]| fresh!(length => within(length, 0..=11), lengtho(number, length), machines::lock(number, number)),
    );
    // The name, the query, the answers to ask for, and the answers to expect.
    for (name, query, wanted, count) in [
        ("appendo", splits, usize::MAX, 2001),
        ("lock", lock, 4, 4),
        ("lock_by_length", lock_by_length, usize::MAX, 4),
        ("quines", interpreter::quines(), 100, 100),
    ] {
        let query = query.occurs_check(true);
        group.bench_function(name, |b| {
            b.iter(|| {
                let answers: Result<Vec<_>, _> = query.search(Interleave).take(wanted).collect();
                assert_eq!(answers.unwrap().len(), count);
            })
        });
    }
}

criterion_group!(benches, unification, forking, programs);
criterion_main!(benches);
