//! Programs at the edges: empty, huge and overflowing.

use ozspace_simplex::{Column, Simplex, Status};

use crate::checked::INF;

const UNIT: Column = Column {
    cost: 1.0,
    lower: 0.0,
    upper: 1.0,
};

#[test]
fn empty_programs_and_empty_rows() {
    let mut lp = Simplex::new([]);
    assert_eq!((lp.solve(INF, 0), lp.objective()), (Status::Optimal, 0.0));
    lp.add_row(&[], -1.0, INF);
    lp.add_row(&[], -INF, INF);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Optimal);
    lp.add_row(&[], -INF, -1.0);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Infeasible);
    let mut ray = Vec::new();
    lp.multipliers(&mut ray);
    assert_eq!(ray, [(2, -1.0)]);
    lp.retain_rows(|_| false);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Optimal);
}

#[test]
fn without_rows_columns_rest_at_their_cheaper_bounds() {
    let mut lp = Simplex::new([
        UNIT,
        Column {
            cost: -2.0,
            upper: 5.0,
            ..UNIT
        },
    ]);
    lp.set_bounds(1, 0.0, 3.0);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Optimal);
    assert_eq!((lp.values(), lp.objective()), (&[0.0, 3.0][..], -6.0));
}

#[test]
fn huge_bounds_leave_no_error_behind() {
    let mut lp = Simplex::new([
        Column {
            lower: -1e18,
            upper: 1e18,
            ..UNIT
        },
        UNIT,
    ]);
    lp.add_row(&[(0, 3.0), (1, 1.0)], 7.0, INF);
    for lower in [-1e18, 1e17, 0.0] {
        lp.set_bounds(0, lower, 1e18);
        assert_eq!(lp.solve(INF, u64::MAX), Status::Optimal);
        assert!((lp.objective() / lower.max(7.0 / 3.0) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_big_m_row_is_not_lost_in_the_tolerances() {
    let mut lp = Simplex::new([
        Column {
            upper: 1e12,
            ..UNIT
        },
        UNIT,
    ]);
    lp.add_row(&[(0, 1.0), (1, -1e12)], -INF, 0.0);
    lp.add_row(&[(0, 1.0)], 1.0, INF);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Optimal);
    lp.set_bounds(1, 0.0, 0.0);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Infeasible);
}

#[test]
fn numbers_that_overflow_end_the_solve() {
    let mut lp = Simplex::new(
        [Column {
            cost: -1e300,
            upper: f64::MAX,
            ..UNIT
        }; 3],
    );
    lp.add_row(&[(0, 1e300), (1, -1e300), (2, f64::NAN)], 1.0, 2.0);
    assert_eq!(lp.solve(INF, u64::MAX), Status::Unfinished);
}
