//! Domains as terms.

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{INFINITY, IntSet, Term};

use super::Poster;
use crate::arithmetic::Number;
use crate::machine::Machine;
use crate::signal::{Res, ensure};
use crate::terms::{Terms, atom};

impl Poster<'_> {
    pub(super) fn domain(&self, root: Term) -> Res<IntSet> {
        let store = &self.m.store;
        let bound = |term: Term| match store.parts(term).0 {
            "inf" => Ok(-INFINITY),
            "sup" => Ok(INFINITY),
            _ if store
                .number_of(term)
                .is_some_and(|number| number.is_integer())
                || term.is_variable() =>
            {
                self.constant(term)
            }
            _ => Err(store.outside("clpfd_domain", root)),
        };
        let (mut pending, mut ranges, mut steps) = (vec![store.resolve(root)], Vec::new(), 0);
        while let Some(term) = pending.pop() {
            self.step(&mut steps, root)?;
            let (name, args) = store.parts(term);
            match (name, &args[..]) {
                ("\\/", &[left, right]) => pending.extend([left, right]),
                ("..", &[min, max]) => ranges.push((bound(min)?, bound(max)?)),
                ("", _) => ranges.push((bound(term)?, bound(term)?)),
                _ => return Err(store.outside("clpfd_domain", root)),
            }
        }
        Ok(IntSet::from_ranges(
            ranges
                .into_iter()
                .filter(|&(min, max)| min < INFINITY && max > -INFINITY),
        ))
    }
}

pub fn restrict(m: &mut Machine, terms: &[Term], domain: Term) -> Res {
    let values = Poster::new(m).domain(domain)?;
    for &term in terms {
        match m.store.number_of(term) {
            Some(Number::Int(value)) => ensure(values.contains(value.clamp(-INFINITY, INFINITY)))?,
            Some(big @ Number::Big(_)) => ensure(values.contains(if big.to_float() < 0.0 {
                -INFINITY
            } else {
                INFINITY
            }))?,
            _ if m.store.is_determined(term) => return Err(m.store.expected("integer", term)),
            _ => m.store.restrict(term, &values)?,
        }
    }
    Ok(())
}

/// The bounds of a variable, where it has any.
pub fn bounds(store: &Terms, var: Term) -> (Option<i64>, Option<i64>) {
    let (min, max) = store
        .domain_of(var)
        .map_or((-INFINITY, INFINITY), |x| store.network().bounds(x));
    (
        (min > -INFINITY).then_some(min),
        (max < INFINITY).then_some(max),
    )
}

pub fn has_holes(store: &Terms, var: Term) -> bool {
    store
        .domain_of(var)
        .is_some_and(|x| store.network().ranges(x).nth(1).is_some())
}

fn bound_term(store: &mut Terms, bound: i64) -> Term {
    match bound {
        INFINITY.. => atom("sup"),
        _ if bound <= -INFINITY => atom("inf"),
        _ => store.int(bound),
    }
}

/// The domain of a variable, such as `1..3\/5`.
pub fn domain_term(store: &mut Terms, var: Term) -> Term {
    let ranges: Vec<_> = store
        .domain_of(var)
        .map_or(vec![(-INFINITY, INFINITY)], |x| {
            store.network().ranges(x).collect()
        });
    let mut union = None;
    for (min, max) in ranges {
        let ends = [min, max].map(|bound| bound_term(store, bound));
        let range = if min == max {
            ends[0]
        } else {
            store.term("..", &ends)
        };
        union = Some(union.map_or(range, |union| store.term("\\/", &[union, range])));
    }
    union.unwrap_or(Term::NIL)
}

#[derive(Clone, Copy)]
pub enum Property {
    Min,
    Max,
    Size,
    Domain,
    Degree,
}

pub fn reflect(m: &mut Machine, a: &[Term], property: Property) -> Res {
    let (store, term) = (&mut m.store, a[0]);
    let is_integer = store
        .number_of(term)
        .is_some_and(|number| number.is_integer());
    if !is_integer && !term.is_variable() {
        return Err(store.expected("integer", term));
    }
    let ((min, max), var) = (bounds(store, term), store.domain_of(term));
    let value = match property {
        Property::Min | Property::Max if is_integer => term,
        Property::Size if is_integer => Term::from_index(1),
        Property::Domain if is_integer => store.term("..", &[term, term]),
        Property::Min => bound_term(store, min.unwrap_or(-INFINITY)),
        Property::Max => bound_term(store, max.unwrap_or(INFINITY)),
        Property::Size => match min.and(max).and(var).map(|x| store.network().size(x)) {
            Some(size) => store.int(size as i64),
            None => atom("sup"),
        },
        Property::Domain => domain_term(store, term),
        Property::Degree => Term::from_index(var.map_or(0, |x| store.network().degree(x)) as usize),
    };
    m.unify(a[1], value)
}
