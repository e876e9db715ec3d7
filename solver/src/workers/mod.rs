//! The workers of the portfolio.

mod annealing;
mod bag;
mod branch_and_cut;
mod by_cases;
mod cores;
mod diving;
mod excursion;
mod listing;
mod local_search;
mod lottery;
mod neighbourhoods;
mod one_trees;
mod orders;
mod plain;
mod polishing;
mod probing;
mod proposing;
mod restarting;
mod routing;
mod runs;
mod sequencing;
mod shapes;
mod strengthening;
mod trial;
mod wandering;

use crate::portfolio::{Bench, Build, Job, Recruit, Worker};

/// Every worker, in the order of their building. The first always finds a solution or shows that there is none.
pub const ROSTER: &[Recruit] = &[
    cheap("model", Job::Search, restarting::by_model),
    cheap("activity", Job::Search, restarting::by_activity),
    cheap("neighbourhood", Job::Improve, neighbourhoods::build),
    cheap("strength", Job::Search, strengthening::build),
    early("routes", routing::build),
    early("schedule", scheduling),
    dear("orders", Job::Improve, orders::build),
    dear("relaxation", Job::Prove, branch_and_cut::build),
    dear("local", Job::Improve, local_search::build),
    dear("trees", Job::Prove, one_trees::build),
    dear("cores", Job::Prove, cores::build),
    dear("probing", Job::Prove, probing::build),
    dear("cases", Job::Prove, by_cases::build),
    dear("plunge", Job::Improve, diving::plunges::build),
    dear("dive", Job::Improve, diving::neighbourhoods::build),
    dear("wandering", Job::Improve, wandering::build),
    dear("polishing", Job::Improve, polishing::build),
    dear("annealing", Job::Improve, annealing::build),
];

/// The only worker of a search that does not learn.
pub const PLAIN: Recruit = cheap("model", Job::Search, plain::build);

const fn cheap(name: &'static str, job: Job, build: Build) -> Recruit {
    Recruit {
        name,
        job,
        is_dear: false,
        is_early: false,
        build,
    }
}

const fn dear(name: &'static str, job: Job, build: Build) -> Recruit {
    Recruit {
        is_dear: true,
        ..cheap(name, job, build)
    }
}

const fn early(name: &'static str, build: Build) -> Recruit {
    Recruit {
        is_early: true,
        ..dear(name, Job::Improve, build)
    }
}

/// Orders on machines where those are all the resources, and else lists of tasks.
fn scheduling(bench: &mut Bench) -> Option<Box<dyn Worker>> {
    let schedule = bench.context.schedule(bench.monitor.interrupt())?;
    Some(sequencing::worker(schedule.clone()).unwrap_or_else(|| listing::worker(schedule)))
}

/// The names of the workers, as statistics give them.
pub fn names() -> impl Iterator<Item = &'static str> {
    ROSTER.iter().map(|recruit| recruit.name)
}
