//! The class that a `CpModel` keeps its problem in.

mod arguments;
mod globals;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use ozspace_search::{Branch, Select};
use ozspace_spaces::{IntSet, Lit};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

pub use arguments::{Literal, truth_of};
use arguments::{paired, set_of};

use crate::expression::{Affine, BoundedLinearExpression, IntVar, Integer, Items, Var};
use crate::lock;
use crate::problem::{
    Connective, Fault, Function, Interval, Kind, Objective, Problem, Shared, Statement, Variable,
};

type Expressions = Items<Affine>;

/// The methods that add a constraint give its index.
#[pyclass(frozen, module = "ozspace._native")]
#[derive(Default)]
pub struct Store(Shared);

impl Store {
    pub fn of(problem: Arc<Problem>) -> Store {
        Store(Arc::new(Mutex::new(problem)))
    }

    /// The problem as it is now. Reading that needs no lock.
    pub fn snapshot(&self) -> Arc<Problem> {
        Arc::clone(&lock(&self.0))
    }

    fn change<T>(&self, change: impl FnOnce(&mut Problem) -> T) -> T {
        change(Arc::make_mut(&mut lock(&self.0)))
    }

    fn state(&self, kind: impl FnOnce(&Problem) -> PyResult<Kind>) -> PyResult<usize> {
        let (kind, enforcement) = (kind(&self.snapshot())?, Vec::new());
        Ok(self.change(|problem| {
            problem.statements.push(Statement { kind, enforcement });
            problem.statements.len() - 1
        }))
    }

    fn state_linear(&self, expression: &Affine, values: IntSet) -> PyResult<usize> {
        self.state(|problem| Ok(Kind::linear(problem.sum(expression)?, &values)))
    }

    fn handle(&self, py: Python, index: usize, serial: u64) -> PyResult<Py<IntVar>> {
        let home = Arc::clone(&self.0);
        IntVar::object(
            py,
            Var {
                home,
                index,
                serial,
            },
        )
    }
}

fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("there is no `{name}` of this form"))
}

#[pymethods]
impl Store {
    #[new]
    fn new() -> Store {
        Store::default()
    }

    fn copy(&self) -> Store {
        Store::of(self.snapshot())
    }

