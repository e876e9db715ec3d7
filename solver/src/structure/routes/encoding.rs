//! How a model says which node follows which.

use ozspace_propagators::Constraint;
use ozspace_spaces::{Domains, IntVar, Lit};

use super::literals::ArcLiterals;

const NODES: std::ops::RangeInclusive<usize> = 4..=4096;
/// A matrix may have this many entries, and this many more for each possible arc.
const ROOM: (u64, u64) = (1 << 18, 16);

pub enum Encoding {
    /// Each node has a variable for the next, in which `first` stands for the first node.
    Successors {
        next: Vec<IntVar>,
        first: i64,
    },
    Literals(ArcLiterals),
}

impl Encoding {
    /// Those of the largest circuits, or else one in 0/1 variables.
    pub fn candidates(constraints: &[Constraint], domains: &Domains) -> Vec<Encoding> {
        let circuits = constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::Circuit(circuit) => Some((&circuit.successors, circuit.first)),
                Constraint::Subcircuit(circuit) => Some((&circuit.successors, circuit.first)),
                _ => None,
            });
        let Some(nodes) = circuits.clone().map(|circuit| circuit.0.len()).max() else {
            return Vec::from_iter(ArcLiterals::find(constraints, domains).map(Encoding::Literals));
        };
        // Successors and predecessors may each have a circuit.
        let largest = circuits.filter(|circuit| circuit.0.len() == nodes).take(2);
        largest
            .map(|(next, first)| Encoding::Successors {
                next: next.clone(),
                first,
            })
            .collect()
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        match self {
            Encoding::Successors { next, .. } => next.len(),
            Encoding::Literals(arcs) => arcs.stops.len() + arcs.vehicles,
        }
    }

    /// Whether a table of all pairs of nodes is in proportion to the model.
    pub fn fits_in_matrices(&self, domains: &Domains) -> bool {
        let nodes = self.nodes();
        let arcs = match self {
            Encoding::Successors { next, .. } => next
                .iter()
                .map(|&x| domains.size(x).min(nodes as u64))
                .sum(),
            Encoding::Literals(arcs) => arcs.all().count() as u64,
        };
        NODES.contains(&nodes) && (nodes * nodes) as u64 <= ROOM.0 + ROOM.1 * arcs
    }

    /// The literal that `head` follows `tail`.
    pub fn arc(&self, tail: usize, head: usize) -> Lit {
        match self {
            Encoding::Successors { next, first } => next[tail].equals(first + head as i64),
            Encoding::Literals(arcs) => arcs.arc(tail, head),
        }
    }

    /// The successors in a solution with these values, or `None` if it has no such circuit.
    pub fn read(&self, value: impl Fn(IntVar) -> i64) -> Option<Vec<usize>> {
        match self {
            Encoding::Successors { next, first } => {
                Some(next.iter().map(|&x| (value(x) - first) as usize).collect())
            }
            Encoding::Literals(arcs) => arcs.read(|lit| lit.accepts(value(lit.var()))),
        }
    }
}
