//! Constraints on terms: disequality, types, and absence.

use super::term::Tag;
use super::walk::Walk;
use super::watchers::Watcher;
use super::{Store, Term, Type};
use crate::Stop;

/// How many of a variable's newest watchers are searched for a repeat. Repeats do no harm, and
/// searching them all would be quadratic.
const REPEAT_SEARCH: usize = 8;

impl Store {
    /// Constrains two terms never to become identical.
    #[inline]
    pub fn differ(&mut self, left: Term, right: Term) -> Result<(), Stop> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        match (left.is_var(), right.is_var()) {
            _ if left == right => self.fail(),
            (true, _) => self.keep_apart(left, right),
            (_, true) => self.keep_apart(right, left),
            _ if left.has_fields() && right.has_fields() => self.differ_in_fields(left, right),
            _ => Ok(()),
        }
    }

    /// The terms are identical once all bindings of their unifier hold, so one of them is enough
    /// to watch.
    fn differ_in_fields(&mut self, left: Term, right: Term) -> Result<(), Stop> {
        let Some(bindings) = self.unifier(left, right) else {
            return Ok(());
        };
        match *bindings {
            [] => self.fail(),
            [(var, value)] => self.keep_apart(var, value),
            [(var, value), ..] => {
                self.watch_binding(var, value, left, right);
                Ok(())
            }
        }
    }

    fn keep_apart(&mut self, var: Term, other: Term) -> Result<(), Stop> {
        if other.is_var() || self.cell(var).admits(other) {
            self.watch_binding(var, other, var, other);
            if self.domains.is_some() {
                return self.separate_domains(var, other);
            }
        }
        Ok(())
    }

    fn watch_binding(&mut self, var: Term, value: Term, left: Term, right: Term) {
        let watcher = self.new_dif(left, right, value.is_var());
        self.attach(var, watcher);
        if value.is_var() {
            self.attach(value, watcher);
        }
    }

    /// Constrains a term to a type.
    #[inline]
    pub fn require(&mut self, term: Term, required: Type) -> Result<(), Stop> {
        let term = self.resolve(term);
        if !term.is_var() {
            return if required.admits(term) && !self.is_untyped_box(term) {
                Ok(())
            } else {
                self.fail()
            };
        }
        let cell = self.cell(term);
        let Some(typed) = cell.with_type(required) else {
            return self.fail();
        };
        if typed != cell {
            self.heap.set(term.address(), cell.0, typed.0);
        }
        Ok(())
    }

    /// Constrains `needle` never to be `haystack`, nor any part of it. Labels and features are
    /// not parts.
    pub fn exclude(&mut self, needle: Term, haystack: Term) -> Result<(), Stop> {
        let needle = self.resolve(needle);
        let is_word = matches!(needle.tag(), Tag::Atom | Tag::Int);
        let (mut part, mut walk) = (self.resolve(haystack), Walk::new());
        loop {
            if part == needle {
                return self.fail();
            } else if !is_word {
                self.differ(needle, part)?;
            }
            if part.is_var() {
                self.exclude_from_variable(needle, part)?;
            } else if part.is_compound() {
                walk.descend(self.field_cells(part));
            }
            let Some(address) = walk.next() else {
                return Ok(());
            };
            part = self.at(address);
        }
    }

    fn exclude_from_variable(&mut self, needle: Term, var: Term) -> Result<(), Stop> {
        let is_repeat =
            |watcher| matches!(self.watcher(watcher), Watcher::Absent(n) if n == needle);
        if !self.watchers(var).take(REPEAT_SEARCH).any(is_repeat) {
            let watcher = self.new_absent(needle);
            self.attach(var, watcher);
        }
        if needle.tag() == Tag::Int {
            self.separate_domains(var, needle)
        } else {
            Ok(())
        }
    }
}
