//! Making a solution of a heuristic's candidate, which only a space can do.

use ozspace_search::SearchError;
use ozspace_spaces::Lit;

use super::excursion::Excursion;
use crate::descent::Descent;
use crate::portfolio::{Bench, Confined, Solution, Turn};

const CONFLICTS: u64 = 30;

pub struct Trial {
    excursion: Excursion,
    /// Whether the space took all literals at once. Otherwise it tries them in order, and repairs the rest.
    pub is_exact: bool,
}

impl Trial {
    pub fn new(mut lits: Vec<Lit>, bench: &mut Bench) -> Trial {
        let best = bench.pool.best().cloned();
        let (ceiling, mut descent) = (
            best.as_ref().map(|best| best.cost - 1),
            Descent::active(CONFLICTS, None),
        );
        let mut confined = Confined::new(lits.iter().copied(), ceiling, bench);
        let is_exact = !confined.search.path.space.network().is_failed();
        if !is_exact {
            lits.reverse();
            confined = Confined::new([], ceiling, bench);
            (descent.hints, descent.guide) = (lits, best.map(|best| best.values));
            descent.deadline = Some(confined.search.path.work() + 4 * bench.allowance());
        }
        Trial {
            excursion: Excursion { confined, descent },
            is_exact,
        }
    }

    pub fn run(&mut self, bench: &mut Bench) -> Result<Turn, SearchError> {
        self.excursion.run(bench)
    }

    /// The solution that it has made, which was the best then.
    pub fn solution(&self) -> Option<&Solution> {
        self.excursion.confined.solution.as_ref()
    }
}
