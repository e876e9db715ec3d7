//! Circuits over arc literals, as circuits over successor variables.

use std::collections::BTreeMap;

use ozspace_propagators::{Circuit, Clause, Condition, Linear, Relation, Strength, Subcircuit};
use ozspace_solver::flatten::{Logic, Sink};
use ozspace_spaces::{IntSet, IntVar, Lit};
use rustc_hash::FxHashSet;

use super::relations::Ranks;
use super::{Lowering, when};
use crate::problem::{Edge, Kind, Problem};

/// By tail and head, the literals of the arcs between them.
type Arcs = BTreeMap<(usize, usize), Vec<Lit>>;

/// The number of nodes, and the arcs between their ranks.
fn graph(edges: &[Edge]) -> (usize, Arcs) {
    let nodes = Ranks::of(edges.iter().flat_map(|edge| [edge.tail, edge.head]));
    let mut arcs = Arcs::new();
    for edge in edges {
        let ends = (nodes.rank(edge.tail), nodes.rank(edge.head));
        arcs.entry(ends).or_default().push(edge.lit);
    }
    (nodes.0.len(), arcs)
}

/// The most routes that there can be, by the arcs at the depot and the constraints that count them.
fn fleet(edges: &[Edge], problem: &Problem) -> usize {
    let at_depot = |end: fn(&Edge) -> i64| {
        let lits = Vec::from_iter(
            edges
                .iter()
                .filter(|&edge| end(edge) == 0)
                .map(|edge| edge.lit),
        );
        let distinct: FxHashSet<Lit> = lits.iter().copied().collect();
        let limits = problem
            .statements
            .iter()
            .filter_map(|statement| match &statement.kind {
                Kind::Linear(terms, values) if statement.enforcement.is_empty() => {
                    let is_arc =
                        |&(factor, x): &(i64, IntVar)| factor == 1 && distinct.contains(&x.lit());
                    let counts = terms.len() == lits.len() && terms.iter().all(is_arc);
                    usize::try_from(values.bounds().filter(|_| counts)?.1).ok()
                }
                _ => None,
            });
        limits.fold(lits.len(), usize::min)
    };
    at_depot(|edge| edge.tail).min(at_depot(|edge| edge.head))
}

impl Lowering {
    pub(super) fn circuit(&mut self, edges: &[Edge], guard: Lit) {
        let (nodes, arcs) = graph(edges);
        let mut heads = vec![Vec::new(); nodes];
        arcs.keys().for_each(|&(tail, head)| heads[tail].push(head));
        let next = self.successors(heads, guard);
        for (&(tail, head), lits) in &arcs {
            self.link(lits, next[tail].equals(head as i64), guard);
        }
    }

    /// The routes join into one circuit through copies of the depot, which are the first nodes. The
    /// order of the routes is left open, as the local search on routes needs it to be.
    pub(super) fn routes(&mut self, edges: &[Edge], guard: Lit, problem: &Problem) {
        let (nodes, arcs) = graph(edges);
        // An explanation may leave out the constraint that limits the fleet.
        let most = if self.explains {
            nodes
        } else {
            fleet(edges, problem)
        };
        let depots = most.clamp(1, nodes - 1);
        let copies = |node: usize| match node {
            0 => 0..depots,
            _ => depots + node - 1..depots + node,
        };
        let mut heads = vec![Vec::new(); depots + nodes - 1];
        for &(tail, head) in arcs.keys() {
            copies(tail).for_each(|tail| heads[tail].extend(copies(head)));
        }
        // A depot whose vehicle stays goes on to another. A lone one is left out.
        for (depot, heads) in heads[..depots].iter_mut().enumerate() {
            heads.extend((0..depots).filter(|&other| other != depot || depots == 1));
        }
        let (last, last_depot) = (heads.len() as i64 - 1, depots as i64 - 1);
        let next = self.successors(heads, guard);
        let previous: Vec<_> = next
            .iter()
            .map(|_| self.network().new_var(0, last))
            .collect();
        self.emit_inverse(next.clone(), previous.clone());
        for (&(tail, head), lits) in &arcs {
            let (from, to) = (copies(tail).start, copies(head).start);
            let is_taken = match (tail, head) {
                (0, _) => previous[to].at_most(last_depot),
                (_, 0) => next[from].at_most(last_depot),
                _ => next[from].equals(to as i64),
            };
            self.link(lits, is_taken, guard);
        }
        if depots == 1 {
            for (node, x) in (1..).zip(&next[1..]) {
                self.clause([next[0].differs(0), x.equals(node)]);
            }
        }
        self.has_choices |= depots > 1;
    }

    /// Variables with these values that form a circuit. Without the guard, each node is left out.
    fn successors(&mut self, heads: Vec<Vec<usize>>, guard: Lit) -> Vec<IntVar> {
        let (mut successors, mut may_skip) = (Vec::new(), false);
        for (node, heads) in (0..).zip(heads) {
            let mut heads = Vec::from_iter(heads.into_iter().map(|head| head as i64));
            let has_loop = heads.contains(&node);
            // An empty domain would be no constraint's fault.
            if guard != Lit::TRUE || heads.is_empty() {
                heads.push(node);
            }
            let x = self.network().new_var_in(&IntSet::from(heads));
            self.clause([guard, x.equals(node)]);
            if !has_loop {
                self.clause([!guard, x.differs(node)]);
            }
            may_skip |= has_loop || guard != Lit::TRUE;
            successors.push(x);
        }
        let (next, first, strength) = (successors.clone(), 0, Strength::Default);
        match may_skip {
            true => self.emit(Subcircuit {
                successors,
                first,
                strength,
            }),
            false => self.emit(Circuit {
                successors,
                first,
                strength,
            }),
        }
        next
    }

    /// Under the guard, one of these parallel arcs holds if the step is taken, and none otherwise.
    fn link(&mut self, lits: &[Lit], is_taken: Lit, guard: Lit) {
        match (lits, guard) {
            (&[only], Lit::TRUE) => self.emit(Clause::new([is_taken]).when(Condition::Iff(only))),
            (&[only], _) => {
                self.clause([!guard, !only, is_taken]);
                self.clause([!guard, only, !is_taken]);
            }
            _ => {
                let mut terms: Vec<_> = lits.iter().map(|&lit| (1, self.number(lit))).collect();
                terms.push((-1, self.indicator(is_taken)));
                self.emit(Linear::new(terms, Relation::Equals, 0).when(when(guard)));
            }
        }
    }
}
