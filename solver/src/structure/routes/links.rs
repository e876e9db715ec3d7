//! What ties two stops that need not be neighbours: a vehicle that they must or must not share, and
//! an order.

use ozspace_propagators::{Condition, Constraint, Relation};
use ozspace_spaces::{Domains, IntVar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Quantity;
use super::functions::Arc;
use crate::structure::UnitSum;

/// The most links for each node, on average.
const MAX_LINKS: usize = 64;

/// How a stop stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    /// They are on different routes.
    Apart,
    /// They are on one route.
    Together,
    /// If they are on one route, it comes first, or second.
    Before,
    After,
}

/// By variable, the nodes whose vehicle it names: each arc into them passes it on unchanged.
fn vehicles(consequences: &[(Arc, UnitSum)]) -> FxHashMap<IntVar, Vec<usize>> {
    let orders = consequences
        .iter()
        .filter_map(|(arc, sum)| match sum.precedence()? {
            (x, 0, y) => Some((arc.1, x, y)),
            _ => None,
        });
    let orders: FxHashSet<_> = orders.collect();
    let mut tails = FxHashMap::<(usize, IntVar), usize>::default();
    for &(head, x, _) in orders
        .iter()
        .filter(|&&(head, x, y)| orders.contains(&(head, y, x)))
    {
        *tails.entry((head, x)).or_default() += 1;
    }
    let mut nodes = FxHashMap::<IntVar, Vec<usize>>::default();
    for ((head, x), _) in tails.into_iter().filter(|&(_, tails)| tails > 1) {
        nodes.entry(x).or_default().push(head);
    }
    nodes
}

/// By node, the others that it is tied to.
pub fn links(
    consequences: &[(Arc, UnitSum)],
    quantities: &[Quantity],
    nodes: usize,
    constraints: &[Constraint],
    domains: &Domains,
) -> Vec<Vec<(usize, Link)>> {
    let vehicles = vehicles(consequences);
    let (mut links, mut room) = (vec![Vec::new(); nodes], MAX_LINKS * nodes);
    let mut add = |ones: &[usize], link: Link, others: &[usize]| {
        let pairs = ones
            .iter()
            .flat_map(|&one| others.iter().map(move |&other| (one, other)));
        for (one, other) in pairs.filter(|(one, other)| one != other).take(room) {
            links[one].push((other, link));
            links[other].push((
                one,
                if link == Link::Before {
                    Link::After
                } else {
                    link
                },
            ));
            room -= 1;
        }
    };
    vehicles
        .values()
        .for_each(|nodes| add(nodes, Link::Together, nodes));
    // Along a route these only grow, so their order is that of the stops.
    let growing = quantities
        .iter()
        .enumerate()
        .filter(|(_, quantity)| quantity.is_growing());
    let clocks: FxHashMap<IntVar, (usize, usize)> = growing
        .flat_map(|(number, quantity)| {
            (0..)
                .zip(&quantity.vars)
                .filter_map(move |(node, x)| Some(((*x)?, (number, node))))
        })
        .collect();
    let served_by = |x: IntVar| vehicles.get(&x).map_or(&[][..], Vec::as_slice);
    for constraint in constraints
        .iter()
        .filter(|_| !vehicles.is_empty() || !clocks.is_empty())
    {
        match constraint {
            Constraint::AllDifferent(distinct) => {
                let known: Vec<_> = distinct
                    .xs
                    .iter()
                    .map(|&x| served_by(x))
                    .filter(|nodes| !nodes.is_empty())
                    .collect();
                for (place, ones) in known.iter().enumerate() {
                    known[..place]
                        .iter()
                        .for_each(|others| add(ones, Link::Apart, others));
                }
            }
            Constraint::Linear(linear) if linear.condition == Condition::Always => {
                let Some(sum) = UnitSum::of(linear, domains) else {
                    continue;
                };
                if let (Relation::Differs, Some((x, 0, y))) = (linear.relation, sum.precedence()) {
                    add(served_by(x), Link::Apart, served_by(y));
                }
                for side in sum.sides(linear.relation).filter(|side| side.constant <= 0) {
                    if let [x, y] = side.terms[..] {
                        for (early, late) in [(x, -y), (y, -x)] {
                            if let (Some(early), Some(late)) =
                                (clocks.get(&early), clocks.get(&late))
                                && early.0 == late.0
                            {
                                add(&[early.1], Link::Before, &[late.1]);
                            }
                        }
                    }
                }
            }
            _ => {}
        }
    }
    for own in &mut links {
        own.sort_unstable();
        own.dedup();
    }
    links
}

#[cfg(test)]
mod tests {
    use ozspace_propagators::{Circuit, Linear, Strength};
    use ozspace_spaces::Network;

    use super::*;
    use crate::objective::Terms;
    use crate::structure::Routes;

    #[test]
    fn stops_are_linked_by_their_vehicles_and_their_times() {
        let (mut network, stops) = (Network::new(), 5);
        let mut vars = |max: i64, at_depots: [i32; 2]| {
            let own: Vec<_> = (0..stops).map(|_| network.new_var(0, max)).collect();
            [own, at_depots.map(IntVar::constant).into()].concat()
        };
        let (mut vans, times) = (vars(2, [0, 1]), vars(50, [0, 0]));
        vans[3] = vans[2];
        let next: Vec<_> = (0..stops + 2)
            .map(|_| network.new_var(0, stops as i64 + 1))
            .collect();
        let pair = |xs: &[IntVar], a: usize, relation, b: usize, gap: i64| {
            Linear::new([(1, xs[a]), (-1, xs[b])], relation, -gap)
        };
        let mut constraints: Vec<Constraint> = vec![
            Circuit {
                successors: next.clone(),
                first: 0,
                strength: Strength::Default,
            }
            .into(),
            pair(&vans, 0, Relation::Differs, 1, 0).into(),
            pair(&times, 3, Relation::AtMost, 2, 1).into(),
        ];
        for (a, b) in (0..stops + 2)
            .flat_map(|a| (0..stops).map(move |b| (a, b)))
            .filter(|(a, b)| a != b)
        {
            let is_taken = Condition::If(next[a].equals(b as i64));
            constraints.push(pair(&vans, a, Relation::Equals, b, 0).when(is_taken).into());
            constraints.push(
                pair(&times, a, Relation::AtMost, b, 3)
                    .when(is_taken)
                    .into(),
            );
        }
        let routes = Routes::find(&constraints, || Terms::single(IntVar::ZERO), &network).unwrap();
        let expected = [
            vec![(1, Link::Apart)],
            vec![(0, Link::Apart)],
            vec![(3, Link::Together), (3, Link::After)],
            vec![(2, Link::Together), (2, Link::Before)],
            vec![],
        ];
        assert_eq!(routes.links[..stops], expected);
    }
}
