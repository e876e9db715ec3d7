//! Constraints on how often values occur.

mod distinct;
mod lits;
mod subset_sums;
mod tally;

use ozspace_spaces::{IntSet, IntVar, Lit, Network};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::family::{Assignment, Condition, Family, Visitor};
use crate::support::{confine_index, entry_at};
use crate::{Item, Linearisation};
use crate::{Linear, Member, Relation};

/// Exactly `count` of `xs` equal `value`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    /// The variables to look at.
    pub xs: Vec<IntVar>,
    /// The value to look for.
    pub value: IntVar,
    /// The number of occurrences.
    pub count: IntVar,
}

impl Family for Count {
    fn post(&self, network: &mut Network) {
        let matches = |&x: &IntVar| match (network.value(self.value), network.value(x)) {
            (Some(value), _) => x.equals(value),
            (_, Some(value)) => self.value.equals(value),
            _ => {
                let is_equal = network.new_var(0, 1).lit();
                let equality = Linear::new([(1, x), (-1, self.value)], Relation::Equals, 0);
                equality.when(Condition::Iff(is_equal)).post(network);
                is_equal
            }
        };
        let lits = self.xs.iter().map(matches).collect();
        lits::post(network, lits, self.count);
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let value = assignment.value(self.value);
        occurrences(assignment, &self.xs, |v| v == value) == assignment.value(self.count)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if let Some(value) = rows.domains.value(self.value) {
            rows.total(self.xs.iter().map(|x| (1, x.equals(value))), self.count);
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
        visitor.var(&mut self.value);
        visitor.var(&mut self.count);
    }
}

/// Exactly `count` of `xs` are in `values`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Among {
    /// The variables to look at.
    pub xs: Vec<IntVar>,
    /// The values to look for.
    pub values: IntSet,
    /// The number of occurrences.
    pub count: IntVar,
}

impl Family for Among {
    fn post(&self, network: &mut Network) {
        let lits = self
            .xs
            .iter()
            .map(|&x| membership(network, x, &self.values));
        let lits = lits.collect();
        lits::post(network, lits, self.count);
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        occurrences(assignment, &self.xs, |v| self.values.contains(v))
            == assignment.value(self.count)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if rows.encode(&self.xs) {
            let domains = rows.domains;
            let lits = self.xs.iter().flat_map(|&x| {
                let values = domains
                    .values(x)
                    .filter(|&value| self.values.contains(value));
                values.map(move |value| (1, x.equals(value)))
            });
            rows.total(lits, self.count);
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
        visitor.var(&mut self.count);
    }
}

/// A literal that holds exactly if `x` is one of `values`.
fn membership(network: &mut Network, x: IntVar, values: &IntSet) -> Lit {
    let (min, max) = network.bounds(x);
    let values = values.intersection(&(min..=max).into());
    match *values.ranges() {
        [] => Lit::FALSE,
        [(first, last)] if first == last => x.equals(first),
        [(first, last)] if first == min => x.at_most(last),
        [(first, last)] if last == max => x.at_least(first),
        _ => {
            let is_member = network.new_var(0, 1).lit();
            let member = Member {
                x,
                values,
                condition: Condition::Iff(is_member),
            };
            member.post(network);
            is_member
        }
    }
}

fn occurrences(assignment: &Assignment, xs: &[IntVar], counts: impl Fn(i64) -> bool) -> i64 {
    xs.iter().filter(|&&x| counts(assignment.value(x))).count() as i64
}

/// Global cardinality: each of `values` occurs in `xs` as often as its count says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cardinality {
    /// The variables to look at.
    pub xs: Vec<IntVar>,
    /// The values to count, in any order. One may repeat.
    pub values: Vec<i64>,
    /// One count for each value. With another number of them, the constraint fails.
    pub counts: Vec<IntVar>,
    /// Whether `xs` may take no other values.
    pub is_closed: bool,
}

