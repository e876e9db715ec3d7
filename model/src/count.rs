//! Counting solutions as a product over the factors of a model: the pieces that share no variable.

use super::overflow::overflow_of;
use crate::Building;
use num_bigint::BigUint;
use ozspace_propagators::{Assignment, Constraint, Family, Visitor};
use ozspace_search::toolkit::Describing;
use ozspace_search::{Engine, Monitor, Outcome};
use ozspace_spaces::{Domains, IntVar, Lit, Network};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::solution::SolveError;
use super::{Model, Report};
use ozspace_solver::Query;

/// A factor with no more variables is not worth a pass over the strategies of the whole model.
const TINY_FACTOR: usize = 8;

pub(super) fn count(
    mut model: Model,
    plan: Plan,
    engine: &dyn Engine,
    monitor: Monitor,
) -> Result<Report<BigUint>, SolveError> {
    plan.validate(&model)?;
    let is_opaque =
        plan.explorer.is_some() || plan.has_user_code(&model) || engine.reads_variables();
    if !is_opaque
        && monitor.limits().solutions.is_none()
        && let Some(root) = propagated(&model, &monitor)
        && let Some(factors) = Factors::of(&mut model, &plan, &root)
    {
        return factors.count(engine, &monitor);
    }
    enumerate(model, plan, engine, monitor, u64::MAX)
}

/// Cuts a model down to one factor: that of the numbered variables at these places, or with none
/// the largest. Returns the other factors, by whose count its own is multiplied. If it cannot be
/// cut so, it stays whole.
pub(super) fn keep_one_factor(
    model: &mut Model,
    plan: &mut Plan,
    places: &[usize],
    monitor: &Monitor,
) -> Option<Factors> {
    let root = propagated(model, monitor)
        .filter(|_| !plan.has_user_code(model) && plan.fault.is_none())?;
    let mut factors = Factors::of(&mut model.clone(), plan, &root)?;
    let has_all = |factor: &Factor| {
        let has = |&place: &usize| factor.copies.contains_key(&model.numbered[place].index());
        places.iter().all(has)
    };
    let factor = factors.constrained.iter().rposition(has_all);
    let mut factor = match factor {
        Some(place) => factors.constrained.remove(place),
        None if places.is_empty() => Factor::default(),
        None => return None,
    };
    let copy = |x: &IntVar| *factor.copies.get(&x.index()).unwrap_or(&IntVar::ZERO);
    factor.model.numbered = model.numbered.iter().map(copy).collect();
    (*model, *plan) = (factor.model, factor.plan);
    Some(factors)
}

/// Counts one by one, up to `enough`.
fn enumerate(
    model: Model,
    plan: Plan,
    engine: &dyn Engine,
    monitor: Monitor,
    enough: u64,
) -> Result<Report<BigUint>, SolveError> {
    let mut solutions = plan.start(model, engine, monitor)?;
    let mut count = 0;
    while count < enough && solutions.next_view().is_some() {
        count += 1;
    }
    solutions.report(count.into())
}

/// The model's own variables after propagation, unless that ends in any other way.
fn propagated(model: &Model, monitor: &Monitor) -> Option<Network> {
    model.validate().ok()?;
    let query = Query {
        keeps_identity: true,
        ..Query::default()
    };
    let mut network = query
        .prepare(model.copy_in_time(monitor)?.into_formulation(), monitor)?
        .network;
    network.propagate_until(monitor.interrupt()).ok()?;
    Some(network)
}

pub(super) struct Factors {
    /// The smallest first.
    constrained: Vec<Factor>,
    /// The number of values of each counted variable that is in no constraint, if it is finite.
    free: Vec<Result<u64, SolveError>>,
    variables: u64,
}

/// A factor as a model of its own.
#[derive(Default)]
struct Factor {
    model: Model,
    plan: Plan,
    copies: Copies,
}

/// From the index of a variable in the whole model to its copy in a factor.
type Copies = FxHashMap<usize, IntVar>;

impl Factors {
    /// `None` if splitting gains nothing. Otherwise the model has lost its constraints.
    fn of(model: &mut Model, plan: &Plan, root: &Domains) -> Option<Factors> {
        let mut links = Links {
            root,
            sets: UnionFind::new(root.var_count()),
            last: None,
        };
        let fixed = Assignment::of(root);
        let mut anchors = Vec::with_capacity(model.constraints.len());
        for constraint in &mut model.constraints {
            constraint.visit(&mut links);
            let anchor = links.last.take();
            if anchor.is_none() && !constraint.holds(&fixed) {
                return None;
            }
            anchors.push(anchor);
        }
        let set_of = links.sets.into_labeling();
        let open = model.vars().filter(|&x| !root.is_fixed(x));
        let first_set = set_of[open.clone().next()?.index()];
        let is_connected = open.clone().all(|x| set_of[x.index()] == first_set);
        if is_connected && anchors.iter().any(Option::is_some) {
            return None;
        }

        let mut is_counted = vec![plan.query.outputs.is_none(); root.var_count()];
        (plan.query.outputs.iter().flatten()).for_each(|x| is_counted[x.index()] = true);
        let mut factors: FxHashMap<usize, Gathering> = FxHashMap::default();
        for (constraint, anchor) in model.constraints.drain(..).zip(anchors) {
            if let Some(anchor) = anchor {
                let factor = factors.entry(set_of[anchor]);
                factor
                    .or_insert_with(|| Gathering::new(root))
                    .add(constraint);
            }
        }
        let is_free =
            |x: &IntVar| is_counted[x.index()] && !factors.contains_key(&set_of[x.index()]);
        let free = (open.filter(is_free))
            .map(|x| {
                root.is_bounded(x)
                    .then(|| root.size(x))
                    .ok_or_else(|| overflow_of(x, model, plan))
            })
            .collect();
        let factors = factors.into_values();
        let mut constrained: Vec<_> = factors
            .map(|factor| factor.finish(plan, &is_counted))
            .collect();
        constrained.sort_by_key(|factor| factor.model.declared.var_count());
        Some(Factors {
            constrained,
            free,
            variables: model.vars().count() as u64,
        })
    }

