//! Indexing an array with a variable.

mod constant;
mod variable;

use std::sync::Arc;

use ozspace_spaces::{IntVar, Network};

use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::{confine_index, entry_at};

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

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.var(&mut self.index);
        visitor.var(&mut self.result);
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
        match (items, values) {
            (&[only], _) => network.equate(only, result),
            (_, Some(values)) => constant::post(network, index, first, &values, result),
            _ => {
                let sees_holes = self.strength != Strength::Bounds;
                variable::post(network, index, first, items, result, sees_holes);
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let item = entry_at(&self.items, self.first, assignment.value(self.index));
        item.is_some_and(|&item| assignment.value(item) == assignment.value(self.result))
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
