//! The compiled form of goals.

use std::ops::Deref;
use std::sync::Arc;

use ozspace_search::Distribution;
use ozspace_spaces::machine::{Charge, Pattern};
use ozspace_spaces::{SpaceError, Term, Type, Var, Wake};

use super::goal::{Action, Expander, Keep};
use super::relation::Relation;
use super::trace::{Names, Note};

/// The number of registers. A block that needs more keeps its variables in the heap.
pub(super) const SLOTS: usize = 16;

pub(super) type Slots = [Term; SLOTS];

/// A position in a block.
pub(super) type Pc = u32;

/// The instructions from `Choose` on never fall through to the goal after them. That goal, if
/// there is one, has been saved by a `Push`, and a `Return` reaches it.
pub(super) enum Op {
    /// Builds `subject` and matches `pattern` against it.
    Unify {
        subject: Pattern,
        pattern: Pattern,
    },
    Differ(Pattern, Pattern),
    Absent(Pattern, Pattern),
    Require(Pattern, Type),
    Act(Pattern, Action),
    /// Puts a new variable in each slot of a bit set.
    Fill(u32),
    /// Moves the parameters to the start of a new row of variables.
    Row {
        parameters: u32,
        len: u32,
    },
    /// Only in the code of a recorded search.
    Note(Box<Note>),
    Fail,
    Return,
    /// Saves a continuation.
    Push(Pc),
    Call {
        relation: &'static Relation,
        arguments: Box<[Pattern]>,
        is_last: bool,
    },
    Choose {
        branches: Vec<Pc>,
        is_sequential: bool,
    },
    Expand {
        subject: Option<Pattern>,
        expander: Expander,
        visible: Visible,
    },
    Distribute(Pattern, Box<Distribution>),
    /// The task's code follows.
    Wait(Pattern, Wake),
    /// A `Skip` follows, and then the code for the child space.
    Search(Box<Search>),
    /// Passes over the answer that the `Search` before it has offered.
    Skip,
    /// Merges the answer that a `Search` has offered.
    Adopt,
}

/// The variables in scope, for goals that are compiled later.
pub(super) type Visible = Box<[(Var, Pattern)]>;

pub(super) struct Search {
    pub purpose: Purpose,
    pub visible: Visible,
    /// Where to go with an answer, and where without any.
    pub exits: Vec<Pc>,
}

pub(super) enum Purpose {
    Guard(Keep),
    Collect { template: Pattern, list: Pattern },
}

pub(super) struct Block {
    /// The relation that it comes from, or nothing for a query.
    pub name: &'static str,
    pub ops: Vec<Op>,
    pub scope: Option<Arc<Scope>>,
    /// Present if it is compiled for a recorded search.
    pub names: Option<Names>,
}

impl Block {
    #[cold]
    pub fn error(name: &str, cause: impl std::fmt::Display) -> SpaceError {
        let message = match name {
            "" => format!("in the query: {cause}"),
            _ => format!("in the relation `{name}`: {cause}"),
        };
        SpaceError::Goal(message.into())
    }
}

/// The terms of the variables that a delayed goal can have captured.
pub(super) struct Scope {
    pub terms: Vec<(Var, Term)>,
    pub outer: Option<Arc<Scope>>,
    /// For the scope and the block that is compiled in it.
    pub _charge: Charge,
}

impl Scope {
    /// A term found further out is kept here too, so that recursion finds it nearby.
    pub fn find(&mut self, var: Var) -> Option<Term> {
        let own = |scope: &Scope| Some(scope.terms.iter().rfind(|entry| entry.0 == var)?.1);
        own(self).or_else(|| {
            let mut outer = std::iter::successors(self.outer.as_deref(), |s| s.outer.as_deref());
            outer
                .find_map(own)
                .inspect(|&term| self.terms.push((var, term)))
        })
    }
}

/// Iterative, as the chain is as long as a recursion is deep.
impl Drop for Scope {
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Arc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

/// A relation's block lives for good, so threads need not share a count of its users.
#[derive(Clone)]
pub(super) enum Code {
    Static(&'static Block),
    Dynamic(Arc<Block>),
}

impl Deref for Code {
    type Target = Block;

    #[inline]
    fn deref(&self) -> &Block {
        match self {
            Code::Static(block) => block,
            Code::Dynamic(block) => block,
        }
    }
}
