//! Inequalities that hold under a literal, whether reified or switched by a big constant.

use ozspace_propagators::{Condition, Linear, Relation};
use ozspace_spaces::{Domains, IntVar, Lit};
use smallvec::SmallVec;

use super::UnitSum;

/// For a variable with two neighbouring values: the literal that a term is at its greater one.
pub fn raising(factor: i64, x: IntVar, domains: &Domains) -> Option<Lit> {
    let x = if factor < 0 { -x } else { x };
    let (min, max) = domains.bounds(x);
    (min + 1 == max).then(|| domains.simplest(x.at_least(max)))
}

/// What each big-M term of an inequality switches on, if any other such term is off.
pub fn switched(linear: &Linear, domains: &Domains) -> SmallVec<[(Lit, UnitSum); 2]> {
    let is_plain = linear.relation == Relation::AtMost && linear.condition == Condition::Always;
    if !is_plain || linear.terms.len() > 4 {
        return SmallVec::new();
    }
    let switch = |&(factor, x): &(i64, IntVar)| {
        raising(factor, x, domains).filter(|_| factor.unsigned_abs() > 1)
    };
    let sum = |on: usize| {
        let (mut others, mut constant) = (SmallVec::<[_; 4]>::new(), linear.constant);
        for (place, &(factor, x)) in linear.terms.iter().enumerate() {
            if switch(&(factor, x)).is_none() {
                others.push((factor, x));
                continue;
            }
            let (min, max) = domains.bounds(x);
            let value = if (place == on) == (factor > 0) {
                max
            } else {
                min
            };
            constant = constant.checked_sub(factor.checked_mul(value)?)?;
        }
        UnitSum::new(others, constant, domains).filter(|sum| !sum.terms.is_empty())
    };
    let terms = linear.terms.iter().enumerate();
    terms
        .filter_map(|(place, term)| Some((switch(term)?, sum(place)?)))
        .collect()
}

/// The inequalities that a constraint states under a literal.
pub fn guarded(linear: &Linear, domains: &Domains) -> SmallVec<[(Lit, UnitSum); 2]> {
    if linear.condition == Condition::Always {
        return switched(linear, domains);
    }
    let ((holds, fails), mut all) = (linear.condition.guards(), SmallVec::<[_; 2]>::new());
    let Some(sum) = UnitSum::of(linear, domains) else {
        return all;
    };
    match linear.relation {
        Relation::AtMost => {
            let mut complement = sum.reversed();
            complement.constant -= 1;
            all.extend([(holds, sum), (fails, complement)]);
        }
        relation => {
            let guard = if relation == Relation::Equals {
                holds
            } else {
                fails
            };
            all.extend(sum.sides(Relation::Equals).map(|side| (guard, side)));
        }
    }
    all.retain(|(guard, _)| *guard != Lit::FALSE);
    all
}
