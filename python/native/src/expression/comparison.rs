//! The class `BoundedLinearExpression`.

use ozspace_spaces::IntSet;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;

use super::{Affine, LinearExpr};

/// A comparison of linear expressions, which `CpModel.add` makes a constraint.
#[pyclass(frozen, module = "ozspace.cp_model")]
pub struct BoundedLinearExpression {
    pub expression: Affine,
    operator: CompareOp,
    constant: i64,
    /// Lists and dictionaries find a variable by `==`, so that has an answer between literals.
    truth: Option<bool>,
}

impl BoundedLinearExpression {
    pub fn new(left: &Affine, operator: CompareOp, right: &Affine) -> PyResult<Self> {
        let (expression, constant) = match right.as_constant() {
            Some(constant) => (left.clone(), constant.to_integer()?),
            None => (left.minus(right)?, 0),
        };
        let identity = |side: &Affine| side.as_literal().map(|(var, sign)| (var.serial, sign));
        let truth = match (identity(left).zip(identity(right)), operator) {
            (Some((left, right)), CompareOp::Eq) => Some(left == right),
            (Some((left, right)), CompareOp::Ne) => Some(left != right),
            _ => None,
        };
        Ok(BoundedLinearExpression {
            expression,
            operator,
            constant,
            truth,
        })
    }

    /// The values that the expression may have.
    pub fn values(&self) -> IntSet {
        let constant = self.constant;
        match self.operator {
            CompareOp::Eq => (constant..=constant).into(),
            CompareOp::Le => (i64::MIN..=constant).into(),
            CompareOp::Ge => (constant..=i64::MAX).into(),
            CompareOp::Ne => IntSet::from(constant..=constant).complement(),
            CompareOp::Gt => IntSet::from(i64::MIN..=constant).complement(),
            CompareOp::Lt => IntSet::from(constant..=i64::MAX).complement(),
        }
    }
}

#[pymethods]
impl BoundedLinearExpression {
    /// The expression, and the ranges of values that it may have.
    fn _parts(&self) -> (LinearExpr, Vec<(i64, i64)>) {
        let ranges = self.values().ranges().to_vec();
        (LinearExpr(self.expression.clone()), ranges)
    }

    fn __bool__(&self) -> PyResult<bool> {
        self.truth.ok_or_else(|| {
            PyNotImplementedError::new_err(format!(
                "the constraint `{}` has no truth value, so `if`, `and`, `or`, `not`, `min`, `max` \
                 and chained comparisons cannot take it: give it to CpModel.add",
                self.__str__()
            ))
        })
    }

    fn __str__(&self) -> String {
        let operator = match self.operator {
            CompareOp::Eq => "==",
            CompareOp::Ne => "!=",
            CompareOp::Le => "<=",
            CompareOp::Lt => "<",
            CompareOp::Ge => ">=",
            CompareOp::Gt => ">",
        };
        format!("{} {operator} {}", self.expression, self.constant)
    }

    fn __repr__(&self) -> String {
        format!("BoundedLinearExpression({})", self.__str__())
    }
}
