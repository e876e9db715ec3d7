//! The solver beside a search that makes its own decisions, as Prolog's labeling and goals do.
//!
//! Such a search promises an order, which can depend on its own domains. So it goes on as it is,
//! and once it proves hard, a guide tells it which alternatives hold no solution. The two share
//! the work, so a guide that does not help costs a bounded part of it.

mod determined;
mod oracle;
mod questions;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ozspace_search::toolkit::Posing;
use ozspace_search::{Distribution, Exploration, Monitor, Objective, SearchError};
use ozspace_spaces::kernel::{Snapshot, Statements, Stating};
use ozspace_spaces::{Domains, IntVar, Lit, Network, SpaceError};

use crate::formulation::stated;
use crate::portfolio::{Portfolio, Progress};
use crate::presolve::VarMap;
use crate::{Adaptive, Formulation, Query};
use oracle::{Finding, Oracle};
use questions::{Assumptions, implies, widened};

/// The most work in one call, so that the caller can keep its limits: about 10 ms.
const TURN: u64 = 4_000_000;
/// The guide's work for each unit of the plain search's: while it has shown nothing, and once it
/// has found a solution that the plain search has not.
const BEHIND: f64 = 0.3;
const AHEAD: f64 = 16.0;

/// What a plain search is after.
#[derive(Clone)]
pub struct Labelling {
    /// The variables that it fixes.
    pub vars: Vec<IntVar>,
    /// How it does.
    pub strategy: Distribution,
    /// What it minimises.
    pub cost: Option<IntVar>,
    /// For the solver's random choices.
    pub seed: u64,
    /// Whether the solver may use a linear relaxation.
    pub has_relaxation: bool,
}

/// What a guide says of the first alternative at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// It may hold a solution.
    Explore,
    /// No solution below the node satisfies this literal, which the alternative implies. With
    /// [`Lit::TRUE`], the node has none at all.
    Avoid(Lit),
    /// Ask again, after a look at the limits.
    Wait,
}

/// What a guide says of the least cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    /// It is not known yet.
    Unknown,
    /// No solution costs less. One does cost this, unless a constraint that the guide cannot see
    /// rules it out. `None` if there is no solution.
    Proved(Option<i64>),
    /// Ask again, after a look at the limits.
    Wait,
}

/// The solver, for the nodes below one node of a plain search.
pub struct Guide {
    labelling: Labelling,
    /// The labelled variables and the cost.
    vars: Vec<IntVar>,
    /// Those and the variables that follow from them, by index.
    determined: FixedBitSet,
    formulation: Formulation,
    statements: Statements,
    assumptions: Assumptions,
    portfolio: Option<(Portfolio, VarMap)>,
    oracle: Option<Oracle>,
    /// The values of `vars` in the solution that was found last.
    witness: Option<Vec<i64>>,
    /// How many witnesses in a row the search could not use.
    misses: u32,
    /// Literals that cannot hold together.
    refutation: Option<Vec<Lit>>,
    /// Whether the plain search has had a solution.
    has_answered: bool,
    /// Whether the relaxation is what proved the optimum.
    is_linear: bool,
    /// The work that it may still do, and what it earns for each unit of the plain search's.
    credit: f64,
    rate: f64,
}

impl Guide {
    /// The work of a plain search since its last solution, at which it counts as hard: about 20 ms.
    pub const HARD: u64 = 6_000_000;
    /// The work after which a plain search that was told to explore should ask again.
    pub const PAUSE: u64 = 1_000_000;

    /// A guide for all nodes whose domains lie within the snapshot's.
    pub fn new(snapshot: Snapshot, labelling: Labelling) -> Guide {
        let vars: Vec<_> = labelling
            .vars
            .iter()
            .copied()
            .chain(labelling.cost)
            .collect();
        let constraints = Arc::unwrap_or_clone(stated(&snapshot.statements));
        let mut formulation = Formulation {
            domains: snapshot.domains,
            constraints,
        };
        let determined = determined::restrict(&mut formulation, &vars);
        Guide {
            labelling,
            vars,
            determined,
            assumptions: Assumptions::default(),
            formulation,
            statements: snapshot.statements,
            portfolio: None,
            oracle: None,
            witness: None,
            misses: 0,
            refutation: None,
            has_answered: false,
            is_linear: false,
            credit: 0.0,
            rate: BEHIND,
        }
    }

