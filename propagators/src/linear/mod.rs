//! Linear constraints, and the choice of propagator for each shape.

mod long;
mod not_equal;
mod rewrite;
mod short;
mod sum;
mod supports;
mod wide;

use ozspace_spaces::{IntVar, Lit, MAX_VALUE, Network};

use crate::Linearisation;
use crate::family::{Assignment, Condition, Family, Strength, Visitor};
use sum::Sum;

/// How a sum compares with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `sum <= constant`
    AtMost,
    /// `sum = constant`
    Equals,
    /// `sum != constant`
    Differs,
}

/// A weighted sum of variables against a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Coefficients and their variables.
    pub terms: Vec<(i64, IntVar)>,
    /// How the sum compares with the constant.
    pub relation: Relation,
    /// The right-hand side.
    pub constant: i64,
    /// When it has to hold.
    pub condition: Condition,
    /// [`Strength::Domain`] makes an equation of up to three variables remove inner values too.
    pub strength: Strength,
}

impl Linear {
    /// A constraint that always has to hold.
    pub fn new(
        terms: impl IntoIterator<Item = (i64, IntVar)>,
        relation: Relation,
        constant: i64,
    ) -> Linear {
        Linear {
            terms: terms.into_iter().collect(),
            relation,
            constant,
            condition: Condition::Always,
            strength: Strength::Default,
        }
    }

    /// The same constraint under a condition.
    pub fn when(self, condition: Condition) -> Linear {
        Linear { condition, ..self }
    }

    /// The same constraint at another strength.
    pub fn with_strength(self, strength: Strength) -> Linear {
        Linear { strength, ..self }
    }
}

impl Family for Linear {
    fn post(&self, network: &mut Network) {
        let Some(sum) = Sum::normalised(&self.terms, self.constant, network) else {
            return network.overflow();
        };
        let (enforcing, denying) = self.condition.guards();
        if !network.is_false(denying) {
            match self.relation {
                Relation::AtMost => post_at_most(network, denying, sum.complement()),
                Relation::Equals => post_differs(network, denying, sum.clone()),
                Relation::Differs => post_equals(network, denying, sum.clone(), self.strength),
            }
        }
        if !network.is_false(enforcing) {
            match self.relation {
                Relation::AtMost => post_at_most(network, enforcing, sum),
                Relation::Equals => post_equals(network, enforcing, sum, self.strength),
                Relation::Differs => post_differs(network, enforcing, sum),
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        // The high and low halves of the products are added apart, so that nothing overflows.
        let (mut high, mut low) = (0_i128, -i128::from(self.constant));
        for &(coefficient, x) in &self.terms {
            let product = i128::from(coefficient) * i128::from(assignment.value(x));
            high += product >> 64;
            low += i128::from(product as u64);
        }
        let excess = (high + (low >> 64), low as u64);
        let truth = match self.relation {
            Relation::AtMost => excess <= (0, 0),
            Relation::Equals => excess == (0, 0),
            Relation::Differs => excess != (0, 0),
        };
        self.condition.is_met(truth, assignment)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        let (enforcing, denying) = self.condition.guards();
        if let [(factor @ (1 | -1), x)] = self.terms[..]
            && (self.relation != Relation::AtMost || enforcing == !denying)
            && self.constant.unsigned_abs() < MAX_VALUE as u64 / 2
        {
            let x = if factor < 0 { -x } else { x };
            let lit = match self.relation {
                Relation::AtMost => x.at_most(self.constant),
                Relation::Equals => x.equals(self.constant),
                Relation::Differs => x.differs(self.constant),
            };
            return rows.reified((enforcing, denying), lit);
        }
        let (equates, limits, exceeds) = match self.relation {
            Relation::AtMost => (Lit::FALSE, enforcing, denying),
            Relation::Equals => (enforcing, Lit::FALSE, Lit::FALSE),
            Relation::Differs => (denying, Lit::FALSE, Lit::FALSE),
        };
        let (terms, constant) = (self.terms.iter().copied(), self.constant);
        let negated = terms.clone().map(|(factor, x)| (factor, -x));
        if rows.domains.is_true(equates) {
            rows.equal(terms.clone(), constant);
        } else if let Some(opposite) = constant.checked_neg() {
            rows.at_most_if(equates, terms.clone(), constant);
            rows.at_most_if(equates, negated.clone(), opposite);
        }
        rows.at_most_if(limits, terms, constant);
        rows.at_most_if(exceeds, negated, !constant);
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        self.terms.iter_mut().for_each(|(_, x)| visitor.var(x));
        self.condition.visit(visitor);
    }
}

fn post_at_most(network: &mut Network, guard: Lit, mut sum: Sum) {
    sum.divide_rounding_down();
    if sum.max(network).is_some_and(|max| max <= sum.constant) {
        return;
    }
    if sum.min(network).is_some_and(|min| min > sum.constant) {
        return network.tell(!guard);
    }
    match (&sum.terms[..], sum.small_constant()) {
        (&[(_, x)], Some(constant)) => network.post_clause([!guard, x.at_most(constant)]),
        (&[(1, x), (1, y)], Some(constant)) => network.post_at_most(guard, x, -constant, -y),
        _ if !sum.fits_i64(network) => wide::post_at_most(network, guard, sum),
        _ if sum.forbids_only_all_maxima(network) => {
            let below_maxima = sum.below_maxima(network);
            network.post_clause(below_maxima.into_iter().chain([!guard]));
        }
        (terms, _) if terms.len() <= short::MAX_TERMS => short::post::<false>(network, guard, &sum),
        _ => long::post_at_most(network, guard, &sum),
    }
}

fn post_equals(network: &mut Network, guard: Lit, mut sum: Sum, strength: Strength) {
    if !sum.divide_exactly() || !sum.can_reach_constant(network) {
        return network.tell(!guard);
    }
    match (&sum.terms[..], sum.small_constant()) {
        ([], _) => return,
        (&[(_, x)], Some(constant)) => return network.post_clause([!guard, x.equals(constant)]),
        (&[(1, x), (1, y)], Some(constant)) => {
            if let Some(rest) = network.shifted(-y, constant) {
                return network.post_equal(guard, x, rest);
            }
        }
        _ => {}
    }
    let is_difference = matches!(sum.terms[..], [(1, _), (1, _)]);
    if strength == Strength::Domain && network.is_true(guard) && sum.fits_i64(network) {
        supports::post(network, &sum);
    }
    if (2..=short::MAX_TERMS).contains(&sum.terms.len()) && !is_difference && sum.fits_i64(network)
    {
        return short::post::<true>(network, guard, &sum);
    }
    post_at_most(network, guard, sum.negated());
    post_at_most(network, guard, sum);
}

fn post_differs(network: &mut Network, guard: Lit, mut sum: Sum) {
    if !sum.divide_exactly() || !sum.can_reach_constant(network) {
        return;
    }
    match (&sum.terms[..], sum.small_constant()) {
        ([], _) => network.tell(!guard),
        (&[(_, x)], Some(constant)) => network.post_clause([!guard, x.differs(constant)]),
        (&[(1, x), (1, y)], Some(constant)) => network.post_differ(guard, x, -constant, -y),
        // A sum that must differ from its own extreme is an inequality, which prunes earlier.
        _ if sum.min(network) == Some(sum.constant) => {
            post_at_most(network, guard, sum.complement());
        }
        _ if sum.max(network) == Some(sum.constant) => {
            post_at_most(network, guard, sum.negated().complement());
        }
        _ => not_equal::post(network, guard, sum),
    }
}
