//! Where the variables of a block are kept: in its slots, or in a row on the heap.

use ozspace_spaces::machine::{Pattern, Place};
use ozspace_spaces::{Value, Var};

use super::{Compiler, Fresh, Problem};
use crate::goals::code::{Op, SLOTS, Visible};

impl Compiler<'_> {
    pub(super) fn fill_all(&mut self) {
        let empty = self.slots_in_scope() & !self.usage.filled;
        self.ops.extend((empty != 0).then_some(Op::Fill(empty)));
        self.usage.filled |= empty;
    }

    pub(super) fn slots_in_scope(&self) -> u32 {
        if self.uses_row {
            0
        } else {
            (1 << self.places.len()) - 1
        }
    }

    pub(super) fn bind(&mut self, (vars, written): Fresh) -> Result<(), Problem> {
        if let Some(names) = &mut self.names {
            names.add(vars, written);
        }
        for &var in vars {
            if self.uses_row {
                self.places.insert(var, self.usage.row_len);
                self.usage.row_len += 1;
                self.longest_row = self.longest_row.max(self.usage.row_len);
            } else if self.places.len() < SLOTS {
                self.usage.filled &= !(1 << self.places.len());
                self.places.insert(var, self.places.len() as u32);
            } else {
                return Err(Problem::OutOfSlots);
            }
        }
        Ok(())
    }

    pub(super) fn unbind(&mut self, vars: &[Var]) {
        for var in vars {
            self.places.remove(var);
        }
    }

    /// The side that exists already is the subject, so that the other need not be built.
    pub(super) fn unification(&mut self, left: &Value, right: &Value) -> Result<Op, Problem> {
        let precedence = |side: &Value| match side.as_var().map(|var| self.places.get(&var)) {
            Some(Some(slot)) if !self.uses_row && self.usage.filled >> slot & 1 == 0 => 0,
            None => 1,
            Some(_) => 2,
        };
        let (subject, pattern) = if precedence(left) >= precedence(right) {
            (left, right)
        } else {
            (right, left)
        };
        Ok(Op::Unify {
            subject: self.pattern(subject)?,
            pattern: self.pattern(pattern)?,
        })
    }

    pub(super) fn pattern(&mut self, value: &Value) -> Result<Pattern, Problem> {
        Pattern::new(value, |var| match self.places.get(&var) {
            Some(&index) if self.uses_row => Ok(Place::Row(index)),
            Some(&slot) if self.usage.filled >> slot & 1 == 1 => Ok(Place::Slot(slot)),
            Some(&slot) => {
                self.usage.filled |= 1 << slot;
                Ok(Place::Fill(slot))
            }
            None => (self.outer.as_mut().and_then(|outer| outer.find(var)))
                .map(Place::Term)
                .ok_or(Problem::OutOfScope),
        })
    }

    pub(super) fn visible(&mut self) -> Result<Visible, Problem> {
        let vars: Vec<Var> = self.places.keys().copied().collect();
        vars.into_iter()
            .map(|var| Ok((var, self.pattern(&var.into())?)))
            .collect()
    }
}
