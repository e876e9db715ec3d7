//! A model in the terms of `cp_model`, as plain data that a search can take to another thread.

mod validation;

use std::sync::{Arc, Mutex};

use ozspace_search::{Branch, Select};
use ozspace_solver::flatten::Sum;
use ozspace_spaces::{IntSet, IntVar, Lit};

pub use validation::Fault;

use crate::expression::Number;

/// A problem that is being built. A change copies it only while a search or a solution has it too.
pub type Shared = Arc<Mutex<Arc<Problem>>>;

#[derive(Clone, Default)]
pub struct Problem {
    pub variables: Vec<Variable>,
    pub statements: Vec<Statement>,
    pub objective: Option<Objective>,
    pub hints: Vec<(IntVar, i64)>,
    pub assumptions: Vec<Lit>,
    pub strategies: Vec<(Vec<Sum>, Select, Branch)>,
}

#[derive(Clone)]
pub struct Variable {
    pub domain: IntSet,
    pub name: String,
    pub serial: u64,
}

/// A constraint that holds if all its enforcement literals do.
#[derive(Clone)]
pub struct Statement {
    pub kind: Kind,
    pub enforcement: Vec<Lit>,
}

#[derive(Clone)]
pub enum Kind {
    /// The terms add up to one of the values. The first coefficient is positive.
    Linear(Vec<(i64, IntVar)>, IntSet),
    Logic(Connective, Vec<Lit>),
    /// The target, and the arguments.
    Function(Function, Box<Sum>, Vec<Sum>),
    AllDifferent(Vec<Sum>),
    Table(Box<Table>),
    Automaton(Box<Automaton>),
    Inverse(Vec<Sum>, Vec<Sum>),
    Circuit(Vec<Edge>),
    Routes(Vec<Edge>),
    /// Its enforcement literal is its presence.
    Interval(Box<Interval>),
    /// These three name intervals by their places among the statements.
    NoOverlap(Vec<usize>),
    NoOverlap2d(Vec<[usize; 2]>),
    /// Each interval with its demand, and the capacity.
    Cumulative(Vec<(usize, Sum)>, Box<Sum>),
    /// The events, and the least and the greatest level.
    Reservoir(Vec<Event>, i64, i64),
}

#[derive(Clone, Copy)]
pub enum Connective {
    Or,
    And,
    Xor,
    AtMostOne,
    ExactlyOne,
}

#[derive(Clone, Copy)]
pub enum Function {
    Minimum,
    Maximum,
    Absolute,
    Product,
    Quotient,
    Remainder,
    /// The first argument is an index into the others.
    Element,
}

#[derive(Clone)]
pub struct Table {
    pub columns: Vec<Sum>,
    /// The rows, one after the other.
    pub cells: Vec<i64>,
    pub is_forbidden: bool,
}

#[derive(Clone)]
pub struct Automaton {
    pub word: Vec<Sum>,
    pub start: i64,
    pub accepting: Vec<i64>,
    /// From a state, on a label, to a state. They are sorted and distinct.
    pub transitions: Vec<[i64; 3]>,
}

/// An arc of a graph, which is taken if its literal holds.
#[derive(Clone, Copy)]
pub struct Edge {
    pub tail: i64,
    pub head: i64,
    pub lit: Lit,
}

#[derive(Clone)]
pub struct Interval {
    pub start: Sum,
    pub size: Sum,
    pub end: Sum,
}

/// A change of a reservoir's level.
#[derive(Clone)]
pub struct Event {
    pub time: Sum,
    pub change: Sum,
    pub is_active: Lit,
}

#[derive(Clone)]
pub struct Objective {
    pub terms: Vec<(Number, IntVar)>,
    pub offset: Number,
    pub is_maximised: bool,
}

/// The solver's variable for the user's with this index. The solver's first is the constant.
pub fn var_at(index: usize) -> IntVar {
    IntVar::from_index(index + 1)
}

impl Variable {
    pub fn is_boolean(&self) -> bool {
        matches!(self.domain.bounds(), Some((0.., ..=1)))
    }

    /// Its name, or something to call it by.
    pub fn label(&self, index: usize) -> String {
        match self.domain.bounds() {
            _ if !self.name.is_empty() => self.name.clone(),
            Some((min, max)) if min == max => min.to_string(),
            _ if self.is_boolean() => format!("b{index}"),
            _ => format!("x{index}"),
        }
    }
}

impl Problem {
    pub fn variable(&self, x: IntVar) -> &Variable {
        &self.variables[x.index() - 1]
    }

    /// The least and the greatest value of a sum of terms, saturating.
    pub fn bounds(&self, terms: &[(i64, IntVar)]) -> (i128, i128) {
        terms.iter().fold((0, 0), |(min, max), &(coefficient, x)| {
            let (low, high) = self.variable(x).domain.bounds().unwrap_or_default();
            let [a, b] = [low, high].map(|value| i128::from(coefficient) * i128::from(value));
            (min.saturating_add(a.min(b)), max.saturating_add(a.max(b)))
        })
    }
}

impl Kind {
    /// The constraint that a sum is one of the values. Those that leave `i64` cannot be reached.
    pub fn linear(mut sum: Sum, values: &IntSet) -> Kind {
        let is_negated = sum.terms.first().is_some_and(|term| term.0 < 0);
        let moved = |value: i64| {
            let value = i128::from(value) - sum.constant;
            let value = if is_negated { -value } else { value };
            value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
        };
        let ranges = values
            .ranges()
            .iter()
            .map(|&(min, max)| (moved(min), moved(max)));
        let values = IntSet::from_ranges(ranges.map(|(a, b)| (a.min(b), a.max(b))));
        if is_negated {
            sum = sum.negated();
        }
        Kind::Linear(sum.terms, values)
    }
}
