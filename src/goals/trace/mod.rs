//! The proof tree, for the explorer.
//!
//! A recorded search runs code that is compiled with notes. Each space carries a [`Tracer`] that
//! knows its node, so the tree is right under every engine.

mod scopes;
mod tracer;
mod writer;

use std::fmt;
use std::sync::OnceLock;

use ozspace_spaces::Var;
use ozspace_spaces::machine::Pattern;
use rustc_hash::FxHashMap;

pub(super) use tracer::Tracer;

use super::code::Op;
use super::goal::Goal;

/// The name of a query's variable, or of the list of them.
pub(super) const ANSWER: &str = "answer";

pub(super) struct Note {
    pub topic: Topic,
    /// The variables in scope, outermost first.
    pub variables: Vec<(Name, Pattern)>,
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

#[derive(Clone, Copy)]
pub(super) enum Name {
    /// As a macro has kept it.
    Written(&'static str),
    Numbered(usize),
    Forgotten,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Written(name) => f.write_str(name),
            Name::Numbered(number) => write!(f, "v{number}"),
            Name::Forgotten => f.write_str("_"),
        }
    }
}

/// The names of a block's variables.
#[derive(Clone, Default)]
pub(super) struct Names {
    known: FxHashMap<Var, Name>,
    numbered: usize,
}

impl Names {
    pub fn add(&mut self, vars: &[Var], written: &[&'static str]) {
        for (index, &var) in vars.iter().enumerate() {
            let name = written.get(index).map(|&name| Name::Written(name));
            self.known.entry(var).or_insert_with(|| {
                self.numbered += usize::from(name.is_none());
                name.unwrap_or(Name::Numbered(self.numbered))
            });
        }
    }

    /// For a delayed goal, which may have captured them. A deep recursion forgets them at times.
    pub fn inherited(&self) -> Names {
        const MAX_INHERITED: usize = 256;
        let known = Some(&self.known).filter(|known| known.len() <= MAX_INHERITED);
        Names {
            known: known.cloned().unwrap_or_default(),
            ..*self
        }
    }

    pub fn of(&self, var: Var) -> Name {
        self.known.get(&var).copied().unwrap_or(Name::Forgotten)
    }
}
