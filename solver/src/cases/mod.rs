//! Searching wide domains by cases, in a time that does not grow with their width.
//!
//! A search by values refutes `a = 0`, then `a = 1`, each time for the same reason. Deciding first
//! the narrow variables, and how the wide ones relate, leaves linear constraints, whose cycles
//! propagation refutes at once. After Dechter, Meiri and Pearl, "Temporal constraint networks".

mod relations;
mod shortcuts;

use ozspace_search::Monitor;
use ozspace_search::toolkit::Reporting;
use ozspace_spaces::{IntVar, Lit, Network};

use crate::engine::{Answer, Incremental};
use crate::portfolio::Context;
pub use shortcuts::Shortcuts;

/// A domain with more values is wide.
const WIDE: u64 = 1 << 16;
/// The most variables and relations that are decided first. Each decision passes over them.
const MAX_CASES: usize = 5000;

/// What a question has come to.
pub enum Finding {
    /// The values of a solution, by variable index.
    Witness(Vec<i64>),
    /// Assumptions that cannot hold together.
    Refutation(Vec<Lit>),
    /// It needs more work.
    Open,
    /// It has met a limit or an overflow, and is of no more use.
    Lost,
}

/// A learning search on a copy of the root that has a Boolean for each relation.
pub struct Cases {
    search: Incremental,
    leaders: Vec<IntVar>,
    /// The root's variables.
    vars: usize,
    /// A domain with more values is wide.
    wide: u64,
    assumptions: Vec<Lit>,
}

impl Cases {
    /// `None` if no wide variables stand in a relation that has cases, or if those are too many.
    pub fn new(context: &Context) -> Option<Cases> {
        let root = context.problem.root.network();
        let wide = if context.is_restless { 2 } else { WIDE };
        let vars = (1..root.var_count()).map(IntVar::from_index);
        let (wide_vars, narrow): (Vec<_>, Vec<_>) = vars
            .filter(|&x| !root.is_fixed(x))
            .partition(|&x| root.size(x) > wide);
        let room = MAX_CASES.checked_sub(narrow.len());
        let room = room.filter(|_| wide_vars.len() >= 2)?;
        let relations = relations::among(&context.constraints, root, wide, room)?;
        let mut network = Network::clone(root);
        let mut leaders = relations.post(&mut network);
        leaders.extend(narrow);
        Some(Cases {
            search: Incremental::new(network),
            leaders,
            vars: root.var_count(),
            wide,
            assumptions: Vec::new(),
        })
    }

    pub fn work(&self) -> u64 {
        self.search.work()
    }

    pub fn memory(&self) -> usize {
        self.search.network().memory()
    }

    /// Poses the question whether these literals hold together in any solution.
    pub fn ask(&mut self, assumptions: Vec<Lit>) {
        self.search.ask(&assumptions, &[], None);
        self.search.lead_with(self.leaders.clone(), u64::MAX);
        self.assumptions = assumptions;
    }

    /// Works on the question for about this long. Its nodes are no part of the monitor's tree.
    pub fn answer(&mut self, work: u64, monitor: &Monitor) -> Finding {
        match self.search.answer(self.work() + work, &mut monitor.aside()) {
            Ok(Answer::Solution) => {
                let value = |index| self.search.network().min(IntVar::from_index(index));
                Finding::Witness((0..self.vars).map(value).collect())
            }
            Ok(Answer::Conflict(places)) => {
                Finding::Refutation(places.iter().map(|&at| self.assumptions[at]).collect())
            }
            Ok(Answer::Open) => Finding::Open,
            Err(_) => Finding::Lost,
        }
    }
}
