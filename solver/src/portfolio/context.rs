//! The problem as workers see it, with what they derive from it once for all.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use ozspace_search::{Objective, Problem};
use ozspace_spaces::kernel::Stating;
use ozspace_spaces::{IntVar, Space};

use crate::formulation::{Batch, stated};
use crate::graph::ConstraintGraph;
use crate::objective::Terms;
use crate::relaxation::Program;
use crate::structure::{Orders, Schedule};

pub struct Context {
    pub problem: Problem,
    /// Some or all of the root's constraints.
    pub constraints: Batch,
    /// What is minimised, or a constant.
    pub cost: IntVar,
    /// Whether the workers may depart from the given distribution and restarts.
    pub is_free: bool,

    /// Whether all that would wait for much work happens at once, for tests on small models.
    pub is_restless: bool,
    terms: OnceLock<Terms>,
    program: OnceLock<Program>,
    graph: OnceLock<ConstraintGraph>,
    schedule: OnceLock<Option<Arc<Schedule>>>,
    orders: OnceLock<Option<Orders>>,
}

impl Context {
    pub fn new(problem: Problem, is_free: bool, is_restless: bool) -> Context {
        Context {
            constraints: stated(problem.root.network().statements()),
            cost: problem.objective.map_or(IntVar::ZERO, Objective::cost),
            problem,
            is_free,
            is_restless,
            terms: OnceLock::new(),
            program: OnceLock::new(),
            graph: OnceLock::new(),
            schedule: OnceLock::new(),
            orders: OnceLock::new(),
        }
    }

    pub fn is_optimising(&self) -> bool {
        self.problem.objective.is_some()
    }

    /// The number of variables and constraints.
    pub fn size(&self) -> u64 {
        (self.problem.root.network().var_count() + self.constraints.len()) as u64
    }

    /// About the work of cloning the root and starting a search on it.
    pub fn cloning_work(&self) -> u64 {
        1000 + 12 * self.problem.root.network().var_count() as u64
    }

    /// A clone of the root in which the variables have these values, by index.
    pub fn root_with(&self, values: &[i64]) -> Space {
        let mut space = self.problem.root.clone();
        for (index, &value) in values.iter().enumerate() {
            space
                .network_mut()
                .tell(IntVar::from_index(index).equals(value));
        }
        space
    }

    /// The terms of the cost.
    pub fn terms(&self) -> &Terms {
        self.terms.get_or_init(|| {
            Terms::of(self.cost, &self.constraints)
                .expanded(&self.constraints, self.problem.root.network())
        })
    }

    /// The linear rows of the constraints.
    pub fn program(&self, interrupt: &AtomicBool) -> &Program {
        let cost = self.problem.objective.map(Objective::cost);
        self.program.get_or_init(|| {
            Program::new(
                &self.constraints,
                self.problem.root.network(),
                cost,
                interrupt,
            )
        })
    }

    pub fn schedule(&self, interrupt: &AtomicBool) -> Option<Arc<Schedule>> {
        let find = || {
            Schedule::find(
                &self.constraints,
                || self.terms().clone(),
                self.problem.root.network(),
                interrupt,
            )
        };
        self.schedule.get_or_init(|| find().map(Arc::new)).clone()
    }

    /// The orders of tasks, if those decide the schedule. `None` until a worker has found a schedule.
    pub fn orders(&self) -> Option<Option<&Orders>> {
        let schedule = self.schedule.get()?.as_deref()?;
        let find = || schedule.orders(self.problem.root.network(), self.cost);
        Some(self.orders.get_or_init(find).as_ref())
    }

    pub fn graph(&self) -> &ConstraintGraph {
        self.graph.get_or_init(|| {
            ConstraintGraph::new(
                &self.constraints,
                self.problem.root.network(),
                self.terms().source,
            )
        })
    }
}
