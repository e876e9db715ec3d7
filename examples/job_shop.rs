//! Jobs visit machines, each in its own order, and all should be done as early as possible.

use ozspace::prelude::*;

/// For each job, the machine and the duration of each step.
const JOBS: [&[(usize, i64)]; 3] = [
    &[(0, 3), (1, 2), (2, 2)],
    &[(0, 2), (2, 1), (1, 4)],
    &[(1, 4), (2, 3)],
];
const MACHINES: usize = 3;

/// The makespan, and the starts of each job's steps.
fn schedule() -> Result<(i64, Vec<Vec<i64>>), SolveError> {
    let horizon: i64 = JOBS.concat().iter().map(|step| step.1).sum();
    let mut model = Model::new();
    let makespan = model.int(0..=horizon);
    let starts = JOBS.map(|steps| model.int_vec(steps.len(), 0..=horizon));
    let mut machines: [Vec<Task>; MACHINES] = Default::default();
    for (steps, starts) in JOBS.iter().zip(&starts) {
        for (step, &(machine, duration)) in steps.iter().enumerate() {
            let following = starts.get(step + 1).unwrap_or(&makespan);
            model.post((starts[step] + duration).le(following));
            machines[machine].push(Task::new(starts[step], duration));
        }
    }
    machines
        .into_iter()
        .for_each(|tasks| model.disjunctive(tasks));

    let report = model
        .search(Adaptive::new())
        .minimize(makespan)
        .solve_best()?;
    let best = report.value.expect("the jobs fit one after another");
    Ok((
        best[makespan],
        starts.iter().map(|starts| best.values(starts)).collect(),
    ))
}

fn main() -> Result<(), SolveError> {
    let (makespan, starts) = schedule()?;
    println!("makespan {makespan}: {starts:?}");
    Ok(())
}

#[test]
fn the_least_makespan_is_eleven() {
    assert_eq!(schedule().unwrap().0, 11);
}
