//! Points in time with precedences between them, of which some start tasks on resources.
//!
//! Ends, the makespan and latenesses are points too. So the cost of a schedule is a weighted sum of
//! points, each as early as it can be.

mod modes;
mod orders;
mod pairs;
mod precedences;
mod resources;

use std::sync::atomic::AtomicBool;

use ozspace_propagators::{Constraint, Task};
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{Domains, IntVar, Lit, Network};
use rustc_hash::FxHashMap;

use super::{MAX_NUMBER, signed, window};
use crate::objective::Terms;
use crate::portfolio::Solution;
use modes::Selectors;
pub use orders::Orders;
pub use pairs::machines;
pub use resources::lanes;
use resources::{activities, stated};

/// The work of trying all modes, for each constraint and variable.
const EFFORT: u64 = 300_000;

pub struct Schedule {
    pub points: Vec<Point>,
    pub resources: Vec<Resource>,
}

pub struct Point {
    pub x: IntVar,
    pub release: i64,
    pub deadline: i64,
    /// Its share of the cost for each unit of time.
    pub weight: f64,
    /// At least one.
    pub modes: Vec<Mode>,
    /// The points that come later, and those that come earlier with its place among their later ones.
    pub later: Vec<usize>,
    pub earlier: Vec<(usize, usize)>,
}

pub struct Mode {
    pub lit: Lit,
    pub uses: Vec<Use>,
    /// The least time to each of the later points.
    pub lags: Vec<i64>,
    pub cost: f64,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub resource: usize,
    /// From the point to its start.
    pub offset: i64,
    pub duration: i64,
    pub demand: i64,
    /// Its place in the resource's gaps.
    pub place: usize,
}

pub struct Resource {
    /// It is 1, as are the demands, where no two tasks fit together.
    pub capacity: i64,
    /// With set-up times: the least time from each start to each other.
    pub gaps: Vec<Vec<i64>>,
}

impl Schedule {
    pub fn find(
        constraints: &[Constraint],
        objective: impl FnOnce() -> Terms,
        root: &Network,
        interrupt: &AtomicBool,
    ) -> Option<Schedule> {
        let (resources, tasks): (Vec<_>, Vec<_>) = stated(constraints, root).into_iter().unzip();
        (!resources.is_empty()).then_some(())?;
        let selectors = Selectors::new(constraints, root);
        let (mut times, mut tasks) = activities(tasks, &selectors, root);
        let precedences = precedences::find(&mut times, constraints, root);
        tasks.resize(times.len(), Vec::new());
        let point = |&x: &IntVar| {
            let (release, deadline) = window(x, root);
            Point {
                x,
                release,
                deadline,
                weight: 0.0,
                modes: Vec::new(),
                later: Vec::new(),
                earlier: Vec::new(),
            }
        };
        let (mut points, mut lags): (Vec<_>, _) = (
            times.iter().map(point).collect(),
            vec![Vec::new(); times.len()],
        );
        for arc in precedences {
            let place = points[arc.early].later.len();
            points[arc.late].earlier.push((arc.early, place));
            points[arc.early].later.push(arc.late);
            lags[arc.early].push((arc.lag, arc.length));
        }
        let (places, mut others): (FxHashMap<_, _>, _) =
            (times.iter().copied().zip(0..).collect(), objective().terms);
        others.retain(|&(weight, x)| match places.get(&signed(x)) {
            _ if root.is_fixed(x) => false,
            Some::<&usize>(&point) => {
                points[point].weight += weight as f64;
                false
            }
            None => true,
        });
        let mut network = root.clone();
        let (start, mut effort) = (
            network.checkpoint(),
            network.work() + EFFORT * (constraints.len() + root.var_count()) as u64,
        );
        for ((point, tasks), lags) in points.iter_mut().zip(&tasks).zip(&lags) {
            for lit in selectors.modes(&Vec::from_iter(tasks.iter().map(|&(_, task)| task))) {
                network.tell(lit);
                if network.propagate_until(interrupt).is_ok() {
                    let terms = &others[..if lit == Lit::TRUE { 0 } else { others.len() }];
                    point
                        .modes
                        .push(mode(lit, tasks, lags, terms, &network, root));
                    effort = effort.saturating_sub(terms.len() as u64);
                }
                network.rollback(&start);
            }
            point.modes.retain(|mode| {
                mode.uses
                    .iter()
                    .all(|own| own.demand <= resources[own.resource].capacity)
            });
            (!point.modes.is_empty() && network.work() < effort).then_some(())?;
        }
        let mut schedule = Schedule { points, resources };
        schedule.find_machines();
        Some(schedule)
    }