impl Family for Cardinality {
    fn post(&self, network: &mut Network) {
        if self.values.len() != self.counts.len() {
            return network.fail();
        }
        let mut totals = FxHashMap::default();
        for (&value, &count) in self.values.iter().zip(&self.counts) {
            if let Some(earlier) = totals.insert(value, count) {
                network.equate(earlier, count);
            }
        }
        let values = IntSet::from(&self.values[..]);
        for &x in self.xs.iter().filter(|_| self.is_closed) {
            network.restrict(x, &values);
        }
        let totals = values.values().map(|value| (value, totals[&value]));
        let items = self.xs.iter().map(|&x| (x, 1));
        tally::post(network, items.collect(), totals.collect());
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let count_of = |&value: &i64| occurrences(assignment, &self.xs, |v| v == value);
        let others = occurrences(assignment, &self.xs, |v| !self.values.contains(&v));
        (self.values.iter().map(count_of)).eq(assignment.values(&self.counts))
            && (others == 0 || !self.is_closed)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if rows.reserve((self.xs.len() * self.values.len()) as u64) {
            for (&value, &count) in self.values.iter().zip(&self.counts) {
                rows.total(self.xs.iter().map(|x| (1, x.equals(value))), count);
            }
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
        visitor.vars(&mut self.counts);
    }
}

/// Every item goes in one bin, and each load is the weight of the items in its bin.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BinPacking {
    /// For each item, its bin.
    pub bins: Vec<IntVar>,
    /// For each item, its weight. A negative or missing one makes the constraint fail.
    pub weights: Vec<i64>,
    /// For each bin, its load. The upper bound is the capacity.
    pub loads: Vec<IntVar>,
    /// The number of the first bin.
    pub first: i64,
}

impl BinPacking {
    fn is_well_formed(&self) -> bool {
        self.bins.len() == self.weights.len() && self.weights.iter().all(|&weight| weight >= 0)
    }
}

impl Family for BinPacking {
    fn post(&self, network: &mut Network) {
        let in_range = |&bin: &IntVar| confine_index(network, bin, self.first, self.loads.len());
        if !self.is_well_formed() || !self.bins.iter().all(in_range) {
            return network.fail();
        }
        let items = self.bins.iter().copied().zip(self.weights.iter().copied());
        let items: Vec<_> = items.collect();
        let totals = (self.first..).zip(self.loads.iter().copied());
        if let Some(weights) = tally::post(network, items.clone(), totals.collect()) {
            subset_sums::post(network, &items, self.first, &self.loads, weights);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let bins = assignment.values(&self.bins);
        let is_right = |(bin, &load): (i64, &IntVar)| {
            let inside = bins.iter().zip(&self.weights).filter(|item| *item.0 == bin);
            inside.map(|item| i128::from(*item.1)).sum::<i128>() == assignment.value(load).into()
        };
        self.is_well_formed()
            && (bins.iter()).all(|&bin| entry_at(&self.loads, self.first, bin).is_some())
            && (self.first..).zip(&self.loads).all(is_right)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if rows.encode(&self.bins) {
            for (bin, items) in rows.takers(&self.bins) {
                let place = bin
                    .checked_sub(self.first)
                    .and_then(|place| usize::try_from(place).ok());
                if let Some(&load) = place.and_then(|place| self.loads.get(place)) {
                    rows.total(
                        items
                            .into_iter()
                            .map(|item| (self.weights[item], self.bins[item].equals(bin))),
                        load,
                    );
                }
            }
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.bins);
        visitor.vars(&mut self.loads);
    }
}

/// `xs` take exactly `count` different values. MiniZinc calls it `nvalue`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DistinctCount {
    /// The variables to look at.
    pub xs: Vec<IntVar>,
    /// The number of different values.
    pub count: IntVar,
}

impl Family for DistinctCount {
    fn post(&self, network: &mut Network) {
        distinct::post(network, &self.xs, self.count);
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values: FxHashSet<i64> = assignment.values(&self.xs).into_iter().collect();
        values.len() as i64 == assignment.value(self.count)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if !rows.encode(&self.xs) {
            return;
        }
        let mut used = Vec::new();
        for (value, places) in rows.takers(&self.xs) {
            let is_used = rows.new_extra();
            let lits = places
                .iter()
                .map(|&place| Item::Lit(self.xs[place].equals(value)));
            lits.clone()
                .for_each(|lit| rows.at_most([(1, lit), (-1, is_used)], 0));
            rows.at_most(lits.map(|lit| (-1, lit)).chain([(1, is_used)]), 0);
            used.push((1, is_used));
        }
        rows.total(used, self.count);
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
        visitor.var(&mut self.count);
    }
}
