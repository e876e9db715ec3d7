//! The method of each global constraint passes its arguments on as documented.

use ozspace::prelude::*;

use crate::support::*;

type Case = (fn(&mut Model, [Int; 3]), fn([i64; 3]) -> bool);

fn agrees(cases: &[Case]) {
    for (place, (post, holds)) in cases.iter().enumerate() {
        let mut model = Model::new();
        let xs = model.ints(0..=2);
        post(&mut model, xs);
        let all = (0..27).map(|n| [n / 9, n / 3 % 3, n % 3]);
        let expected: Vec<_> = all.filter(|&row| holds(row)).collect();
        assert_eq!(sorted(rows(model.search(Dfs), &xs)), expected, "{place}");
    }
}

/// Requires the variable that `make` gives to be 1.
fn is_one(model: &mut Model, make: impl FnOnce(&mut Model) -> Int) {
    let result = make(model);
    model.post(result.eq(1));
}

#[test]
fn counting() {
    agrees(&[
        (
            |m, xs| m.all_different_except(xs, [0]),
            |xs| (1..=2).all(|value| xs.iter().filter(|&&x| x == value).count() <= 1),
        ),
        (
            |m, xs| is_one(m, |m| m.arg_max(xs)),
            |[a, b, c]| b > a && b >= c,
        ),
        (
            |m, xs| is_one(m, |m| m.arg_min(xs)),
            |[a, b, c]| b < a && b <= c,
        ),
        (
            |m, [a, b, c]| is_one(m, |m| m.count([a, b], c)),
            |[a, b, c]| (a == c) != (b == c),
        ),
        (
            |m, xs| is_one(m, |m| m.among(xs, 1..=2)),
            |xs| xs.iter().filter(|&&x| x > 0).count() == 1,
        ),
        (
            |m, xs| is_one(m, |m| m.distinct_count(xs)),
            |[a, b, c]| a == b && b == c,
        ),
        (
            |m, [a, b, c]| m.cardinality([a, b], [(2, c)]),
            |[a, b, c]| a / 2 + b / 2 == c,
        ),
    ]);
}

#[test]
fn sequences() {
    const NO_TWO_ONES: [[Option<usize>; 2]; 2] = [[Some(0), Some(1)], [Some(0), None]];
    agrees(&[
        (
            |m, xs| m.table(xs, [[0, 1, 2], [2, 2, 0]]),
            |xs| xs == [0, 1, 2] || xs == [2, 2, 0],
        ),
        (
            |m, xs| m.regular(xs, &NO_TWO_ONES, [1]),
            |[a, b, c]| a < 2 && b == 0 && c == 1,
        ),
        (|m, xs| m.inverse(xs, [1, 2, 0]), |xs| xs == [2, 0, 1]),
        (
            |m, xs| m.circuit(xs),
            |xs| xs == [1, 2, 0] || xs == [2, 0, 1],
        ),
        (
            |m, xs| m.subcircuit(xs),
            |[a, b, c]| a != b && b != c && a != c,
        ),
        (
            |m, [a, b, c]| m.lex_less([a, b], [b, c]),
            |[a, b, c]| (a, b) < (b, c),
        ),
        (
            |m, [a, b, c]| m.lex_less_or_equal([a, b], [b, c]),
            |[a, b, c]| (a, b) <= (b, c),
        ),
        (|m, xs| m.increasing(xs), |xs| xs.is_sorted()),
        (|m, xs| m.strictly_increasing(xs), |xs| xs == [0, 1, 2]),
        (
            |m, xs| m.precedence(xs, [2, 1]),
            |xs| xs.iter().find(|&&x| x > 0) != Some(&1),
        ),
        (
            |m, xs| m.sequence_precedence(xs),
            |xs| xs.iter().find(|&&x| x > 0) != Some(&2),
        ),
    ]);
}

#[test]
fn resources() {
    agrees(&[
        (
            |m, [a, b, c]| m.disjunctive([Task::new(a, 2), Task::new(b, 1).when(c.gt(0))]),
            |[a, b, c]| c == 0 || b < a || b >= a + 2,
        ),
        (
            |m, [a, b, c]| m.cumulative([Task::new(a, 1).demand(c), Task::new(b, 1)], 2),
            |[a, b, c]| a != b || c < 2,
        ),
        (
            |m, [a, b, c]| m.no_overlap([(a, b, 2, 1), (c, c, 1, 1)]),
            |[a, b, c]| b != c || c < a || c >= a + 2,
        ),
        (
            |m, [a, b, c]| m.bin_packing([(a, 1), (b, 2)], [c + 0, 3 - c]),
            |[a, b, c]| a < 2 && b < 2 && a + 2 * b == 3 - c,
        ),
    ]);
}

#[test]
fn a_disjunctive_of_thousands_of_tasks_constrains_each() {
    let mut model = Model::new();
    let fixed = |place: i64| place * 2..=place * 2;
    let mut starts: Vec<_> = (0..2500).map(|place| model.int(fixed(place))).collect();
    // Four tasks of consecutive numbers can only swap places.
    starts[1000..1004]
        .iter_mut()
        .for_each(|start| *start = model.int(1996..=2010));
    model.disjunctive(starts.iter().map(|start| Task::new(start, 2)));
    let first = model.search(Dfs).solve_one().unwrap().value.unwrap();
    let mut moved = first.values(&starts[1000..1004]);
    moved.sort_unstable();
    assert_eq!(moved, [2000, 2002, 2004, 2006]);
}
