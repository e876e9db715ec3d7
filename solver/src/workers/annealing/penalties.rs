//! The weights of the constraints, which rise while they are violated and fall while none is.

use fastrand::Rng;

use super::graph::Graph;
use super::operations::Operation;
use crate::workers::bag::Bag;

/// The rise of one weight and of all, and the fall of all, in one adaptation.
const RISES: (f64, f64) = (1.01, 1.01);
const FALL: f64 = 0.997;

pub struct Penalties {
    /// By node, in units of the temperature. Only those of violations are positive.
    weights: Vec<f64>,
    /// The factor on all weights.
    strictness: f64,
    violated: Bag,
    /// Whether all constraints have held at some time since the last adaptation.
    was_met: bool,
}

impl Penalties {
    pub fn new(violations: &[usize], graph: &Graph) -> Penalties {
        let (mut weights, mut violated) =
            (vec![0.0; graph.values.len()], Bag::new(graph.values.len()));
        for &node in violations {
            weights[node] = 2.0 / usual_step(node, graph);
            violated.set(node as u32, graph.values[node] > 0);
        }
        Penalties {
            weights,
            strictness: 1.0,
            violated,
            was_met: false,
        }
    }

    pub fn violated(&self) -> &[u32] {
        &self.violated.items
    }

    #[inline]
    pub fn is_violation(&self, node: usize) -> bool {
        self.weights[node] > 0.0
    }

    /// What the changes on the graph's trail add.
    pub fn rise(&self, graph: &Graph) -> f64 {
        let rises = graph
            .trail
            .iter()
            .map(|&(node, old, new)| self.weights[node] * (new - old) as f64);
        self.strictness * rises.sum::<f64>()
    }

    /// Keeps those changes.
    pub fn commit(&mut self, graph: &mut Graph) {
        for (node, ..) in graph
            .trail
            .drain(..)
            .filter(|change| self.weights[change.0] > 0.0)
        {
            self.violated.set(node as u32, graph.values[node] > 0);
        }
        self.was_met |= self.violated.items.is_empty();
    }

    /// Returns its work.
    pub fn adapt(&mut self, random: &mut Rng) -> u64 {
        let violated = &self.violated.items;
        if std::mem::take(&mut self.was_met) || violated.is_empty() {
            self.strictness *= FALL;
        } else {
            self.strictness = (self.strictness * RISES.1).min(1e3);
            for _ in 0..violated.len().min(16) {
                let weight = &mut self.weights[violated[random.usize(..violated.len())] as usize];
                *weight = (*weight * RISES.0).min(1e9);
            }
        }
        if self.strictness > 0.5 {
            return 20;
        }
        let strictness = std::mem::replace(&mut self.strictness, 1.0);
        self.weights
            .iter_mut()
            .filter(|weight| **weight > 1e-6)
            .for_each(|weight| *weight *= strictness);
        self.weights.len() as u64 / 4
    }
}

/// About how much one move changes a violation.
fn usual_step(violation: usize, graph: &Graph) -> f64 {
    let operand = graph.operations[violation].operands()[0];
    match &graph.operations[operand.node] {
        Operation::Sum(terms) => {
            terms
                .iter()
                .map(|term| term.weight.abs().max(1) as f64)
                .sum::<f64>()
                / terms.len() as f64
        }
        _ => 1.0,
    }
}
