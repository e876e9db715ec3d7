//! The proof tree, for the explorer.
//!
//! A recorded search runs code that is compiled with notes. Each space carries a [`Tracer`] that
//! knows its node, so the tree is right under every engine.

mod tracer;
mod writer;

use std::sync::{Arc, OnceLock};

use ozspace_spaces::{Pattern, Var};
use rustc_hash::FxHashMap;

pub(super) use tracer::Tracer;

use super::code::Op;
use super::goal::Goal;

/// The name of a query's variable, or of the list of them.
pub(super) const ANSWER: &str = "answer";

pub(super) struct Note {
    pub topic: Topic,
    /// The variables in scope, outermost first.
    pub variables: Vec<(Var, Pattern)>,
    /// In the body of a relation, how many of them are its parameters.
    pub parameters: Option<usize>,
}

pub(super) enum Topic {
    /// A rule has passed its leading unifications and constraints.
    Rule(Rule),
    /// Constraints follow, which need names for their variables.
    Scope,
    /// This list is about to be distributed.
    Labelling(Pattern),
}

/// A branch of a disjunction, or a whole body: what Prolog calls a clause.
pub(super) struct Rule {
    goal: Goal,
    /// Its position among the branches, and their number.
    branch: Option<(usize, usize)>,
    text: OnceLock<String>,
}

impl Rule {
    pub fn new(goal: &Goal, branch: Option<(usize, usize)>) -> Rule {
        Rule {
            goal: goal.clone(),
            branch,
            text: OnceLock::new(),
        }
    }

    /// Which rule it is of `owner`, a relation or else the query.
    pub fn heading(&self, owner: &str) -> String {
        let owner = if owner.is_empty() { "query" } else { owner };
        match self.branch {
            Some((index, count)) => format!("{owner}, branch {} of {count}", index + 1),
            None => owner.into(),
        }
    }
}

impl Op {
    pub fn rule(&self) -> Option<&Rule> {
        match self {
            Op::Note(note) => match &note.topic {
                Topic::Rule(rule) => Some(rule),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The names of a block's variables. Those that no macro has named are `v1`, `v2` and so on.
#[derive(Clone, Default)]
pub(super) struct Names {
    known: FxHashMap<Var, Arc<str>>,
    unnamed: usize,
}

impl Names {
    pub fn add(&mut self, vars: &[Var], written: &[&str]) {
        for (index, &var) in vars.iter().enumerate() {
            self.known
                .entry(var)
                .or_insert_with(|| match written.get(index) {
                    Some(&name) => name.into(),
                    None => {
                        self.unnamed += 1;
                        format!("v{}", self.unnamed).into()
                    }
                });
        }
    }

    /// For a delayed goal, which may have captured them. A deep recursion forgets them at times.
    pub fn inherited(&self) -> Names {
        const MAX_INHERITED: usize = 256;
        let mut names = self.clone();
        if names.known.len() > MAX_INHERITED {
            names.known = FxHashMap::default();
        }
        names
    }

    fn of(&self, var: Var) -> Arc<str> {
        self.known.get(&var).cloned().unwrap_or_else(|| "_".into())
    }
}
