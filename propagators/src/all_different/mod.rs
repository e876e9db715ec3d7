//! Variables that take pairwise different values.

mod bounds;
mod domain;
mod matching;
mod value;

use ozspace_spaces::{IntSet, IntVar, Network};
use rustc_hash::FxHashSet;

use crate::Linearisation;
use crate::family::{Assignment, Family, Strength, Visitor};

/// No two of `xs` are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AllDifferent {
    /// The variables.
    pub xs: Vec<IntVar>,
    /// How much to prune. Every strength removes the value of a fixed variable from the others.
    pub strength: Strength,
}

impl Family for AllDifferent {
    fn post(&self, network: &mut Network) {
        if let [x, y] = self.xs[..] {
            return network.post_differ(true.into(), x, 0, y);
        }
        if self.xs.len() < 2 {
            return;
        }
        value::post(network, &self.xs, IntSet::default());
        match self.strength {
            Strength::Default | Strength::Value => {}
            Strength::Bounds => bounds::post(network, &self.xs),
            Strength::Domain => domain::post(network, &self.xs),
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        are_distinct(assignment.values(&self.xs))
    }

    fn linearise(&self, rows: &mut Linearisation) {
        linearise_distinct(&self.xs, &IntSet::default(), rows);
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}

/// Says whether the variables have a column for each value.
pub(crate) fn linearise_distinct(xs: &[IntVar], except: &IntSet, rows: &mut Linearisation) -> bool {
    if !rows.encode(xs) {
        return false;
    }
    let takers = rows.takers(xs);
    let is_permutation = except.is_empty() && takers.len() == xs.len();
    for (value, places) in takers
        .into_iter()
        .filter(|(value, _)| !except.contains(*value))
    {
        let terms = places.into_iter().map(|place| (1, xs[place].equals(value)));
        if is_permutation {
            rows.equal(terms, 1)
        } else {
            rows.at_most(terms, 1)
        }
    }
    true
}

/// No two of `xs` are equal, unless their value is in `except`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AllDifferentExcept {
    /// The variables.
    pub xs: Vec<IntVar>,
    /// The values that may repeat.
    pub except: IntSet,
}

impl Family for AllDifferentExcept {
    fn post(&self, network: &mut Network) {
        let mut seen = FxHashSet::default();
        for &x in self.xs.iter().filter(|&&x| !seen.insert(x)) {
            network.restrict(x, &self.except);
        }
        value::post(network, &self.xs, self.except.clone());
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let mut values = assignment.values(&self.xs);
        values.retain(|&value| !self.except.contains(value));
        are_distinct(values)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        linearise_distinct(&self.xs, &self.except, rows);
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}

fn are_distinct(values: Vec<i64>) -> bool {
    let mut seen = FxHashSet::default();
    values.into_iter().all(|value| seen.insert(value))
}