    fn new_variable(
        &self,
        py: Python,
        ranges: Vec<(Integer, Integer)>,
        name: String,
    ) -> PyResult<Py<IntVar>> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (domain, serial) = (set_of(ranges), COUNT.fetch_add(1, Ordering::Relaxed));
        let index = self.change(|problem| {
            problem.variables.push(Variable {
                domain,
                name,
                serial,
            });
            problem.variables.len() - 1
        });
        self.handle(py, index, serial)
    }

    fn variable(&self, py: Python, index: i64) -> PyResult<Py<IntVar>> {
        let problem = self.snapshot();
        let found = usize::try_from(index)
            .ok()
            .and_then(|index| problem.variables.get(index));
        let missing = || PyValueError::new_err(format!("the model has no variable {index}"));
        self.handle(py, index as usize, found.ok_or_else(missing)?.serial)
    }

    fn variable_count(&self) -> usize {
        self.snapshot().variables.len()
    }

    fn constraint_count(&self) -> usize {
        self.snapshot().statements.len()
    }

    fn remove_names(&self) {
        self.change(|problem| problem.variables.iter_mut().for_each(|x| x.name.clear()));
    }

    fn add_comparison(&self, comparison: &BoundedLinearExpression) -> PyResult<usize> {
        self.state_linear(&comparison.expression, comparison.values())
    }

    fn add_linear(&self, expression: Affine, ranges: Vec<(Integer, Integer)>) -> PyResult<usize> {
        self.state_linear(&expression, set_of(ranges))
    }

    fn add_logic(&self, name: &str, literals: Items<Literal>) -> PyResult<usize> {
        let connective = match name {
            "bool_or" => Connective::Or,
            "bool_and" => Connective::And,
            "bool_xor" => Connective::Xor,
            "at_most_one" => Connective::AtMostOne,
            "exactly_one" => Connective::ExactlyOne,
            _ => return Err(unknown(name)),
        };
        self.state(|problem| Ok(Kind::Logic(connective, problem.lits(&literals)?)))
    }

    fn add_implication(&self, premise: Literal, conclusion: Literal) -> PyResult<usize> {
        self.state(|problem| {
            let lits = vec![!problem.lit(&premise)?, problem.lit(&conclusion)?];
            Ok(Kind::Logic(Connective::Or, lits))
        })
    }

    fn add_function(&self, name: &str, target: Affine, arguments: Expressions) -> PyResult<usize> {
        let function = match (name, arguments.0.len()) {
            ("min", _) => Function::Minimum,
            ("max", _) => Function::Maximum,
            ("abs", 1) => Function::Absolute,
            ("multiplication", _) => Function::Product,
            ("division", 2) => Function::Quotient,
            ("modulo", 2) => Function::Remainder,
            ("element", 2..) => Function::Element,
            _ => return Err(unknown(name)),
        };
        self.state(|problem| {
            let target = Box::new(problem.sum(&target)?);
            Ok(Kind::Function(function, target, problem.sums(&arguments)?))
        })
    }

    fn add_all_different(&self, expressions: Expressions) -> PyResult<usize> {
        self.state(|problem| problem.sums(&expressions).map(Kind::AllDifferent))
    }

    fn add_table(
        &self,
        columns: Expressions,
        rows: Items<Items<Integer>>,
        is_forbidden: bool,
    ) -> PyResult<usize> {
        self.state(|problem| problem.table(columns, rows, is_forbidden))
    }

    fn add_automaton(
        &self,
        word: Expressions,
        start: Integer,
        accepting: Items<Integer>,
        transitions: Items<Items<Integer>>,
    ) -> PyResult<usize> {
        self.state(|problem| problem.automaton(word, start, accepting, transitions))
    }

    fn add_inverse(&self, forward: Expressions, backward: Expressions) -> PyResult<usize> {
        self.state(|problem| problem.inverse(forward, backward))
    }

    fn add_circuit(&self, arcs: &Bound<PyAny>, has_depot: bool) -> PyResult<usize> {
        self.state(|problem| problem.circuit(arcs, has_depot))
    }

    fn add_interval(
        &self,
        start: Affine,
        size: Affine,
        end: Affine,
        presence: Items<Literal>,
    ) -> PyResult<usize> {
        let presence = self.snapshot().lits(&presence)?;
        let place = self.state(|problem| {
            Ok(Kind::Interval(Box::new(Interval {
                start: problem.sum(&start)?,
                size: problem.sum(&size)?,
                end: problem.sum(&end)?,
            })))
        })?;
        self.change(|problem| problem.statements[place].enforcement = presence);
        Ok(place)
    }

    fn add_no_overlap(&self, intervals: Vec<usize>) -> PyResult<usize> {
        self.state(|problem| {
            let places = intervals.into_iter().map(|place| problem.interval(place));
            places.collect::<PyResult<_>>().map(Kind::NoOverlap)
        })
    }

    fn add_no_overlap_2d(&self, xs: Vec<usize>, ys: Vec<usize>) -> PyResult<usize> {
        let boxes = paired(["x intervals", "y intervals"], xs, ys)?;
        self.state(|problem| {
            let sides = |(x, y)| Ok([problem.interval(x)?, problem.interval(y)?]);
            let boxes = boxes.into_iter().map(sides).collect::<PyResult<_>>();
            boxes.map(Kind::NoOverlap2d)
        })
    }

    fn add_cumulative(
        &self,
        intervals: Vec<usize>,
        demands: Expressions,
        capacity: Affine,
    ) -> PyResult<usize> {
        self.state(|problem| problem.cumulative(intervals, demands, capacity))
    }

    fn add_reservoir(
        &self,
        times: Expressions,
        changes: Expressions,
        actives: Items<Literal>,
        levels: (Integer, Integer),
    ) -> PyResult<usize> {
        self.state(|problem| problem.reservoir(times, changes, actives, levels))
    }

    fn enforce(&self, place: usize, literals: Items<Literal>) -> PyResult<()> {
        let lits = self.snapshot().lits(&literals)?;
        let done = self.change(|problem| {
            problem.statements.get_mut(place)?.enforcement.extend(lits);
            Some(())
        });
        done.ok_or_else(|| PyValueError::new_err(format!("the model has no constraint {place}")))
    }

    fn set_objective(&self, expression: Affine, is_maximised: bool) -> PyResult<()> {
        let (terms, offset) = (self.snapshot().terms(&expression)?, expression.offset);
        self.change(|problem| {
            problem.objective = Some(Objective {
                terms,
                offset,
                is_maximised,
            })
        });
        Ok(())
    }

    fn clear_objective(&self) {
        self.change(|problem| problem.objective = None);
    }

    fn has_objective(&self) -> bool {
        self.snapshot().objective.is_some()
    }

    fn add_hint(&self, literal: Affine, value: Integer) -> PyResult<()> {
        let hint = match literal.as_literal() {
            Some((var, false)) => (self.snapshot().own(var)?, value.0),
            Some((var, true)) => (self.snapshot().own(var)?, i64::from(value.0 == 0)),
            None if literal.as_constant().is_some() => return Ok(()),
            None => {
                return Err(PyTypeError::new_err(format!(
                    "`{literal}` is no variable to hint"
                )));
            }
        };
        self.change(|problem| problem.hints.push(hint));
        Ok(())
    }

    fn clear_hints(&self) {
        self.change(|problem| problem.hints.clear());
    }

    fn add_assumption(&self, literal: Literal) -> PyResult<()> {
        let lit = self.snapshot().lit(&literal)?;
        self.change(|problem| problem.assumptions.push(lit));
        Ok(())
    }

    /// As indices of variables, and for a negation minus one minus the index.
    fn assumptions(&self) -> Vec<i64> {
        let index = |lit: &Lit| {
            let index = lit.var().index() as i64 - 1;
            if lit.accepts(1) { index } else { !index }
        };
        self.snapshot().assumptions.iter().map(index).collect()
    }

    fn clear_assumptions(&self) {
        self.change(|problem| problem.assumptions.clear());
    }

    /// Takes the choices by their names in FlatZinc.
    fn add_strategy(&self, expressions: Expressions, select: &str, branch: &str) -> PyResult<()> {
        let strategy = (
            self.snapshot().sums(&expressions)?,
            Select::from_name(select).ok_or_else(|| unknown(select))?,
            Branch::from_name(branch).ok_or_else(|| unknown(branch))?,
        );
        self.change(|problem| problem.strategies.push(strategy));
        Ok(())
    }

    fn validate(&self) -> Option<Fault> {
        self.snapshot().validate().err()
    }
}
