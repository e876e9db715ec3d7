//! Neighbourhoods that move among equal and slightly worse solutions, to leave a local optimum.

use super::excursion::{self, Excursion, Excursions};
use super::shapes::Shapes;
use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Pool, Solution, Worker};

const CONFLICTS: u64 = 30;
/// The steps of a walk that finds nothing, after which it starts again from the best solution.
const WALK: u32 = 300;

struct Wandering {
    shapes: Shapes,
    /// Where the walk is.
    here: Option<Solution>,
    /// The best cost when it began.
    origin: i64,
    steps: u32,
    /// The mean loss that it accepts in this walk, and the mean gain of a step that has one.
    temperature: f64,
    usual_gain: f64,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let shapes = Shapes::new(bench.context);
    let worker = Wandering {
        shapes,
        here: None,
        origin: i64::MAX,
        steps: 0,
        temperature: 0.0,
        usual_gain: 1.0,
    };
    bench
        .context
        .is_optimising()
        .then(|| excursion::worker(worker))
}

impl Excursions for Wandering {
    fn share(&self, pool: &Pool) -> f64 {
        pool.best().map_or(0.0, |_| 0.8)
    }

    fn begin(&mut self, bench: &mut Bench) -> Option<Excursion> {
        let best = bench.pool.best()?;
        if best.cost < self.origin || self.steps >= WALK {
            (self.here, self.origin, self.steps) = (Some(best.clone()), best.cost, 0);
            self.temperature = self.usual_gain * [0.0, 0.2, 0.6, 2.0][bench.random.usize(..4)];
        }
        let (here, root) = (self.here.as_ref()?, bench.context.problem.root.network());
        let (kept, moved) = self.shapes.pick(here, root, bench);
        // It cools towards the end, and so settles in a local optimum.
        let heat = self.temperature * f64::from(WALK - self.steps) / f64::from(WALK);
        let loss = (-heat * (1.0 - bench.random.f64()).ln()).round() as i64;
        let change = moved.map(|x| x.differs(here.value(x)));
        let confined = Confined::new(
            kept.into_iter().chain(change),
            Some(here.cost.saturating_add(loss)),
            bench,
        );
        let descent = Descent::active(CONFLICTS, Some(here.values.clone()));
        Some(Excursion::improving(confined, descent, bench))
    }

    fn conclude(&mut self, confined: Confined) {
        let gain = self
            .here
            .as_ref()
            .zip(confined.solution.as_ref())
            .map_or(0, |(old, new)| old.cost.saturating_sub(new.cost));
        if gain > 0 {
            self.usual_gain += 0.1 * (gain as f64 - self.usual_gain);
        }
        self.shapes.note_result(gain > 0, confined.is_exhausted);
        self.here = confined.solution.or(self.here.take());
        self.steps += 1;
    }
}
