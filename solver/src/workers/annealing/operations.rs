//! What a node of the graph computes. Every operation is total, so that any assignment has a value.

use std::sync::Arc;

use ozspace_propagators::{Assignment, Constraint, Family, Regular, Rows};
use ozspace_spaces::IntSet;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::graph::{LIMIT, View};

/// A multiple of a node, or with a `value`, a weight that counts when the node has that value.
#[derive(Clone, Copy)]
pub struct Term {
    pub node: usize,
    pub weight: i64,
    pub value: Option<i64>,
}

pub enum Operation {
    Input,
    Sum(Vec<Term>),
    /// How far the operand is from an interval, and whether it is inside.
    Distance([View; 1], i64, i64),
    Within([View; 1], i64, i64),
    Member([View; 1], Box<IntSet>),
    Product([View; 2]),
    Quotient([View; 2]),
    Remainder([View; 2]),
    Maximum(Vec<View>),
    /// The entry at an index that counts from 0, or the nearest.
    Lookup([View; 1], Arc<[i64]>),
    /// The same for variable entries, after which the index stands.
    Element(Vec<View>),
    /// The value for the operands, or else the default.
    Function(Vec<View>, Box<FxHashMap<Vec<i64>, i64>>, i64),
    /// How many operands must change to make a row, or a word that is accepted.
    Table(Vec<View>, Box<Rows>),
    Regular(Vec<View>, Box<Regular>),
    /// 1 if a constraint fails, whose variables are the operands in order.
    Check(Vec<View>, Box<Constraint>),
}

impl Operation {
    /// Those of anything but a sum.
    #[inline]
    pub fn operands(&self) -> &[View] {
        use Operation::*;
        match self {
            Input | Sum(_) => &[],
            Distance(one, ..) | Within(one, ..) | Member(one, _) | Lookup(one, _) => one,
            Product(two) | Quotient(two) | Remainder(two) => two,
            Maximum(many)
            | Element(many)
            | Function(many, ..)
            | Table(many, _)
            | Regular(many, _)
            | Check(many, _) => many,
        }
    }

    #[inline]
    pub fn evaluate(&self, values: &[i64]) -> i64 {
        let place = |index: &View, len: usize| index.of(values).clamp(0, len as i64 - 1) as usize;
        match self {
            Operation::Distance([x], min, max) => {
                (x.of(values).clamp(*min, *max) - x.of(values)).abs()
            }
            Operation::Within([x], min, max) => (*min..=*max).contains(&x.of(values)).into(),
            Operation::Product([x, y]) => x.of(values) * y.of(values),
            Operation::Maximum(xs) => xs.iter().map(|x| x.of(values)).max().unwrap_or(0),
            Operation::Lookup([index], entries) => entries[place(index, entries.len())],
            Operation::Element(xs) => xs[place(&xs[xs.len() - 1], xs.len() - 1)].of(values),
            _ => self.evaluate_rare(values),
        }
    }

    fn evaluate_rare(&self, values: &[i64]) -> i64 {
        let operands = || self.operands().iter().map(|x| x.of(values));
        match self {
            Operation::Sum(terms) => {
                let amount = |term: &Term| {
                    term.value.map_or(values[term.node], |value| {
                        (values[term.node] == value).into()
                    })
                };
                terms.iter().map(|term| term.weight * amount(term)).sum()
            }
            Operation::Member([x], set) => set.contains(x.of(values)).into(),
            Operation::Quotient([x, y]) => x.of(values).checked_div(y.of(values)).unwrap_or(0),
            Operation::Remainder([x, y]) => x.of(values).checked_rem(y.of(values)).unwrap_or(0),
            Operation::Function(_, results, default) => {
                let key: SmallVec<[i64; 8]> = operands().collect();
                *results.get(&key[..]).unwrap_or(default)
            }
            Operation::Table(xs, rows) => {
                let misses = |row: &[i64]| {
                    operands()
                        .zip(row)
                        .filter(|(value, cell)| value != *cell)
                        .count()
                };
                rows.iter().map(misses).min().unwrap_or(xs.len()) as i64
            }
            Operation::Regular(_, automaton) => changes_to_accept(automaton, operands()),
            Operation::Check(_, constraint) => (!constraint.holds(&Assignment::new(
                [0].into_iter().chain(operands()).collect(),
            )))
            .into(),
            _ => unreachable!("an input is not evaluated, and the others are common"),
        }
    }

