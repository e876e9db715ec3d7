//! Whether a node of somebody else's search has a solution below it.

use std::sync::Arc;

use ozspace_search::{Monitor, SearchError};
use ozspace_spaces::{Domains, IntVar, Lit};

use crate::engine::{Answer, Incremental};
use crate::presolve::VarMap;
use crate::{Formulation, Query};

/// The conflicts for which a question follows the order of the variables.
const LEAD: u64 = 12;

pub struct Oracle {
    search: Incremental,
    map: VarMap,
    /// What it was asked last, if it has not answered yet.
    question: Option<Vec<Lit>>,
    last_solution: Option<Arc<[i64]>>,
}

pub enum Finding {
    /// The values of the variables in a solution.
    Witness(Vec<i64>),
    /// Assumptions that cannot hold together.
    Refutation(Vec<Lit>),
    Nothing,
}

impl Oracle {
    /// With a `cost`, it answers by branch and bound on that.
    pub fn new(
        formulation: Formulation,
        vars: &[IntVar],
        cost: Option<IntVar>,
        monitor: &Monitor,
    ) -> Option<Oracle> {
        let query = Query {
            outputs: Some(vars.to_vec()),
            kept: vars.to_vec(),
            ..Query::default()
        };
        let root = query.prepare(formulation, monitor)?;
        let mut search = Incremental::new(root.network);
        cost.into_iter()
            .for_each(|cost| search.relax(root.map.var(cost), monitor));
        Some(Oracle {
            search,
            map: root.map,
            question: None,
            last_solution: None,
        })
    }

    pub fn work(&self) -> u64 {
        self.search.work()
    }

    /// Looks for values of `vars` under assumptions. Asked the same again, it goes on.
    pub fn ask(
        &mut self,
        domains: &Domains,
        vars: &[IntVar],
        assumptions: Vec<Lit>,
        hints: &[Lit],
        work: u64,
        monitor: &mut Monitor,
    ) -> Result<Finding, SearchError> {
        if self.question.take().as_ref() != Some(&assumptions) {
            let mapped = |lits: &[Lit]| Vec::from_iter(lits.iter().map(|&lit| self.map.lit(lit)));
            self.search.ask(
                &mapped(&assumptions),
                &mapped(hints),
                self.last_solution.clone(),
            );
            // A witness that takes the first alternative at the next variables too spares their questions.
            let goes_up = hints
                .first()
                .is_none_or(|lit| lit.accepts(domains.min(lit.var())));
            let leaders = vars
                .iter()
                .map(|&x| self.map.var(if goes_up { x } else { -x }));
            self.search.lead_with(leaders.collect(), LEAD);
        }
        Ok(match self.search.answer(self.work() + work, monitor)? {
            Answer::Solution => {
                let solution: &Domains = self.search.network();
                let all = (0..solution.var_count()).map(IntVar::from_index);
                self.last_solution = Some(all.map(|x| solution.min(x)).collect());
                Finding::Witness(vars.iter().map(|&x| self.map.value(x, solution)).collect())
            }
            Answer::Conflict(places) => {
                Finding::Refutation(places.iter().map(|&place| assumptions[place]).collect())
            }
            Answer::Open => {
                self.question = Some(assumptions);
                Finding::Nothing
            }
        })
    }
}
