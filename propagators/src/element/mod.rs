//! Indexing an array with a variable.

mod constant;
mod variable;

use std::sync::Arc;

use ozspace_spaces::{IntVar, Network};

use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::{confine_index, entry_at};
use crate::{Item, Linearisation};
use ozspace_spaces::Lit;

/// The most items of an element with a constant result that are worth the memory of a clause each.
const MAX_CLAUSES: usize = 512;

/// `result = values[index]`, for an array of constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lookup {
    /// The position to read, which must lie in the array.
    pub index: IntVar,
    /// The position of `values[0]`.
    pub first: i64,
    /// The array.
    pub values: Arc<[i64]>,
    /// The value at that position.
    pub result: IntVar,
}

impl Family for Lookup {
    fn post(&self, network: &mut Network) {
        if let Some((first, values)) = in_reach(network, self.index, self.first, &self.values) {
            constant::post(network, self.index, first, values, self.result);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let value = entry_at(&self.values, self.first, assignment.value(self.index));
        value == Some(&assignment.value(self.result))
    }

    fn linearise(&self, rows: &mut Linearisation) {
        linearise_lookup(self.index, self.first, &self.values, self.result, rows);
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.var(&mut self.index);
        visitor.var(&mut self.result);
    }
}

/// The places that an index can name, each with its literal.
fn choices(index: IntVar, first: i64, len: usize, rows: &Linearisation) -> Vec<(usize, Lit)> {
    let place = |value: i64| {
        usize::try_from(value.checked_sub(first)?)
            .ok()
            .filter(|&place| place < len)
    };
    let values = rows.domains.values(index);
    values
        .filter_map(|value| Some((place(value)?, index.equals(value))))
        .collect()
}

fn linearise_lookup(
    index: IntVar,
    first: i64,
    values: &[i64],
    result: IntVar,
    rows: &mut Linearisation,
) {
    if rows.encode(&[index]) {
        let choices = choices(index, first, values.len(), rows).into_iter();
        let terms = choices
            .map(|(place, lit)| (values[place], lit.into()))
            .collect();
        rows.definitions.push((result, terms));
    }
}

/// `result = items[index]`, for an array of variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// The position to read, which must lie in the array.
    pub index: IntVar,
    /// The position of `items[0]`.
    pub first: i64,
    /// The array.
    pub items: Vec<IntVar>,
    /// The value at that position.
    pub result: IntVar,
    /// [`Strength::Bounds`] looks only at the bounds of the items and the result.
    pub strength: Strength,
}

impl Family for Element {
    fn post(&self, network: &mut Network) {
        let Element { index, result, .. } = *self;
        let Some((first, items)) = in_reach(network, index, self.first, &self.items) else {
            return;
        };
        let values: Option<Vec<i64>> = items.iter().map(|&x| network.value(x)).collect();
        let sees_holes = self.strength != Strength::Bounds;
        match (items, values) {
            (&[only], _) => network.equate(only, result),
            (_, Some(values)) => constant::post(network, index, first, &values, result),
            _ => match network.value(result) {
                // A clause hears only of its own value, and the propagator of every change.
                Some(value) if sees_holes && items.len() <= MAX_CLAUSES => {
                    for (position, item) in (first..).zip(items) {
                        network.post_clause([index.differs(position), item.equals(value)]);
                    }
                }
                _ => variable::post(network, index, first, items, result, sees_holes),
            },
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let item = entry_at(&self.items, self.first, assignment.value(self.index));
        item.is_some_and(|&item| assignment.value(item) == assignment.value(self.result))
    }

    fn linearise(&self, rows: &mut Linearisation) {
        let (domains, result) = (rows.domains, self.result);
        if let Some(values) = self
            .items
            .iter()
            .map(|&x| domains.value(x))
            .collect::<Option<Vec<_>>>()
        {
            return linearise_lookup(self.index, self.first, &values, result, rows);
        } else if !self.items.iter().all(|&x| domains.is_bounded(x)) || !rows.encode(&[self.index])
        {
            return;
        }
        let choices = choices(self.index, self.first, self.items.len(), rows);
        for sign in [|x: IntVar| x, |x: IntVar| -x] {
            let least = choices
                .iter()
                .map(|&(place, lit)| (domains.min(sign(self.items[place])), Item::Lit(lit)));
            rows.at_most(least.chain([(-1, sign(result).into())]), 0);
            for &(place, lit) in &choices {
                rows.at_most_if(lit, [(1, sign(self.items[place])), (-1, sign(result))], 0);
            }
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.var(&mut self.index);
        visitor.vars(&mut self.items);
        visitor.var(&mut self.result);
    }
}

/// Confines the index to the array. Returns the entries within its bounds, and the first's position.
fn in_reach<'a, T>(
    network: &mut Network,
    index: IntVar,
    first: i64,
    entries: &'a [T],
) -> Option<(i64, &'a [T])> {
    confine_index(network, index, first, entries.len()).then(|| {
        let (min, max) = network.bounds(index);
        (
            min,
            &entries[(min - first) as usize..=(max - first) as usize],
        )
    })
}