    /// About the work of evaluating it.
    #[inline]
    pub fn work(&self) -> u64 {
        (match self {
            Operation::Maximum(xs) => xs.len() / 2,
            Operation::Function(xs, ..) => 8 + xs.len(),
            Operation::Table(xs, rows) => xs.len() * rows.iter().len() / 2,
            Operation::Regular(xs, _) => 3 * xs.len(),
            Operation::Check(xs, _) => 30 + 4 * xs.len(),
            _ => 1,
        }) as u64
    }

    /// Bounds on its value, from those of its operands.
    pub fn range(&self, range: impl Fn(View) -> (i64, i64)) -> (i128, i128) {
        let range = |x: &View| (i128::from(range(*x).0), i128::from(range(*x).1));
        let hull = |values: &mut dyn Iterator<Item = i128>| {
            values.fold((i128::MAX, i128::MIN), |(min, max), at| {
                (min.min(at), max.max(at))
            })
        };
        match self {
            Operation::Input => (0, 0),
            Operation::Sum(terms) => terms.iter().fold((0, 0), |(least, most), term| {
                let node = View::whole(term.node);
                let (min, max) = term.value.map_or(range(&node), |_| (0, 1));
                let [one, other] = [min, max].map(|value| value * i128::from(term.weight));
                // A partial sum that is too large keeps the whole so.
                let add = |sum: i128, term: i128| if sum.abs() > LIMIT { sum } else { sum + term };
                (add(least, one.min(other)), add(most, one.max(other)))
            }),
            Operation::Distance([x], min, max) => (
                0,
                (i128::from(*min) - range(x).0)
                    .max(range(x).1 - i128::from(*max))
                    .max(0),
            ),
            Operation::Within(..) | Operation::Member(..) | Operation::Check(..) => (0, 1),
            Operation::Product([x, y]) => {
                let ((a, b), (c, d)) = (range(x), range(y));
                hull(&mut [a * c, a * d, b * c, b * d].into_iter())
            }
            Operation::Quotient([x, _]) | Operation::Remainder([x, _]) => {
                let most = range(x).0.abs().max(range(x).1.abs());
                (-most, most)
            }
            Operation::Maximum(xs) => xs
                .iter()
                .map(range)
                .reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
                .unwrap_or((0, 0)),
            Operation::Lookup([index], entries) => {
                let [first, last] = <[i128; 2]>::from(range(index))
                    .map(|at| at.clamp(0, entries.len() as i128 - 1) as usize);
                hull(&mut entries[first..=last].iter().map(|&entry| entry.into()))
            }
            Operation::Element(xs) => hull(
                &mut xs[..xs.len() - 1]
                    .iter()
                    .flat_map(|x| <[i128; 2]>::from(range(x))),
            ),
            Operation::Function(_, results, default) => {
                hull(&mut results.values().chain([default]).map(|&value| value.into()))
            }
            Operation::Table(xs, _) | Operation::Regular(xs, _) => (0, xs.len() as i128 + 1),
        }
    }
}

/// Reads a word, and lets a symbol stand for any other wherever the automaton would be stuck. Returns
/// how often that was, and 1 more unless it can end there.
fn changes_to_accept(automaton: &Regular, word: impl Iterator<Item = i64>) -> i64 {
    let Regular {
        symbols,
        transitions,
        ..
    } = automaton;
    let row = |state: u32| {
        transitions
            .get((state as usize).wrapping_sub(1).checked_mul(*symbols)?..)?
            .get(..*symbols)
    };
    let (mut states, mut changes): (SmallVec<[u32; 8]>, _) = (smallvec![automaton.start], 0);
    for symbol in word {
        let column = symbol.wrapping_sub(automaton.first_symbol) as usize;
        let step = |state: u32| {
            row(state)?
                .get(column)
                .copied()
                .filter(|&next| row(next).is_some())
        };
        if states.iter().any(|&state| step(state).is_some()) {
            states.retain(|state| step(*state).map(|next| *state = next).is_some());
        } else {
            states = states
                .iter()
                .filter_map(|&state| row(state))
                .flatten()
                .copied()
                .collect();
            changes += 1;
        }
        if states.len() > 1 {
            states.sort_unstable();
            states.dedup();
        }
    }
    let accepts = |&state: &u32| row(state).is_some() && automaton.accepting.contains(state.into());
    changes + i64::from(!states.iter().any(accepts))
}
