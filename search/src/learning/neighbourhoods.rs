//! Choosing which part of the best solution a run keeps.

use fastrand::Rng;
use ozspace_spaces::{IntVar, Lit};

use super::path::Path;
use super::tactics::Incumbent;
use crate::engine::Problem;

/// How the variables to free are picked.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// Each on its own.
    Scattered,
    /// A few stretches of the model's order, such as rows of a matrix.
    Stretches,
    /// Those with neighbouring values, such as the tasks in a window of time.
    Values,
}

struct Kind {
    shape: Shape,
    /// The share of the variables that is freed. It follows what runs can just about finish.
    freed: f64,
    success: f64,
}

#[derive(Default)]
pub(super) struct Neighbourhoods {
    vars: Vec<IntVar>,
    kinds: Vec<Kind>,
    current: usize,
    /// Whether the model chose the share itself.
    is_prescribed: bool,
}

impl Neighbourhoods {
    pub fn new(problem: &Problem, is_free: bool) -> Neighbourhoods {
        let given = problem.neighbourhood.as_ref();
        let freed = given.map_or(0.2, |given| 1.0 - f64::from(given.percent) / 100.0);
        let shapes = [Shape::Scattered, Shape::Stretches, Shape::Values];
        let shapes = shapes
            .into_iter()
            .take(if is_free { shapes.len() } else { 1 });
        let cost = problem.objective.map(|objective| objective.cost().index());
        let vars = given
            .map_or(&problem.decision_vars, |given| &given.vars)
            .iter();
        Neighbourhoods {
            vars: vars
                .filter(|x| Some(x.index()) != cost)
                .map(|x| IntVar::from_index(x.index()))
                .collect(),
            kinds: shapes
                .map(|shape| Kind {
                    shape,
                    freed,
                    success: 0.0,
                })
                .collect(),
            current: 0,
            is_prescribed: !is_free,
        }
    }

    /// Adds the assumptions that keep part of a solution.
    pub fn pick(&mut self, best: &Incumbent, path: &Path, random: &mut Rng, kept: &mut Vec<Lit>) {
        let weight = |kind: &Kind| 0.05 + kind.success;
        let mut lot = random.f64() * self.kinds.iter().map(weight).sum::<f64>();
        self.current = self
            .kinds
            .iter()
            .position(|kind| {
                lot -= weight(kind);
                lot <= 0.0
            })
            .unwrap_or(0);
        let Kind { shape, freed, .. } = self.kinds[self.current];

        let value = |x: IntVar| best.values[x.index()];
        let mut vars = self.vars.clone();
        vars.retain(|&x| {
            path.space.network().contains(x, value(x)) && !path.space.network().is_fixed(x)
        });
        let count = ((vars.len() as f64 * freed).ceil() as usize).min(vars.len());
        match shape {
            Shape::Scattered => vars.retain(|_| random.f64() >= freed),
            Shape::Stretches => free_stretches(&mut vars, count, random),
            Shape::Values => {
                random.shuffle(&mut vars);
                vars.sort_by_key(|&x| value(x));
                free_stretches(&mut vars, count, random);
            }
        }
        random.shuffle(&mut vars);
        kept.extend(vars.into_iter().map(|x| x.equals(value(x))));
    }

    /// Frees more after a neighbourhood was refuted, and less after one was too hard.
    pub fn note_result(&mut self, has_improved: bool, is_refuted: bool) {
        let kind = &mut self.kinds[self.current];
        kind.success = 0.9 * kind.success + 0.1 * f64::from(has_improved);
        if !has_improved && !self.is_prescribed {
            let kept = 1.0 - kind.freed;
            let odds = kind.freed / kept * if is_refuted { 1.1 } else { 1.0 / 1.1 };
            kind.freed = (odds / (1.0 + odds)).clamp(0.002, 0.98);
        }
    }
}

/// Takes `count` variables out, in up to three stretches that may wrap round.
fn free_stretches(vars: &mut Vec<IntVar>, count: usize, random: &mut Rng) {
    let stretches = random.usize(1..=3);
    for stretch in 0..stretches {
        let start = random.usize(..=vars.len());
        vars.rotate_left(start);
        vars.truncate(vars.len().saturating_sub((count + stretch) / stretches));
    }
}
