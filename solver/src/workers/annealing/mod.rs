//! Simulated annealing on the model as it is written: moves change decisions, all else is computed
//! from them, and violated constraints gain weight. After Björdal et al., "A constraint-based local
//! search backend for MiniZinc".

mod agenda;
mod definitions;
mod expressions;
mod globals;
mod graph;
mod moves;
mod operations;
mod penalties;
mod regimes;
#[cfg(test)]
mod tests;
mod translation;

use fastrand::Rng;
use ozspace_spaces::{IntVar, Lit};

use super::proposing::{self, Cooling, Heuristic};
use crate::portfolio::{Bench, Pool, Solution, Worker};
use graph::{Graph, View};
use moves::{Decision, Decisions, Move};
use penalties::Penalties;
use regimes::Regime;
use translation::Translation;

/// The work of a step, in which the kind of move, the weights and the temperature stay the same.
const STEP: u64 = 6400;
/// The nodes of a graph that stays in the nearest caches.
const CACHED_NODES: f64 = 1500.0;
/// How much longer each round is than the last.
const GROWTH: f64 = 1.5;

struct Annealing {
    graph: Graph,
    decisions: Decisions,
    penalties: Penalties,
    cost: View,
    /// A maximum is too flat to guide the search. This input then bounds each of its operands.
    ceiling: Option<usize>,
    /// Its cost, and the values of the decisions.
    best: Option<(i64, Vec<i64>)>,
    cooling: Cooling,
    /// The mean logarithm of a move's change to the cost, and the number of samples in that.
    log_change: f64,
    samples: f64,
    regimes: [Regime; 4],
    regime: usize,
    /// The best cost when this round began, and whether its second half has beaten that.
    origin: i64,
    has_improved: bool,
    /// How much longer a unit of its work takes than where the graph fits the cache.
    dearness: f64,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let (context, root) = (bench.context, bench.context.problem.root.network());
    let mut translation = Translation::of(context, bench.monitor)?;
    let cost = translation.expressions.view(context.cost)?;
    let (ceiling, mut graph) = (translation.ceiling(cost), translation.expressions.graph);
    graph.seal();
    bench.spend(100 * context.size() + 20 * graph.size as u64);
    let decision = |(x, node): (IntVar, usize)| Decision {
        x,
        node,
        domain: root.domain(x),
    };
    let decisions: Vec<_> = translation.decisions.into_iter().map(decision).collect();
    (!decisions.is_empty()).then_some(())?;
    Some(proposing::worker(Annealing {
        cooling: Cooling::new(20 + 2 * decisions.len() as u64, GROWTH),
        decisions: Decisions::new(decisions, &graph),
        penalties: Penalties::new(&translation.violations, &graph),
        dearness: (graph.values.len() as f64 / CACHED_NODES)
            .cbrt()
            .clamp(1.0, 4.0),
        graph,
        cost,
        ceiling,
        best: None,
        log_change: 0.0,
        samples: 0.0,
        regimes: Regime::all(),
        regime: 0,
        origin: i64::MAX,
        has_improved: false,
    }))
}

impl Annealing {
    fn keep_as_best(&mut self, cost: i64, values: Vec<i64>) {
        self.best = Some((cost, values));
        if let Some(ceiling) = self.ceiling {
            let (min, max) = self.graph.range(View::whole(ceiling));
            self.graph.set(ceiling, (cost - 1).clamp(min, max));
            self.graph.propagate();
            self.penalties.commit(&mut self.graph);
        }
    }

    /// Says whether it stands at a new best solution.
    fn record(&mut self) -> bool {
        if !self.penalties.violated().is_empty() {
            return false;
        }
        let cost = self.cost.of(&self.graph.values);
        self.has_improved |= cost < self.origin && self.cooling.is_late();
        let is_best = self.best.as_ref().is_none_or(|best| cost < best.0);
        if is_best {
            let values = self
                .decisions
                .all
                .iter()
                .map(|decision| self.graph.values[decision.node]);
            self.keep_as_best(cost, values.collect());
            self.graph.work += self.decisions.all.len() as u64 / 2;
        }
        is_best
    }

