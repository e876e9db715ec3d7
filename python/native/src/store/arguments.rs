//! From expressions to the data of one problem, whose own their variables must be.

use ozspace_solver::flatten::Sum;
use ozspace_spaces::{IntSet, IntVar, Lit};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::expression::{Affine, Integer, Items, Number, Term, Var, mismatch};
use crate::problem::{Kind, Problem, var_at};

/// An argument that is written as a literal. Whether its variable is Boolean is for a model to say.
pub enum Literal {
    Constant(bool),
    /// A variable, and whether it is negated.
    Of(Var, bool),
}

impl FromPyObject<'_, '_> for Literal {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Literal> {
        let literal = Affine::of(&object)?.and_then(|affine| match affine.as_constant() {
            // Python's `~` makes -1 of `False` and -2 of `True`.
            Some(number) => match number.to_integer() {
                Ok(1 | -1) => Some(Literal::Constant(true)),
                Ok(0 | -2) => Some(Literal::Constant(false)),
                _ => None,
            },
            None => (affine.as_literal()).map(|(var, sign)| Literal::Of(var.clone(), sign)),
        });
        literal
            .ok_or_else(|| mismatch("a Boolean variable, its negation or a truth value", &object))
    }
}

/// The truth of a constant that is given as a literal.
#[pyfunction]
pub fn truth_of(literal: Literal) -> PyResult<bool> {
    match literal {
        Literal::Constant(truth) => Ok(truth),
        Literal::Of(..) => Err(PyTypeError::new_err(
            "expected a Boolean variable or its negation",
        )),
    }
}

/// A row of exactly so many items, such as an arc. It may be any iterable.
pub fn row<T, const N: usize>(Items(items): Items<T>, form: &str) -> PyResult<[T; N]> {
    let refuse = |items: Vec<T>| format!("expected {form}, not {} items", items.len());
    items
        .try_into()
        .map_err(|items| PyValueError::new_err(refuse(items)))
}

pub fn integers(Items(items): Items<Integer>) -> Vec<i64> {
    items.into_iter().map(|integer| integer.0).collect()
}

pub fn set_of(ranges: Vec<(Integer, Integer)>) -> IntSet {
    IntSet::from_ranges(ranges.into_iter().map(|(min, max)| (min.0, max.0)))
}

/// Pairs the items of two lists of one length.
pub fn paired<A, B>(names: [&str; 2], a: Vec<A>, b: Vec<B>) -> PyResult<Vec<(A, B)>> {
    match a.len() == b.len() {
        true => Ok(a.into_iter().zip(b).collect()),
        false => Err(PyValueError::new_err(format!(
            "there are {} {} but {} {}",
            a.len(),
            names[0],
            b.len(),
            names[1]
        ))),
    }
}

impl Problem {
    pub fn own(&self, var: &Var) -> PyResult<IntVar> {
        match self.variables.get(var.index) {
            Some(own) if own.serial == var.serial => Ok(var_at(var.index)),
            _ => Err(PyValueError::new_err(format!(
                "the variable `{}` belongs to another model",
                var.label()
            ))),
        }
    }

    pub fn lit(&self, literal: &Literal) -> PyResult<Lit> {
        let (x, is_negated) = match literal {
            Literal::Constant(truth) => return Ok((*truth).into()),
            Literal::Of(var, is_negated) => (self.own(var)?, *is_negated),
        };
        let variable = self.variable(x);
        if !variable.is_boolean() {
            let label = variable.label(x.index() - 1);
            return Err(PyTypeError::new_err(format!(
                "`{label}` is not a Boolean variable"
            )));
        }
        Ok(if is_negated { !x.lit() } else { x.lit() })
    }

    pub fn lits(&self, literals: &Items<Literal>) -> PyResult<Vec<Lit>> {
        literals.0.iter().map(|literal| self.lit(literal)).collect()
    }

    pub fn terms(&self, expression: &Affine) -> PyResult<Vec<(Number, IntVar)>> {
        let own = |term: Term| Ok((term.coefficient, self.own(&term.var)?));
        expression.merged_terms()?.into_iter().map(own).collect()
    }

    pub fn sum(&self, expression: &Affine) -> PyResult<Sum> {
        let whole = |(coefficient, x): (Number, IntVar)| match coefficient.to_integer()? {
            i64::MIN => Err(PyOverflowError::new_err("a coefficient is -2^63")),
            coefficient => Ok((coefficient, x)),
        };
        Ok(Sum {
            terms: self
                .terms(expression)?
                .into_iter()
                .map(whole)
                .collect::<PyResult<_>>()?,
            constant: expression.offset.to_integer()?.into(),
        })
    }

    pub fn sums(&self, expressions: &Items<Affine>) -> PyResult<Vec<Sum>> {
        expressions.0.iter().map(|item| self.sum(item)).collect()
    }

    pub fn interval(&self, place: usize) -> PyResult<usize> {
        match self.statements.get(place).map(|statement| &statement.kind) {
            Some(Kind::Interval(_)) => Ok(place),
            _ => Err(PyValueError::new_err(format!(
                "constraint {place} is no interval"
            ))),
        }
    }
}
