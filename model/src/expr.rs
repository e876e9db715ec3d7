//! Integer expressions.

use ozspace_propagators::Relation;
use ozspace_spaces::{IntSet, IntVar};

use super::cond::{Cond, Form};
use super::ownership::Serial;
use super::{Bool, Int};

/// The deepest nesting of operations. Copying, posting and dropping recurse along it.
pub(super) const MAX_DEPTH: u16 = 200;

/// An integer expression over the variables of a model, made with `+ - * / %` and the methods.
///
/// Division truncates, and the remainder has the sign of the dividend, as in Rust. Where an
/// expression has no value, as at a division by zero, the comparison that contains it is false.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expr {
    pub(super) terms: Vec<(i64, Atom)>,
    pub(super) constant: i64,
    /// Whether a coefficient or the constant has left the range of `i64`.
    pub(super) has_overflowed: bool,
    /// Past [`MAX_DEPTH`], a part has been dropped, and posting is an error.
    pub(super) depth: u16,
}

#[derive(Clone, Debug)]
pub(super) enum Atom {
    Var(Int),
    Result(Box<Operation>),
}

#[derive(Clone, Debug)]
pub(super) enum Operation {
    Binary(Operator, Expr, Expr),
    Absolute(Expr),
    Maximum(Vec<Expr>),
    Minimum(Vec<Expr>),
    Element(Vec<Expr>, Expr),
    Truth(Cond),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Times,
    Divide,
    Remainder,
    Power,
}

impl Operation {
    fn depth(&self) -> u16 {
        let deepest = |items: &[Expr]| items.iter().map(|item| item.depth).fold(0, u16::max);
        1 + match self {
            Operation::Binary(_, x, y) => x.depth.max(y.depth),
            Operation::Absolute(x) => x.depth,
            Operation::Maximum(items) | Operation::Minimum(items) => deepest(items),
            Operation::Element(items, index) => deepest(items).max(index.depth),
            Operation::Truth(cond) => cond.depth(),
        }
    }
}

impl Expr {
    pub(super) fn too_deep() -> Expr {
        Expr {
            depth: MAX_DEPTH + 1,
            ..Expr::default()
        }
    }

    fn of(atom: Atom) -> Expr {
        Expr {
            terms: vec![(1, atom)],
            ..Expr::default()
        }
    }

    pub(super) fn result_of(operation: Operation) -> Expr {
        match operation.depth() {
            depth @ ..=MAX_DEPTH => Expr {
                depth,
                ..Expr::of(Atom::Result(Box::new(operation)))
            },
            _ => Expr::too_deep(),
        }
    }

