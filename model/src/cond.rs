//! Conditions: expressions that are true or false.

use ozspace_propagators::Relation;
use ozspace_spaces::{IntSet, Lit};

use super::expr::MAX_DEPTH;
use super::ownership::Serial;
use super::{Bool, Expr};

/// A statement about the variables of a model. `& | ^ !` combine statements.
#[derive(Clone, Debug)]
#[must_use = "a condition constrains nothing until it is posted"]
pub struct Cond(pub(super) Form);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Lit(Lit, Serial),
    /// The expression against 0.
    Comparison(Expr, Relation),
    Member(Expr, IntSet),
    /// With its depth.
    Joined(Connective, Vec<Cond>, u16),
    Not(Box<Cond>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    All,
    Any,
    Odd,
}

impl Cond {
    fn join(connective: Connective, parts: Vec<Cond>, deepest: u16) -> Cond {
        match deepest < MAX_DEPTH {
            true => Cond(Form::Joined(connective, parts, deepest + 1)),
            false => Expr::too_deep().eq(0),
        }
    }

    fn join_all(connective: Connective, parts: impl IntoIterator<Item: Into<Cond>>) -> Cond {
        let parts: Vec<Cond> = parts.into_iter().map(Into::into).collect();
        let deepest = parts.iter().map(Cond::depth).fold(0, u16::max);
        Cond::join(connective, parts, deepest)
    }

    /// A long chain of one operator stays flat, so nothing recurses along it.
    pub(super) fn joined(self, connective: Connective, other: Cond) -> Cond {
        let parts = |cond: Cond| match cond.0 {
            Form::Joined(inner, parts, depth) if inner == connective => (depth - 1, parts),
            _ => (cond.depth(), vec![cond]),
        };
        let ((depth, mut all), (other_depth, more)) = (parts(self), parts(other));
        all.extend(more);
        Cond::join(connective, all, depth.max(other_depth))
    }

    pub(super) fn depth(&self) -> u16 {
        match &self.0 {
            Form::Lit(..) => 0,
            Form::Comparison(expr, _) | Form::Member(expr, _) => expr.depth,
            Form::Joined(.., depth) => *depth,
            Form::Not(inner) => inner.depth(),
        }
    }

    pub(super) fn negated(self) -> Cond {
        match self.0 {
            Form::Lit(lit, serial) => Cond(Form::Lit(!lit, serial)),
            Form::Not(inner) => *inner,
            _ => Cond(Form::Not(Box::new(self))),
        }
    }
}

/// Gives Booleans and conditions the same methods.
macro_rules! methods {
    ($($type:ty),*) => {$(
        impl $type {
            /// If this holds, so does `other`.
            pub fn implies(self, other: impl Into<Cond>) -> Cond {
                !self | other
            }

            /// Both hold, or neither.
            pub fn iff(self, other: impl Into<Cond>) -> Cond {
                !self ^ other
            }
        }
    )*};
}

methods!(Bool, Cond);

/// Whether every one holds.
pub fn all_of(conds: impl IntoIterator<Item: Into<Cond>>) -> Cond {
    Cond::join_all(Connective::All, conds)
}

/// Whether at least one holds.
pub fn any_of(conds: impl IntoIterator<Item: Into<Cond>>) -> Cond {
    Cond::join_all(Connective::Any, conds)
}

impl From<Lit> for Cond {
    fn from(lit: Lit) -> Cond {
        Cond(Form::Lit(lit, Serial::UNKNOWN))
    }
}

impl From<bool> for Cond {
    fn from(truth: bool) -> Cond {
        Lit::from(truth).into()
    }
}

impl From<Bool> for Cond {
    fn from(b: Bool) -> Cond {
        Cond(Form::Lit(b.lit(), b.0.1))
    }
}

impl<T: Clone + Into<Cond>> From<&T> for Cond {
    fn from(item: &T) -> Cond {
        item.clone().into()
    }
}
