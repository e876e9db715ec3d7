//! Float variables whose values follow from integers: prices, shares, means and ratios.
//!
//! Their constraints are kept until the model ends, since a definition may come after its uses.
//! Then each variable becomes an exact fraction of integer variables.

mod exact;
mod fractions;
mod quotient;
mod reading;
mod solving;

use super::expr::Expr;
use ozspace_input::Location;
use ozspace_propagators::{Condition, Relation};
use ozspace_spaces::IntVar;
use rustc_hash::FxHashMap;

pub(super) use fractions::{Fraction, to_float};
pub(super) use quotient::Quotient;

/// A float variable, by the order of declaration.
pub(super) type FloatVar = usize;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Constant(f64),
    Variable(FloatVar),
}

/// The float variables and their constraints.
#[derive(Default)]
pub(super) struct Decimals {
    /// For each variable, whether the modeller declared it and the file names no definition.
    is_decision: Vec<bool>,
    /// Where the first of those are declared. Finding a place takes time.
    places: FxHashMap<FloatVar, Location>,
    constraints: Vec<FloatConstraint>,
}

struct FloatConstraint {
    form: Form,
    operands: Vec<Operand>,
    name: Option<String>,
}

enum Form {
    /// The weighted sum of the operands against zero.
    Linear {
        weights: Vec<f64>,
        comparison: Comparison,
        condition: Condition,
    },
    /// The last operand is a function of the others.
    Function(Function),
    /// The operand lies in one of these ranges.
    Within {
        ranges: Vec<(f64, f64)>,
        condition: Condition,
    },
}

#[derive(Clone, Copy)]
struct Comparison {
    relation: Relation,
    is_strict: bool,
}

#[derive(Clone, Copy)]
enum Function {
    Integer(IntVar),
    Times,
    Divide,
    Power(i128),
    Absolute,
    Minimum,
    Maximum,
    Element(IntVar),
}

impl Decimals {
    pub fn new_var(&mut self) -> FloatVar {
        self.is_decision.push(false);
        self.is_decision.len() - 1
    }

    pub fn mark_as_decision(&mut self, x: FloatVar, name: Expr) {
        const MOST_PLACES: usize = 256;
        self.is_decision[x] = true;
        if self.places.len() < MOST_PLACES {
            self.places.insert(x, name.location());
        }
    }

    pub fn confine(&mut self, operand: Operand, ranges: &[(f64, f64)]) {
        let (ranges, condition) = (ranges.to_vec(), Condition::Always);
        self.add(Form::Within { ranges, condition }, vec![operand]);
    }

    pub fn equate(&mut self, x: Operand, y: Operand) {
        let comparison = Comparison {
            relation: Relation::Equals,
            is_strict: false,
        };
        let (weights, condition) = (vec![1.0, -1.0], Condition::Always);
        self.add(
            Form::Linear {
                weights,
                comparison,
                condition,
            },
            vec![x, y],
        );
    }

    /// The variable, or a new one for a constant.
    pub fn as_var(&mut self, operand: Operand) -> FloatVar {
        if let Operand::Variable(x) = operand {
            return x;
        }
        let x = self.new_var();
        self.equate(Operand::Variable(x), operand);
        x
    }

    fn add(&mut self, form: Form, operands: Vec<Operand>) {
        self.constraints.push(FloatConstraint {
            form,
            operands,
            name: None,
        });
    }
}
