//! Goals that tell domains, post finite-domain constraints, and distribute.

use std::panic::Location;
use std::sync::Arc;

use ozspace_search::Distribution;
use ozspace_spaces::machine::Suspensions;
use ozspace_spaces::{IntSet, SpaceError, Store, Term, Value, term};

use super::goal::{Action, Form, Goal};
use crate::{Int, Model};

pub(super) const CONSTRAIN: &str = "constrain";

/// Constrains a term to be an integer among `values`.
#[track_caller]
pub fn within(term: impl Into<Value>, values: impl Into<IntSet>) -> Goal {
    all_within([term.into()], values)
}

/// [`within`] for each item of a list, whose length must be known when the goal is reached.
#[track_caller]
pub fn all_within(list: impl Into<Value>, values: impl Into<IntSet>) -> Goal {
    let values = values.into();
    let restrict = move |store: &mut Store, terms: &[Term]| {
        Ok(terms
            .iter()
            .try_for_each(|&term| store.restrict(term, &values))?)
    };
    act("all_within", list.into(), restrict)
}

/// Posts constraints with the whole of [`Model`]'s API. The closure gets a variable for each term;
/// a term that is neither a variable nor an integer fails.
///
/// Propagation alone may leave a contradiction unnoticed: [`distribute`] finds the solutions.
///
/// ```
/// use ozspace::goals::*;
///
/// let answers = run_all(|[x, y]| {
///     conj([
///         all_within([x, y], 1..=9),
///         constrain([x, y], |model, [x, y]| model.post((x * 2).eq(y + 15))),
///         distribute([x, y], ozspace::naive()),
///     ])
/// })?;
/// assert_eq!(format!("{answers:?}"), "[[8,1], [9,3]]");
/// # Ok::<(), QueryError>(())
/// ```
#[track_caller]
pub fn constrain<const N: usize>(
    terms: [impl Into<Value>; N],
    post: impl Fn(&mut Model, [Int; N]) + Send + Sync + 'static,
) -> Goal {
    constrain_list(terms, move |model, vars| {
        post(model, std::array::from_fn(|index| vars[index]))
    })
}

/// [`constrain`] for the items of a list, whose length must be known when the goal is reached.
#[track_caller]
pub fn constrain_list(
    list: impl Into<Value>,
    post: impl Fn(&mut Model, &[Int]) + Send + Sync + 'static,
) -> Goal {
    let tell = move |store: &mut Store, terms: &[Term]| -> Result<(), SpaceError> {
        let vars = terms
            .iter()
            .map(|&term| store.int_var(term))
            .collect::<Result<Vec<_>, _>>()?;
        let mut families = ozspace_model::post_in(store.network_mut(), &vars, &post)?;
        families.dedup();
        if !families.is_empty() {
            let note = store.build(term!(posted(families, terms)))?;
            store.note(note);
        }
        Ok(())
    };
    act(CONSTRAIN, list.into(), tell)
}

#[track_caller]
fn act(
    name: &'static str,
    list: Value,
    tell: impl Fn(&mut Store, &[Term]) -> Result<(), SpaceError> + Send + Sync + 'static,
) -> Goal {
    let (place, tell) = (Location::caller(), Arc::new(tell));
    Form::Act(list, Action { name, place, tell }).of([])
}

/// Fixes the items of a list by a distribution strategy, with one answer for each way.
///
/// A strategy that learns from the search, such as `DomWDeg`, starts afresh at each choice here.
pub fn distribute(list: impl Into<Value>, strategy: impl Into<Distribution>) -> Goal {
    Form::Distribute(list.into(), strategy.into()).of([])
}
