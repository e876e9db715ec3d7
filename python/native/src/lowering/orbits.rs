//! Circuits that are written with element constraints.
//!
//! `add_circuit` takes arcs, so a model with successor variables spells its circuit out: the
//! successors differ, and a walk along them, `stop[i + 1] = next[stop[i]]`, meets every node. That
//! implies the solver's `Circuit`, which brings subtour cuts and the local search on routes.

use ozspace_propagators::{Circuit, Strength};
use ozspace_solver::flatten::Sum;
use ozspace_spaces::IntVar;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{Function, Kind, Problem};

/// By the variable for a node, that for the next.
type Steps = FxHashMap<IntVar, IntVar>;

fn plain(sum: &Sum) -> Option<IntVar> {
    match (&sum.terms[..], sum.constant) {
        (&[(1, x)], 0) => Some(x),
        _ => None,
    }
}

/// The constraints that always hold.
fn facts(problem: &Problem) -> impl Iterator<Item = &Kind> {
    let certain = problem
        .statements
        .iter()
        .filter(|statement| statement.enforcement.is_empty());
    certain.map(|statement| &statement.kind)
}

/// By an array of variables and the number of its first place, the steps along it.
fn steps(problem: &Problem) -> Vec<((Vec<IntVar>, i64), Steps)> {
    let mut steps = FxHashMap::<_, Steps>::default();
    for fact in facts(problem) {
        if let Kind::Function(Function::Element, target, arguments) = fact
            && let ([(1, from)], Some(to)) = (&arguments[0].terms[..], plain(target))
            && let Some(next) = arguments[1..].iter().map(plain).collect::<Option<Vec<_>>>()
        {
            let first = -arguments[0].constant as i64;
            steps.entry((next, first)).or_default().insert(*from, to);
        }
    }
    steps.retain(|(next, _), steps| next.len() > 3 && steps.len() + 2 >= next.len());
    steps.into_iter().collect()
}

/// The first so many variables of a walk, if it has them.
fn walk(steps: &Steps, start: IntVar, length: usize) -> Option<FxHashSet<IntVar>> {
    let stops = std::iter::successors(Some(start), |stop| steps.get(stop).copied());
    Some(stops.take(length).collect()).filter(|stops: &FxHashSet<_>| stops.len() == length)
}

fn are_different(xs: &FxHashSet<IntVar>, problem: &Problem) -> bool {
    facts(problem).any(|fact| match fact {
        Kind::AllDifferent(sums) => xs.is_subset(&sums.iter().filter_map(plain).collect()),
        _ => false,
    })
}

/// Whether none of the variables can have the value.
fn avoid(mut xs: FxHashSet<IntVar>, value: i64, problem: &Problem) -> bool {
    let all = xs.clone();
    xs.retain(|&x| problem.variable(x).domain.contains(value));
    for fact in facts(problem) {
        if let Kind::Linear(terms, values) = fact
            && let [(1, x)] = terms[..]
        {
            let takes_it = values.ranges() == [(value, value)] && !all.contains(&x);
            if takes_it && are_different(&all.iter().copied().chain([x]).collect(), problem) {
                return true;
            } else if !values.contains(value) {
                xs.remove(&x);
            }
        }
    }
    xs.is_empty()
}

/// The variable itself, and those that are stated to equal it.
fn equals(x: IntVar, problem: &Problem) -> impl Iterator<Item = IntVar> {
    let others = facts(problem).filter_map(move |fact| match fact {
        Kind::Linear(terms, values) if values.ranges() == [(0, 0)] => match terms[..] {
            [(1, y), (-1, z)] | [(1, z), (-1, y)] if y == x => Some(z),
            _ => None,
        },
        _ => None,
    });
    others.chain([x])
}

/// A permutation is one cycle if a walk has as many different stops as there are nodes, or if it
/// leaves a node and does not come back in fewer steps.
fn is_circuit(next: &[IntVar], first: i64, steps: &Steps, problem: &Problem) -> bool {
    let (nodes, distinct) = (next.len(), FxHashSet::from_iter(next.iter().copied()));
    let is_node = |&x: &IntVar| {
        let (min, max) = problem.bounds(&[(1, x)]);
        min >= first.into() && max < i128::from(first) + nodes as i128
    };
    if distinct.len() < nodes || !next.iter().all(is_node) || !are_different(&distinct, problem) {
        return false;
    }
    let reached: FxHashSet<_> = steps.values().collect();
    steps
        .keys()
        .filter(|start| !reached.contains(start))
        .any(|&start| {
            let tail = |x| next.iter().position(|&successor| successor == x);
            let stays_away = |tail: usize| {
                walk(steps, start, nodes - 1)
                    .is_some_and(|stops| avoid(stops, first + tail as i64, problem))
            };
            walk(steps, start, nodes - 1).is_some()
                && (equals(start, problem).filter_map(tail).any(stays_away)
                    || walk(steps, start, nodes)
                        .is_some_and(|stops| are_different(&stops, problem)))
        })
}

pub fn implied_circuits(problem: &Problem) -> impl Iterator<Item = Circuit> {
    let arrays = steps(problem).into_iter();
    let circuits = arrays.filter(|((next, first), steps)| is_circuit(next, *first, steps, problem));
    circuits.map(|((successors, first), _)| Circuit {
        successors,
        first,
        strength: Strength::Default,
    })
}
