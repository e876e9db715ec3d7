//! A float whose value follows from integer variables.

use num_traits::CheckedMul;
use ozspace_model::Valuation;
use ozspace_spaces::IntVar;

use super::fractions::Fraction;

pub const ONE: IntVar = IntVar::constant(1);

/// `unit * numerator / denominator`. The denominator is positive, and 1 except in ratios of variables.
#[derive(Clone, Copy, Debug)]
pub struct Quotient {
    pub unit: Fraction,
    pub numerator: IntVar,
    pub denominator: IntVar,
}

impl From<Fraction> for Quotient {
    fn from(unit: Fraction) -> Quotient {
        Quotient { unit, ..ONE.into() }
    }
}

impl From<IntVar> for Quotient {
    fn from(numerator: IntVar) -> Quotient {
        Quotient {
            unit: 1.into(),
            numerator,
            denominator: ONE,
        }
    }
}

impl Quotient {
    pub fn times(self, factor: Fraction) -> Option<Quotient> {
        Some(Quotient {
            unit: self.unit.checked_mul(&factor)?,
            ..self
        })
    }

    pub fn negated(self) -> Quotient {
        Quotient {
            unit: -self.unit,
            ..self
        }
    }

    pub fn value(self, solution: &impl Valuation) -> f64 {
        let [above, below] =
            [self.numerator, self.denominator].map(|x| solution.value_of(x) as f64);
        // Adding zero takes the sign off a zero.
        above * *self.unit.numer() as f64 / (below * *self.unit.denom() as f64) + 0.0
    }
}
