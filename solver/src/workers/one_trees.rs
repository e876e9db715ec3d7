//! A bound on the cost of a tour, long before the relaxation has one. After Held and Karp, "The
//! traveling-salesman problem and minimum spanning trees: part II".
//!
//! A tour is a spanning tree of all nodes but one, with two edges to that one. Prices on the nodes
//! add the same to every tour, so the cheapest such tree is a bound under any prices. They are integers.

use ozspace_search::SearchError;

use crate::portfolio::{Bench, Pool, Searcher, Turn, Worker};
use crate::structure::{ArcCosts, FORBIDDEN, MAX_NUMBER};

/// Costs are multiplied by this, so that prices can be fractions.
const SCALE: i64 = 64;
const MAX_PRICE: i64 = SCALE * MAX_NUMBER;
/// The first and the last share of the gap that a step aims to close.
const PACE: (f64, f64) = (1.0, 0.002);
/// The trees without a better bound after which the pace halves.
const PATIENCE: u32 = 20;
const TURN: u64 = 500_000;

struct OneTrees {
    /// The cheaper direction of each edge, scaled.
    edges: ArcCosts,
    prices: Vec<i64>,
    best: i64,
    pace: f64,
    fruitless: u32,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let context = bench.context;
    let mut edges = ArcCosts::of_tour(
        &context.constraints,
        || context.terms().clone(),
        context.problem.root.network(),
    )?;
    let nodes = edges.nodes;
    edges
        .costs
        .iter()
        .any(|&cost| cost != 0 && cost != FORBIDDEN)
        .then_some(())?;
    for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let cost = SCALE
            * edges.costs[a * nodes + b]
                .min(edges.costs[b * nodes + a])
                .min(MAX_NUMBER);
        (edges.costs[a * nodes + b], edges.costs[b * nodes + a]) = (cost, cost);
    }
    bench.spend(10 * edges.costs.len() as u64);
    Some(Box::new(OneTrees {
        edges,
        prices: vec![0; nodes],
        best: i64::MIN,
        pace: PACE.0,
        fruitless: 0,
    }))
}

impl OneTrees {
    /// The value of the cheapest tree by Prim's algorithm, and by how much each node's degree exceeds 2.
    fn cheapest_tree(&self) -> (i64, Vec<i64>) {
        let nodes = self.edges.nodes;
        let cost =
            |a: usize, b: usize| self.edges.costs[a * nodes + b] + self.prices[a] + self.prices[b];
        let (mut value, mut excess) = (-2 * self.prices.iter().sum::<i64>(), vec![-2; nodes]);
        let mut take = |(cost, a, b): (i64, usize, usize)| {
            value += cost;
            [a, b].into_iter().for_each(|node| excess[node] += 1);
        };
        let mut special: Vec<_> = (1..nodes).map(|node| (cost(0, node), 0, node)).collect();
        special.select_nth_unstable(1);
        special[..2].iter().copied().for_each(&mut take);
        // For each node outside the tree, its cheapest edge from inside.
        let (mut outside, mut last): (Vec<_>, _) =
            ((2..nodes).map(|node| (i64::MAX, 1, node)).collect(), 1);
        while !outside.is_empty() {
            let mut nearest = (i64::MAX, 0);
            for (place, edge) in outside.iter_mut().enumerate() {
                if cost(last, edge.2) < edge.0 {
                    *edge = (cost(last, edge.2), last, edge.2);
                }
                if edge.0 < nearest.0 {
                    nearest = (edge.0, place);
                }
            }
            last = outside[nearest.1].2;
            take(outside.swap_remove(nearest.1));
        }
        (value, excess)
    }

    /// One subgradient step, which aims at the scaled cost `target`.
    fn ascend(&mut self, target: f64) {
        let (value, excess) = self.cheapest_tree();
        self.fruitless = if value > self.best {
            0
        } else {
            self.fruitless + 1
        };
        self.best = self.best.max(value);
        let norm: i64 = excess.iter().map(|excess| excess * excess).sum();
        if norm == 0 {
            self.pace = 0.0;
            return;
        } else if self.fruitless >= PATIENCE {
            (self.pace, self.fruitless) = (self.pace / 2.0, 0);
        }
        let step = self.pace * (target - value as f64) / norm as f64;
        for (price, excess) in self.prices.iter_mut().zip(excess) {
            *price = price
                .saturating_add((step * excess as f64).round() as i64)
                .clamp(-MAX_PRICE, MAX_PRICE);
        }
    }
}

impl Worker for OneTrees {
    fn share(&self, pool: &Pool) -> f64 {
        if pool.best().is_some() && self.pace > PACE.1 {
            2.0
        } else {
            0.0
        }
    }

    fn work(&mut self, bench: &mut Bench, _: &mut Searcher) -> Result<Turn, SearchError> {
        let best = bench.pool.best().map_or(0, |best| best.cost);
        let (target, end) = (
            (i128::from(best) - self.edges.constant) as f64 * SCALE as f64,
            bench.now() + TURN,
        );
        while bench.now() < end && self.pace > PACE.1 {
            self.ascend(target);
            bench.spend(100 + self.edges.costs.len() as u64 / 4);
        }
        let least = self.edges.constant + i128::from((self.best + SCALE - 1).div_euclid(SCALE));
        bench
            .pool
            .prove(least.clamp(i64::MIN.into(), best.into()) as i64);
        Ok(Turn::Over)
    }

    fn memory(&self) -> usize {
        8 * self.edges.costs.len()
    }
}
