//! What makes a model invalid. The rules are those of CP-SAT, and lowering relies on them.

use ozspace_solver::flatten::Sum;
use ozspace_spaces::{IntVar, Lit, MAX_VALUE};
use pyo3::IntoPyObject;
use rustc_hash::FxHashSet;

use super::{Edge, Function, Kind, Objective, Problem, Statement};
use crate::expression::Number;

/// The constraint that is to blame, if one is, and the cause.
#[derive(Clone, IntoPyObject)]
pub struct Fault(pub Option<usize>, pub String);

type Check<T = ()> = Result<T, String>;

fn require(holds: bool, cause: &str) -> Check {
    holds.then_some(()).ok_or_else(|| cause.to_owned())
}

fn in_range((min, max): (i128, i128)) -> Check<(i128, i128)> {
    let fits = min >= (-MAX_VALUE).into() && max <= MAX_VALUE.into();
    require(
        fits,
        "possible integer overflow: values must lie within ±(2^62 - 1)",
    )?;
    Ok((min, max))
}

impl Problem {
    pub fn validate(&self) -> Result<(), Fault> {
        let general = |cause| Fault(None, cause);
        for (index, variable) in self.variables.iter().enumerate() {
            let bounds = variable.domain.bounds();
            let bounds = bounds.ok_or_else(|| "its domain is empty".to_owned());
            let checked = bounds.and_then(|(min, max)| in_range((min.into(), max.into())));
            checked
                .map_err(|cause| general(format!("variable {}: {cause}", variable.label(index))))?;
        }
        for (place, statement) in self.statements.iter().enumerate() {
            self.check(statement)
                .map_err(|cause| Fault(Some(place), cause))?;
        }
        let within =
            |part: &str, checked: Check| checked.map_err(|c| general(format!("{part}: {c}")));
        if let Some(objective) = &self.objective {
            within("the objective", self.check_objective(objective))?;
        }
        for (sums, ..) in &self.strategies {
            within("a decision strategy", self.check_sums(sums))?;
        }
        within("the assumptions", self.check_lits(&self.assumptions))?;
        let mut hinted = FxHashSet::default();
        match self.hints.iter().find(|&&(x, _)| !hinted.insert(x)) {
            Some(&(x, _)) => Err(general(format!("variable {} has two hints", self.label(x)))),
            None => Ok(()),
        }
    }

    fn label(&self, x: IntVar) -> String {
        self.variable(x).label(x.index() - 1)
    }

    fn check(&self, statement: &Statement) -> Check {
        self.check_lits(&statement.enforcement)?;
        match &statement.kind {
            Kind::Linear(terms, _) => in_range(self.bounds(terms)).map(drop),
            Kind::Logic(_, lits) => self.check_lits(lits),
            Kind::Function(function, target, arguments) => {
                self.check_sums(arguments.iter().chain([&**target]))?;
                self.check_function(*function, arguments)
            }
            Kind::AllDifferent(sums) => self.check_sums(sums),
            Kind::Table(table) => self.check_sums(&table.columns),
            Kind::Automaton(automaton) => {
                let forks = |pair: &[[i64; 3]]| pair[0][..2] == pair[1][..2];
                let is_deterministic = !automaton.transitions.windows(2).any(forks);
                require(is_deterministic, "a state has two transitions on one label")?;
                self.check_sums(&automaton.word)
            }
            Kind::Inverse(forward, backward) => self.check_sums(forward.iter().chain(backward)),
            Kind::Circuit(edges) => self.check_graph(edges),
            Kind::Routes(edges) => {
                let nodes: FxHashSet<i64> = edges.iter().flat_map(|e| [e.tail, e.head]).collect();
                let is_dense = (0..nodes.len() as i64).all(|node| nodes.contains(&node));
                require(
                    is_dense,
                    "the nodes must be numbered from 0, and each have an arc",
                )?;
                let is_looped = edges.iter().any(|edge| (edge.tail, edge.head) == (0, 0));
                require(!is_looped, "the depot, node 0, has an arc to itself")?;
                self.check_graph(edges)
            }
            Kind::Interval(interval) => {
                self.check_sums([&interval.start, &interval.end])?;
                let (least, _) = self.range(&interval.size)?;
                let is_optional = !statement.enforcement.is_empty();
                require(
                    least >= 0 || is_optional,
                    "the size of an interval can be negative",
                )
            }
            Kind::NoOverlap(_) | Kind::NoOverlap2d(_) => Ok(()),
            Kind::Cumulative(tasks, capacity) => {
                let mut total = 0;
                for (_, demand) in tasks {
                    let (min, max) = self.range(demand)?;
                    require(min >= 0, "a demand can be negative")?;
                    total += max;
                }
                in_range((0, total)).and(self.range(capacity)).map(drop)
            }
            Kind::Reservoir(events, min, max) => {
                require(
                    *min <= 0 && *max >= 0,
                    "a reservoir starts at 0, so its levels must include 0",
                )?;
                let mut total = 0;
                for event in events {
                    self.check_lits([&event.is_active])?;
                    let (earliest, latest) = self.range(&event.time)?;
                    // The time between two events must fit too.
                    in_range((2 * earliest - 2, 2 * latest + 2))?;
                    let (min, max) = self.range(&event.change)?;
                    total += max.max(0) - min.min(0);
                }
                in_range((0, 2 * total)).map(drop)
            }
        }
    }

