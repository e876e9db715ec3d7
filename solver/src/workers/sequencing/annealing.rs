//! Simulated annealing for any sum of times, such as weighted lateness. It swaps neighbours on a
//! critical path to a point that costs much, as in van Laarhoven, Aarts and Lenstra, "Job shop
//! scheduling by simulated annealing".

use fastrand::Rng;

use super::graph::{CriticalPath, Graph, Move};
use super::{Method, Record};
use crate::structure::Point;
use crate::workers::proposing::Cooling;

pub struct Annealing {
    cooling: Cooling,
    /// The recent mean loss of a move that has one.
    usual_loss: f64,
    /// What a unit of time past a deadline costs.
    price: f64,
    path: CriticalPath,
    heads: Vec<i64>,
}

impl Annealing {
    pub fn new(graph: &Graph) -> Annealing {
        let weights: f64 = graph.schedule.points.iter().map(|point| point.weight).sum();
        Annealing {
            cooling: Cooling::new(20 * graph.heads.len() as u64, 2.0),
            usual_loss: 0.0,
            price: 1.0 + 2.0 * weights,
            path: CriticalPath::default(),
            heads: Vec::new(),
        }
    }

    fn cost(&self, graph: &Graph) -> f64 {
        let (overrun, cost) = graph.schedule.score(&graph.heads, &graph.modes);
        cost + self.price * overrun as f64
    }

    /// A point, the more likely the more it could save.
    fn costly_point(&self, graph: &Graph, random: &mut Rng) -> usize {
        let saving = |(point, &time): (&Point, &i64)| {
            point.weight * (time - point.release) as f64
                + self.price * (time - point.deadline).max(0) as f64
        };
        let mut savings = graph.schedule.points.iter().zip(&graph.heads).map(saving);
        let mut lot = random.f64() * savings.clone().sum::<f64>();
        let is_drawn = |saving: f64| {
            lot -= saving;
            lot < 0.0
        };
        savings.position(is_drawn).unwrap_or(0)
    }

    fn choose(&mut self, graph: &mut Graph, random: &mut Rng) -> Option<Move> {
        graph.trace(self.costly_point(graph, random), &mut self.path, random);
        let point = if random.bool() {
            *random.choice(&self.path.points)?
        } else {
            random.usize(..graph.heads.len())
        };
        let modes = &graph.schedule.points[point].modes;
        let mode = random.usize(..modes.len());
        if mode != graph.modes[point] && (random.bool() || self.path.blocks.is_empty()) {
            let operation = graph.operations_of(point).start;
            let place = random.usize(graph.places_for(
                operation,
                graph.own_head(operation),
                modes[mode].uses[0].resource,
            ));
            return Some(Move::Reassign {
                operation,
                mode,
                place,
            });
        }
        let (machine, places) = random.choice(&self.path.blocks)?.clone();
        let low = random.usize(places.start..places.end - 1);
        let high = if random.bool() {
            low + 1
        } else {
            random.usize(low + 1..places.end)
        };
        let (from, to) = if random.bool() {
            (low, high)
        } else {
            (high, low)
        };
        Some(Move::Shift { machine, from, to })
    }
}

impl Method for Annealing {
    fn step(&mut self, graph: &mut Graph, best: Option<&Record>, random: &mut Rng) {
        if self.cooling.advance()
            && let Some(best) = best
        {
            best.restore(graph);
        }
        graph.work += 4 * graph.heads.len() as u64;
        let Some(change) = self.choose(graph, random) else {
            return;
        };
        let before = self.cost(graph);
        self.heads.clone_from(&graph.heads);
        let back = graph.apply(change);
        let loss = if graph.find_heads() {
            self.cost(graph) - before
        } else {
            f64::INFINITY
        };
        if loss > 0.0 && loss.is_finite() {
            self.usual_loss += 0.002 * (loss - self.usual_loss);
        }
        if loss > 0.5 * self.usual_loss * self.cooling.tolerance(random) {
            graph.apply(back);
            std::mem::swap(&mut self.heads, &mut graph.heads);
        }
    }
}
