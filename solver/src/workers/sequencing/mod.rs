//! Local search on the critical paths of a schedule whose resources are all machines.

mod annealing;
mod graph;
mod tabu;

use std::sync::Arc;

use fastrand::Rng;
use ozspace_spaces::Lit;

use super::proposing::{self, Heuristic};
use crate::portfolio::{Solution, Worker};
use crate::structure::Schedule;
use annealing::Annealing;
use graph::Graph;
use tabu::Tabu;

/// A way to go from one set of orders to the next. It leaves the heads up to date.
trait Method: Send {
    fn step(&mut self, graph: &mut Graph, best: Option<&Record>, random: &mut Rng);

    /// A quick test that spares most scoring.
    fn may_be_best(&self, _: &Graph, _: Option<&Record>) -> bool {
        true
    }
}

/// A schedule that meets all deadlines.
struct Record {
    cost: f64,
    times: Vec<i64>,
    modes: Vec<usize>,
}

impl Record {
    fn restore(&self, graph: &mut Graph) {
        graph.load(&self.times, &self.modes);
        graph.find_heads();
    }
}

struct Sequencing {
    graph: Graph,
    method: Box<dyn Method>,
    best: Option<Record>,
    /// Whether the graph has orders without a cycle.
    is_ordered: bool,
}

pub fn worker(schedule: Arc<Schedule>) -> Option<Box<dyn Worker>> {
    let graph = Graph::new(schedule)?;
    let points = &graph.schedule.points;
    let costly: Vec<usize> = (0..points.len())
        .filter(|&point| points[point].weight > 0.0)
        .collect();
    let has_mode_costs = points
        .iter()
        .flat_map(|point| &point.modes)
        .any(|mode| mode.cost != 0.0);
    let method: Box<dyn Method> = match costly[..] {
        [makespan] if !has_mode_costs => Box::new(Tabu::new(makespan)),
        _ => Box::new(Annealing::new(&graph)),
    };
    Some(proposing::worker(Sequencing {
        graph,
        method,
        best: None,
        is_ordered: false,
    }))
}

impl Sequencing {
    /// Says whether the graph is better than the best. If it is as good, it replaces that too.
    fn record(&mut self) -> bool {
        let Graph {
            heads,
            modes,
            schedule,
            ..
        } = &self.graph;
        if !self.is_ordered || !self.method.may_be_best(&self.graph, self.best.as_ref()) {
            return false;
        }
        let ((overrun, cost), least) = (
            schedule.score(heads, modes),
            self.best.as_ref().map_or(f64::INFINITY, |best| best.cost),
        );
        if overrun == 0 && cost <= least {
            self.best = Some(Record {
                cost,
                times: heads.clone(),
                modes: modes.clone(),
            });
        }
        self.graph.work += heads.len() as u64;
        overrun == 0 && cost < least
    }
}

impl Heuristic for Sequencing {
    fn follow(&mut self, solution: &Solution) {
        let (times, modes) = self.graph.schedule.read(solution);
        self.graph.load(&times, &modes);
        self.is_ordered = self.graph.find_heads();
        self.best = Some(Record {
            cost: self.graph.schedule.score(&times, &modes).1,
            times,
            modes,
        })
        .filter(|_| self.is_ordered);
    }

    fn step(&mut self, random: &mut Rng) -> (u64, bool) {
        let before = self.graph.work;
        if self.is_ordered {
            self.method
                .step(&mut self.graph, self.best.as_ref(), random);
        } else {
            self.graph.dispatch(random);
            self.is_ordered = self.graph.find_heads();
        }
        let is_best = self.record();
        (50 + self.graph.work - before, is_best)
    }

    fn best(&self) -> Vec<Lit> {
        self.best.as_ref().map_or(Vec::new(), |best| {
            self.graph.schedule.lits(&best.times, &best.modes)
        })
    }

    fn size(&self) -> usize {
        self.graph.heads.len()
    }

    fn has_costs(&self) -> bool {
        self.graph.schedule.has_costs()
    }

    fn memory(&self) -> usize {
        400 * self.graph.heads.len()
    }
}
