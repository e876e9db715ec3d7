//! Confined searches that a copy of the relaxation steers.

pub mod neighbourhoods;
pub mod plunges;

use ozspace_search::SearchError;
use ozspace_spaces::Lit;

use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Turn};
use crate::relaxation::{Relaxation, Steering};

struct Dive {
    confined: Confined,
    /// Without one, where no rows are left, the descent alone searches.
    pub steering: Option<Steering>,
    descent: Descent,
    /// When this turn ends.
    until: Option<u64>,
}

impl Dive {
    fn new(confined: Confined, steering: Option<Steering>, descent: Descent) -> Dive {
        Dive {
            confined,
            steering,
            descent,
            until: None,
        }
    }

    /// A search for better solutions that starts from all that the pool and the root know.
    fn start(root: &Relaxation, bench: &mut Bench) -> Confined {
        let ceiling = bench.pool.best().map(|best| best.cost - 1);
        let known: Vec<Lit> = bench
            .pool
            .bounds_beyond(bench.context.problem.root.network())
            .collect();
        let fixed = root.program.columns.iter().filter(|column| column.max == 0);
        let holes = fixed.filter_map(|column| column.at_most(0));
        Confined::new(known.into_iter().chain(holes), ceiling, bench)
    }

    /// Returns `None` once it is over. A long one ends its turn before, so that others need not wait.
    fn advance(&mut self, bench: &mut Bench) -> Result<Option<Turn>, SearchError> {
        let until = *self.until.get_or_insert(bench.now() + bench.allowance());
        let is_over = |run: &Descent| run.state.is_over;
        let turn = match &mut self.steering {
            Some(steering) => {
                self.confined
                    .run(steering, |steering| is_over(&steering.descent), bench)?
            }
            None => self.confined.run(&mut self.descent, is_over, bench)?,
        };
        Ok(match turn {
            Turn::Over => None,
            Turn::Paused if bench.now() < until => Some(Turn::Paused),
            Turn::Paused => self.until.take().map(|_| Turn::Over),
        })
    }
}