    /// Whether it can also guide a search of these variables from this node. That search then
    /// starts with the guide's trust.
    pub fn serves(&self, network: &Network, vars: &[IntVar]) -> bool {
        let indices = |vars: &[IntVar]| -> FixedBitSet {
            vars.iter()
                .filter(|x| x.index() < network.var_count() && !network.is_fixed(**x))
                .map(|x| x.index())
                .collect()
        };
        let is_within = |x: IntVar| {
            let domain = network.domain(x);
            self.formulation.domains.domain(x).intersection(&domain) == domain
        };
        network.statements().is(&self.statements)
            && self.formulation.domains.var_count() <= network.var_count()
            && indices(vars).ones().eq(indices(&self.vars).ones())
            && self
                .determined
                .ones()
                .map(IntVar::from_index)
                .all(is_within)
    }

    /// Hears that the plain search has done this much more work.
    pub fn earn(&mut self, work: u64) {
        self.credit += self.rate * work as f64;
    }

    /// Lets it work until it has an answer, however long that takes.
    pub fn insist(&mut self) {
        self.credit = f64::INFINITY;
    }

    /// Hears that the plain search has a solution, and so needs no help for now.
    pub fn note_solution(&mut self) {
        (self.has_answered, self.credit, self.rate) = (true, 0.0, BEHIND);
    }

    /// Whether it has any work left to do before the plain search has done more.
    pub fn has_credit(&self) -> bool {
        self.credit >= 1.0
    }

    /// Works on the least cost. `plain_best` is the least that the plain search has found.
    pub fn optimum(
        &mut self,
        plain_best: Option<i64>,
        monitor: &mut Monitor,
    ) -> Result<Optimum, SearchError> {
        let progress = self.advance_portfolio(monitor)?;
        let best = self
            .witness
            .as_ref()
            .and_then(|values| values.last().copied());
        if progress == Progress::Exhausted {
            // The order of the optimal solutions is still to be found, and is as hard.
            let portfolio = self.portfolio.take().map(|(portfolio, _)| portfolio);
            self.is_linear = portfolio.as_ref().is_some_and(Portfolio::is_linear);
            let work = portfolio.map_or(0, |portfolio| portfolio.work());
            (self.credit, self.rate) = (AHEAD * (Guide::HARD + work) as f64, AHEAD);
            return Ok(Optimum::Proved(best));
        }
        let is_ahead = best.is_some_and(|best| plain_best.is_none_or(|plain| best < plain));
        self.rate = if is_ahead { AHEAD } else { BEHIND };
        Ok(if self.has_credit() {
            Optimum::Wait
        } else {
            Optimum::Unknown
        })
    }

    /// Has the portfolio look for a solution, or a better one.
    fn advance_portfolio(&mut self, monitor: &mut Monitor) -> Result<Progress, SearchError> {
        let (portfolio, map) = match &mut self.portfolio {
            Some(started) => started,
            vacant => vacant.insert(start(
                &self.formulation,
                &self.labelling,
                &self.vars,
                monitor,
            )?),
        };
        let before = portfolio.work();
        let progress = portfolio.advance_until(before + TURN.min(self.credit as u64), monitor)?;
        self.credit -= (portfolio.work() - before) as f64;
        if progress == Progress::Solution {
            let solution = portfolio.solution().network();
            self.witness = Some(self.vars.iter().map(|&x| map.value(x, solution)).collect());
        }
        Ok(progress)
    }

    /// The literals that make the solution which it found last.
    pub fn witness(&self) -> impl Iterator<Item = Lit> {
        self.vars
            .iter()
            .zip(self.witness.iter().flatten())
            .map(|(x, &value)| x.equals(value))
    }

    /// The value of `x` in a solution below this node, if it knows one.
    pub fn value(&self, x: IntVar, domains: &Domains) -> Option<i64> {
        let values = self.witness.as_ref()?;
        let is_below = self
            .vars
            .iter()
            .zip(values)
            .all(|(&x, &value)| domains.contains(x, value));
        let place = self
            .vars
            .iter()
            .position(|y| y.index() == x.index())
            .filter(|_| is_below)?;
        let (view, sign) = (
            self.vars[place],
            if self.vars[place].is_negated() == x.is_negated() {
                1
            } else {
                -1
            },
        );
        Some(sign * (values[place] - view.offset()) + x.offset())
    }

