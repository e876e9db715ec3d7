//! The variables that come after the starts of tasks, and by how much.

use ozspace_propagators::{Condition, Constraint, Relation};
use ozspace_spaces::{Domains, IntVar};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::structure::UnitSum;

/// The later time is at least the earlier, plus the lag, plus a variable such as a duration.
pub struct Precedence {
    pub early: usize,
    pub late: usize,
    pub lag: i64,
    pub length: IntVar,
}

/// The sums with one negative term that always hold.
fn sums(constraints: &[Constraint], domains: &Domains) -> Vec<UnitSum> {
    let mut sums = Vec::new();
    for constraint in constraints {
        match constraint {
            Constraint::Linear(linear)
                if linear.condition == Condition::Always
                    && linear.relation != Relation::Differs =>
            {
                sums.extend(
                    UnitSum::of(linear, domains)
                        .into_iter()
                        .flat_map(|sum| sum.sides(linear.relation)),
                );
            }
            Constraint::Maximum(maximum) => {
                sums.extend(
                    maximum
                        .xs
                        .iter()
                        .filter_map(|&x| UnitSum::new([(1, x), (-1, maximum.result)], 0, domains)),
                );
            }
            _ => {}
        }
    }
    sums.retain(|sum| {
        sum.terms.len() > 1 && sum.terms.iter().filter(|x| x.is_negated()).count() == 1
    });
    sums
}

/// Adds the later times to `times`. The precedences have no cycle: those that close one are left out.
pub fn find(
    times: &mut Vec<IntVar>,
    constraints: &[Constraint],
    domains: &Domains,
) -> Vec<Precedence> {
    let (sums, mut by_term) = (
        sums(constraints, domains),
        FxHashMap::<IntVar, Vec<usize>>::default(),
    );
    for (place, sum) in sums.iter().enumerate() {
        sum.terms
            .iter()
            .filter(|x| !x.is_negated())
            .for_each(|&x| by_term.entry(x).or_default().push(place));
    }
    let mut places: FxHashMap<IntVar, usize> = times.iter().copied().zip(0..).collect();
    let (mut precedences, mut early) = (Vec::new(), 0);
    while let Some(&x) = times.get(early) {
        for sum in by_term
            .get(&x)
            .into_iter()
            .flatten()
            .map(|&place| &sums[place])
        {
            let length = sum
                .terms
                .iter()
                .copied()
                .find(|&y| y != x && !y.is_negated())
                .unwrap_or(IntVar::ZERO);
            let later = sum.terms.iter().find(|y| y.is_negated()).map_or(x, |&y| -y);
            if length == IntVar::ZERO || !places.contains_key(&length) {
                let late = *places.entry(later).or_insert_with(|| {
                    times.push(later);
                    times.len() - 1
                });
                precedences.push(Precedence {
                    early,
                    late,
                    lag: -sum.constant,
                    length,
                });
            }
        }
        early += 1;
    }
    // Greatest lags go first, since they are what usually closes a cycle.
    for spares_forward in [true, false] {
        let graph = DiGraph::<(), ()>::from_edges(
            precedences
                .iter()
                .map(|arc| (arc.early as u32, arc.late as u32)),
        );
        let mut component = vec![0; times.len()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members
                .into_iter()
                .for_each(|node| component[node.index()] = number);
        }
        precedences.retain(|arc| {
            component[arc.early] != component[arc.late]
                || (spares_forward && arc.lag.saturating_add(domains.min(arc.length)) > 0)
        });
    }
    precedences
}
