//! The class `LinearExpr`.

use pyo3::exceptions::{PyNotImplementedError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;
use pyo3::types::PyTuple;

use super::Number::{self, Int};
use super::number::is_array;
use super::{Affine, BoundedLinearExpression, IntVar, Items, mismatch};

type Object<'py> = Bound<'py, PyAny>;

/// A weighted sum of variables, plus a constant.
///
/// The operators `+`, `-` and `*` make one, and comparing two gives a constraint for `CpModel.add`.
/// Only an objective can have decimal coefficients.
#[pyclass(frozen, subclass, module = "ozspace.cp_model")]
pub struct LinearExpr(pub Affine);

#[pymethods]
impl LinearExpr {
    /// The sum of the arguments, or of the items of the only one.
    #[staticmethod]
    #[pyo3(signature = (*expressions))]
    fn sum(expressions: &Bound<PyTuple>) -> PyResult<LinearExpr> {
        let Items(parts) = match expressions.get_item(0) {
            Ok(only) if expressions.len() == 1 && Affine::of(&only)?.is_none() => only.extract()?,
            _ => expressions.extract()?,
        };
        Affine::weighted_sum(parts.into_iter().map(|part| (part, Int(1)))).map(LinearExpr)
    }

    /// The sum of each expression times its coefficient.
    #[staticmethod]
    fn weighted_sum(expressions: Items<Affine>, coefficients: Items<Number>) -> PyResult<Self> {
        let (parts, weights) = (expressions.0, coefficients.0);
        if parts.len() != weights.len() {
            return Err(PyValueError::new_err(format!(
                "a weighted sum has {} expressions but {} coefficients",
                parts.len(),
                weights.len()
            )));
        }
        Affine::weighted_sum(parts.into_iter().zip(weights)).map(LinearExpr)
    }

    /// `expr * coeff`
    #[staticmethod]
    fn term(expr: Affine, coeff: Number) -> PyResult<LinearExpr> {
        expr.times(coeff).map(LinearExpr)
    }

    /// `expr * coeff + offset`
    #[staticmethod]
    fn affine(expr: Affine, coeff: Number, offset: Number) -> PyResult<LinearExpr> {
        let offset = Affine::constant(offset);
        expr.times(coeff)?.plus(&offset).map(LinearExpr)
    }

    /// An expression without variables.
    #[staticmethod]
    fn constant(value: Number) -> LinearExpr {
        LinearExpr(Affine::constant(value))
    }

    /// Whether all its numbers are integers.
    fn is_integer(&self) -> bool {
        self.0.is_integer()
    }

    /// Its variables, each once, their coefficients, and its constant.
    fn _flattened(&self, py: Python) -> PyResult<(Vec<Py<IntVar>>, Vec<Number>, Number)> {
        let terms = self.0.merged_terms()?;
        let vars = terms
            .iter()
            .map(|term| IntVar::object(py, term.var.clone()));
        let coefficients = terms.iter().map(|term| term.coefficient).collect();
        Ok((vars.collect::<PyResult<_>>()?, coefficients, self.0.offset))
    }

    fn __add__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        operate(this, other, Some(0), Affine::plus)
    }

    fn __radd__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        operate(this, other, Some(0), |own, other| other.plus(own))
    }

    fn __sub__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        operate(this, other, Some(0), Affine::minus)
    }

    fn __rsub__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        operate(this, other, None, |own, other| other.minus(own))
    }

    fn __mul__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        operate(this, other, Some(1), |own, other| {
            match (own.as_constant(), other.as_constant()) {
                (_, Some(factor)) => own.times(factor),
                (Some(factor), _) => other.times(factor),
                _ => Err(PyTypeError::new_err(
                    "a product of variables is not linear: use add_multiplication_equality",
                )),
            }
        })
    }

    fn __rmul__<'py>(this: &Bound<'py, Self>, other: &Object<'py>) -> PyResult<Object<'py>> {
        Self::__mul__(this, other)
    }

    fn __neg__(&self) -> PyResult<LinearExpr> {
        self.0.times(Int(-1)).map(LinearExpr)
    }

    fn __pos__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    fn __richcmp__<'py>(&self, other: &Object<'py>, operator: CompareOp) -> PyResult<Object<'py>> {
        let py = other.py();
        match Affine::of(other)? {
            Some(other) => {
                let comparison = BoundedLinearExpression::new(&self.0, operator, &other)?;
                Ok(Bound::new(py, comparison)?.into_any())
            }
            None if is_array(other)? => Ok(py.NotImplemented().into_bound(py)),
            // Python would answer `False`, which a model takes for a constraint.
            None => Err(mismatch("an expression or a number to compare with", other)),
        }
    }

    fn __hash__(this: &Bound<Self>) -> isize {
        // Far from small integers, with which a dictionary would then compare it.
        const APART: isize = isize::MAX / 2 + 1;
        match this.get().0.as_literal() {
            Some((var, false)) => APART + var.index as isize,
            Some((var, true)) => APART - 1 - var.index as isize,
            None => this.as_ptr() as isize >> 4,
        }
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyNotImplementedError::new_err(format!(
            "`{}` has no truth value: read it from a solver, or use only_enforce_if",
            self.0
        )))
    }

    fn __abs__(&self) -> PyResult<()> {
        Err(not_linear("abs()", "add_abs_equality"))
    }

    fn __truediv__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("/", "add_division_equality"))
    }

    fn __floordiv__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("//", "add_division_equality"))
    }

    fn __mod__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("%", "add_modulo_equality"))
    }

    fn __pow__(&self, _other: &Object, _modulus: &Object) -> PyResult<()> {
        Err(not_linear("**", "add_multiplication_equality"))
    }

    fn __lshift__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("<<", "add_multiplication_equality"))
    }

    fn __rshift__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear(">>", "add_division_equality"))
    }

    fn __and__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("&", "add_bool_and"))
    }

    fn __or__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("|", "add_bool_or"))
    }

    fn __xor__(&self, _other: &Object) -> PyResult<()> {
        Err(not_linear("^", "add_bool_xor"))
    }

    fn __copy__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    /// A copy of a model takes the variables of the original.
    fn __deepcopy__<'py>(this: Bound<'py, Self>, _memo: &Object) -> Bound<'py, Self> {
        this
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("LinearExpr({})", self.0)
    }
}

/// Applies a binary operator. With its neutral element, a variable stays a variable.
fn operate<'py>(
    this: &Bound<'py, LinearExpr>,
    other: &Object<'py>,
    neutral: Option<i64>,
    operator: impl FnOnce(&Affine, &Affine) -> PyResult<Affine>,
) -> PyResult<Object<'py>> {
    let py = this.py();
    Ok(match Affine::of(other)? {
        None => py.NotImplemented().into_bound(py),
        Some(other) if neutral.is_some_and(|n| other.as_constant() == Some(Int(n))) => {
            this.clone().into_any()
        }
        Some(other) => Bound::new(py, LinearExpr(operator(&this.get().0, &other)?))?.into_any(),
    })
}

fn not_linear(operator: &str, method: &str) -> PyErr {
    PyNotImplementedError::new_err(format!(
        "{operator} does not apply to a linear expression: use CpModel.{method}"
    ))
}
