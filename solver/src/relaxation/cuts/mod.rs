//! Rows that hold for all integer solutions, and not for the relaxation's values.
//!
//! Floating point only picks among cuts. Each is derived in integers, from rows and root bounds.

mod aggregation;
mod capacities;
mod cliques;
mod covers;
mod implications;
mod rounding;
mod subtours;

use super::{Column, Relaxation, Row, TOLERANCE};
pub use capacities::capacities;
pub use implications::implications;
pub use subtours::subtours;

/// The most cuts of a round, and the most rows of the tableau that it tries.
const MAX_CUTS: usize = 100;
const MAX_TABLEAU_ROWS: usize = 100;
/// The work on those rows. Each that gives a cut earns some more.
const TABLEAU_EFFORT: u64 = 1_000_000;
/// The least distance by which a cut must miss the values.
const MIN_EFFICACY: f64 = 1e-3;
/// The greatest cosine between two cuts of a round.
const MAX_PARALLELISM: f64 = 0.9;

/// A column as its distance from one of its root bounds, which is an integer from 0 to `range`.
#[derive(Clone, Copy)]
struct Distance {
    column: u32,
    is_from_max: bool,
    range: i64,
    value: f64,
}

impl Distance {
    fn new(place: u32, is_from_max: bool, columns: &[Column], values: &[f64]) -> Distance {
        let (column, value) = (&columns[place as usize], values[place as usize]);
        let value = if is_from_max {
            column.max as f64 - value
        } else {
            value - column.min as f64
        };
        Distance {
            column: place,
            is_from_max,
            range: column.max - column.min,
            value,
        }
    }

    /// Adds a multiple of it to the left-hand side of a row over columns.
    fn add_to(
        self,
        factor: i128,
        terms: &mut Vec<(u32, i128)>,
        constant: &mut i128,
        columns: &[Column],
    ) -> Option<()> {
        let column = &columns[self.column as usize];
        let (factor, bound) = if self.is_from_max {
            (-factor, column.max)
        } else {
            (factor, column.min)
        };
        terms.push((self.column, factor));
        *constant = constant.checked_add(factor.checked_mul(bound.into())?)?;
        Some(())
    }
}

/// One round of cuts at a solved root.
pub fn separate(relaxation: &mut Relaxation) -> Vec<Row> {
    let values = relaxation.values().to_vec();
    let mut cuts = cliques::separate(&relaxation.program, &values, &mut relaxation.own_work);
    let program = &relaxation.program;

    cuts.extend(aggregation::separate(
        program,
        &values,
        &mut relaxation.own_work,
    ));
    for (place, &(row, _)) in relaxation.active.iter().enumerate() {
        let row_data = &program.rows[row];
        let is_plain = row_data.terms.iter().all(|&(_, factor)| factor.abs() == 1);
        if !is_plain
            && (row_data.is_equation
                || !relaxation.simplex.is_slack(place)
                || row_data.excess(&values) > -0.1 * row_data.norm())
        {
            relaxation.own_work += 60 * row_data.terms.len() as u64;
            for sign in [1, -1]
                .into_iter()
                .take(1 + usize::from(row_data.is_equation))
            {
                cuts.extend(covers::separate(row_data, sign, &program.columns, &values));
                cuts.extend(rounding::of_sum(program, &[(row, sign)], &values));
            }
        }
    }
    let distance = |value: f64| (value - value.round()).abs();
    let mut fractional: Vec<usize> = (0..values.len())
        .filter(|&place| distance(values[place]) > 0.02)
        .collect();
    let rank =
        |&place: &usize| distance(values[place]) + f64::from(program.columns[place].is_binary());
    fractional.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
    // Dense rows slow every later pivot, and are rarely worth that.
    let longest = 50 + values.len() / 10;
    relaxation.simplex.multipliers(&mut relaxation.multipliers);
    relaxation.renumber_multipliers();
    let cut = rounding::of_duals(
        &relaxation.program,
        &relaxation.multipliers,
        &values,
        &mut relaxation.own_work,
    );
    cuts.extend(cut.filter(|cut| cut.terms.len() <= longest));
    let (mut end, grant) = (relaxation.work() + TABLEAU_EFFORT, TABLEAU_EFFORT / 4);
    for column in fractional.into_iter().take(MAX_TABLEAU_ROWS) {
        if relaxation.simplex.is_basic(column) && relaxation.work() < end {
            relaxation
                .simplex
                .tableau_multipliers(column, &mut relaxation.multipliers);
            relaxation.renumber_multipliers();
            let cut = rounding::of_tableau(
                &relaxation.program,
                &relaxation.multipliers,
                &values,
                &mut relaxation.own_work,
            );
            if let Some(cut) = cut.filter(|cut| cut.terms.len() <= longest) {
                cuts.push(cut);
                end += grant;
            }
        }
    }
    select(cuts, &values, &mut relaxation.own_work)
}

/// The deepest cuts that differ enough from each other.
fn select(cuts: Vec<Row>, values: &[f64], work: &mut u64) -> Vec<Row> {
    let scored = cuts
        .into_iter()
        .map(|cut| (cut.excess(values) / cut.norm(), cut));
    let mut scored: Vec<_> = scored
        .filter(|(efficacy, cut)| *efficacy > MIN_EFFICACY && cut.excess(values) > TOLERANCE)
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut chosen, mut dense): (Vec<(Row, f64)>, _) = (Vec::new(), vec![0.0; values.len()]);
    for (_, cut) in scored.into_iter().take(5 * MAX_CUTS) {
        let norm = cut.norm();
        cut.terms
            .iter()
            .for_each(|&(column, factor)| dense[column as usize] = factor as f64 / norm);
        let is_new = chosen.len() < MAX_CUTS
            && chosen.iter().all(|(other, norm)| {
                *work += other.terms.len() as u64;
                other.excess(&dense) + (other.constant as f64) < MAX_PARALLELISM * norm
            });
        cut.terms
            .iter()
            .for_each(|&(column, _)| dense[column as usize] = 0.0);
        if is_new {
            chosen.push((cut, norm));
        }
    }
    chosen.into_iter().map(|(cut, _)| cut).collect()
}
