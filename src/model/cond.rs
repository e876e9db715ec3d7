//! Conditions: expressions that are true or false.

use ozspace_propagators::Relation;
use ozspace_spaces::{IntSet, Lit};

use super::{Bool, Expr};

/// A statement about the variables of a model. `& | ^ !` combine statements.
#[derive(Clone, Debug)]
#[must_use = "a condition constrains nothing until it is posted"]
pub struct Cond(pub(super) Form);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Lit(Lit),
    /// The expression against 0.
    Comparison(Expr, Relation),
    Member(Expr, IntSet),
    Joined(Connective, Vec<Cond>),
    Not(Box<Cond>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    All,
    Any,
    Odd,
}

impl Cond {
    /// A long chain of one operator stays flat, so nothing recurses along it.
    pub(super) fn joined(self, connective: Connective, other: Cond) -> Cond {
        let parts = |cond: Cond| match cond.0 {
            Form::Joined(inner, parts) if inner == connective => parts,
            form => vec![Cond(form)],
        };
        let mut all = parts(self);
        all.extend(parts(other));
        Cond(Form::Joined(connective, all))
    }

    pub(super) fn negated(self) -> Cond {
        match self.0 {
            Form::Lit(lit) => Cond(Form::Lit(!lit)),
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
    let conds = conds.into_iter().map(Into::into).collect();
    Cond(Form::Joined(Connective::All, conds))
}

/// Whether at least one holds.
pub fn any_of(conds: impl IntoIterator<Item: Into<Cond>>) -> Cond {
    let conds = conds.into_iter().map(Into::into).collect();
    Cond(Form::Joined(Connective::Any, conds))
}

impl From<Lit> for Cond {
    fn from(lit: Lit) -> Cond {
        Cond(Form::Lit(lit))
    }
}

impl From<bool> for Cond {
    fn from(truth: bool) -> Cond {
        Lit::from(truth).into()
    }
}

impl From<Bool> for Cond {
    fn from(b: Bool) -> Cond {
        b.lit().into()
    }
}

impl<T: Clone + Into<Cond>> From<&T> for Cond {
    fn from(item: &T) -> Cond {
        item.clone().into()
    }
}
