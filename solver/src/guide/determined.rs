//! The constraints that are sure to be decided once some variables have values.
//!
//! A labelling succeeds as soon as its own variables are fixed, whatever waits on others. Only
//! what it thereby decides may be used to refute its nodes, or its answers would depend on how
//! hard it is.

use fixedbitset::FixedBitSet;
use ozspace_propagators::{Condition, Constraint, Relation};
use ozspace_spaces::{Domains, IntVar};
use rustc_hash::FxHashMap;

use crate::Formulation;

/// Keeps only the constraints on `vars` and on the variables that are functions of them. All other
/// variables get some value, so that nobody searches them. Returns those that are kept, by index.
pub fn restrict(formulation: &mut Formulation, vars: &[IntVar]) -> FixedBitSet {
    let Formulation {
        domains,
        constraints,
    } = formulation;
    let all = (0..domains.var_count()).map(IntVar::from_index);
    let mut is_known = FixedBitSet::with_capacity(domains.var_count());
    is_known.extend(
        all.filter(|&x| domains.is_fixed(x))
            .chain(vars.iter().copied())
            .map(IntVar::index),
    );
    let scopes: Vec<_> = constraints.iter_mut().map(Constraint::scope).collect();
    let (mut waiting, mut unknown) = (vec![Vec::new(); domains.var_count()], vec![0; scopes.len()]);
    for (place, scope) in scopes.iter().enumerate() {
        for x in scope.iter().filter(|x| !is_known[x.index()]) {
            waiting[x.index()].push(place);
            unknown[place] += 1;
        }
    }
    let mut agenda: Vec<usize> = (0..constraints.len()).collect();
    while let Some(place) = agenda.pop() {
        let results = match &constraints[place] {
            Constraint::Cardinality(counting)
                if counting.xs.iter().all(|x| is_known[x.index()]) =>
            {
                counting.counts.clone()
            }
            constraint if unknown[place] == 1 => {
                let last = scopes[place]
                    .iter()
                    .copied()
                    .filter(|x| !is_known[x.index()]);
                last.filter(|&x| defines(constraint, x, domains)).collect()
            }
            _ => continue,
        };
        for x in results.into_iter().filter(|x| !is_known.put(x.index())) {
            for &other in &waiting[x.index()] {
                unknown[other] -= 1;
                agenda.push(other);
            }
        }
    }
    let mut unknown = unknown.into_iter();
    constraints.retain(|_| unknown.next() == Some(0));
    for x in is_known.zeroes().map(IntVar::from_index) {
        let value = domains.next_value(x, 0).unwrap_or(domains.max(x));
        domains.tell(x.equals(value));
    }
    is_known
}

/// Whether the constraint leaves `x` one value at most, once its other variables have theirs.
fn defines(constraint: &Constraint, x: IntVar, domains: &Domains) -> bool {
    let is = |y: IntVar| y.index() == x.index();
    let is_boolean = domains.size(x) == 2;
    let is_truth =
        |condition| is_boolean && matches!(condition, Condition::Iff(lit) if is(lit.var()));
    match constraint {
        Constraint::Linear(linear) => {
            let is_equation =
                linear.relation == Relation::Equals && domains.is_true(linear.condition.guards().0);
            is_truth(linear.condition)
                || (is_equation
                    && linear
                        .terms
                        .iter()
                        .filter(|term| is(term.1) && term.0 != 0)
                        .count()
                        == 1)
        }
        Constraint::Clause(clause) => {
            is_truth(clause.condition)
                || (is_boolean
                    && clause.lits.len() == 1
                    && matches!(clause.condition, Condition::Iff(_)))
        }
        Constraint::Member(member) => is_truth(member.condition),
        Constraint::Parity(parity) => is_boolean && !matches!(parity.condition, Condition::If(_)),
        Constraint::Table(table) => {
            let column = table.xs.iter().position(|&y| is(y)).unwrap_or_default();
            let mut results = FxHashMap::default();
            let mut rows = table.rows.iter().filter(|row| row.len() == table.xs.len());
            rows.all(|row| {
                *results
                    .entry((&row[..column], &row[column + 1..]))
                    .or_insert(row[column])
                    == row[column]
            })
        }
        other => other.result().is_some_and(is),
    }
}
