//! Mixed-integer rounding, of a few rows or of a row of the tableau, which gives Gomory's cuts.
//! After Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs".

use super::Distance;
use crate::relaxation::program::merge;
use crate::relaxation::{Program, Row};

/// The integer that stands for a multiplier of 1.
const UNIT: f64 = (1_u64 << 36) as f64;
/// The steps into which a cut divides the unit of its right-hand side, at most.
const STEPS: i128 = 1 << 16;

/// `columns + slacks <= constant`, over integers that are not negative.
struct Base {
    columns: Vec<(i128, Distance)>,
    /// The slack of an inequality is its constant less its sum.
    slacks: Vec<(i128, usize, f64)>,
    constant: i128,
}

impl Base {
    /// Each row times its factor, with its slack, is an equation. So is their sum.
    fn new(program: &Program, factors: &[(usize, i128)], values: &[f64]) -> Option<Base> {
        let (mut terms, mut base) = (
            Vec::new(),
            Base {
                columns: Vec::new(),
                slacks: Vec::new(),
                constant: 0,
            },
        );
        for &(place, factor) in factors {
            let row = &program.rows[place];
            terms.extend(
                row.terms
                    .iter()
                    .map(|&(column, own)| (column, factor * i128::from(own))),
            );
            base.constant = base
                .constant
                .checked_add(factor * i128::from(row.constant))?;
            if !row.is_equation {
                base.slacks.push((factor, place, -row.excess(values)));
            }
        }
        merge(&mut terms)?;
        for (place, factor) in terms.into_iter().filter(|term| term.1 != 0) {
            let column = &program.columns[place as usize];
            let is_from_max = 2.0 * values[place as usize] > (column.min + column.max) as f64;
            let bound = if is_from_max { column.max } else { column.min };
            base.constant = base
                .constant
                .checked_sub(factor.checked_mul(bound.into())?)?;
            let distance = Distance::new(place, is_from_max, &program.columns, values);
            if distance.range > 0 {
                base.columns
                    .push((if is_from_max { -factor } else { factor }, distance));
            }
        }
        Some(base)
    }

    /// The function that rounds coefficients, and the rounded constant.
    ///
    /// With `r` the remainder of the constant, rounding takes `a` to `floor(a / divisor)` plus
    /// `max(0, a mod divisor - r) / (divisor - r)`. That is scaled, and then rounded down, which
    /// only weakens it as no variable is negative.
    fn rounding(&self, divisor: i128) -> Option<(impl Fn(i128) -> Option<i128>, i128)> {
        let remainder = self.constant.rem_euclid(divisor);
        let (rest, steps) = (divisor - remainder, STEPS.min(divisor - remainder));
        if remainder < divisor / 50 || remainder == 0 || rest < divisor / 200 {
            return None;
        }
        let round = move |factor: i128| {
            let part = (factor.rem_euclid(divisor) - remainder).max(0) * steps / rest;
            factor
                .div_euclid(divisor)
                .checked_mul(steps)?
                .checked_add(part)
        };
        Some((round, self.constant.div_euclid(divisor).checked_mul(steps)?))
    }

    /// About how far the cut by this divisor misses the values.
    fn efficacy(&self, divisor: i128) -> Option<f64> {
        let (round, constant) = self.rounding(divisor)?;
        let columns = self
            .columns
            .iter()
            .map(|&(factor, distance)| (factor, distance.value));
        let (mut excess, mut squares) = (-constant as f64, 1.0);
        for (factor, value) in columns.chain(
            self.slacks
                .iter()
                .map(|&(factor, _, value)| (factor, value)),
        ) {
            let rounded = round(factor)? as f64;
            (excess, squares) = (excess + rounded * value, squares + rounded * rounded);
        }
        Some(excess / squares.sqrt()).filter(|&efficacy| efficacy > 0.0)
    }

    fn best_cut(&self, divisors: impl Iterator<Item = i128>, program: &Program) -> Option<Row> {
        let scored = divisors.filter_map(|divisor| Some((self.efficacy(divisor)?, divisor)));
        let (_, divisor) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (round, mut constant) = self.rounding(divisor)?;
        let mut terms = Vec::new();
        for &(factor, distance) in &self.columns {
            distance.add_to(round(factor)?, &mut terms, &mut constant, &program.columns)?;
        }
        for &(factor, place, _) in &self.slacks {
            let (row, factor) = (
                &program.rows[place],
                round(factor).filter(|factor| factor.abs() < 1 << 62)?,
            );
            if factor != 0 {
                terms.extend(
                    row.terms
                        .iter()
                        .map(|&(column, own)| (column, -factor * i128::from(own))),
                );
                constant = constant.checked_sub(factor * i128::from(row.constant))?;
            }
        }
        Row::new(terms, constant, false, &program.columns).filter(|cut| cut.magnitude < 1 << 44)
    }
}

/// Tries the coefficients of the columns that are between their bounds as divisors.
pub fn of_sum(program: &Program, factors: &[(usize, i128)], values: &[f64]) -> Option<Row> {
    let base = Base::new(program, factors, values)?;
    let inner = base
        .columns
        .iter()
        .filter(|(factor, distance)| distance.value > 1e-4 && factor.abs() > 1);
    let divisors = inner
        .take(6)
        .flat_map(|(factor, _)| [factor.abs(), factor.abs() / 2, factor.abs() / 4]);
    base.best_cut(divisors.filter(|&divisor| divisor > 1), program)
}

/// The multipliers as integers, and the integer that stands for 1.
fn integral(
    program: &Program,
    multipliers: &[(usize, f64)],
    work: &mut u64,
) -> (Vec<(usize, i128)>, i128) {
    let largest = multipliers
        .iter()
        .map(|&(_, factor)| factor.abs())
        .fold(0.0, f64::max);
    let unit = (UNIT / largest.clamp(1e-6, 1.0)) as i128 / 12 * 12;
    let rounded =
        |&(row, factor): &(usize, f64)| (row, i128::from((factor * unit as f64).round() as i64));
    let factors: Vec<_> = multipliers
        .iter()
        .map(rounded)
        .filter(|factor| factor.1 != 0)
        .collect();
    *work += factors
        .iter()
        .map(|&(row, _)| 30 * program.rows[row].terms.len() as u64)
        .sum::<u64>();
    (factors, unit)
}

pub fn of_tableau(
    program: &Program,
    multipliers: &[(usize, f64)],
    values: &[f64],
    work: &mut u64,
) -> Option<Row> {
    let (factors, unit) = integral(program, multipliers, work);
    Base::new(program, &factors, values)?.best_cut([unit, unit / 2, unit / 3].into_iter(), program)
}

/// Rounds the sum that bounds the objective. Where costs are nearly equal, that counts the columns.
pub fn of_duals(
    program: &Program,
    multipliers: &[(usize, f64)],
    values: &[f64],
    work: &mut u64,
) -> Option<Row> {
    let largest = multipliers
        .iter()
        .map(|&(_, dual)| dual.abs())
        .fold(1e-9, f64::max);
    let scaled = Vec::from_iter(
        multipliers
            .iter()
            .map(|&(row, dual)| (row, -dual / largest)),
    );
    of_sum(program, &integral(program, &scaled, work).0, values)
}
