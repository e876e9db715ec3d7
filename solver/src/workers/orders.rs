//! Neighbourhoods of a schedule that keep the order of most tasks, and none of their times. After
//! Godard, Laborie and Nuijten, "Randomized large neighborhood search for cumulative scheduling".

use std::sync::Arc;

use super::excursion::{self, Excursion, Excursions};
use fastrand::Rng;

use ozspace_spaces::{IntVar, Lit};

use super::shapes::Size;
use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Pool, Solution, Worker};
use crate::structure::Schedule;

const CONFLICTS: u64 = 100;

struct Orders {
    schedule: Arc<Schedule>,
    /// For scattered tasks, and for those in a window of time.
    sizes: [Size; 2],
    kind: usize,
    /// A solution that is as good as the best, and that it has moved on to.
    here: Option<Solution>,
}

pub fn build(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let schedule = bench
        .context
        .schedule(bench.monitor.interrupt())
        .filter(|_| bench.context.is_optimising())?;
    schedule.has_costs().then_some(())?;
    Some(excursion::worker(Orders {
        schedule,
        sizes: Default::default(),
        kind: 0,
        here: None,
    }))
}

impl Orders {
    /// The tasks that keep their order, and the others, each by time.
    fn split(&self, times: &[i64], random: &mut Rng) -> (Vec<usize>, Vec<usize>) {
        let is_task = |&point: &usize| {
            self.schedule.points[point]
                .modes
                .iter()
                .any(|mode| !mode.uses.is_empty())
        };
        let mut kept: Vec<usize> = (0..times.len()).filter(is_task).collect();
        random.shuffle(&mut kept);
        if self.kind == 1 {
            kept.sort_by_key(|&point| times[point]);
        }
        let count = self.sizes[self.kind].of(kept.len());
        let first = random.usize(..=kept.len() - count);
        let freed = kept.drain(first..first + count).collect();
        kept.sort_by_key(|&point| times[point]);
        (kept, freed)
    }

    /// Precedences that keep these tasks within the capacities: each takes its units from tasks
    /// that have ended, the latest first.
    fn chains(&self, kept: &[usize], times: &[i64], modes: &[usize]) -> Vec<(IntVar, i64, IntVar)> {
        let (Schedule { points, resources }, mut precedences) = (&*self.schedule, Vec::new());
        // By resource: the tasks that hold units, with the time from their point to their end.
        let mut holders: Vec<Vec<(usize, i64, i64)>> = vec![Vec::new(); resources.len()];
        for &point in kept {
            for usage in &points[point].modes[modes[point]].uses {
                let (holders, mut needed) = (&mut holders[usage.resource], usage.demand);
                holders.sort_by_key(|&(other, length, _)| times[other] + length);
                let ended = holders.iter_mut().rev().filter(|(other, length, _)| {
                    times[*other] + length <= times[point] + usage.offset
                });
                for (other, length, units) in ended {
                    let taken = needed.min(*units);
                    if taken > 0 {
                        precedences.push((
                            points[*other].x,
                            *length - usage.offset,
                            points[point].x,
                        ));
                    }
                    (*units, needed) = (*units - taken, needed - taken);
                }
                holders.retain(|holder| holder.2 > 0);
                holders.push((point, usage.offset + usage.duration, usage.demand));
            }
        }
        precedences
    }
}

impl Excursions for Orders {
    fn share(&self, pool: &Pool) -> f64 {
        pool.best().map_or(0.0, |_| 1.0)
    }

    fn begin(&mut self, bench: &mut Bench) -> Option<Excursion> {
        let best = bench.pool.best()?;
        let here = self
            .here
            .take()
            .filter(|here| here.cost <= best.cost)
            .unwrap_or_else(|| best.clone());
        self.kind = Size::choose(&self.sizes, bench.random);
        let ((times, modes), points) = (self.schedule.read(&here), &self.schedule.points);
        let (kept, freed) = self.split(&times, bench.random);
        let chains = self.chains(&kept, &times, &modes);
        bench.spend(100 * times.len() as u64);
        let lits = kept
            .iter()
            .map(|&point| points[point].modes[modes[point]].lit);
        let script = |network: &mut ozspace_spaces::Network| {
            lits.for_each(|lit| network.tell(lit));
            chains
                .into_iter()
                .for_each(|(early, lag, late)| network.post_at_most(Lit::TRUE, early, lag, late));
        };
        let confined = Confined::with(script, Some(here.cost), bench);
        // The first dive takes the tasks by time, with the freed ones each in the place of another.
        let mut leaders: Vec<_> = kept
            .iter()
            .map(|&point| (times[point], points[point].x))
            .collect();
        leaders.extend(freed.iter().map(|&point| {
            (
                times[*bench.random.choice(&freed).unwrap_or(&point)].midpoint(times[point]),
                points[point].x,
            )
        }));
        leaders.sort_unstable();
        let descent = Descent {
            leaders: leaders.into_iter().map(|(_, x)| x).collect(),
            lead: CONFLICTS / 10,

            ..Descent::active(CONFLICTS, None)
        };
        self.here = Some(here);
        Some(Excursion::improving(confined, descent, bench))
    }

    fn conclude(&mut self, confined: Confined) {
        let has_improved = confined
            .solution
            .as_ref()
            .zip(self.here.as_ref())
            .is_some_and(|(new, old)| new.cost < old.cost);
        self.sizes[self.kind].note_result(has_improved, confined.is_exhausted, 1.1);
        self.here = confined.solution.or(self.here.take());
    }
}
