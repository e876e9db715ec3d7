//! Seeded random programs, checked by their certificates.

mod checked;
mod corners;

use checked::{Checked, INF, Shape};
use ozspace_simplex::Status;

const SMALL: Shape = Shape {
    columns: 12,
    rows: 8,
    row_length: 8,
    largest: 9,
    width: 1,
    row_spread: 0,
    column_spread: 0,
    entry_spread: 0,
};
const MEDIUM: Shape = Shape {
    columns: 60,
    rows: 40,
    row_length: 20,
    ..SMALL
};

/// Changes and re-solves programs of one shape, and expects to meet both answers.
fn search(shape: Shape, seeds: u64, steps: usize) {
    let mut answers = Vec::new();
    for seed in 0..seeds {
        println!("seed {seed}");
        let mut program = Checked::random(seed, shape);
        assert_eq!(program.solve(INF, u64::MAX), Status::Optimal);
        for _ in 0..steps {
            program.change();
            answers.push(program.solve(INF, u64::MAX));
        }
    }
    assert!(answers.contains(&Status::Optimal) && answers.contains(&Status::Infeasible));
    assert!(!answers.contains(&Status::Unfinished));
}

#[test]
fn small_programs() {
    search(SMALL, 300, 60);
}

#[test]
fn dense_programs() {
    search(
        Shape {
            row_length: 60,
            ..MEDIUM
        },
        20,
        100,
    );
}

#[test]
fn sparse_programs() {
    search(
        Shape {
            columns: 500,
            rows: 500,
            row_length: 8,
            ..SMALL
        },
        4,
        200,
    );
}

#[test]
fn degenerate_programs() {
    search(
        Shape {
            rows: 90,
            largest: 1,
            ..MEDIUM
        },
        30,
        100,
    );
}

#[test]
fn wide_columns() {
    for width in [1_000, 1_000_000, 100_000_000] {
        search(Shape { width, ..MEDIUM }, 20, 60);
    }
}

#[test]
fn badly_scaled_rows() {
    search(
        Shape {
            row_spread: 11,
            ..MEDIUM
        },
        20,
        60,
    );
}

#[test]
fn badly_scaled_rows_and_columns() {
    search(
        Shape {
            row_spread: 7,
            column_spread: 4,
            ..MEDIUM
        },
        20,
        60,
    );
}

#[test]
fn coefficients_that_no_scaling_evens_out_still_end_in_an_answer() {
    let (mut answered, mut all) = (0, 0);
    for seed in 0..40 {
        let mut program = Checked::random(
            seed,
            Shape {
                entry_spread: 11,
                ..MEDIUM
            },
        );
        for _ in 0..30 {
            let status = program.lp.solve(INF, u64::MAX);
            let proved = match status {
                Status::Infeasible => program.proof(0.0).0 > 0.0,
                Status::Optimal => program.proof(1.0).0 > program.lp.objective() - 0.01,
                _ => false,
            };
            assert!(program.lp.values().iter().all(|value| value.is_finite()));
            answered += usize::from(proved);
            all += 1;
            program.change();
        }
    }
    assert!(10 * answered >= 9 * all, "{answered} of {all}");
}

#[test]
fn dropping_tight_rows_starts_cold() {
    for seed in 0..20 {
        let mut program = Checked::random(seed, MEDIUM);
        for _ in 0..5 {
            assert_eq!(program.solve(INF, u64::MAX), Status::Optimal);
            program.drop_rows(true);
        }
    }
}

#[test]
fn a_solve_in_slices_takes_the_same_path() {
    for seed in 0..20 {
        let mut sliced = Checked::random(seed, MEDIUM);
        let mut whole = sliced.clone();
        whole.solve(INF, u64::MAX);
        let slices = (0..1000)
            .take_while(|_| sliced.solve(INF, 0) == Status::Unfinished)
            .count();
        assert!((5..1000).contains(&slices));
        assert!((sliced.lp.objective() - whole.lp.objective()).abs() < 1e-6);
    }
}

#[test]
fn the_work_limit_is_kept() {
    let mut program = Checked::random(
        0,
        Shape {
            columns: 300,
            rows: 300,
            ..MEDIUM
        },
    );
    program.solve(INF, 0);
    let before = program.lp.work();
    assert_eq!(program.solve(INF, 200_000), Status::Unfinished);
    assert!((200_000..300_000).contains(&(program.lp.work() - before)));
}

#[test]
fn only_a_cutoff_below_the_optimum_stops_a_solve() {
    for seed in 0..50 {
        let mut program = Checked::random(seed, MEDIUM);
        let mut whole = program.clone();
        whole.solve(INF, u64::MAX);
        let optimum = whole.lp.objective();
        assert_eq!(program.solve(optimum - 5.0, u64::MAX), Status::Cutoff);
        assert_eq!(program.solve(optimum + 1e-7, u64::MAX), Status::Optimal);
    }
}

#[test]
fn a_probe_foretells_the_solve_and_leaves_no_trace() {
    for seed in 0..20 {
        let mut program = Checked::random(seed, MEDIUM);
        for _ in 0..20 {
            program.change();
            let status = program.solve(INF, u64::MAX);
            let (column, lower, upper) = program.draw_bounds();
            let mut child = program.clone();
            child.set_bounds(column, lower, upper);
            child.solve(INF, u64::MAX);
            let (expected, tolerance) = (child.lp.objective(), child.tolerance());

            let before = (
                program.lp.values().to_vec(),
                program.lp.objective(),
                program.proof(1.0),
            );
            let full = program.lp.probe(column, lower, upper, INF, 10_000);
            assert!(full == expected || (full - expected).abs() <= tolerance);
            assert!(program.lp.probe(column, lower, upper, INF, 1) <= expected + tolerance);
            if status == Status::Optimal {
                assert_eq!(
                    program.lp.probe(column, lower, upper, full - 1.0, 10_000),
                    INF
                );
            }
            assert_eq!(program.lp.objective(), before.1);
            assert!(
                program
                    .lp
                    .values()
                    .iter()
                    .zip(before.0)
                    .all(|(a, b)| (a - b).abs() < 1e-6)
            );
            assert!((program.proof(1.0).0 - before.2.0).abs() <= tolerance);
        }
    }
}

#[test]
fn tableau_multipliers_isolate_their_column() {
    let mut multipliers = Vec::new();
    for seed in 0..10 {
        let mut program = Checked::random(
            seed,
            Shape {
                row_spread: 3,
                column_spread: 2,
                ..MEDIUM
            },
        );
        program.solve(INF, u64::MAX);
        program.add_row();
        let basics: Vec<_> = (0..MEDIUM.columns)
            .filter(|&j| program.lp.is_basic(j))
            .collect();
        assert!(!basics.is_empty());
        for &column in &basics {
            program.lp.tableau_multipliers(column, &mut multipliers);
            let sums = program.combine(&multipliers);
            assert!(
                basics
                    .iter()
                    .all(|&j| (sums[j] - f64::from(j == column)).abs() < 1e-7)
            );
        }
    }
}
