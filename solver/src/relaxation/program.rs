//! An integer program that every solution satisfies: columns, rows and an objective.

use crate::structure::Loads;
use fixedbitset::FixedBitSet;
use ozspace_propagators::Item;
use ozspace_spaces::{Domains, IntVar, Lit};

/// Beyond this, a bound or a coefficient would leave no digits for the multipliers.
pub(super) const MAX_NUMBER: i64 = 1 << 48;

#[derive(Clone)]
pub struct Column {
    pub item: Item,
    pub cost: i64,
    /// Its bounds at the root.
    pub min: i64,
    pub max: i64,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        self.min + 1 == self.max
    }

    /// The literal that it is at least this value, which is above its minimum.
    #[inline]
    pub fn at_least(&self, value: i64) -> Option<Lit> {
        match self.item {
            Item::Var(x) => Some(x.at_least(value)),
            Item::Lit(lit) => Some(lit),
            Item::Extra(_) => None,
        }
    }

    /// The literal that it is at most this value, which is below its maximum.
    #[inline]
    pub fn at_most(&self, value: i64) -> Option<Lit> {
        self.at_least(value + 1).map(|lit| !lit)
    }

    fn size(&self) -> u128 {
        self.min
            .unsigned_abs()
            .max(self.max.unsigned_abs())
            .max(1)
            .into()
    }
}

/// `terms <= constant`, or with `is_equation` `terms = constant`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    /// Distinct columns in order, with their coefficients.
    pub terms: Vec<(u32, i64)>,
    pub constant: i64,
    pub is_equation: bool,
    /// No partial sum of it is larger.
    pub magnitude: u128,
}

impl Row {
    /// The row without fixed columns and common factors. `None` if it says nothing within the
    /// columns' bounds, or its numbers are too large.
    pub fn new(
        mut terms: Vec<(u32, i128)>,
        mut constant: i128,
        is_equation: bool,
        columns: &[Column],
    ) -> Option<Row> {
        merge(&mut terms)?;
        let mut most: i128 = 0;
        for (column, factor) in &mut terms {
            let Column { min, max, .. } = columns[*column as usize];
            if min == max {
                constant = constant.checked_sub(std::mem::take(factor).checked_mul(min.into())?)?;
            }
            most =
                most.checked_add(factor.checked_mul(if *factor < 0 { min } else { max }.into())?)?;
        }
        terms.retain(|term| term.1 != 0);
        if !is_equation {
            // Where one step of a column settles the row, a larger coefficient only weakens it.
            let excess = most.checked_sub(constant).filter(|&excess| excess > 0)?;
            for (column, factor) in terms.iter_mut().filter(|term| term.1.abs() > excess) {
                let Column { min, max, .. } = columns[*column as usize];
                let cut = *factor - factor.signum() * excess;
                constant -= cut * i128::from(if cut < 0 { min } else { max });
                *factor -= cut;
            }
        }
        let divisor = terms
            .iter()
            .fold(0, |divisor, term| gcd(term.1.unsigned_abs(), divisor))
            as i128;
        let divisor = if is_equation && divisor != 0 && constant % divisor != 0 {
            1
        } else {
            divisor
        };
        let narrow = |number: i128| {
            i64::try_from(number)
                .ok()
                .filter(|number| number.unsigned_abs() <= MAX_NUMBER as u64)
        };
        let constant = narrow(constant.checked_div_euclid(divisor)?)?;
        let terms = terms
            .into_iter()
            .map(|(column, factor)| Some((column, narrow(factor / divisor)?)));
        let terms: Vec<_> = terms.collect::<Option<_>>()?;
        let magnitude = magnitude(terms.iter().copied(), constant, columns);
        (magnitude < 1 << 58).then_some(Row {
            terms,
            constant,
            is_equation,
            magnitude,
        })
    }

    /// How far its sum is above its constant at a point.
    #[inline]
    pub fn excess(&self, values: &[f64]) -> f64 {
        let sum: f64 = self
            .terms
            .iter()
            .map(|&(column, factor)| factor as f64 * values[column as usize])
            .sum();
        sum - self.constant as f64
    }

