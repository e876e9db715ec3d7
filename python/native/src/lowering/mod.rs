//! From a valid problem to a model of the solver, which has the user's variables first.
//!
//! Solutions are told apart by the user's variables alone, so what is added here is a function of
//! those. The one exception is the order of routes, and [`Lowered::has_choices`] says so.
//!
//! The solver's global constraints always hold. Under enforcement they get shadows of their
//! arguments, which take values that satisfy them where they are not enforced.

mod linear;
mod objective;
mod orbits;
mod relations;
mod reports;
mod routes;
mod scheduling;

use ozspace_model::{Building, Model};
use ozspace_propagators::{Clause, Condition, Constraint, Linear, Relation};
use ozspace_search::Distribution;
use ozspace_search::toolkit::Describing;
use ozspace_solver::flatten::{Logic, Sink, Sum, Sums};
use ozspace_spaces::{IntSet, IntVar, Lit, Network};
use rustc_hash::FxHashMap;

pub use objective::Scale;
pub use reports::Report;
use scheduling::Span;

use crate::problem::{Kind, Problem, Statement};

/// Which constraints of the solver's model get a name.
#[derive(Clone, Copy)]
pub enum Naming<'a> {
    None,
    /// For an explanation: the assumptions, under their numbers. Those follow the statements'.
    Assumptions,
    /// The statements too.
    Numbers,
    /// The statements, under these names.
    Given(&'a [String]),
}

pub struct Lowered {
    pub model: Model,
    pub strategies: Vec<Distribution>,
    /// The variable to optimise, and what its values stand for.
    pub objective: Option<(IntVar, Scale)>,
    /// The user's variables whose values are not those of the model.
    pub reports: Vec<Report>,
    /// Whether a solution of the problem can be several of the model.
    pub has_choices: bool,
}

pub fn lower(problem: &Problem, naming: Naming, has_objective: bool) -> Lowered {
    let mut lowering = Lowering {
        explains: matches!(naming, Naming::Numbers),
        has_names: !matches!(naming, Naming::None),
        ..Lowering::default()
    };
    for variable in &problem.variables {
        lowering.model.int(variable.domain.clone());
    }
    // Several statements use an interval's variables, so an explanation cannot leave those out.
    lowering.define_spans(problem);
    let halves = match lowering.explains {
        true => FxHashMap::default(),
        false => linear::halves(problem),
    };
    for (place, statement) in problem.statements.iter().enumerate() {
        lowering.name = match naming {
            Naming::None | Naming::Assumptions => None,
            Naming::Numbers => Some(place.to_string()),
            Naming::Given(names) => names.get(place).cloned(),
        };
        match (halves.get(&place), &statement.kind) {
            (Some(&other), _) if other < place => {}
            (Some(_), Kind::Linear(terms, values)) => lowering.linear(
                terms,
                values,
                Condition::Iff(statement.enforcement[0]),
                problem,
            ),
            _ => lowering.state(place, statement, problem),
        }
    }
    for (number, &lit) in (problem.statements.len()..).zip(&problem.assumptions) {
        let is_named = matches!(naming, Naming::Assumptions | Naming::Numbers);
        lowering.name = is_named.then(|| number.to_string());
        lowering.clause([lit]);
    }
    lowering.name = None;
    if !lowering.explains {
        orbits::implied_circuits(problem).for_each(|circuit| lowering.emit(circuit));
    }
    let objective = problem.objective.as_ref().filter(|_| has_objective);
    let objective = objective.map(|objective| lowering.objective(objective, problem));
    let strategies = problem.strategies.iter().map(|(sums, select, branch)| {
        Distribution::new(*select, *branch).over(lowering.vars(sums))
    });
    let strategies: Vec<Distribution> = strategies.collect();
    let branched = strategies
        .iter()
        .filter_map(Distribution::vars)
        .flatten()
        .copied();
    let hinted = problem.hints.iter().map(|hint| hint.0);
    let needed = branched
        .chain(hinted)
        .chain(objective.map(|objective| objective.0));
    let mut reports = reports::take(&mut lowering.unnamed, lowering.model.declared(), needed);
    reports.retain(|report| report.0.var().index() <= problem.variables.len());
    (lowering.unnamed.into_iter()).for_each(|constraint| lowering.model.add(constraint));
    Lowered {
        strategies,
        reports,
        model: lowering.model,
        objective,
        has_choices: lowering.has_choices,
    }
}

#[derive(Default)]
struct Lowering {
    model: Model,
    /// A model with names keeps each constraint as it is stated.
    has_names: bool,
    /// Without names, the constraints so far.
    unnamed: Vec<Constraint>,
    /// That of the constraints that are emitted now.
    name: Option<String>,
    /// Whether statements may be left out, so that none can rely on another.
    explains: bool,
    /// By the place of their statements.
    spans: FxHashMap<usize, Span>,
    /// What the operation at hand needs to have a value, if it is under enforcement.
    definedness: Option<Vec<Lit>>,
    has_choices: bool,
}

