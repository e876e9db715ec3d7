//! The notes through which traced code tells the explorer where it is.

use super::{Compiler, Problem};
use crate::goals::code::Op;
use crate::goals::goal::{Form, Goal};
use crate::goals::trace::{Note, Topic};

/// A note has only the outermost of more variables than this.
const MAX_VARIABLES: usize = 64;

impl Compiler<'_> {
    /// Adds the notes that are due before a goal.
    pub(super) fn note_before(&mut self, goal: &Goal, is_last: bool) -> Result<(), Problem> {
        match &goal.0.form {
            Form::Any { .. } if goal.0.parts.len() > 1 => {
                // A body that is one disjunction has its branches as its clauses.
                let is_at_start = self.ops.len() == usize::from(self.uses_row);
                if is_at_start && is_last && self.is_relation {
                    self.rule = None;
                }
                self.note_rule()
            }
            Form::All | Form::Any { .. } | Form::Fresh(..) => Ok(()),
            Form::Unify(..) | Form::Differ(..) | Form::Absent(..) | Form::Require(..) => Ok(()),
            Form::Act(..) => self.note_rule().and_then(|()| self.note(Topic::Scope)),
            Form::Distribute(list, _) => {
                self.note_rule()?;
                self.fill_all();
                let list = self.pattern(list)?;
                self.note(Topic::Labelling(list))
            }
            _ => self.note_rule(),
        }
    }

    /// Ends the leading tests of the rule that has begun, if any has.
    pub(super) fn note_rule(&mut self) -> Result<(), Problem> {
        match self.rule.take() {
            Some(rule) => self.note(Topic::Rule(rule)),
            None => Ok(()),
        }
    }

    fn note(&mut self, topic: Topic) -> Result<(), Problem> {
        self.fill_all();
        let places = self.places.iter().map(|(&var, &place)| (place, var));
        let mut vars: Vec<_> = places.collect();
        if vars.len() > MAX_VARIABLES {
            vars.select_nth_unstable(MAX_VARIABLES);
            vars.truncate(MAX_VARIABLES);
        }
        vars.sort_unstable();
        let mut variables = Vec::new();
        for (_, var) in vars {
            let place = self.pattern(&var.into())?;
            variables.extend(self.names.as_ref().map(|names| (names.of(var), place)));
        }
        self.ops.push(Op::Note(Box::new(Note {
            topic,
            variables,
            parameters: self.is_relation.then_some(self.parameters),
        })));
        Ok(())
    }
}
