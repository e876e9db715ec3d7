//! Coefficients and constants.

use std::fmt;

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};

use super::mismatch;

/// Integers stay exact until they meet a float.
#[derive(Clone, Copy, Debug, PartialEq, IntoPyObject)]
pub enum Number {
    Int(i64),
    Float(f64),
}

use Number::{Float, Int};

impl Number {
    /// `None` if the object is no number. Those of NumPy, fractions and decimals are.
    pub fn of(object: &Bound<PyAny>) -> PyResult<Option<Number>> {
        let py = object.py();
        let integer = || object.extract().map(Int).map_err(|_| overflow());
        Ok(Some(if object.is_instance_of::<PyInt>() {
            integer()?
        } else if let Ok(float) = object.cast::<PyFloat>() {
            Float(float.value())
        } else if is_array(object)? {
            return Ok(None);
        } else if object.hasattr(intern!(py, "__index__"))? {
            integer()?
        } else if object.hasattr(intern!(py, "__float__"))? {
            Float(object.extract()?)
        } else {
            return Ok(None);
        }))
    }

    pub fn to_float(self) -> f64 {
        match self {
            Int(value) => value as f64,
            Float(value) => value,
        }
    }

    /// A float passes if it is whole, as the entries of a table of data often are.
    pub fn to_integer(self) -> PyResult<i64> {
        match self {
            Int(value) => Ok(value),
            Float(value) if value.fract() != 0.0 => Err(PyTypeError::new_err(format!(
                "expected an integer, not {value}: only an objective can have decimals"
            ))),
            Float(value) => (value as i128).try_into().map_err(|_| overflow()),
        }
    }

    pub fn plus(self, other: Number) -> PyResult<Number> {
        match (self, other) {
            (Int(a), Int(b)) => a.checked_add(b).map(Int).ok_or_else(overflow),
            _ => Ok(Float(self.to_float() + other.to_float())),
        }
    }

    pub fn times(self, other: Number) -> PyResult<Number> {
        match (self, other) {
            (Int(a), Int(b)) => a.checked_mul(b).map(Int).ok_or_else(overflow),
            _ => Ok(Float(self.to_float() * other.to_float())),
        }
    }
}

/// An array applies an operator to each of its items, if it is left to.
pub fn is_array(object: &Bound<PyAny>) -> PyResult<bool> {
    let py = object.py();
    Ok(object.hasattr(intern!(py, "__len__"))? && object.hasattr(intern!(py, "__array__"))?)
}

pub fn overflow() -> PyErr {
    PyOverflowError::new_err("a coefficient or a constant does not fit in 64 bits")
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int(value) => value.fmt(f),
            Float(value) => value.fmt(f),
        }
    }
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Number> {
        Number::of(&object)?.ok_or_else(|| mismatch("a number", &object))
    }
}

/// An argument that must be a whole number, of any type.
#[derive(Clone, Copy)]
pub struct Integer(pub i64);

impl FromPyObject<'_, '_> for Integer {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Integer> {
        let number = Number::of(&object)?.ok_or_else(|| mismatch("an integer", &object))?;
        number.to_integer().map(Integer)
    }
}
