//! Telling a model's own search which stretches of a wide domain hold no solution.

use ozspace_search::Monitor;
use ozspace_search::toolkit::Path;
use ozspace_spaces::{Comparison, Domains, Lit};

use super::{Cases, Finding};
use crate::portfolio::Context;

/// The work between two looks while those help: about half a millisecond.
const INTERVAL: u64 = 200_000;

pub struct Shortcuts {
    cases: Cases,
    /// The last solution that the cases have given.
    witness: Option<Vec<i64>>,
    /// Since the last look: the last decision on a wide variable, and whether there was a solution.
    step: Option<Lit>,
    has_solution: bool,
    /// The search's work at the next look, and between two: now and at least.
    due: u64,
    interval: u64,
    least_interval: u64,
}

impl Shortcuts {
    pub fn new(context: &Context) -> Option<Shortcuts> {
        let interval = if context.is_restless { 500 } else { INTERVAL };
        Some(Shortcuts {
            cases: Cases::new(context)?,
            witness: None,
            step: None,
            has_solution: false,
            due: 0,
            interval,
            least_interval: interval,
        })
    }

    pub fn note_decision(&mut self, lit: Lit, domains: &Domains) {
        if domains.size(lit.var()) > self.cases.wide {
            self.step = Some(lit);
        }
    }

    pub fn note_solution(&mut self) {
        self.has_solution = true;
    }

    /// Says whether the path has moved. The next solution must satisfy `better`.
    #[inline]
    pub fn review(&mut self, path: &mut Path, better: Option<Lit>, monitor: &Monitor) -> bool {
        path.work() >= self.due && self.step.is_some() && self.look(path, better, monitor)
    }

    #[cold]
    fn look(&mut self, path: &mut Path, better: Option<Lit>, monitor: &Monitor) -> bool {
        let (step, before) = (self.step.take(), self.cases.work());
        let decisions = path.decisions().map(|decision| decision.lit);
        // A distributor may have made variables of its own.
        let is_known = |lit: &Lit| lit.var().index() < self.cases.vars;
        let way: Vec<_> = decisions.chain(step).take_while(is_known).collect();
        let finding = match std::mem::take(&mut self.has_solution) {
            true => Finding::Open,
            false => self.refute(&way, better, before + self.interval / 2, monitor),
        };
        self.interval = match finding {
            Finding::Refutation(_) => self.least_interval,
            _ => self.interval + self.interval / 4,
        };
        self.due = path.work() + self.interval;
        match finding {
            Finding::Refutation(lits) => {
                path.revisit_root()
                    .post_clause(lits.into_iter().map(|lit| !lit));
                return true;
            }
            Finding::Lost => self.due = u64::MAX,
            _ => {}
        }
        false
    }

    /// Asks about the first literal of the way that the witness violates, until one is refuted.
    fn refute(&mut self, way: &[Lit], better: Option<Lit>, end: u64, monitor: &Monitor) -> Finding {
        for misses in 0.. {
            let mut question = Vec::from_iter(better);
            let is_better = |values: &&Vec<i64>| {
                better.is_none_or(|lit| lit.accepts(values[lit.var().index()]))
            };
            if let Some(values) = self.witness.as_ref().filter(is_better) {
                let value = |lit: Lit| values[lit.var().index()];
                let Some(place) = way.iter().position(|&lit| !lit.accepts(value(lit))) else {
                    break;
                };
                question.extend(&way[..place]);
                question.extend(stretch(way[place], value(way[place]), misses));
            }
            self.cases.ask(question);
            match self
                .cases
                .answer(end.saturating_sub(self.cases.work()), monitor)
            {
                Finding::Witness(values) => self.witness = Some(values),
                other => return other,
            }
        }
        Finding::Open
    }
}

/// The values from a decision's up to a witness's, which one refutation may settle all at once. If
/// witnesses creep towards the decision, it halves the distance.
fn stretch(lit: Lit, value: i64, misses: u32) -> Vec<Lit> {
    let (x, from) = (lit.var(), lit.value());
    let towards = (value - from).signum();
    let to = match misses {
        0..3 => value - towards,
        _ => from + (value - from) / 2,
    };
    match lit.comparison() {
        Comparison::Differs => vec![lit],
        Comparison::AtMost => vec![x.at_most(to)],
        Comparison::AtLeast => vec![x.at_least(to)],
        _ => vec![x.at_least(from.min(to)), x.at_most(from.max(to))],
    }
}
