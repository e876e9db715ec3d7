//! The values of one solution.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;

use crate::expression::{Affine, Number, Var};
use crate::problem::Problem;
use crate::store::Literal;

/// A value for each variable that the model had when it was solved.
#[pyclass(frozen, module = "ozspace._native")]
pub struct Values {
    pub problem: Arc<Problem>,
    pub values: Arc<[i64]>,
}

impl Values {
    fn of(&self, var: &Var) -> PyResult<i64> {
        let newer = |_| {
            PyValueError::new_err(format!(
                "the variable `{}` belongs to another model, or is newer than the solution",
                var.label()
            ))
        };
        self.problem.own(var).map_err(newer)?;
        Ok(self.values[var.index])
    }
}

/// The sum of the integer terms, which is exact, and that of the others, if there are any.
#[derive(Default)]
struct Total(i128, Option<f64>);

impl Total {
    fn add(&mut self, coefficient: Number, value: i64) -> PyResult<()> {
        match coefficient {
            Number::Int(factor) => {
                let sum = self.0.checked_add(i128::from(factor) * i128::from(value));
                self.0 = sum.ok_or_else(|| PyOverflowError::new_err("a sum exceeds 128 bits"))?;
            }
            Number::Float(factor) => *self.1.get_or_insert(0.0) += factor * value as f64,
        }
        Ok(())
    }

    fn of(expression: &Affine, values: &Values) -> PyResult<Total> {
        let mut total = Total::default();
        total.add(expression.offset, 1)?;
        expression.with_terms(|terms| {
            (terms.iter()).try_for_each(|term| total.add(term.coefficient, values.of(&term.var)?))
        })?;
        Ok(total)
    }

    fn to_float(&self) -> f64 {
        self.0 as f64 + self.1.unwrap_or(0.0)
    }
}

#[pymethods]
impl Values {
    fn value<'py>(&self, py: Python<'py>, expression: Affine) -> PyResult<Bound<'py, PyAny>> {
        let total = Total::of(&expression, self)?;
        let decimals = Number::Float(total.1.unwrap_or(0.0))
            .to_integer()
            .map_err(|_| {
                PyValueError::new_err(format!("`{expression}` is no integer: use float_value"))
            })?;
        let value = total.0.saturating_add(decimals.into());
        // Under the stable ABI a wide integer is much slower to make.
        i64::try_from(value)
            .map_or_else(|_| value.into_bound_py_any(py), |n| n.into_bound_py_any(py))
    }

    fn float_value(&self, expression: Affine) -> PyResult<f64> {
        Ok(Total::of(&expression, self)?.to_float())
    }

    fn boolean_value(&self, literal: Literal) -> PyResult<bool> {
        Ok(match literal {
            Literal::Constant(truth) => truth,
            Literal::Of(var, is_negated) => self.of(&var)? != i64::from(is_negated),
        })
    }

    /// It is 0 for a model without an objective.
    pub fn objective_value(&self) -> PyResult<f64> {
        let mut total = Total::default();
        if let Some(objective) = &self.problem.objective {
            total.add(objective.offset, 1)?;
            for &(coefficient, x) in &objective.terms {
                total.add(coefficient, self.values[x.index() - 1])?;
            }
        }
        Ok(total.to_float())
    }
}
