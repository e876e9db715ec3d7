//! Setting a model up for parts, which is the same for cutting them and for solving one.

use fixedbitset::FixedBitSet;
use ozspace_search::toolkit::Describing;
use ozspace_search::{Distribution, Limits, Monitor, Objective};
use ozspace_spaces::IntVar;

use super::names::Names;
use super::part::{Goal, PartError};
use super::stamp::Stamp;
use crate::count::{self, Factors};
use crate::plan::{Plan, Prepared};
use crate::{Model, SolveError};
use ozspace_solver::Root;

pub(super) struct Setting {
    model: Model,
    plan: Plan,
    pub goal: Goal,
    pub stamp: Stamp,
}

impl Goal {
    pub fn of(plan: &Plan, limits: &Limits) -> Goal {
        match plan.query.objective {
            None if limits.solutions == Some(1) => Goal::FindOne,
            None => Goal::Satisfy,
            Some(Objective::Minimize(_)) => Goal::Minimize,
            Some(Objective::Maximize(_)) => Goal::Maximize,
        }
    }

    fn enumerates(self) -> bool {
        matches!(self, Goal::Satisfy | Goal::Count)
    }
}

impl Setting {
    pub fn new(model: Model, mut plan: Plan, goal: Goal) -> Setting {
        let stamp = Stamp::of(&model, &plan);
        if goal.enumerates() {
            plan.query
                .outputs
                .get_or_insert_with(|| model.numbered.clone());
        }
        if plan.has_user_code(&model) {
            plan.query.kept.clone_from(&model.numbered);
        }
        Setting {
            model,
            plan,
            goal,
            stamp,
        }
    }

    /// See [`count::keep_one_factor`].
    pub fn keep_one_factor(&mut self, places: &[usize], monitor: &Monitor) -> Option<Factors> {
        count::keep_one_factor(&mut self.model, &mut self.plan, places, monitor)
    }

    /// The root of a search that can follow decisions on the numbered variables at these places.
    /// `None` if it is stopped first.
    pub fn prepare(
        mut self,
        places: &[usize],
        monitor: &mut Monitor,
    ) -> Result<Option<(Prepared, Names)>, SolveError> {
        let numbered = std::mem::take(&mut self.model.numbered);
        let decided: Vec<_> = places.iter().map(|&place| numbered[place]).collect();
        self.plan.query.kept.extend(&decided);
        let root = self.plan.prepare(self.model, false, monitor)?;
        let Some(mut prepared) = root.filter(|_| !monitor.is_stopped()) else {
            return Ok(None);
        };
        let root = &mut prepared.root;
        let names = Names::new(&numbered, root);
        if self.goal.enumerates() {
            let is_output = put_outputs_first(root);
            if !decided.iter().all(|&x| is_output[root.map.var(x).index()]) {
                return Err(PartError::OnlyFindsOne.into());
            }
        }
        Ok(Some((prepared, names)))
    }
}

/// Has the search decide the outputs before any other variable, and returns their indices in the
/// network.
///
/// Parts then differ on an output, so they need no memory of each other's solutions.
fn put_outputs_first(root: &mut Root) -> FixedBitSet {
    let (query, map) = (&mut root.query, &root.map);
    let outputs = query.outputs.iter().flatten().copied();
    let mut is_output = FixedBitSet::with_capacity(root.network.var_count());
    is_output.insert(IntVar::ZERO.index());
    is_output.extend(outputs.clone().map(|x| map.var(x).index()));
    let on_outputs = |distribution: &Distribution| match distribution.vars() {
        Some(_) => distribution.renamed(|x| is_output[map.var(x).index()].then_some(x)),
        None => distribution.clone().over(outputs.clone()),
    };
    // The user's own code may branch on anything.
    let standard = query.distributions.iter().filter(|d| !d.is_custom());
    let mut first: Vec<_> = standard.map(on_outputs).collect();
    first.push(Distribution::default().over(outputs));
    query.distributions.splice(..0, first);
    is_output
}
