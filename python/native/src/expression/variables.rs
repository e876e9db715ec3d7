//! The classes of variables and of their negations.

use std::sync::Arc;

use ozspace_spaces::IntSet;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::{Affine, LinearExpr};
use crate::lock;
use crate::problem::{Shared, Variable};

/// A handle on a variable.
#[derive(Clone)]
pub struct Var {
    pub home: Shared,
    pub index: usize,
    /// Tells it from the variables of other models. The clones of its own have the same.
    pub serial: u64,
}

impl Var {
    fn read<T>(&self, read: impl FnOnce(&Variable) -> T) -> T {
        read(&lock(&self.home).variables[self.index])
    }

    fn change(&self, change: impl FnOnce(&mut Variable)) {
        change(&mut Arc::make_mut(&mut lock(&self.home)).variables[self.index]);
    }

    pub fn label(&self) -> String {
        self.read(|variable| variable.label(self.index))
    }
}

/// An integer or Boolean variable. The methods `new_*` of a `CpModel` make them.
#[pyclass(frozen, extends = LinearExpr, module = "ozspace.cp_model")]
pub struct IntVar(Var);

impl IntVar {
    pub fn object(py: Python, var: Var) -> PyResult<Py<IntVar>> {
        let base = LinearExpr(Affine::literal(var.clone(), false));
        Py::new(py, PyClassInitializer::from(base).add_subclass(IntVar(var)))
    }
}

#[pymethods]
impl IntVar {
    /// Its place among the variables of its model.
    #[getter]
    fn index(&self) -> usize {
        self.0.index
    }

    /// Its name, which can be changed.
    #[getter]
    fn name(&self) -> String {
        self.0.read(|variable| variable.name.clone())
    }

    #[setter]
    fn set_name(&self, name: String) {
        self.0.change(|variable| variable.name = name);
    }

    /// Whether it has no values but 0 and 1.
    #[getter]
    fn is_boolean(&self) -> bool {
        self.0.read(Variable::is_boolean)
    }

    #[getter(_ranges)]
    fn ranges(&self) -> Vec<(i64, i64)> {
        self.0.read(|variable| variable.domain.ranges().to_vec())
    }

    #[setter(_ranges)]
    fn set_ranges(&self, ranges: Vec<(i64, i64)>) {
        self.0
            .change(|variable| variable.domain = IntSet::from_ranges(ranges));
    }

    /// The literal that this Boolean is false, which is also written `~b`.
    fn negated(this: Bound<Self>) -> PyResult<Py<NotBooleanVariable>> {
        let (py, var) = (this.py(), this.get().0.clone());
        if !this.get().is_boolean() {
            let message = format!("`{}` is not Boolean, so it has no negation", var.label());
            return Err(PyTypeError::new_err(message));
        }
        let base = PyClassInitializer::from(LinearExpr(Affine::literal(var, true)));
        Py::new(py, base.add_subclass(NotBooleanVariable(this.unbind())))
    }

    fn __invert__(this: Bound<Self>) -> PyResult<Py<NotBooleanVariable>> {
        Self::negated(this)
    }

    fn __repr__(&self) -> String {
        let text = |&(min, max): &(i64, i64)| match min == max {
            true => min.to_string(),
            false => format!("{min}..{max}"),
        };
        let ranges: Vec<String> = self.ranges().iter().map(text).collect();
        format!("{}({})", self.0.label(), ranges.join(", "))
    }
}

/// The negation of a Boolean variable. In a sum it counts as one minus the variable.
#[pyclass(frozen, extends = LinearExpr, module = "ozspace.cp_model")]
pub struct NotBooleanVariable(Py<IntVar>);

#[pymethods]
impl NotBooleanVariable {
    /// Minus one, minus the index of the variable.
    #[getter]
    fn index(&self) -> i64 {
        !(self.0.get().index() as i64)
    }

    /// The name of the variable, inside `not(...)`.
    #[getter]
    fn name(&self) -> String {
        format!("not({})", self.0.get().0.label())
    }

    /// The variable.
    fn negated(&self) -> &Py<IntVar> {
        &self.0
    }

    fn __invert__(&self) -> &Py<IntVar> {
        &self.0
    }

    fn __str__(&self) -> String {
        self.name()
    }

    fn __repr__(&self) -> String {
        format!("not({})", self.0.get().__repr__())
    }
}