    /// Gives a capacity of 1 to the resources on which no two tasks fit together.
    fn find_machines(&mut self) {
        let mut least = vec![[MAX_NUMBER; 2]; self.resources.len()];
        for own in self
            .points
            .iter()
            .flat_map(|point| &point.modes)
            .flat_map(|mode| &mode.uses)
        {
            let [first, second] = least[own.resource];
            least[own.resource] = [first.min(own.demand), second.min(first.max(own.demand))];
        }
        for (resource, [first, second]) in self.resources.iter_mut().zip(least) {
            resource.capacity = if first + second > resource.capacity {
                1
            } else {
                resource.capacity
            };
        }
        for own in self
            .points
            .iter_mut()
            .flat_map(|point| &mut point.modes)
            .flat_map(|mode| &mut mode.uses)
        {
            own.demand = own.demand.min(self.resources[own.resource].capacity);
        }
    }

    pub fn has_costs(&self) -> bool {
        self.points
            .iter()
            .any(|point| point.weight > 0.0 || point.modes.iter().any(|mode| mode.cost != 0.0))
    }

    /// The times and the modes of a solution.
    pub fn read(&self, solution: &Solution) -> (Vec<i64>, Vec<usize>) {
        let mode = |point: &Point| {
            point
                .modes
                .iter()
                .position(|mode| mode.lit.accepts(solution.value(mode.lit.var())))
                .unwrap_or(0)
        };
        self.points
            .iter()
            .map(|point| {
                (
                    solution.value(point.x).clamp(-MAX_NUMBER, MAX_NUMBER),
                    mode(point),
                )
            })
            .unzip()
    }

    /// The literals that make these times and modes: those, then the starts from the earliest, then the costs.
    pub fn lits(&self, times: &[i64], modes: &[usize]) -> Vec<Lit> {
        let mode = |point: usize| &self.points[point].modes[modes[point]];
        let mut starts: Vec<usize> = (0..times.len())
            .filter(|&point| !mode(point).uses.is_empty())
            .collect();
        starts.sort_by_key(|&point| times[point]);
        let starts = starts
            .into_iter()
            .map(|point| self.points[point].x.equals(times[point]));
        let costs = self
            .points
            .iter()
            .zip(times)
            .filter(|(point, _)| point.weight > 0.0)
            .map(|(point, &time)| point.x.at_most(time));
        (0..times.len())
            .map(|point| mode(point).lit)
            .chain(starts)
            .chain(costs)
            .filter(|&lit| lit != Lit::TRUE)
            .collect()
    }

    /// By how much the points miss their deadlines in all, and the cost.
    pub fn score(&self, times: &[i64], modes: &[usize]) -> (i64, f64) {
        let all = self.points.iter().zip(times).zip(modes);
        all.fold((0, 0.0), |(overrun, cost), ((point, &time), &mode)| {
            (
                overrun.saturating_add((time - point.deadline).max(0)),
                cost + point.weight * time as f64 + point.modes[mode].cost,
            )
        })
    }
}

/// What a network says in which the mode's literal holds.
fn mode(
    lit: Lit,
    tasks: &[(Use, Task)],
    lags: &[(i64, IntVar)],
    terms: &[(i64, IntVar)],
    network: &Domains,
    root: &Domains,
) -> Mode {
    let least = |x: IntVar| window(x, network).0;
    let present = tasks
        .iter()
        .filter(|(_, task)| network.is_true(task.present));
    let uses = present.map(|(own, task)| Use {
        duration: least(task.duration),
        demand: least(task.demand),
        ..*own
    });
    Mode {
        lit,
        uses: uses
            .filter(|own| own.duration > 0 && own.demand > 0)
            .collect(),
        lags: lags
            .iter()
            .map(|&(lag, length)| lag + least(length))
            .collect(),
        cost: terms
            .iter()
            .map(|&(weight, x)| weight as f64 * (network.min(x) as f64 - root.min(x) as f64))
            .sum(),
    }
}
