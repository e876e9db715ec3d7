//! Domains as terms.

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{INFINITY, IntSet, MAX_VALUE, Term};

use super::{Poster, posting};
use crate::arithmetic::Number;
use crate::machine::Machine;
use crate::signal::{Res, ensure, out_of_range};
use crate::terms::{Terms, atom};

/// The two ends of a range. An infinite float stands for none.
type Range = [Number; 2];

/// The nearest value that the kernel has, or its infinity.
fn clamped(number: &Number) -> i64 {
    match *number {
        Number::Int(value) => value.clamp(-INFINITY, INFINITY),
        _ if number.to_float() < 0.0 => -INFINITY,
        _ => INFINITY,
    }
}

/// Whether the kernel can hold these ranges as they are.
fn fit(ranges: &[Range]) -> bool {
    let fits = |end: &Number| !end.is_integer() || clamped(end).abs() < INFINITY;
    ranges.as_flattened().iter().all(fits)
}

/// The least set of the kernel's that has all the values.
fn cover(ranges: &[Range]) -> IntSet {
    let ends = |[min, max]: &Range| (clamped(min).min(MAX_VALUE), clamped(max).max(-MAX_VALUE));
    IntSet::from_ranges(ranges.iter().map(ends))
}

impl Poster<'_> {
    pub(super) fn domain(&self, root: Term) -> Res<IntSet> {
        let ranges = self.ranges(root)?;
        fit(&ranges)
            .then(|| cover(&ranges))
            .ok_or_else(out_of_range)
    }

    fn ranges(&self, root: Term) -> Res<Vec<Range>> {
        let store = &self.m.store;
        let (least, most) = (
            Number::Float(f64::NEG_INFINITY),
            Number::Float(f64::INFINITY),
        );
        let bound = |term: Term| match (store.parts(term).0, store.number_of(term)) {
            ("inf", _) => Ok(least.clone()),
            ("sup", _) => Ok(most.clone()),
            (_, Some(number)) if number.is_integer() => Ok(number),
            _ => Err(store.outside("clpfd_domain", if term.is_variable() { term } else { root })),
        };
        let (mut pending, mut ranges, mut steps) = (vec![store.resolve(root)], Vec::new(), 0);
        while let Some(term) = pending.pop() {
            self.step(&mut steps, root)?;
            let (name, args) = store.parts(term);
            match (name, &args[..]) {
                // SICStus Prolog also lists values in braces.
                ("\\/" | ",", [_, _]) | ("{}", [_]) => pending.extend(args),
                ("..", &[min, max]) => ranges.push([bound(min)?, bound(max)?]),
                ("", _) => ranges.push([bound(term)?, bound(term)?]),
                _ => return Err(store.outside("clpfd_domain", root)),
            }
        }
        ranges.retain(|[min, max]| *min != most && *max != least && is_at_most(min, max));
        Ok(ranges)
    }
}

fn is_at_most(a: &Number, b: &Number) -> bool {
    a.compare(b).is_some_and(|order| order.is_le())
}

fn is_within(store: &Terms, ranges: &[Range], term: Term) -> Res<bool> {
    let value = store.number_of(term).filter(Number::is_integer);
    let value = value.ok_or_else(|| store.expected("integer", term))?;
    Ok((ranges.iter()).any(|[min, max]| is_at_most(min, &value) && is_at_most(&value, max)))
}

/// Whether a domain has an integer.
pub fn contains(m: &mut Machine, domain: Term, term: Term) -> Res<bool> {
    let ranges = Poster::new(m).ranges(domain)?;
    is_within(&m.store, &ranges, term)
}

pub fn restrict(m: &mut Machine, terms: &[Term], domain: Term) -> Res {
    let ranges = Poster::new(m).ranges(domain)?;
    let (values, is_exact) = (cover(&ranges), fit(&ranges));
    for &term in terms {
        if is_exact || !m.store.is_determined(term) {
            confine(m, term, &values)?;
        }
        if !is_exact && m.store.is_determined(term) {
            ensure(is_within(&m.store, &ranges, term)?)?;
        } else if !is_exact {
            let goal = m.store.term("in", &[term, domain]);
            posting::wait(m, goal)?;
        }
    }
    Ok(())
}

/// Makes a term one of the values.
pub fn confine(m: &mut Machine, term: Term, values: &IntSet) -> Res {
    match m.store.number_of(term).filter(Number::is_integer) {
        Some(value) => ensure(values.contains(clamped(&value))),
        None if m.store.is_determined(term) => Err(m.store.expected("integer", term)),
        None => Ok(m.store.restrict(term, values)?),
    }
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

/// Gives the values of `a[0]` as a list.
pub fn list_values(m: &mut Machine, a: &[Term]) -> Res {
    let x = Poster::new(m).var(a[0])?;
    m.reserve((m.store.network().size(x) as usize).saturating_mul(3 * size_of::<Term>()))?;
    let values: Vec<_> = m
        .store
        .network()
        .ranges(x)
        .flat_map(|(min, max)| min..=max)
        .collect();
    let values: Vec<_> = values.into_iter().map(|value| m.store.int(value)).collect();
    m.unify_list(a[1], &values)
}