    fn check_function(&self, function: Function, arguments: &[Sum]) -> Check {
        match (function, arguments) {
            (Function::Quotient, [_, divisor]) => {
                require(!self.can_be_zero(divisor), "the divisor can be 0")
            }
            (Function::Remainder, [_, modulus]) => {
                require(self.range(modulus)?.0 > 0, "the modulus must be positive")
            }
            (Function::Product, _) => {
                let mut most = 1;
                for factor in arguments {
                    let (min, max) = self.range(factor)?;
                    most = in_range((0, most * max.max(-min)))?.1;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// A sum of several terms gets the benefit of the doubt, and is then kept from being 0.
    fn can_be_zero(&self, sum: &Sum) -> bool {
        let rest = -sum.constant as i64;
        match sum.terms[..] {
            [] => rest == 0,
            [(factor, x)] => rest % factor == 0 && self.variable(x).domain.contains(rest / factor),
            _ => false,
        }
    }

    fn check_graph(&self, edges: &[Edge]) -> Check {
        let mut looped = FxHashSet::default();
        match edges
            .iter()
            .find(|e| e.tail == e.head && !looped.insert(e.tail))
        {
            Some(edge) => Err(format!("node {} has two arcs to itself", edge.tail)),
            None => self.check_lits(edges.iter().map(|edge| &edge.lit)),
        }
    }

    fn check_objective(&self, objective: &Objective) -> Check {
        let mut numbers = objective
            .terms
            .iter()
            .map(|term| term.0)
            .chain([objective.offset]);
        let is_finite = numbers.all(|number| number.to_float().abs() < 1e100);
        require(is_finite, "a number is infinite, too large or NaN")?;
        let whole = objective
            .terms
            .iter()
            .map(|&(coefficient, x)| match coefficient {
                Number::Int(coefficient) => Some((coefficient, x)),
                Number::Float(_) => None,
            });
        match whole.collect::<Option<Vec<_>>>() {
            Some(terms) => in_range(self.bounds(&terms)).map(drop),
            None => Ok(()),
        }
    }

    fn range(&self, sum: &Sum) -> Check<(i128, i128)> {
        let (min, max) = in_range(self.bounds(&sum.terms))?;
        in_range((min + sum.constant, max + sum.constant))
    }

    fn check_sums<'a>(&self, sums: impl IntoIterator<Item = &'a Sum>) -> Check {
        sums.into_iter()
            .try_for_each(|sum| self.range(sum).map(drop))
    }

    /// A domain can be changed after its variable was used as a literal.
    fn check_lits<'a>(&self, lits: impl IntoIterator<Item = &'a Lit>) -> Check {
        let mut vars = lits.into_iter().map(|lit| lit.var());
        match vars.find(|&x| x.index() != 0 && !self.variable(x).is_boolean()) {
            Some(x) => Err(format!("variable {} is not Boolean", self.label(x))),
            None => Ok(()),
        }
    }
}