    /// The maximum or minimum of the two. A long chain of either stays flat.
    fn extreme(mut self, other: Expr, is_maximum: bool) -> Expr {
        let items = match &mut self.terms[..] {
            [(1, Atom::Result(operation))] if self.constant == 0 && other.depth < MAX_DEPTH => {
                match (&mut **operation, is_maximum) {
                    (Operation::Maximum(items), true) | (Operation::Minimum(items), false) => {
                        Some(items).filter(|items| !items.is_empty())
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        match items {
            Some(items) => {
                self.depth = self.depth.max(other.depth + 1);
                items.push(other);
                self
            }
            None if is_maximum => max_of([self, other]),
            None => min_of([self, other]),
        }
    }

    pub(super) fn as_variable(&self) -> Option<Int> {
        match self.terms[..] {
            [(1, Atom::Var(x))]
                if self.constant == 0 && !self.has_overflowed && self.depth == 0 =>
            {
                Some(x)
            }
            _ => None,
        }
    }

    pub(super) fn as_constant(&self) -> Option<i64> {
        let is_sound = !self.has_overflowed && self.depth <= MAX_DEPTH;
        (self.terms.is_empty() && is_sound).then_some(self.constant)
    }

    pub(super) fn plus(mut self, other: Expr) -> Expr {
        let (constant, overflows) = self.constant.overflowing_add(other.constant);
        self.terms.extend(other.terms);
        self.constant = constant;
        self.depth = self.depth.max(other.depth);
        self.has_overflowed |= overflows || other.has_overflowed;
        self
    }

    pub(super) fn minus(self, other: Expr) -> Expr {
        self.plus(other.scaled(-1))
    }

    pub(super) fn scaled(mut self, factor: i64) -> Expr {
        let coefficients = self.terms.iter_mut().map(|(coefficient, _)| coefficient);
        for number in coefficients.chain([&mut self.constant]) {
            let (product, overflows) = number.overflowing_mul(factor);
            *number = product;
            self.has_overflowed |= overflows;
        }
        self
    }

    pub(super) fn times(self, other: Expr) -> Expr {
        match (self.as_constant(), other.as_constant()) {
            (_, Some(factor)) => self.scaled(factor),
            (Some(factor), _) => other.scaled(factor),
            _ => Expr::result_of(Operation::Binary(Operator::Times, self, other)),
        }
    }

    pub(super) fn quotient(self, other: Expr) -> Expr {
        Expr::result_of(Operation::Binary(Operator::Divide, self, other))
    }

    pub(super) fn remainder(self, other: Expr) -> Expr {
        Expr::result_of(Operation::Binary(Operator::Remainder, self, other))
    }

    fn compared(self, relation: Relation, other: Expr) -> Cond {
        Cond(Form::Comparison(self.minus(other), relation))
    }
}

/// Gives variables and expressions the same methods.
macro_rules! methods {
    ($($type:ty),*) => {$(
        impl $type {
            /// `self = other`
            pub fn eq(self, other: impl Into<Expr>) -> Cond {
                Expr::from(self).compared(Relation::Equals, other.into())
            }

            /// `self != other`
            pub fn ne(self, other: impl Into<Expr>) -> Cond {
                Expr::from(self).compared(Relation::Differs, other.into())
            }

            /// `self <= other`
            pub fn le(self, other: impl Into<Expr>) -> Cond {
                Expr::from(self).compared(Relation::AtMost, other.into())
            }

            /// `self < other`
            pub fn lt(self, other: impl Into<Expr>) -> Cond {
                (self + 1).le(other)
            }

            /// `self >= other`
            pub fn ge(self, other: impl Into<Expr>) -> Cond {
                other.into().le(self)
            }

            /// `self > other`
            pub fn gt(self, other: impl Into<Expr>) -> Cond {
                other.into().lt(self)
            }

            /// Whether it is one of these values.
            pub fn is_in(self, values: impl Into<IntSet>) -> Cond {
                Cond(Form::Member(self.into(), values.into()))
            }

            /// Its magnitude.
            pub fn abs(self) -> Expr {
                Expr::result_of(Operation::Absolute(self.into()))
            }

            /// Its power. A negative exponent gives the truncated reciprocal, and 0⁰ is 1.
            pub fn pow(self, exponent: impl Into<Expr>) -> Expr {
                Expr::result_of(Operation::Binary(Operator::Power, self.into(), exponent.into()))
            }

            /// The lesser of the two.
            pub fn min(self, other: impl Into<Expr>) -> Expr {
                Expr::from(self).extreme(other.into(), false)
            }

            /// The greater of the two.
            pub fn max(self, other: impl Into<Expr>) -> Expr {
                Expr::from(self).extreme(other.into(), true)
            }
        }
    )*};
}

methods!(Int, Expr);

/// The sum of the items. Conditions count as 0 or 1, so it also counts those that hold.
pub fn sum(items: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    items.into_iter().sum()
}

/// The sum of each item times its weight.
pub fn weighted_sum<X: Into<Expr>>(terms: impl IntoIterator<Item = (i64, X)>) -> Expr {
    sum(terms.into_iter().map(|(weight, x)| x.into().scaled(weight)))
}

/// The greatest of the items. It has no value if there are none.
pub fn max_of(items: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    Expr::result_of(Operation::Maximum(expressions(items)))
}

/// The least of the items. It has no value if there are none.
pub fn min_of(items: impl IntoIterator<Item: Into<Expr>>) -> Expr {
    Expr::result_of(Operation::Minimum(expressions(items)))
}

/// `items[index]`, counting from 0. It has no value if the index is out of range.
pub fn element(items: impl IntoIterator<Item: Into<Expr>>, index: impl Into<Expr>) -> Expr {
    Expr::result_of(Operation::Element(expressions(items), index.into()))
}

fn expressions(items: impl IntoIterator<Item: Into<Expr>>) -> Vec<Expr> {
    items.into_iter().map(Into::into).collect()
}

impl<T: Into<Expr>> std::iter::Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Expr {
        items.map(Into::into).fold(Expr::default(), Expr::plus)
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Expr {
        Expr {
            constant,
            ..Expr::default()
        }
    }
}

impl From<IntVar> for Expr {
    fn from(x: IntVar) -> Expr {
        Int(x, Serial::UNKNOWN).into()
    }
}

impl From<Int> for Expr {
    fn from(x: Int) -> Expr {
        Expr::of(Atom::Var(x))
    }
}

impl From<Bool> for Expr {
    fn from(b: Bool) -> Expr {
        b.int().into()
    }
}

impl From<Cond> for Expr {
    fn from(cond: Cond) -> Expr {
        Expr::result_of(Operation::Truth(cond))
    }
}

impl<T: Clone + Into<Expr>> From<&T> for Expr {
    fn from(item: &T) -> Expr {
        item.clone().into()
    }
}