    /// Says whether the alternative that makes `lit` true is worth exploring from a stable node.
    pub fn advise(
        &mut self,
        domains: &Domains,
        lit: Lit,
        monitor: &mut Monitor,
    ) -> Result<Advice, SearchError> {
        let x = lit.var();
        if let Some(refutation) = &self.refutation {
            let mut open = refutation.iter().filter(|&&part| !domains.is_true(part));
            match (open.next(), open.next()) {
                (None, _) => return Ok(Advice::Avoid(Lit::TRUE)),
                (Some(&last), None) if implies(lit, last, domains) => {
                    return Ok(Advice::Avoid(last));
                }
                _ => {}
            }
        }
        let known = self.value(x, domains);
        if known.is_some_and(|value| lit.accepts(value)) {
            self.misses = 0;
            return Ok(Advice::Explore);
        } else if !self.has_credit() {
            return Ok(Advice::Explore);
        }
        let finding = match self.witness.is_none() && !self.has_answered {
            true => self.ask_portfolio(monitor)?,
            false => self.ask_oracle(domains, lit, known, monitor)?,
        };
        match finding {
            Finding::Witness(values) => {
                if self.rate < AHEAD {
                    self.credit += AHEAD * Guide::HARD as f64;
                }
                (self.witness, self.rate) = (Some(values), AHEAD);
                self.misses += 1;
            }
            Finding::Refutation(lits) => (self.refutation, self.misses) = (Some(lits), 0),
            Finding::Nothing => {}
        }
        Ok(Advice::Wait)
    }

    /// The first question, whether there is a solution at all, is for all the workers.
    fn ask_portfolio(&mut self, monitor: &mut Monitor) -> Result<Finding, SearchError> {
        let finding = match self.advance_portfolio(monitor)? {
            Progress::Paused => return Ok(Finding::Nothing),
            _ => self
                .witness
                .take()
                .map_or(Finding::Refutation(Vec::new()), Finding::Witness),
        };
        self.portfolio = None;
        Ok(finding)
    }

    fn ask_oracle(
        &mut self,
        domains: &Domains,
        lit: Lit,
        known: Option<i64>,
        monitor: &mut Monitor,
    ) -> Result<Finding, SearchError> {
        let mut assumptions = self
            .assumptions
            .at(domains, &self.vars, self.witness.as_deref());
        assumptions.retain(|&lit| !self.formulation.domains.is_true(lit));
        assumptions.extend(known.map(|value| widened(lit, value, self.misses, domains)));
        let first_hints = self.witness().filter(|_| self.oracle.is_none());
        let hints: Vec<_> = [lit].into_iter().chain(first_hints).collect();
        let oracle = match &mut self.oracle {
            Some(oracle) => oracle,
            vacant => vacant.insert(
                Oracle::new(
                    self.formulation.clone(),
                    &self.vars,
                    self.labelling.cost.filter(|_| self.is_linear),
                    monitor,
                )
                .ok_or(SpaceError::Interrupted)?,
            ),
        };
        let before = oracle.work();
        let finding = oracle.ask(
            domains,
            &self.vars,
            assumptions,
            &hints,
            TURN.min(self.credit as u64),
            monitor,
        );
        self.credit -= (oracle.work() - before + self.vars.len() as u64) as f64;
        finding
    }
}

/// Presolves, and sets up a portfolio on one thread.
fn start(
    formulation: &Formulation,
    labelling: &Labelling,
    vars: &[IntVar],
    monitor: &Monitor,
) -> Result<(Portfolio, VarMap), SearchError> {
    let query = Query {
        distributions: vec![
            labelling
                .strategy
                .clone()
                .over(labelling.vars.iter().copied()),
        ],
        objective: labelling.cost.map(Objective::Minimize),
        outputs: Some(vars.to_vec()),
        seed: labelling.seed,
        wants_one_optimum: true,
        ..Query::default()
    };
    let root = query
        .prepare(formulation.clone(), monitor)
        .ok_or(SpaceError::Interrupted)?;
    let (search, map) = root.search(Adaptive::new());
    Ok((
        Adaptive::new()
            .relaxation(labelling.has_relaxation)
            .portfolio(search.into_problem(monitor), true, false),
        map,
    ))
}
