//! Linear expressions and their comparisons, as Python's operators build them.

mod affine;
mod comparison;
mod number;
mod operators;
mod variables;

pub use affine::{Affine, Term};
pub use comparison::BoundedLinearExpression;
pub use number::{Integer, Number};
pub use operators::LinearExpr;
pub use variables::{IntVar, NotBooleanVariable, Var};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

/// The error for an argument of the wrong kind.
pub fn mismatch(expected: &str, found: &Bound<PyAny>) -> PyErr {
    let class = found.get_type().name().map(|name| name.to_string());
    PyTypeError::new_err(format!(
        "expected {expected}, not {}",
        class.unwrap_or_default()
    ))
}

/// The items of any iterable. PyO3 itself takes only sequences.
pub struct Items<T>(pub Vec<T>);

impl<'py, T: FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for Items<T> {
    type Error = PyErr;

    fn extract(iterable: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let items = iterable.try_iter()?;
        let mut all = Vec::new();
        for item in items {
            all.push(item?.extract().map_err(Into::into)?);
        }
        Ok(Items(all))
    }
}
