//! The resources of a model, and the starts that their tasks share.

use ozspace_propagators::{Constraint, Task};
use ozspace_spaces::{Domains, IntVar};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::modes::{self, Selectors};
use super::{Resource, Use, pairs, precedences};
use crate::structure::{Lane, MAX_NUMBER, signed};

/// The capacities and tasks of the constraints on resources.
pub fn stated(constraints: &[Constraint], domains: &Domains) -> Vec<(Resource, Vec<Task>)> {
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
        machine.starts.iter().for_each(|x| {
            _ = machines_of
                .entry(x.index())
                .or_default()
                .insert(stated.len())
        });
        let tasks = machine.tasks();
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
pub fn activities(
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

/// The resources as they are drawn.
pub fn lanes(constraints: &[Constraint], domains: &Domains) -> Vec<Lane> {
    let (resources, tasks): (Vec<_>, Vec<_>) = stated(constraints, domains).into_iter().unzip();
    if resources.is_empty() {
        return Vec::new();
    }
    let (mut times, uses) = activities(tasks, &Selectors::new(constraints, domains), domains);
    let arcs = precedences::find(&mut times, constraints, domains);
    let mut leads_to_task = Vec::from_iter((0..times.len()).map(|point| point < uses.len()));
    for arc in arcs.iter().filter(|arc| arc.late < uses.len()) {
        leads_to_task[arc.early] = true;
    }
    // The makespan would join them all.
    let mut jobs = UnionFind::new(times.len());
    for arc in arcs.iter().filter(|arc| leads_to_task[arc.late]) {
        jobs.union(arc.early, arc.late);
    }
    let lane = |resource: Resource| Lane {
        capacity: resource.capacity,
        tasks: Vec::new(),
    };
    let mut lanes: Vec<_> = resources.into_iter().map(lane).collect();
    for (point, uses) in uses.into_iter().enumerate() {
        for (own, task) in uses {
            lanes[own.resource].tasks.push((task, jobs.find(point)));
        }
    }
    lanes
}
