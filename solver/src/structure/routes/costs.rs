//! The share of the objective that follows from each arc.

use ozspace_propagators::Constraint;
use ozspace_spaces::Domains;

use super::FORBIDDEN;
use super::encoding::Encoding;
use super::functions::Functions;
use crate::objective::Terms;
use crate::structure::MAX_NUMBER;

/// For a circuit over successors this is no sketch: a solution costs at least the constant and its arcs.
pub struct ArcCosts {
    pub nodes: usize,
    /// By tail and then head.
    pub costs: Vec<i64>,
    pub constant: i128,
}

impl ArcCosts {
    /// Those of the largest circuit, if it visits all its nodes.
    pub fn of_tour(
        constraints: &[Constraint],
        objective: impl FnOnce() -> Terms,
        domains: &Domains,
    ) -> Option<ArcCosts> {
        let circuits = constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::Circuit(circuit) => Some(circuit),
                _ => None,
            });
        let circuit = circuits.max_by_key(|circuit| circuit.successors.len())?;
        let encoding = Encoding::Successors {
            next: circuit.successors.clone(),
            first: circuit.first,
        };
        encoding.fits_in_matrices(domains).then_some(())?;
        ArcCosts::new(
            &encoding,
            &Functions::new(&encoding, constraints, domains),
            &objective(),
            domains,
        )
    }

    /// `None` if a cost is too large.
    pub(super) fn new(
        encoding: &Encoding,
        functions: &Functions,
        objective: &Terms,
        domains: &Domains,
    ) -> Option<ArcCosts> {
        let nodes = encoding.nodes();
        let (mut costs, mut constant) =
            (vec![0_i64; nodes * nodes], i128::from(objective.constant));
        let mut add = |(tail, head): (usize, usize), cost: i64| {
            costs[tail * nodes + head] = costs[tail * nodes + head].checked_add(cost)?;
            Some(())
        };
        for &(weight, x) in &objective.terms {
            let (min, max) = domains.bounds(x);
            let raised = functions
                .only_arc(x.at_least(max))
                .filter(|_| min + 1 == max);
            if let (Some(choice), None) = (functions.choice(x), raised) {
                for arc in functions.arcs(choice) {
                    add(
                        arc,
                        weight.checked_mul(functions.number(x, arc).unwrap_or(min))?,
                    )?;
                }
                continue;
            }
            constant = constant.checked_add(i128::from(weight) * i128::from(min))?;
            raised.map_or(Some(()), |arc| add(arc, weight))?;
        }
        for (place, cost) in costs.iter_mut().enumerate() {
            match domains.is_false(encoding.arc(place / nodes, place % nodes)) {
                true => *cost = FORBIDDEN,
                false => (cost.unsigned_abs() <= MAX_NUMBER as u64).then_some(())?,
            }
        }
        Some(ArcCosts {
            nodes,
            costs,
            constant,
        })
    }
}
