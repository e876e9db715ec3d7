//! Points in time with precedences between them, of which some start tasks on resources.
//!
//! Ends, the makespan and latenesses are points too. So the cost of a schedule is a weighted sum of
//! points, each as early as it can be.

mod modes;
mod pairs;
mod precedences;

use std::sync::atomic::AtomicBool;

use ozspace_propagators::{Constraint, Task};
use ozspace_spaces::kernel::Metering;
use ozspace_spaces::{Domains, IntVar, Lit, Network};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{MAX_NUMBER, signed, window};
use crate::objective::Terms;
use crate::portfolio::Solution;
use modes::Selectors;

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

/// The capacities and tasks of the constraints on resources.
fn stated(constraints: &[Constraint], domains: &Domains) -> Vec<(Resource, Vec<Task>)> {
    let resource = |capacity: i64| Resource {
        capacity: capacity.min(MAX_NUMBER),
        gaps: Vec::new(),
    };
    let (mut stated, mut machines_of) =
        (Vec::new(), FxHashMap::<usize, FxHashSet<usize>>::default());
    for machine in pairs::machines(constraints, domains) {
        let gaps: Vec<Vec<i64>> = machine
            .gaps
            .chunks(machine.starts.len())
            .map(<[i64]>::to_vec)
            .collect();
        let task = |(&start, gaps): (&IntVar, &Vec<i64>)| {
            let least = gaps
                .iter()
                .copied()
                .filter(|&gap| gap > 0)
                .min()
                .unwrap_or(0);
            Task::new(start, IntVar::constant(least.min(1 << 30) as i32))
        };
        machine.starts.iter().for_each(|x| {
            _ = machines_of
                .entry(x.index())
                .or_default()
                .insert(stated.len())
        });
        let tasks = machine.starts.iter().zip(&gaps).map(task).collect();
        stated.push((
            Resource {
                gaps,
                ..resource(1)
            },
            tasks,
        ));
    }
    // A constraint beside the pairs that give the set-up times adds nothing.
    let is_new = |tasks: &[Task]| {
        let machines = |task: &Task| machines_of.get(&task.start.index());
        let mut shared = tasks.first().and_then(machines).into_iter().flatten();
        tasks.len() > 1
            && !shared.any(|machine| {
                tasks
                    .iter()
                    .all(|task| machines(task).is_some_and(|own| own.contains(machine)))
            })
    };
    for constraint in constraints {
        match constraint {
            Constraint::Cumulative(c) if is_new(&c.tasks) => {
                stated.push((resource(domains.max(c.capacity)), c.tasks.clone()))
            }
            Constraint::Disjunctive(c) if is_new(&c.tasks) => {
                stated.push((
                    resource(1),
                    c.tasks
                        .iter()
                        .map(|&task| Task {
                            demand: IntVar::constant(1),
                            ..task
                        })
                        .collect(),
                ));
            }
            _ => {}
        }
    }
    stated
}

/// The starts, each with its tasks and their uses of resources as far as those are known yet.
fn activities(
    tasks: Vec<Vec<Task>>,
    selectors: &Selectors,
    domains: &Domains,
) -> (Vec<IntVar>, Vec<Vec<(Use, Task)>>) {
    let (mut starts, mut uses, mut places) =
        (Vec::new(), Vec::<Vec<_>>::new(), FxHashMap::default());
    let tasks = tasks.into_iter().enumerate().flat_map(|(resource, tasks)| {
        tasks
            .into_iter()
            .enumerate()
            .map(move |(place, task)| (resource, place, task))
    });
    for (resource, place, task) in tasks {
        let own = signed(task.start);
        let (start, shift) = selectors
            .masters
            .get(&(modes::presence(&task, domains), own))
            .copied()
            .unwrap_or((own, 0));
        // Tasks at fixed times have nothing to do with each other, though they share a variable.
        let point = match start.index() {
            0 => starts.len(),
            _ => *places.entry(start).or_insert(starts.len()),
        };
        if point == starts.len() {
            starts.push(start);
            uses.push(Vec::new());
        }
        uses[point].push((
            Use {
                resource,
                offset: task.start.offset() + shift,
                duration: 0,
                demand: 0,
                place,
            },
            task,
        ));
    }
    (starts, uses)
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
