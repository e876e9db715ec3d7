//! Rewriting a linear constraint into its normal form, or into a clause.

use ozspace_spaces::{Domains, Lit};

use super::sum::Sum;
use super::{Linear, Relation};
use crate::boolean::Clause;
use crate::family::Condition;

impl Linear {
    /// Rewrites it so that equal constraints look the same: positive coefficients without a
    /// common factor, on distinct unfixed variables without offsets, in order.
    ///
    /// Returns the clause that says the same on these domains, if there is one.
    pub fn normalise(&mut self, domains: &Domains) -> Option<Clause> {
        let mut sum = Sum::normalised(&self.terms, self.constant, domains)?;
        if let (Relation::Equals, Condition::Iff(lit)) = (self.relation, self.condition) {
            (self.relation, self.condition) = (Relation::Differs, Condition::Iff(!lit));
        }
        let lits = match self.relation {
            Relation::AtMost => at_most_as_clause(&mut sum, domains),
            Relation::Differs => differs_as_clause(&mut sum, domains),
            Relation::Equals => match differs_as_clause(&mut sum, domains).as_deref() {
                Some([]) => Some(vec![Lit::TRUE]),
                Some(&[lit]) => Some(vec![!lit]),
                _ => None,
            },
        };
        if let Some(lits) = lits {
            return Some(Clause::new(lits).when(self.condition));
        }
        let mut condition = self.condition;
        let starts_negated = sum.terms[0].1.is_negated();
        match (self.relation, condition) {
            (Relation::AtMost, Condition::Iff(lit)) => {
                let mut complement = sum.complement();
                if let Some(lits) = at_most_as_clause(&mut complement, domains) {
                    return Some(Clause::new(lits).when(Condition::Iff(!lit)));
                }
                if starts_negated {
                    (sum, condition) = (complement, Condition::Iff(!lit));
                }
            }
            (Relation::Equals | Relation::Differs, _) if starts_negated => sum = sum.negated(),
            _ => {}
        }
        if let Ok(constant) = sum.constant.try_into() {
            self.terms.clear();
            self.terms.extend_from_slice(&sum.terms);
            (self.constant, self.condition) = (constant, condition);
        }
        None
    }
}

/// Divides the sum, and gives literals of which one holds exactly if `sum <= constant`.
fn at_most_as_clause(sum: &mut Sum, domains: &Domains) -> Option<Vec<Lit>> {
    sum.divide_rounding_down();
    if sum.max(domains).is_some_and(|max| max <= sum.constant) {
        return Some(vec![Lit::TRUE]);
    }
    if sum.min(domains).is_some_and(|min| min > sum.constant) {
        return Some(Vec::new());
    }
    match (&sum.terms[..], sum.small_constant()) {
        (&[(_, x)], Some(constant)) => Some(vec![x.at_most(constant)]),
        _ => (sum.forbids_only_all_maxima(domains)).then(|| sum.below_maxima(domains)),
    }
}

/// Divides the sum, and gives literals of which one holds exactly if `sum != constant`.
fn differs_as_clause(sum: &mut Sum, domains: &Domains) -> Option<Vec<Lit>> {
    if !sum.divide_exactly() || !sum.can_reach_constant(domains) {
        return Some(vec![Lit::TRUE]);
    }
    match (&sum.terms[..], sum.small_constant()) {
        (&[(_, x)], Some(constant)) => Some(vec![x.differs(constant)]),
        _ if sum.max(domains) == Some(sum.constant) => Some(sum.below_maxima(domains)),
        _ if sum.min(domains) == Some(sum.constant) => Some(sum.negated().below_maxima(domains)),
        _ => None,
    }
}
