//! A circuit with the costs of its arcs, and the quantities that accumulate along it. Several
//! vehicles are copies of a depot, at which the quantities start afresh.

mod costs;
mod encoding;
mod functions;
mod links;
mod literals;
mod loads;
mod quantities;

use ozspace_propagators::Constraint;
use ozspace_spaces::Domains;

use crate::objective::Terms;
pub use costs::ArcCosts;
pub use encoding::Encoding;
use functions::Functions;
pub use links::Link;
pub use loads::Loads;
pub use quantities::{Quantity, UNRELATED};

/// The cost of an arc that cannot be taken. No tour of other arcs costs as much.
pub const FORBIDDEN: i64 = 1 << 49;

pub struct Routes {
    pub encoding: Encoding,
    nodes: usize,
    /// By tail and then head. From a node to itself, it is the cost of leaving that out.
    pub costs: Vec<i64>,
    pub quantities: Vec<Quantity>,
    /// By node, the others that it is tied to.
    pub links: Vec<Vec<(usize, Link)>>,
}

impl Routes {
    /// Of the largest circuit, and among those the one that explains most.
    pub fn find(
        constraints: &[Constraint],
        objective: impl FnOnce() -> Terms,
        domains: &Domains,
    ) -> Option<Routes> {
        let mut encodings = Encoding::candidates(constraints, domains);
        encodings.retain(|encoding| encoding.fits_in_matrices(domains));
        let objective = (!encodings.is_empty()).then(objective)?;
        let all = encodings
            .into_iter()
            .filter_map(|encoding| Routes::of(encoding, constraints, &objective, domains));
        all.max_by_key(|routes| (routes.has_costs(), routes.quantities.len()))
    }

    fn of(
        encoding: Encoding,
        constraints: &[Constraint],
        objective: &Terms,
        domains: &Domains,
    ) -> Option<Routes> {
        let nodes = encoding.nodes();
        let functions = Functions::new(&encoding, constraints, domains);
        let mut costs = ArcCosts::new(&encoding, &functions, objective, domains)?.costs;
        for row in costs.chunks_mut(nodes) {
            // One arc leaves each node, so only the differences in a row matter.
            let least = row.iter().copied().min().unwrap_or(0);
            row.iter_mut()
                .filter(|cost| **cost != FORBIDDEN)
                .for_each(|cost| *cost -= least);
        }
        let consequences = quantities::consequences(&functions, constraints, domains);
        for ((tail, head), _) in consequences.iter().filter(|(_, sum)| sum.terms.is_empty()) {
            costs[tail * nodes + head] = FORBIDDEN;
        }
        let quantities = quantities::quantities(&consequences, nodes, constraints, domains);
        let links = links::links(&consequences, &quantities, nodes, constraints, domains);
        Some(Routes {
            encoding,
            nodes,
            costs,
            quantities,
            links,
        })
    }

    /// By node, whether routes begin or end there. At least one does.
    pub fn depots(&self) -> Vec<bool> {
        let mut depots: Vec<bool> = (0..self.nodes).map(|node| self.is_depot(node)).collect();
        if depots.iter().filter(|&&is_depot| is_depot).count() > self.nodes - 2 {
            depots.fill(false);
        }
        if !depots.contains(&true) {
            let hardest_to_skip = (0..self.nodes).min_by_key(|&node| -self.cost(node, node));
            depots[hardest_to_skip.unwrap_or(0)] = true;
        }
        depots
    }

    /// Whether a quantity starts afresh at a node, or a neighbour of it is given.
    fn is_depot(&self, node: usize) -> bool {
        if let Encoding::Literals(arcs) = &self.encoding {
            return node >= arcs.stops.len();
        }
        let nodes = self.nodes;
        let tails =
            || (0..nodes).filter(|&tail| tail != node && self.cost(tail, node) != FORBIDDEN);
        let heads =
            || (0..nodes).filter(|&head| head != node && self.cost(node, head) != FORBIDDEN);
        let is_cut = |quantity: &Quantity| {
            tails().all(|tail| quantity.gains[tail * nodes + node] == UNRELATED)
                || heads().all(|head| quantity.gains[node * nodes + head] == UNRELATED)
                || quantity.windows[node] == (0, 0)
        };
        self.cost(node, node) == FORBIDDEN
            && (tails().count() < 2 || heads().count() < 2 || self.quantities.iter().any(is_cut))
    }

    /// Whether all depots are copies of one, so that one idle vehicle is as good as another.
    pub fn has_one_depot(&self) -> bool {
        matches!(self.encoding, Encoding::Literals(_))
    }

    pub fn has_costs(&self) -> bool {
        self.costs
            .iter()
            .any(|&cost| cost != 0 && cost != FORBIDDEN)
    }

    #[inline]
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline]
    pub fn cost(&self, tail: usize, head: usize) -> i64 {
        self.costs[tail * self.nodes() + head]
    }
}