    pub fn count(
        self,
        engine: &dyn Engine,
        monitor: &Monitor,
    ) -> Result<Report<BigUint>, SolveError> {
        let init_time = monitor.statistics().solve_time;
        let report = |value: BigUint, outcome| {
            let mut statistics = monitor.statistics();
            statistics.solutions = u64::try_from(&value).unwrap_or(u64::MAX);
            statistics.variables = self.variables;
            statistics.init_time = init_time;
            statistics.solve_time -= init_time;
            Ok(Report {
                value,
                outcome,
                statistics,
            })
        };
        // One factor without a solution settles it, however many the others have. After this pass,
        // every partial product is a lower bound.
        for Factor { model, plan, .. } in &self.constrained {
            let first = enumerate(model.clone(), plan.clone(), engine, monitor.clone(), 1)?;
            if first.value == BigUint::ZERO {
                return report(first.value, first.outcome);
            }
        }
        let sizes = self.free.iter().map(|size| size.clone().map(BigUint::from));
        let mut counts: Vec<_> = sizes.collect::<Result<_, _>>()?;
        for Factor { model, plan, .. } in self.constrained {
            let factor = enumerate(model, plan, engine, monitor.clone(), u64::MAX)?;
            counts.push(factor.value.max(1_u8.into()));
            if factor.outcome != Outcome::Exhausted {
                return report(product(&counts), factor.outcome);
            }
        }
        report(product(&counts), Outcome::Exhausted)
    }
}

/// By halves, since multiplying one growing number takes quadratic time.
fn product(numbers: &[BigUint]) -> BigUint {
    match numbers.split_at(numbers.len() / 2) {
        ([], few) => few.iter().product(),
        (left, right) => product(left) * product(right),
    }
}

/// Joins the open variables of each constraint that it visits.
struct Links<'a> {
    root: &'a Domains,
    sets: UnionFind<usize>,
    last: Option<usize>,
}

impl Visitor for Links<'_> {
    fn var(&mut self, x: &mut IntVar) {
        if !self.root.is_fixed(*x)
            && let Some(last) = self.last.replace(x.index())
        {
            self.sets.union(last, x.index());
        }
    }

    fn lit(&mut self, lit: &mut Lit) {
        self.var(&mut lit.var());
    }
}

/// Gathers the constraints of one factor.
struct Gathering<'a> {
    root: &'a Domains,
    model: Model,
    copies: Copies,
}

impl<'a> Gathering<'a> {
    fn new(root: &'a Domains) -> Gathering<'a> {
        Gathering {
            root,
            model: Model::new(),
            copies: [(0, IntVar::ZERO)].into_iter().collect(),
        }
    }

    fn add(&mut self, mut constraint: Constraint) {
        constraint.visit(self);
        self.model.add(constraint);
    }

    /// The same view of the copy, if the variable is in this factor.
    fn view(&self, x: IntVar) -> Option<IntVar> {
        let copy = *self.copies.get(&x.index())?;
        let signed = if x.is_negated() { -copy } else { copy };
        self.model.declared.shifted(signed, x.offset())
    }

    fn finish(self, whole: &Plan, is_counted: &[bool]) -> Factor {
        let counted = self.copies.iter().filter(|(index, _)| is_counted[**index]);
        let mut outputs: Vec<_> = counted.map(|(_, &copy)| copy).collect();
        outputs.sort_unstable();
        let strategies = whole.query.distributions.iter();
        let strategies = strategies.filter(|_| self.copies.len() > TINY_FACTOR);
        let query = Query {
            distributions: strategies.map(|d| d.renamed(|x| self.view(x))).collect(),
            outputs: whole.query.outputs.as_ref().map(|_| outputs),
            seed: whole.query.seed,
            ..Query::default()
        };
        let plan = Plan {
            query,
            checks: whole.checks,
            ..Plan::default()
        };
        Factor {
            model: self.model,
            plan,
            copies: self.copies,
        }
    }
}

impl Visitor for Gathering<'_> {
    fn var(&mut self, x: &mut IntVar) {
        let underlying = IntVar::from_index(x.index());
        let copy = || self.model.int_in(&self.root.domain(underlying));
        self.copies.entry(x.index()).or_insert_with(copy);
        *x = (self.view(*x)).expect("a view stays in range when its domain shrinks");
    }

    fn lit(&mut self, lit: &mut Lit) {
        let mut x = lit.var();
        self.var(&mut x);
        *lit = lit.about(x);
    }
}
