use ozspace::BigUint;
use ozspace::prelude::*;

use crate::support::*;

fn count(search: ozspace::Search<impl Engine>) -> BigUint {
    let report = search.node_limit(100_000).count().unwrap();
    assert_eq!(report.outcome, Outcome::Exhausted);
    report.value
}

/// Twelve boards of eight queens, which all mention one variable that propagation fixes.
fn boards() -> (Model, Vec<Int>) {
    let mut model = Model::new();
    let (columns, size) = (model.int_vec(12 * 8, 0..=20), model.int(0..=20));
    model.post((size * size).eq(64));
    columns
        .iter()
        .for_each(|column| model.post(column.lt(size)));
    (columns.chunks(8)).for_each(|board| add_queens(&mut model, board));
    (model, columns)
}

#[test]
fn independent_parts_multiply_beyond_64_bits() {
    let (mut model, _) = boards();
    model.int_vec(3, [1, 5, 9]);
    let expected = BigUint::from(92_u8).pow(12) * 27_u8;
    assert_eq!(count(model.search(Dfs).distribute(split())), expected);
    assert_eq!(count(model.search(Parallel::new(2))), expected);
}

#[test]
fn only_the_outputs_are_counted() {
    let (mut model, columns) = boards();
    model.unbounded_int();
    let outputs = [columns[0], columns[8], model.int(1..=3), columns[0]];
    assert_eq!(count(model.search(Dfs).project(outputs)), 192_u8.into());
}

#[test]
fn a_part_without_solutions_settles_a_part_with_countless() {
    let mut model = pigeons(4);
    let [x, y] = model.ints(0..=1_000_000_000);
    model.post(x.lt(y));
    model.unbounded_int();
    assert_eq!(count(model.search(Dfs)), BigUint::ZERO);
}

#[test]
fn a_stopped_count_is_a_lower_bound() {
    let report = boards().0.search(Dfs).node_limit(3_000).count().unwrap();
    assert_eq!(report.outcome, Outcome::Stopped(Limit::Nodes));
    assert!(BigUint::ZERO < report.value && report.value < BigUint::from(92_u8).pow(12));
}

#[test]
fn a_free_unbounded_variable_has_no_count() {
    let mut model = Model::new();
    model.unbounded_int();
    assert_eq!(model.search(Dfs).count().unwrap_err(), SolveError::Overflow);
}

#[test]
fn counting_agrees_with_listing_on_sparse_models() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut model = Model::new();
        let xs: Vec<_> = (0..7).map(|_| model.int(0..=random.i64(0..3))).collect();
        for _ in 0..random.usize(..6) {
            let [x, y, z] = [(); 3].map(|()| xs[random.usize(..7)]);
            match random.u32(..3) {
                0 => model.all_different([x + 1, -y + 2]),
                1 => model.post(x.le(y) | z.eq(1)),
                _ => model.post((x + y).ge(z)),
            }
        }
        let all = rows(model.search(Dfs), &xs);
        assert_eq!(count(model.search(Dfs)), all.len().into(), "seed {seed}");
        let mut seen = sorted(all.iter().map(|row| &row[..4]).collect());
        seen.dedup();
        let projected = count(model.search(Dfs).project(&xs[..4]));
        assert_eq!(projected, seen.len().into(), "seed {seed}");
    }
}
