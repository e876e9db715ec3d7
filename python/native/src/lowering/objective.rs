//! An integer variable for an objective that may have decimal coefficients.

use num_integer::Integer;
use ozspace_spaces::IntVar;

use super::Lowering;
use crate::expression::Number;
use crate::problem::{Objective, Problem};

/// Rounded coefficients get this many bits for the largest, or if that is more, for the smallest.
const PRECISION: (i32, i32) = (35, 20);
/// The sum of the rounded terms stays below two to this power.
const RANGE: i32 = 60;
/// A product that is this close to an integer, as a share of its size, is that integer.
const NOISE: f64 = 1e-14;

/// What a value of the solver's objective stands for.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The user's objective is the value times the first, over the second.
    ratio: (f64, f64),
    offset: f64,
    /// How far beyond a bound the user's objective can lie through rounding, with its direction.
    slack: f64,
}

impl Scale {
    pub fn value(&self, value: i64) -> f64 {
        value as f64 * self.ratio.0 / self.ratio.1 + self.offset
    }

    pub fn bound(&self, bound: i64) -> f64 {
        self.value(bound) + self.slack
    }
}

/// The factor that makes the coefficients whole, and whether it does so exactly.
/// Each comes with the greatest magnitude of its variable.
fn factor_for(terms: &[(f64, f64)]) -> (f64, bool) {
    let sizes = terms.iter().map(|term| term.0.abs());
    let (least, greatest) = (
        sizes.clone().fold(f64::MAX, f64::min),
        sizes.fold(0.0, f64::max),
    );
    let total: f64 = terms
        .iter()
        .map(|(coefficient, most)| coefficient.abs() * most)
        .sum();
    let wanted = (2_f64.powi(PRECISION.0) / greatest).max(2_f64.powi(PRECISION.1) / least);
    let finest = wanted
        .max(1.0)
        .min(2_f64.powi(RANGE) / total)
        .min(2_f64.powi(1000));
    let is_exact = |factor: &f64| {
        let mut scaled = terms.iter().map(|term| term.0 * factor);
        scaled.all(|scaled| (scaled - scaled.round()).abs() <= NOISE * scaled.abs())
    };
    let mut decimal = (0..=22).map(|digits| 10_f64.powi(digits));
    match decimal.find(|factor| *factor <= finest && is_exact(factor)) {
        Some(factor) => (factor, true),
        None => (finest.log2().floor().exp2(), false),
    }
}

impl Lowering {
    pub(super) fn objective(
        &mut self,
        objective: &Objective,
        problem: &Problem,
    ) -> (IntVar, Scale) {
        let exact = objective
            .terms
            .iter()
            .map(|&(coefficient, _)| match coefficient {
                Number::Int(coefficient) => Some(coefficient),
                Number::Float(_) => None,
            });
        let (mut factor, mut error) = (1.0, 0.0);
        let whole: Vec<i64> = exact.collect::<Option<_>>().unwrap_or_else(|| {
            let sized = objective.terms.iter().map(|&(coefficient, x)| {
                let (min, max) = problem.bounds(&[(1, x)]);
                (coefficient.to_float(), max.max(-min).max(1) as f64)
            });
            let (terms, is_exact): (Vec<_>, bool);
            terms = sized.collect();
            (factor, is_exact) = factor_for(&terms);
            let rounded = |coefficient: f64| (coefficient * factor).round();
            if !is_exact {
                let lost = terms
                    .iter()
                    .map(|&(c, most)| (c - rounded(c) / factor).abs() * most);
                error = lost.sum();
            }
            terms.iter().map(|term| rounded(term.0) as i64).collect()
        });
        let common = whole
            .iter()
            .fold(0, |gcd: i128, &c| gcd.gcd(&c.into()))
            .max(1);
        let reduced = whole
            .iter()
            .map(|&coefficient| (i128::from(coefficient) / common) as i64);
        let x = self.total(reduced.zip(objective.terms.iter().map(|term| term.1)), 0);
        let scale = Scale {
            ratio: (common as f64, factor),
            offset: objective.offset.to_float(),
            slack: if objective.is_maximised {
                error
            } else {
                -error
            },
        };
        (x, scale)
    }
}
