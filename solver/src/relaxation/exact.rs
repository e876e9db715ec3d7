//! The only step by which the relaxation narrows a domain.
//!
//! The simplex suggests multipliers. They are rounded, the rows are combined in integers, and that
//! one inequality is propagated. Any multipliers of the right sign give a true inequality, so the
//! step is right whatever the simplex did. After Perron, Didier and Gay, "The CP-SAT-LP Solver".

use std::sync::OnceLock;

use ozspace_spaces::{
    Domains, Fail, Lazy, Lit, MAX_VALUE, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::program::Program;

/// All partial sums of a combination stay below this, and so their differences fit `i64`.
const LIMIT: u128 = 1 << 61;

/// `coefficients * columns - scale * cost <= constant`
#[derive(Clone, Default)]
pub struct Combination {
    /// By column.
    pub coefficients: Vec<i64>,
    scale: i64,
    constant: i64,
}

impl Combination {
    /// Adds up rows times the multipliers, and the objective if its magnitude is given. Says whether the
    /// numbers fit.
    pub fn of(
        &mut self,
        program: &Program,
        multipliers: &[(usize, f64)],
        objective_magnitude: Option<u128>,
    ) -> bool {
        let weight =
            |&(row, factor): &(usize, f64)| factor.abs() * program.rows[row].magnitude as f64;
        let total =
            objective_magnitude.unwrap_or(0) as f64 + multipliers.iter().map(weight).sum::<f64>();
        let scale = (LIMIT as f64 / 4.0 / total).log2().floor().exp2();
        self.scale = objective_magnitude.map_or(0, |_| scale as i64);
        let mut used = objective_magnitude
            .unwrap_or(0)
            .saturating_mul(self.scale as u128);
        if used >= LIMIT {
            return false;
        }
        self.coefficients.clear();
        self.coefficients.extend(
            program
                .columns
                .iter()
                .map(|column| self.scale * column.cost),
        );
        self.constant = -self.scale * program.offset;
        for &(row, factor) in multipliers {
            let (row, factor) = (&program.rows[row], (factor * scale).round() as i64);
            if factor > 0 || (factor < 0 && row.is_equation) {
                used += u128::from(factor.unsigned_abs()) * row.magnitude;
                if used >= LIMIT {
                    return false;
                }
                self.constant += factor * row.constant;
                for &(column, coefficient) in &row.terms {
                    self.coefficients[column as usize] += factor * coefficient;
                }
            }
        }
        true
    }

    /// What it implies within these bounds of the columns, and the cost's in `domains`. With
    /// `bounds_cost`, that includes a least cost.
    pub fn deduce(
        &self,
        program: &Program,
        bounds: &[(i64, i64)],
        domains: &Domains,
        bounds_cost: bool,
    ) -> Deductions {
        let terms = || {
            self.coefficients
                .iter()
                .zip(bounds)
                .zip(&program.columns)
                .filter(|((factor, _), _)| **factor != 0)
        };
        let least: i64 = terms()
            .map(|((&factor, &(min, max)), _)| factor * if factor > 0 { min } else { max })
            .sum();
        let mut deductions = Deductions {
            premise: Lit::TRUE,
            conclusions: Vec::new(),
            supports: Vec::new(),
            order: OnceLock::new(),
        };
        let mut slack = i128::from(self.constant - least);
        if let Some(cost) = program.cost.filter(|_| self.scale > 0) {
            let (scale, (min, max)) = (i128::from(self.scale), domains.bounds(cost));
            let floor = -slack.div_euclid(scale);
            if bounds_cost && floor > min.into() && floor <= max.into() {
                let spare = -slack - scale * (floor - 1) - 1;
                deductions
                    .conclusions
                    .push((cost.at_least(floor as i64), spare as i64));
            }
            // Without an upper bound on the cost, nothing else follows.
            slack = if max < MAX_VALUE / 2 {
                slack + scale * i128::from(max)
            } else {
                i128::MAX
            };
            deductions.premise = if slack == i128::MAX {
                Lit::TRUE
            } else {
                cost.at_most(max)
            };
        }
        let slack = slack.clamp(-(1 << 62), i64::MAX.into()) as i64;
        if slack < 0 {
            deductions.conclusions = vec![(Lit::FALSE, -slack - 1)];
        } else {
            for ((&factor, &(min, max)), column) in
                terms().filter(|((factor, (min, max)), _)| factor.abs() * (max - min) > slack)
            {
                let steps = slack / factor.abs();
                let lit = if factor > 0 {
                    column.at_most(min + steps)
                } else {
                    column.at_least(max - steps)
                };
                // A bound that is measured from the other one needs that as it is.
                let has_moved = if factor > 0 {
                    min != column.min
                } else {
                    max != column.max
                };
                let spare = if has_moved {
                    0
                } else {
                    factor.abs() * (steps + 1) - slack - 1
                };
                deductions.conclusions.extend(lit.map(|lit| (lit, spare)));
            }
        }
        if domains.is_explaining() && !deductions.conclusions.is_empty() {
            for ((&factor, &(min, max)), column) in terms() {
                let (moved, lit) = match factor > 0 {
                    true => (min - column.min, column.at_least(min)),
                    false => (column.max - max, column.at_most(max)),
                };
                deductions.supports.extend(
                    lit.filter(|_| moved > 0)
                        .map(|lit| (factor.abs() * moved, lit)),
                );
            }
        }
        deductions
    }
}

/// What one combination implies. As a propagator it runs once, and is there to explain itself until
/// the search backtracks.
pub struct Deductions {
    /// The bound on the cost.
    premise: Lit,
    /// Each with how much of the sum it can do without.
    pub conclusions: Vec<(Lit, i64)>,
    /// The bounds that have moved since the root, each with what that adds to the sum.
    supports: Vec<(i64, Lit)>,
    /// The same, the least first.
    order: OnceLock<Vec<(i64, Lit)>>,
}

impl Deductions {
    pub fn is_conflict(&self) -> bool {
        matches!(self.conclusions[..], [(Lit::FALSE, _)])
    }

    /// Narrows the network, and says whether there was anything to do.
    pub fn apply(self, network: &mut Network, is_root: bool) -> bool {
        let has_effect = !self.conclusions.is_empty();
        if is_root || !network.is_explaining() {
            self.conclusions
                .iter()
                .for_each(|&(lit, _)| network.tell(lit));
        } else if has_effect {
            network.post(self);
        }
        has_effect
    }
}

impl Propagator for Deductions {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        for (place, &(lit, _)) in (0..).zip(&self.conclusions) {
            domains.enforce(lit, Lazy(place))?;
        }
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, place: u32, premises: &mut Premises) {
        let order = self.order.get_or_init(|| {
            let mut order = self.supports.clone();
            order.sort_unstable();
            order
        });
        let mut spare = self.conclusions[place as usize].1;
        premises.push(self.premise);
        for &(share, lit) in order {
            match share <= spare {
                true => spare -= share,
                false => premises.push(lit),
            }
        }
    }

    fn name(&self) -> &'static str {
        "relaxation"
    }
}