impl Sink for Lowering {
    fn network(&mut self) -> &mut Network {
        self.model.declared()
    }

    fn emit(&mut self, constraint: impl Into<Constraint>) {
        match &self.name {
            Some(name) => self.model.add_named(name, constraint),
            None if self.has_names => self.model.add(constraint),
            None => self.unnamed.push(constraint.into()),
        }
    }

    fn definedness(&mut self) -> Option<&mut Vec<Lit>> {
        self.definedness.as_mut()
    }
}

impl Lowering {
    fn state(&mut self, place: usize, statement: &Statement, problem: &Problem) {
        let enforcement = &statement.enforcement;
        if let Kind::Logic(connective, lits) = &statement.kind {
            return self.logic(*connective, lits, enforcement);
        }
        let guard = self.all(enforcement.iter().copied(), None);
        match &statement.kind {
            _ if guard == Lit::FALSE => {}
            Kind::Logic(..) => {}
            Kind::Linear(terms, values) => self.linear(terms, values, when(guard), problem),
            Kind::Function(function, target, arguments) => {
                self.function(*function, target, arguments, guard)
            }
            Kind::AllDifferent(sums) => self.all_different(sums, guard),
            Kind::Table(table) if table.is_forbidden => self.forbidden(table, guard),
            Kind::Table(table) => self.allowed(table, guard),
            Kind::Automaton(automaton) => self.automaton(automaton, guard),
            Kind::Inverse(forward, backward) => self.inverse(forward, backward, guard),
            Kind::Circuit(edges) => self.circuit(edges, guard),
            Kind::Routes(edges) => self.routes(edges, guard, problem),
            Kind::Interval(_) => self.interval(place),
            Kind::NoOverlap(intervals) => self.no_overlap(intervals, guard),
            Kind::NoOverlap2d(boxes) => self.no_overlap_2d(boxes, guard),
            Kind::Cumulative(tasks, capacity) => self.cumulative(tasks, capacity, guard),
            Kind::Reservoir(events, min, max) => self.reservoir(events, (*min, *max), guard),
        }
    }

    /// A variable or a view that equals a sum. An overflow shows when the model is solved.
    fn var(&mut self, sum: &Sum) -> IntVar {
        self.var_for(sum.clone()).unwrap_or_else(|_| {
            self.network().overflow();
            IntVar::ZERO
        })
    }

    fn vars(&mut self, sums: &[Sum]) -> Vec<IntVar> {
        sums.iter().map(|sum| self.var(sum)).collect()
    }

    fn total(&mut self, terms: impl IntoIterator<Item = (i64, IntVar)>, constant: i64) -> IntVar {
        let mut sum = Sum {
            terms: Vec::new(),
            constant: constant.into(),
        };
        for (factor, x) in terms {
            if self.add_var(&mut sum, factor.into(), x).is_err() {
                self.network().overflow();
            }
        }
        self.var(&sum)
    }

    fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let mut clause = Clause::new(lits);
        if !self.has_names {
            let network = self.network();
            clause.lits.retain(|&lit| !network.is_false(lit));
            match clause.lits[..] {
                _ if clause.lits.iter().any(|&lit| network.is_true(lit)) => return,
                [only] => return network.tell(only),
                _ => {}
            }
        }
        self.emit(clause);
    }

    fn equate(&mut self, x: IntVar, y: IntVar, guard: Lit) {
        self.emit(Linear::new([(1, x), (-1, y)], Relation::Equals, 0).when(when(guard)));
    }

    /// A variable that is `x` if the guard holds, and otherwise this value.
    fn shadow(&mut self, x: IntVar, guard: Lit, otherwise: i64) -> IntVar {
        if guard == Lit::TRUE {
            return x;
        }
        let ranges = self.network().ranges(x).chain([(otherwise, otherwise)]);
        let values = IntSet::from_ranges(ranges);
        let shadow = self.network().new_var_in(&values);
        self.equate(shadow, x, guard);
        self.clause([guard, shadow.equals(otherwise)]);
        shadow
    }

    fn shadows(
        &mut self,
        sums: &[Sum],
        guard: Lit,
        otherwise: impl Iterator<Item = i64>,
    ) -> Vec<IntVar> {
        let xs = self.vars(sums).into_iter().zip(otherwise);
        xs.map(|(x, value)| self.shadow(x, guard, value)).collect()
    }
}

fn when(guard: Lit) -> Condition {
    match guard {
        Lit::TRUE => Condition::Always,
        _ => Condition::If(guard),
    }
}
