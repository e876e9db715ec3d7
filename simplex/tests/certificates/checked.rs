//! A solver beside a plain copy of its program, against which its answers are checked.

use fastrand::Rng;
use ozspace_simplex::{Column, Simplex, Status};

pub const INF: f64 = f64::INFINITY;

#[derive(Clone)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

/// The kind of program to draw.
#[derive(Clone, Copy)]
pub struct Shape {
    pub columns: usize,
    pub rows: usize,
    pub row_length: usize,
    /// Coefficients and costs are at most this, before scaling.
    pub largest: i32,
    /// The bounds are small multiples of this.
    pub width: i32,
    /// Rows, columns and single coefficients are multiplied by powers of ten up to these.
    pub row_spread: i32,
    pub column_spread: i32,
    pub entry_spread: i32,
}

#[derive(Clone)]
pub struct Checked {
    pub lp: Simplex,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub rng: Rng,
    shape: Shape,
    first: Vec<Column>,
    /// The factor of each column, and a point that satisfies all rows.
    factors: Vec<f64>,
    point: Vec<f64>,
}

impl Checked {
    /// A feasible program.
    pub fn random(seed: u64, shape: Shape) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (mut columns, mut factors, mut point) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..shape.columns {
            let factor = 10f64.powi(rng.i32(0..=shape.column_spread));
            let lower = rng.i32(-2..=1) * shape.width;
            let upper = lower + rng.i32(0..=4) * shape.width;
            let cost = f64::from(rng.i32(-shape.largest..=shape.largest)) * factor;
            columns.push(Column {
                cost,
                lower: lower.into(),
                upper: upper.into(),
            });
            factors.push(factor);
            point.push(rng.i32(lower..=upper).into());
        }
        let (lp, first) = (Simplex::new(columns.clone()), columns.clone());
        let mut this = Self {
            lp,
            columns,
            rows: Vec::new(),
            rng,
            shape,
            first,
            factors,
            point,
        };
        (0..shape.rows).for_each(|_| this.add_row());
        this
    }

    pub fn add_row(&mut self) {
        let (rng, shape) = (&mut self.rng, self.shape);
        let factor = 10f64.powi(rng.i32(0..=shape.row_spread));
        let length = rng.usize(0..=shape.row_length);
        let mut terms = Vec::new();
        for column in rng.choose_multiple(0..shape.columns, length) {
            let size = factor * self.factors[column] * 10f64.powi(rng.i32(0..=shape.entry_spread));
            terms.push((
                column,
                size * f64::from(rng.i32(-shape.largest..=shape.largest)),
            ));
        }
        let activity: f64 = terms.iter().map(|&(j, a)| a * self.point[j]).sum();
        let room = factor * f64::from(rng.i32(0..=shape.largest));
        let (lower, upper) = match rng.u8(0..7) {
            0 => (activity, activity),
            1 => (activity - room, activity + factor),
            2..5 => (activity - room, INF),
            _ => (-INF, activity + room),
        };
        assert_eq!(self.lp.add_row(&terms, lower, upper), self.rows.len());
        self.rows.push(Row {
            terms,
            lower,
            upper,
        });
    }

    /// Drops some rows: only slack ones, unless `any`.
    pub fn drop_rows(&mut self, any: bool) {
        let droppable = |row| any || self.lp.is_slack(row);
        let keep: Vec<_> = (0..self.rows.len())
            .map(|r| !droppable(r) || self.rng.u8(0..8) > 0)
            .collect();
        self.lp.retain_rows(|row| keep[row]);
        let mut keep = keep.iter();
        self.rows.retain(|_| keep.next() == Some(&true));
        assert_eq!(self.lp.row_count(), self.rows.len());
    }

    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.lp.set_bounds(column, lower, upper);
        (self.columns[column].lower, self.columns[column].upper) = (lower, upper);
    }

    /// A column and bounds within its first ones.
    pub fn draw_bounds(&mut self) -> (usize, f64, f64) {
        let column = self.rng.usize(..self.columns.len());
        let first = self.first[column];
        let lower = self.rng.i32(first.lower as i32..=first.upper as i32);
        (
            column,
            lower.into(),
            self.rng.i32(lower..=first.upper as i32).into(),
        )
    }

    /// Makes a few changes of the kinds that a search makes.
    pub fn change(&mut self) {
        for _ in 0..self.rng.u8(1..4) {
            match self.rng.u8(0..12) {
                0 | 1 => self.add_row(),
                2 => self.drop_rows(false),
                3 | 4 => {
                    for column in 0..self.columns.len() {
                        if self.rng.u8(0..4) > 0 {
                            self.set_bounds(
                                column,
                                self.first[column].lower,
                                self.first[column].upper,
                            );
                        }
                    }
                }
                _ => {
                    let (column, lower, upper) = self.draw_bounds();
                    self.set_bounds(column, lower, upper);
                }
            }
        }
    }

    /// The combination of the rows, by column.
    pub fn combine(&self, multipliers: &[(usize, f64)]) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns.len()];
        for &(row, y) in multipliers {
            self.rows[row]
                .terms
                .iter()
                .for_each(|&(column, a)| sums[column] += y * a);
        }
        sums
    }

    /// The bound that the multipliers prove for `weight` times the costs, and the reduced costs.
    pub fn proof(&mut self, weight: f64) -> (f64, Vec<f64>) {
        let mut multipliers = Vec::new();
        self.lp.multipliers(&mut multipliers);
        let side = |row: &Row, y: f64| y * if y > 0.0 { row.lower } else { row.upper };
        let sides: f64 = multipliers
            .iter()
            .map(|&(row, y)| side(&self.rows[row], y))
            .sum();
        let sums = self.combine(&multipliers);
        let reduced: Vec<_> = self
            .columns
            .iter()
            .zip(sums)
            .map(|(c, sum)| weight * c.cost - sum)
            .collect();
        let least = self
            .columns
            .iter()
            .zip(&reduced)
            .map(|(c, d)| (d * c.lower).min(d * c.upper));
        (sides + least.sum::<f64>(), reduced)
    }

    /// How far two objectives may differ.
    pub fn tolerance(&self) -> f64 {
        1e-6 * f64::from(self.shape.width).sqrt()
            * self
                .columns
                .iter()
                .map(|column| column.cost.abs() + 1.0)
                .sum::<f64>()
    }

    /// Solves, and checks the certificate of the answer.
    pub fn solve(&mut self, cutoff: f64, work: u64) -> Status {
        let status = self.lp.solve(cutoff, work);
        if status == Status::Infeasible {
            let violation = self.proof(0.0).0;
            assert!(violation > 0.0, "the ray proves {violation}");
            return status;
        }
        let ((bound, reduced), objective) = (self.proof(1.0), self.lp.objective());
        assert!(
            bound >= objective - self.tolerance(),
            "{bound} does not prove {objective}"
        );
        if status == Status::Cutoff {
            assert!(objective > cutoff && bound > cutoff - 1e-3 * self.tolerance());
        }
        if status == Status::Optimal {
            self.check_values();
            for (column, expected) in reduced.into_iter().enumerate() {
                let error = (self.lp.reduced_cost(column) - expected).abs();
                assert!(
                    error <= self.tolerance() + 1e-6 * expected.abs(),
                    "off by {error}"
                );
            }
        }
        status
    }

    fn check_values(&self) {
        let values = self.lp.values();
        let (mut cost, tolerance) = (0.0, 1e-6 + 1e-11 * f64::from(self.shape.width));
        for (column, value) in self.columns.iter().zip(values) {
            assert!((column.lower - tolerance..=column.upper + tolerance).contains(value));
            cost += column.cost * value;
        }
        assert!((cost - self.lp.objective()).abs() <= self.tolerance());
        for row in &self.rows {
            let activity: f64 = row.terms.iter().map(|&(j, a)| a * values[j]).sum();
            let slack = tolerance * row.terms.iter().map(|term| term.1.abs()).sum::<f64>();
            assert!((row.lower - slack..=row.upper + slack).contains(&activity));
        }
    }
}
