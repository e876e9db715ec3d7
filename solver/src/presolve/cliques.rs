//! Recovering all-different constraints from cliques of disequalities.

use ozspace_propagators::{AllDifferent, Condition, Constraint, Linear, Relation, Strength};
use ozspace_spaces::{Domains, IntVar};
use petgraph::graphmap::UnGraphMap;
use rustc_hash::FxBuildHasher;

/// Smaller cliques propagate faster as they are.
const MIN_SIZE: usize = 5;

/// The edge look-ups allowed for each edge, which keeps the whole step linear.
const EFFORT: usize = 16;

/// The weight of an edge says whether a clique has replaced it.
type Graph = UnGraphMap<IntVar, bool, FxBuildHasher>;

/// Replaces disequalities by all-different constraints, found greedily.
pub(super) fn recover(constraints: &mut Vec<Constraint>, domains: &Domains) {
    let pairs = constraints.iter().filter_map(as_pair);
    let mut graph = Graph::from_edges(pairs.map(|(x, y)| (x, y, false)));
    let edges: Vec<_> = graph.all_edges().map(|(x, y, _)| (x, y)).collect();
    let mut effort = EFFORT * edges.len();
    let mut cliques = Vec::new();
    for (x, y) in edges {
        if effort > 0 && !graph[(x, y)] {
            let clique = grow(&graph, x, y, &mut effort);
            if clique.len() >= MIN_SIZE && cover(&mut graph, &clique) {
                cliques.push(all_different(clique, domains));
            }
        }
    }
    if !cliques.is_empty() {
        constraints.retain(|constraint| !as_pair(constraint).is_some_and(|pair| graph[pair]));
        constraints.append(&mut cliques);
    }
}

fn as_pair(constraint: &Constraint) -> Option<(IntVar, IntVar)> {
    let Constraint::Linear(Linear {
        terms,
        relation: Relation::Differs,
        constant: 0,
        condition: Condition::Always,
        ..
    }) = constraint
    else {
        return None;
    };
    match terms[..] {
        [(1, x), (1, y)] if y.is_negated() && x.index() != y.index() => Some((x, -y)),
        _ => None,
    }
}

/// A maximal clique around an edge. Neighbours by edges that are still there come first.
fn grow(graph: &Graph, x: IntVar, y: IntVar, effort: &mut usize) -> Vec<IntVar> {
    let mut clique = vec![x, y];
    for is_replaced in [false, true] {
        for (_, candidate, _) in graph.edges(x).filter(|edge| *edge.2 == is_replaced) {
            let others = clique[1..].iter();
            let linked = others
                .take_while(|&&member| graph.contains_edge(member, candidate))
                .count();
            *effort = effort.saturating_sub(linked + 1);
            if linked == clique.len() - 1 {
                clique.push(candidate);
            }
        }
    }
    clique
}

/// Marks a clique's edges as replaced, if at least a third of them are not yet.
fn cover(graph: &mut Graph, clique: &[IntVar]) -> bool {
    let pairs = || (1..clique.len()).flat_map(|i| clique[..i].iter().map(move |&x| (x, clique[i])));
    let is_worthwhile = 3 * pairs().filter(|&pair| !graph[pair]).count() >= pairs().count();
    if is_worthwhile {
        pairs().for_each(|pair| graph[pair] = true);
    }
    is_worthwhile
}

/// Bounds reasoning costs more per node than the model asked for, so it is added only where it
/// refutes the clique at once.
fn all_different(xs: Vec<IntVar>, domains: &Domains) -> Constraint {
    let min = xs.iter().map(|&x| domains.min(x)).min().unwrap_or(0);
    let max = xs.iter().map(|&x| domains.max(x)).max().unwrap_or(0);
    let is_overfull = max.abs_diff(min) < xs.len() as u64 - 1;
    let strength = if is_overfull {
        Strength::Bounds
    } else {
        Strength::Value
    };
    AllDifferent { xs, strength }.into()
}
