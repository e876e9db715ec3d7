//! `ozspace._native`: the part of the Python package that has to be fast.
//!
//! Operators make [expressions](expression), which a [store](store) turns into a [problem](problem)
//! of plain data. A [search](search) [lowers](lowering) that to a model of the solver, on a thread
//! of its own. Nothing here is public in Python but the classes of expressions.

mod expression;
mod lowering;
mod problem;
mod search;
mod store;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::expression::{BoundedLinearExpression, IntVar, LinearExpr, NotBooleanVariable};
    #[pymodule_export]
    use crate::search::{Recording, Search, Values};
    #[pymodule_export]
    use crate::store::{Store, truth_of};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// Locks in spite of poison. No Python code may run under a lock, since that could take it again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
