//! Successor variables that form one cycle.

mod chains;
mod reach;

use crate::all_different::linearise_distinct;
use ozspace_spaces::{Domains, IntSet, IntVar, Lit, Network};

use crate::AllDifferent;
use crate::Linearisation;
use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::{confine_index, entry_at};

/// Declares a constraint on a cycle, given whether it may skip nodes.
macro_rules! cycle {
    ($(#[$doc:meta])* $name:ident, $may_skip:literal) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name {
            /// For each node, the next one.
            pub successors: Vec<IntVar>,
            /// The number of the first node.
            pub first: i64,
            /// How strongly the successors are kept different.
            pub strength: Strength,
        }

        impl Family for $name {
            fn post(&self, network: &mut Network) {
                post(network, &self.successors, self.first, self.strength, $may_skip);
            }

            fn holds(&self, assignment: &Assignment) -> bool {
                is_one_cycle(&assignment.values(&self.successors), self.first, $may_skip)
            }

            fn linearise(&self, rows: &mut Linearisation) {
if linearise_distinct(&self.successors, &IntSet::default(), rows) && !$may_skip {
    rows.circuits.push((self.successors.clone(), self.first));
}
}

fn visit(&mut self, visitor: &mut dyn Visitor) {
                visitor.vars(&mut self.successors);
            }
        }
    };
}

cycle! {
    /// The successors form one cycle through all nodes. None is its own successor.
    Circuit, false
}

cycle! {
    /// The nodes that are not their own successor form one cycle, if there are any.
    Subcircuit, true
}

fn is_one_cycle(successors: &[i64], first: i64, may_skip: bool) -> bool {
    let nodes = (first..).zip(successors);
    let visited: Vec<i64> = nodes.filter(|(a, b)| a != *b).map(|(a, _)| a).collect();
    let Some(&start) = visited.first() else {
        return may_skip || successors.is_empty();
    };
    let next = |&node: &i64| entry_at(successors, first, node).copied();
    let mut walk = std::iter::successors(next(&start), next).take(visited.len());
    (may_skip || visited.len() == successors.len())
        && walk.position(|node| node == start) == Some(visited.len() - 1)
}

fn post(network: &mut Network, xs: &[IntVar], first: i64, strength: Strength, may_skip: bool) {
    if !(xs.iter()).all(|&x| confine_index(network, x, first, xs.len())) {
        return;
    }
    let graph = Graph {
        successors: xs.into(),
        first,
    };
    for node in (0..xs.len()).filter(|_| !may_skip) {
        network.tell(graph.visits(node));
    }
    let strength = match strength {
        Strength::Default => Strength::Value,
        chosen => chosen,
    };
    let xs = xs.to_vec();
    AllDifferent { xs, strength }.post(network);
    // It takes four nodes to make two cycles.
    if graph.len() >= 4 {
        network.post(chains::Chains(graph.clone()));
        network.post(reach::Connected(graph));
    }
}

/// The successor variables, with nodes numbered from 0.
#[derive(Clone)]
struct Graph {
    successors: Box<[IntVar]>,
    first: i64,
}

impl Graph {
    #[inline]
    fn len(&self) -> usize {
        self.successors.len()
    }

    /// The literal that `to` follows `from`.
    #[inline]
    fn arc(&self, from: usize, to: usize) -> Lit {
        self.successors[from].equals(self.first + to as i64)
    }

    /// The literal that the cycle goes through `node`.
    #[inline]
    fn visits(&self, node: usize) -> Lit {
        !self.arc(node, node)
    }

    #[inline]
    fn must_visit(&self, domains: &Domains, node: usize) -> bool {
        !domains.contains(self.successors[node], self.first + node as i64)
    }
}