    pub fn norm(&self) -> f64 {
        self.terms
            .iter()
            .map(|&(_, factor)| (factor as f64).powi(2))
            .sum::<f64>()
            .sqrt()
    }
}

pub(super) fn merge(terms: &mut Vec<(u32, i128)>) -> Option<()> {
    terms.sort_unstable_by_key(|term| term.0);
    let mut fits = true;
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            let overflows;
            (kept.1, overflows) = kept.1.overflowing_add(next.1);
            fits &= !overflows;
        }
        next.0 == kept.0
    });
    fits.then_some(())
}

pub(super) fn magnitude(
    terms: impl Iterator<Item = (u32, i64)>,
    constant: i64,
    columns: &[Column],
) -> u128 {
    let sizes = terms.map(|(column, factor)| {
        u128::from(factor.unsigned_abs()) * columns[column as usize].size()
    });
    sizes.fold(constant.unsigned_abs().into(), u128::saturating_add)
}

fn gcd(a: u128, b: u128) -> u128 {
    if b <= 1 {
        if b == 1 { 1 } else { a }
    } else {
        gcd(b, a % b)
    }
}

#[derive(Clone, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The variable that is at least the columns' costs plus the offset, if there is an objective.
    pub cost: Option<IntVar>,
    /// Whether more than one column has a cost.
    pub has_sum_as_cost: bool,
    pub offset: i64,
    /// By index, the results of functions that rows only bound, so that their values may be off.
    pub loose: FixedBitSet,
    pub circuits: Vec<Arcs>,
    /// What limits the routes along some of them, each with the place of its circuit.
    pub loads: Vec<(usize, Loads)>,
}

/// For each node of a circuit, the arcs that leave it: their heads and literals.
pub type Arcs = Vec<Vec<(usize, Affine)>>;

/// A sum of columns and a constant.
#[derive(Clone, Default)]
pub struct Affine {
    pub terms: Vec<(u32, i128)>,
    pub constant: i128,
}

impl Program {
    /// No partial sum of the objective, its variable included, is larger.
    pub fn objective_magnitude(&self, domains: &Domains) -> u128 {
        let costs = (0..)
            .zip(&self.columns)
            .map(|(place, column)| (place, column.cost));
        let own = self.cost.map_or(0, |cost| domains.max(cost).unsigned_abs());
        magnitude(costs, self.offset, &self.columns) + u128::from(own).min(1 << 58)
    }

    pub fn size(&self) -> usize {
        self.columns.len() + self.rows.iter().map(|row| row.terms.len()).sum::<usize>()
    }

    /// Drops the columns that are fixed. Returns the new place of each old row that stays.
    pub fn compact(&mut self) -> Vec<Option<usize>> {
        let old = std::mem::take(&mut self.columns);
        let mut places = Vec::with_capacity(old.len());
        for column in &old {
            places.push(self.columns.len() as u32);
            match column.min == column.max {
                true => self.offset += column.cost * column.min,
                false => self.columns.push(column.clone()),
            }
        }
        let renumbered = |terms: &mut dyn Iterator<Item = (u32, i128)>| {
            let mut sum = Affine::default();
            for (column, factor) in terms {
                match &old[column as usize] {
                    fixed if fixed.min == fixed.max => {
                        sum.constant += factor * i128::from(fixed.min)
                    }
                    _ => sum.terms.push((places[column as usize], factor)),
                }
            }
            sum
        };
        for (_, arc) in self.circuits.iter_mut().flatten().flatten() {
            let sum = renumbered(&mut arc.terms.iter().copied());
            *arc = Affine {
                constant: arc.constant + sum.constant,
                ..sum
            };
        }
        let rows = std::mem::take(&mut self.rows).into_iter().map(|row| {
            let sum = renumbered(
                &mut row
                    .terms
                    .iter()
                    .map(|&(column, factor)| (column, factor.into())),
            );
            self.rows.push(Row::new(
                sum.terms,
                i128::from(row.constant) - sum.constant,
                row.is_equation,
                &self.columns,
            )?);
            Some(self.rows.len() - 1)
        });
        rows.collect()
    }
}
