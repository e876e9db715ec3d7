//! The workers of the portfolio.

mod neighbourhoods;
mod plain;
mod restarting;
mod runs;

use crate::portfolio::{Job, Recruit};

/// Every worker. The first always finds a solution or shows that there is none.
pub const ROSTER: &[Recruit] = &[
    Recruit {
        name: "model",
        job: Job::Search,
        is_dear: false,
        build: restarting::by_model,
    },
    Recruit {
        name: "activity",
        job: Job::Prove,
        is_dear: false,
        build: restarting::by_activity,
    },
    Recruit {
        name: "neighbourhood",
        job: Job::Improve,
        is_dear: false,
        build: neighbourhoods::build,
    },
];

/// The only worker of a search that does not learn.
pub const PLAIN: Recruit = Recruit {
    name: "model",
    job: Job::Search,
    is_dear: false,
    build: plain::build,
};

/// The names of the workers, as statistics give them.
pub fn names() -> impl Iterator<Item = &'static str> {
    ROSTER.iter().map(|recruit| recruit.name)
}
