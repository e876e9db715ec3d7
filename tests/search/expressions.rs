//! Random conditions against plain evaluation.

use fastrand::Rng;
use ozspace::prelude::*;

use crate::support::*;

const VALUES: [i64; 5] = [-2, -1, 0, 1, 3];

/// One entry for each assignment of the three variables.
type Column<T> = Vec<T>;

struct Generator {
    random: Rng,
    vars: [Int; 3],
    assignments: Vec<Vec<i64>>,
}

fn zip<A: Copy, T>(a: &[A], b: &[A], join: impl Fn(A, A) -> T) -> Column<T> {
    a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let magnitude = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 {
        1_i64.checked_div(magnitude)
    } else {
        Some(magnitude)
    }
}

impl Generator {
    fn leaf(&mut self) -> (Expr, Column<Option<i64>>) {
        let (place, constant) = (self.random.usize(..4), self.random.i64(-2..=3));
        let expr = self.vars.get(place).map_or(constant.into(), Expr::from);
        let value = |row: &Vec<i64>| Some(*row.get(place).unwrap_or(&constant));
        (expr, self.assignments.iter().map(value).collect())
    }

    fn expr(&mut self, depth: u32) -> (Expr, Column<Option<i64>>) {
        if depth == 0 {
            return self.leaf();
        }
        let operator = self.random.u32(..12);
        if operator == 0 {
            let (cond, truths) = self.cond(depth - 1);
            return (
                cond.into(),
                truths.iter().map(|&t| Some(t.into())).collect(),
            );
        }
        let (x, xs) = self.expr(depth - 1);
        let inner = self.random.u32(..depth);
        let (y, ys) = self.expr(if operator == 6 { 0 } else { inner });
        let (expr, apply): (_, fn(i64, i64) -> Option<i64>) = match operator {
            1 => (x + y, i64::checked_add),
            2 => (-x - y, |x, y| Some(-x - y)),
            3 => (x * y, i64::checked_mul),
            4 => (x / y, i64::checked_div),
            5 => (x % y, i64::checked_rem),
            6 => (x.pow(y), power),
            7 => (x.min(y), |x, y| Some(x.min(y))),
            8 => (x.max(y), |x, y| Some(x.max(y))),
            9 => (x.abs() + 2 * y, |x, y| Some(x.abs() + 2 * y)),
            10 => (element([x, 2.into()], y), |x, y| {
                [x, 2].get(y as usize).copied()
            }),
            _ => (element([3, -1, 0], x - y), |x, y| {
                [3, -1, 0].get((x - y) as usize).copied()
            }),
        };
        (expr, zip(&xs, &ys, |x, y| apply(x?, y?)))
    }

    fn comparison(&mut self, depth: u32) -> (Cond, Column<bool>) {
        let ((x, xs), (y, ys)) = (self.expr(depth), self.leaf());
        let (cond, holds): (_, fn(&i64, &i64) -> bool) = match self.random.u32(..7) {
            0 => (x.eq(y), PartialEq::eq),
            1 => (x.ne(y), PartialEq::ne),
            2 => (x.lt(y), PartialOrd::lt),
            3 => (x.le(y), PartialOrd::le),
            4 => (x.gt(y), PartialOrd::gt),
            5 => (x.ge(y), PartialOrd::ge),
            _ => (x.is_in([-1, 1, 2]), |x, _| [-1, 1, 2].contains(x)),
        };
        let truth = |x: Option<i64>, y| x.zip(y).is_some_and(|(x, y)| holds(&x, &y));
        (cond, zip(&xs, &ys, truth))
    }

    fn cond(&mut self, depth: u32) -> (Cond, Column<bool>) {
        if depth == 0 || self.random.bool() {
            return self.comparison(depth.min(2));
        }
        let ((a, xs), (b, ys)) = (self.cond(depth - 1), self.cond(depth - 1));
        let (cond, holds): (_, fn(bool, bool) -> bool) = match self.random.u32(..6) {
            0 => (a & b, |a, b| a & b),
            1 => (a | b, |a, b| a | b),
            2 => (a ^ b, |a, b| a ^ b),
            3 => (a.implies(b), |a, b| !a | b),
            4 => (a.iff(b), |a, b| a == b),
            _ => (!(a & b), |a, b| !(a & b)),
        };
        (cond, zip(&xs, &ys, holds))
    }
}

#[test]
fn a_condition_has_the_solutions_that_evaluating_it_gives() {
    let digit = |n: usize| VALUES[n % 5];
    let assignments = (0..125).map(|n| vec![digit(n / 25), digit(n / 5), digit(n)]);
    for seed in 0..1500 {
        let mut model = Model::new();
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            vars: model.ints(VALUES),
            assignments: assignments.clone().collect(),
        };
        let (cond, truths) = generator.cond(3);
        model.post(&cond);
        let rows_and_truths = assignments.clone().zip(truths);
        let expected: Vec<_> = rows_and_truths
            .filter_map(|(r, t)| t.then_some(r))
            .collect();
        let found = sorted(rows(model.search(Dfs), &generator.vars));
        assert_eq!(found, expected, "seed {seed}: {cond:?}");
        let count = model.search(Dfs).count().unwrap().value;
        assert_eq!(count, expected.len().into(), "seed {seed}: {cond:?}");
    }
}

#[test]
fn defined_variables_can_be_read() {
    let mut model = Model::new();
    let x = model.int(2..=3);
    let defined = [-x, x + 1, x * x, 7.into(), x.into()].map(|expr| model.define(expr));
    let (is_two, is_never) = (model.reify(x.eq(2)), model.reify(false));
    let solution = model.search(Dfs).solve_one().unwrap().value.unwrap();
    assert_eq!(defined.map(|x| solution[x]), [-2, 3, 4, 7, 2]);
    assert!(solution[is_two] && !solution[is_never]);
}

#[test]
fn empty_lists_have_their_usual_meaning() {
    let is_satisfiable = |cond: Cond| {
        let mut model = Model::new();
        model.post(cond);
        !rows(model.search(Dfs), &[]).is_empty()
    };
    let (no_conds, no_ints) = ([true; 0], [0; 0]);
    assert!(is_satisfiable(all_of(no_conds) & sum(no_ints).eq(0)));
    assert!(!is_satisfiable(any_of(no_conds)));
    assert!(!is_satisfiable(max_of(no_ints).eq(0)));
    assert!(is_satisfiable(!element(no_ints, 0).eq(0)));
}

#[test]
fn overflow_in_an_expression_is_an_error_when_solving() {
    let builds: [fn(Int) -> Cond; 4] = [
        |x| (x * i64::MAX * 2).ge(0),
        |x| (x + i64::MAX + 1).ge(0),
        |x| (x - i64::MIN).ge(0) | true,
        |x| x.pow(70).ge(0),
    ];
    for build in builds {
        let mut model = Model::new();
        let x = model.int(2..=3);
        model.post(build(x));
        let error = model.search(Dfs).solve_all().unwrap_err();
        assert_eq!(error, SolveError::Overflow);
    }
}

#[test]
fn long_chains_of_operators_do_not_recurse() {
    let mut model = Model::new();
    let bits = model.bool_vec(100_000);
    model.post(bits.iter().fold(Cond::from(true), |all, bit| all & bit));
    let total = model.define(bits.iter().fold(Expr::from(0), |total, bit| total + bit));
    assert_eq!(rows(model.search(Dfs), &[total]), [[100_000]]);
}
