//! Sums of a few rows in which wide columns cancel, to be rounded. They give the flow and path cuts
//! of models with fixed charges. After Marchand and Wolsey, as the rounding itself.

use super::rounding;
use crate::relaxation::program::merge;
use crate::relaxation::{Program, Row, TOLERANCE};

/// The most rows in a sum, apart from variable bounds, and the most terms of each.
const MAX_ROWS: usize = 8;
const MAX_TERMS: usize = 200;
const MAX_FACTOR: i128 = 1 << 24;
const EFFORT: u64 = 10_000_000;

/// Rows with their factors, and the terms of their sum.
#[derive(Clone, Default)]
struct Sum {
    factors: Vec<(usize, i128)>,
    terms: Vec<(u32, i128)>,
}

impl Sum {
    fn add(&mut self, place: usize, factor: i128, row: &Row) -> Option<()> {
        self.factors.push((place, factor));
        self.terms.extend(
            row.terms
                .iter()
                .map(|&(column, own)| (column, factor * i128::from(own))),
        );
        merge(&mut self.terms)?;
        self.terms.retain(|term| term.1 != 0);
        self.factors
            .iter()
            .all(|(_, factor)| factor.abs() <= MAX_FACTOR)
            .then_some(())
    }

    /// Adds the multiple of a row that cancels a column.
    fn cancel(&mut self, column: u32, place: usize, row: &Row) -> Option<()> {
        let own = self.terms.iter().find(|term| term.0 == column)?.1;
        let other = i128::from(row.terms.iter().find(|term| term.0 == column)?.1);
        let scale = if own % other == 0 { 1 } else { other.abs() };
        let factor = -own.checked_mul(scale)? / other;
        if scale.max(factor.abs()) > MAX_FACTOR {
            return None;
        }
        self.factors
            .iter_mut()
            .for_each(|(_, factor)| *factor *= scale);
        self.terms
            .iter_mut()
            .for_each(|(_, factor)| *factor *= scale);
        self.add(place, factor, row)
    }
}

/// What is known of a column that is not binary.
#[derive(Clone, Default)]
struct Wide {
    /// To its nearest bound.
    distance: f64,
    /// The row of that bound, if it is a multiple of a binary column.
    variable_bound: Option<usize>,
    /// Its other rows that are tight.
    rows: Vec<usize>,
}

/// The wide columns, and the tight rows that have any.
fn survey(program: &Program, values: &[f64]) -> (Vec<Wide>, Vec<usize>) {
    let columns = program.columns.iter().zip(values);
    let wide = columns.map(|(column, value)| Wide {
        distance: if column.is_binary() {
            0.0
        } else {
            (value - column.min as f64).min(column.max as f64 - value)
        },
        ..Wide::default()
    });
    let (mut wide, mut tight) = (wide.collect::<Vec<_>>(), Vec::new());
    for (place, row) in program
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.terms.len() <= MAX_TERMS)
    {
        let own = row
            .terms
            .iter()
            .filter(|term| !program.columns[term.0 as usize].is_binary());
        let slack = -row.excess(values);
        if let (2, false, &[&(column, factor)]) = (
            row.terms.len(),
            row.is_equation,
            &Vec::from_iter(own.clone())[..],
        ) {
            let (column, distance) = (&mut wide[column as usize], slack / factor.abs() as f64);
            if distance < column.distance - TOLERANCE {
                (column.distance, column.variable_bound) = (distance, Some(place));
            }
        } else if slack < TOLERANCE && own.clone().next().is_some() {
            own.for_each(|&(column, _)| wide[column as usize].rows.push(place));
            tight.push(place);
        }
    }
    (wide, tight)
}

pub fn separate(program: &Program, values: &[f64], work: &mut u64) -> Vec<Row> {
    let (wide, tight) = survey(program, values);
    *work += 4 * program.size() as u64;
    let (mut cuts, end) = (Vec::new(), *work + EFFORT);
    for start in tight {
        let mut sum = Sum::default();
        let mut goes_on = sum.add(start, 1, &program.rows[start]).is_some();
        while goes_on
            && *work < end
            && sum.factors.len() <= MAX_ROWS
            && sum.terms.len() <= MAX_TERMS
        {
            *work += 400 * sum.terms.len() as u64;
            cuts.extend(round(&sum, &wide, program, values));
            let is_new = |row: &&usize| sum.factors.iter().all(|(used, _)| used != *row);
            let inner = sum.terms.iter().filter_map(|&(column, _)| {
                let Wide { distance, rows, .. } = &wide[column as usize];
                let row = rows
                    .iter()
                    .filter(is_new)
                    .min_by_key(|&&row| program.rows[row].terms.len())?;
                (*distance > TOLERANCE).then_some((distance, column, *row))
            });
            let furthest = inner.max_by(|a, b| a.0.total_cmp(b.0));
            goes_on = furthest
                .and_then(|(_, column, row)| sum.cancel(column, row, &program.rows[row]))
                .is_some();
        }
    }
    cuts
}

/// The cuts of a sum and of its negation, with wide columns measured from their variable bounds.
fn round(sum: &Sum, wide: &[Wide], program: &Program, values: &[f64]) -> Vec<Row> {
    let mut bounded = sum.clone();
    for &(column, _) in &sum.terms {
        if let Some(row) = wide[column as usize].variable_bound
            && bounded.cancel(column, row, &program.rows[row]).is_none()
        {
            return Vec::new();
        }
    }
    let negated: Vec<_> = bounded
        .factors
        .iter()
        .map(|&(row, factor)| (row, -factor))
        .collect();
    [bounded.factors, negated]
        .iter()
        .filter_map(|factors| rounding::of_sum(program, factors, values))
        .collect()
}