    /// Tries a move. If it is kept, returns what it has lost, in units of the temperature.
    fn attempt(&mut self, kind: Move, temperature: f64, random: &mut Rng) -> Option<f64> {
        let before = self.cost.of(&self.graph.values);
        self.decisions
            .make(kind, &mut self.graph, &self.penalties, random);
        self.graph.work += 10 + self.graph.trail.len() as u64;
        let (mut loss, change) = (
            self.penalties.rise(&self.graph),
            (self.cost.of(&self.graph.values) - before) as f64,
        );
        if loss > 1e-9 && self.regimes[self.regime].is_strict {
            loss = f64::INFINITY;
        } else if change != 0.0 && self.ceiling.is_none() {
            if self.samples < 100.0 || random.u8(..) < 8 {
                self.samples = (self.samples + 1.0).min(1000.0);
                self.log_change += (change.abs().ln() - self.log_change) / self.samples;
            }
            loss += change / temperature;
        }
        if self.graph.trail.is_empty()
            || (loss > 0.0 && (loss > 20.0 || random.f64() > (-loss).exp()))
        {
            self.graph.undo();
            return None;
        }
        self.penalties.commit(&mut self.graph);
        Some(loss)
    }

    /// Goes back to the best solution. Without one, or under a ceiling, only the weights matter.
    fn begin_round(&mut self, random: &mut Rng) {
        let (Some((cost, values)), None) = (&self.best, self.ceiling) else {
            return;
        };
        self.regimes[self.regime].note_round(std::mem::take(&mut self.has_improved));
        (self.regime, self.origin) = (Regime::choose(&self.regimes, random), *cost);
        for (decision, &value) in self.decisions.all.iter().zip(values) {
            self.graph.set(decision.node, value);
        }
        self.graph.propagate();
        self.penalties.commit(&mut self.graph);
    }
}

impl Heuristic for Annealing {
    const PATIENCE: f64 = 2e6;

    /// Where the relaxation is close, its dives do better.
    fn zeal(pool: &Pool) -> f64 {
        4.0 - 3.8 * pool.closure().powi(3)
    }

    fn follow(&mut self, solution: &Solution) {
        let values = self
            .decisions
            .all
            .iter()
            .map(|decision| solution.value(decision.x));
        self.keep_as_best(solution.cost, values.collect());
    }

    fn step(&mut self, random: &mut Rng) -> (u64, bool) {
        let regime = &self.regimes[self.regime];
        let (start, kind) = (self.graph.work, regime.choose_move(random));
        let temperature = regime.heat * self.log_change.exp() * self.cooling.temperature();
        let (mut is_best, mut gain) = (self.record(), 0.0);
        while self.graph.work < start + STEP {
            if let Some(loss) = self.attempt(kind, temperature, random) {
                // A move that gains nothing still gets the search across a plateau.
                gain += if loss < 0.0 { 1.0 } else { 0.05 };
                is_best |= self.record();
            }
        }
        let regime = &mut self.regimes[self.regime];
        regime.note_moves(kind, self.graph.work - start, gain);
        if !regime.is_strict {
            self.graph.work += self.penalties.adapt(random);
        }
        if self.cooling.advance() {
            self.begin_round(random);
        }
        (
            ((self.graph.work - start) as f64 * self.dearness) as u64,
            is_best,
        )
    }

    fn best(&self) -> Vec<Lit> {
        let values = self.best.iter().flat_map(|best| &best.1);
        self.decisions
            .all
            .iter()
            .zip(values)
            .map(|(decision, &value)| decision.x.equals(value))
            .collect()
    }

    fn memory(&self) -> usize {
        150 * self.graph.values.len() + 56 * self.graph.size
    }
}
