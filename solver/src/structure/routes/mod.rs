//! A circuit with the costs of its arcs, and the quantities that accumulate along it. Several
//! vehicles are copies of a depot, at which the quantities start afresh.

mod functions;
mod quantities;

use ozspace_propagators::Constraint;
use ozspace_spaces::{Domains, IntVar};

use super::MAX_NUMBER;
use crate::objective::Terms;
use functions::Functions;
pub use quantities::{Quantity, UNRELATED};

/// The cost of an arc that cannot be taken. No tour of other arcs costs as much.
pub const FORBIDDEN: i64 = 1 << 49;
const NODES: std::ops::RangeInclusive<usize> = 4..=4096;
/// The matrices may have this many entries, and this many more for each possible arc.
const ROOM: (u64, u64) = (1 << 18, 16);

pub struct Routes {
    pub successors: Vec<IntVar>,
    /// The value that stands for the first node.
    pub first: i64,
    /// By tail and then head. From a node to itself, it is the cost of leaving that out.
    pub costs: Vec<i64>,
    pub quantities: Vec<Quantity>,
}

impl Routes {
    /// Of the largest circuit, and among those the one that explains most.
    pub fn find(
        constraints: &[Constraint],
        objective: impl FnOnce() -> Terms,
        domains: &Domains,
    ) -> Option<Routes> {
        let mut circuits =
            Vec::from_iter(
                constraints
                    .iter()
                    .filter_map(|constraint| match constraint {
                        Constraint::Circuit(circuit) => Some((&circuit.successors, circuit.first)),
                        Constraint::Subcircuit(circuit) => {
                            Some((&circuit.successors, circuit.first))
                        }
                        _ => None,
                    }),
            );
        let nodes = circuits
            .iter()
            .map(|circuit| circuit.0.len())
            .max()
            .filter(|nodes| NODES.contains(nodes))?;
        circuits.retain(|circuit| circuit.0.len() == nodes);
        let objective = objective();
        let all = circuits
            .into_iter()
            .take(2)
            .filter_map(|(successors, first)| {
                Routes::of(successors, first, constraints, &objective, domains)
            });
        all.max_by_key(|routes| (routes.has_costs(), routes.quantities.len()))
    }

    fn of(
        successors: &[IntVar],
        first: i64,
        constraints: &[Constraint],
        objective: &Terms,
        domains: &Domains,
    ) -> Option<Routes> {
        let nodes = successors.len();
        let arcs: u64 = successors
            .iter()
            .map(|&x| domains.size(x).min(nodes as u64))
            .sum();
        ((nodes * nodes) as u64 <= ROOM.0 + ROOM.1 * arcs).then_some(())?;
        let functions = Functions::new(successors, first, constraints, domains);
        let mut costs = vec![0_i64; nodes * nodes];
        for &(weight, x) in &objective.terms {
            let Some(choice) = functions.choice(x) else {
                continue;
            };
            let (min, max) = domains.bounds(x);
            let raised = functions
                .only_arc(x.at_least(max))
                .filter(|_| min + 1 == max);
            for arc in raised
                .into_iter()
                .chain(functions.arcs(choice).take_while(|_| raised.is_none()))
            {
                let share = functions
                    .number(x, arc)
                    .map_or(0, |value| weight.saturating_mul(value.saturating_sub(min)));
                let cost = &mut costs[arc.0 * nodes + arc.1];
                *cost = cost.saturating_add(share);
            }
        }
        for (row, &x) in costs.chunks_mut(nodes).zip(successors) {
            for (cost, head) in row.iter_mut().zip(first..) {
                match domains.contains(x, head) {
                    true => (cost.unsigned_abs() <= MAX_NUMBER as u64).then_some(())?,
                    false => *cost = FORBIDDEN,
                }
            }
        }
        let consequences = quantities::consequences(&functions, constraints, domains);
        for ((tail, head), _) in consequences.iter().filter(|(_, sum)| sum.terms.is_empty()) {
            costs[tail * nodes + head] = FORBIDDEN;
        }
        let quantities = quantities::quantities(&consequences, nodes, constraints, domains);
        Some(Routes {
            successors: successors.to_vec(),
            first,
            costs,
            quantities,
        })
    }

    pub fn has_costs(&self) -> bool {
        self.costs
            .iter()
            .any(|&cost| cost != 0 && cost != FORBIDDEN)
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        self.successors.len()
    }

    #[inline]
    pub fn cost(&self, tail: usize, head: usize) -> i64 {
        self.costs[tail * self.nodes() + head]
    }
}
