//! What a quantity says of how many stops one route can serve.

use ozspace_spaces::{Domains, IntVar};

use super::{Encoding, Quantity, Routes};
use crate::structure::MAX_NUMBER;

/// Stops that follow each other have demands that add up to no more than the capacity.
#[derive(Clone, Debug)]
pub struct Loads {
    /// By node. It is 0 for a node that is no such stop, as some node is.
    pub demands: Vec<i64>,
    pub capacity: i64,
}

impl Routes {
    /// Those of each quantity, if these are the successors of the routes.
    pub fn loads(&self, successors: &[IntVar], domains: &Domains) -> Vec<Loads> {
        let is_own =
            matches!(&self.encoding, Encoding::Successors { next, .. } if next == successors);
        let quantities = self.quantities.iter().filter(|_| is_own);
        quantities
            .filter_map(|quantity| self.loads_of(quantity, domains))
            .collect()
    }

    fn loads_of(&self, quantity: &Quantity, domains: &Domains) -> Option<Loads> {
        let is_modest = |&(min, max): &(i64, i64)| -MAX_NUMBER <= min && max <= MAX_NUMBER;
        let window = |x: &Option<IntVar>| Some(domains.bounds((*x)?)).filter(is_modest);
        let windows: Vec<_> = quantity.vars.iter().map(window).collect();
        // The least that a node adds to the quantity, unless no node that has it can come before.
        let least_gain = |head: usize, min: i64| {
            let is_possible =
                |&tail: &usize| tail != head && !domains.is_false(self.encoding.arc(tail, head));
            let gain = |tail: usize| {
                Some(quantity.gains[tail * self.nodes + head].max(min - windows[tail]?.1))
            };
            (0..self.nodes).filter(is_possible).filter_map(gain).min()
        };
        let stop = |node: usize| {
            let (min, max) = windows[node]?;
            let gain = least_gain(node, min);
            gain.is_none_or(|gain| gain > 0).then_some((min, max, gain))
        };
        let stops: Vec<_> = (0..self.nodes).map(stop).collect();
        // A route's first stop has at least its own demand above this.
        let empty = stops
            .iter()
            .flatten()
            .filter_map(|&(min, _, gain)| Some(min - gain?))
            .min()?;
        let capacity = stops.iter().flatten().map(|&(_, max, _)| max).max()? - empty;
        let demand = |(min, _, gain): (i64, i64, Option<i64>)| gain.unwrap_or(min - empty).max(0);
        let demands: Vec<_> = stops.iter().map(|stop| stop.map_or(0, demand)).collect();
        let binds = demands.contains(&0) && demands.iter().sum::<i64>() > capacity;
        binds.then_some(Loads { demands, capacity })
    }
}
