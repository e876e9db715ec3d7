//! Domains too large for brute force: unbounded ones, and results out of range.

use ozspace_propagators::*;
use ozspace_spaces::kernel::Explaining;
use ozspace_spaces::{INFINITY, IntVar, MAX_VALUE, Network, Stop};

/// Posts a constraint on variables with these bounds, and returns their stable bounds.
fn narrowed<const N: usize, C: Family>(
    bounds: [(i64, i64); N],
    constraint: impl FnOnce([IntVar; N]) -> C,
) -> Result<[(i64, i64); N], Stop> {
    let mut network = Network::new();
    let xs = bounds.map(|(min, max)| network.new_var(min, max));
    constraint(xs).post(&mut network);
    network.propagate().map(|()| xs.map(|x| network.bounds(x)))
}

const ANY: (i64, i64) = (-INFINITY, INFINITY);
const HUGE: (i64, i64) = (-(1 << 60), 1 << 60);

#[test]
fn nothing_follows_from_an_infinite_bound() {
    let times = narrowed([ANY, (2, 3), ANY], |[x, y, result]| Times { x, y, result });
    assert_eq!(times, Ok([ANY, (2, 3), ANY]));
    let divide = narrowed([ANY, (2, 3), ANY], |[x, y, result]| Divide { x, y, result });
    assert_eq!(divide, Ok([ANY, (2, 3), ANY]));
    let remainder = narrowed([ANY, (5, 5), ANY], |[x, y, result]| Remainder {
        x,
        y,
        result,
    });
    assert_eq!(remainder, Ok([ANY, (5, 5), (-4, 4)]));
    let square = narrowed([ANY, ANY], |[x, result]| Times { x, y: x, result });
    assert_eq!(square, Ok([ANY, (0, INFINITY)]));
    let power = narrowed([(2, 2), ANY, ANY], |[x, y, result]| Power { x, y, result });
    assert_eq!(power, Ok([(2, 2), ANY, (0, INFINITY)]));
}

#[test]
fn a_result_out_of_range_is_an_overflow() {
    let big = (1 << 40, 1 << 41);
    let times = narrowed([big, big, ANY], |[x, y, result]| Times { x, y, result });
    assert_eq!(times, Err(Stop::Overflow));
    let power = narrowed([(-3, -3), (41, 41), ANY], |[x, y, result]| Power {
        x,
        y,
        result,
    });
    assert_eq!(power, Err(Stop::Overflow));
    let divide = narrowed([ANY, big, big], |[x, y, result]| Divide { x, y, result });
    assert_eq!(divide, Err(Stop::Overflow));
}

#[test]
fn a_result_outside_a_finite_domain_is_a_failure() {
    let (big, all) = ((1 << 40, 1 << 41), (-MAX_VALUE, MAX_VALUE));
    let times = narrowed([big, big, all], |[x, y, result]| Times { x, y, result });
    assert_eq!(times, Err(Stop::Failed));
}

#[test]
fn huge_domains_cost_no_more_than_small_ones() {
    for strength in [Strength::Bounds, Strength::Domain] {
        let distinct = |xs: [IntVar; 4]| AllDifferent {
            xs: xs.into(),
            strength,
        };
        let bounds = narrowed([(0, 1), (0, 1), (0, 1 << 60), ANY], distinct);
        assert_eq!(bounds, Ok([(0, 1), (0, 1), (2, 1 << 60), ANY]));
    }
    let element = |[index, a, b, result]: [IntVar; 4]| Element {
        index,
        first: 1,
        items: vec![a, b],
        result,
        strength: Strength::Domain,
    };
    assert_eq!(
        narrowed([ANY, HUGE, (0, 5), ANY], element),
        Ok([(1, 2), HUGE, (0, 5), HUGE])
    );
    let distinct = |[a, b, count]: [IntVar; 3]| DistinctCount {
        xs: vec![a, b],
        count,
    };
    assert_eq!(
        narrowed([HUGE, (7, 7), (1, 1)], distinct),
        Ok([(7, 7), (7, 7), (1, 1)])
    );
}

#[test]
fn a_long_push_is_explained_in_few_steps() {
    let mut network = Network::new();
    let (long, short) = (network.new_var(0, 1 << 50), network.new_var(0, 1 << 50));
    let tasks = vec![
        Task::new(long, network.constant(1 << 40)),
        Task::new(short, IntVar::constant(1)),
    ];
    let (capacity, strength) = (IntVar::constant(1), Strength::Default);
    Cumulative {
        tasks,
        capacity,
        strength,
    }
    .post(&mut network);
    network.propagate().unwrap();
    network.start_explaining();
    network.tell(long.equals(0));
    network.propagate().unwrap();
    assert_eq!(network.min(short), 1 << 40);
    assert!(network.explanations().len() < 20);
}

fn fixed_tasks(starts: &[IntVar], durations: &[i32]) -> Vec<Task> {
    let pairs = starts.iter().zip(durations);
    pairs
        .map(|(&start, &duration)| Task::new(start, IntVar::constant(duration)))
        .collect()
}

#[test]
fn edge_finding_sees_what_the_timetable_cannot() {
    let starts = [(0, 2), (0, 2), (0, 2), (0, 2), (0, 20)];
    let on_two_machines = |strength| {
        narrowed(starts, |starts| Cumulative {
            tasks: fixed_tasks(&starts, &[2, 2, 2, 2, 3]),
            capacity: IntVar::constant(2),
            strength,
        })
    };
    assert_eq!(on_two_machines(Strength::Value).unwrap()[4], (0, 20));
    assert_eq!(on_two_machines(Strength::Bounds).unwrap()[4], (4, 20));
}

#[test]
fn a_task_that_cannot_be_last_ends_before_another_starts() {
    let machine = |starts: [IntVar; 3]| Disjunctive {
        tasks: fixed_tasks(&starts, &[11, 10, 2]),
        is_strict: true,
    };
    assert_eq!(
        narrowed([(0, 14), (1, 17), (4, 18)], machine).unwrap()[2],
        (4, 15)
    );
}

#[test]
fn a_table_too_large_for_bit_sets_is_still_exact() {
    let cells = (0..30_000).flat_map(|x| [x, 3 * x, -x]).collect();
    let table = |xs: [IntVar; 3]| Table {
        xs: xs.into(),
        rows: Rows::new(3, cells),
    };
    assert_eq!(
        narrowed([ANY, (10, 20), ANY], table),
        Ok([(4, 6), (12, 18), (-6, -4)])
    );
}
