//! Terms, their constraints, and spaces that hold them.

mod constraints;
mod domains;
mod history;
mod large;
mod spaces;
mod unification;

use ozspace_spaces::{Store, Term, Value};

fn vars<const N: usize>(store: &mut Store) -> [Term; N] {
    std::array::from_fn(|_| store.var())
}

fn unifies(store: &mut Store, left: impl Into<Value>, right: impl Into<Value>) -> bool {
    let (left, right) = (store.build(left).unwrap(), store.build(right).unwrap());
    store.unify(left, right).is_ok()
}

/// Whether the terms would unify, leaving the store as it is.
fn could_unify(store: &Store, left: impl Into<Value>, right: impl Into<Value>) -> bool {
    unifies(&mut store.clone(), left, right)
}

fn show(store: &Store, value: impl Into<Value>) -> String {
    let mut store = store.clone();
    let term = store.build(value).unwrap();
    store.view(term).to_string()
}

/// A term followed by the constraints on it.
fn show_constrained(store: &Store, value: impl Into<Value>) -> String {
    let mut store = store.clone();
    let term = store.build(value).unwrap();
    let constraints = store.constraints(term);
    show(&store, (term, constraints))
}
