//! The start of a term or a goal as text.

use std::fmt::{self, Write};

use ozspace_spaces::machine::Instantiating;
use ozspace_spaces::machine::{Pattern, Place};
use ozspace_spaces::{Feature, Kind, Store, Term, TermError, Type, Value, Wake};
use rustc_hash::FxHashMap;

use super::Names;
use crate::goals::goal::{Form, Goal, Keep};
use ozspace_explorer::write_runs;

/// The most bytes of a text. It also ends cyclic terms, and bounds the recursion.
const MAX_TEXT: usize = 600;

struct Capped(String);

impl Write for Capped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() >= MAX_TEXT {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}

/// The start of what `write` writes.
pub fn capped(write: impl FnOnce(&mut dyn Write) -> fmt::Result) -> String {
    let mut text = Capped(String::new());
    if write(&mut text).is_err() {
        text.0.push('…');
    }
    text.0
}

/// Free variables without a name are numbered as they are met, and show their domains in braces.
#[derive(Default)]
pub struct TermWriter {
    names: FxHashMap<Term, String>,
    /// Whether it writes source, where atoms are strings and a variable without a name is `_`.
    is_source: bool,
}

impl TermWriter {
    pub fn text(&mut self, store: &Store, term: Term) -> String {
        capped(|out| self.write(out, store, term))
    }

    /// The text of a call.
    pub fn call(&mut self, store: &Store, name: &str, arguments: &[Term]) -> String {
        capped(|out| {
            write!(out, "{name}(")?;
            for (index, &argument) in arguments.iter().enumerate() {
                out.write_str(if index == 0 { "" } else { ", " })?;
                self.write(out, store, argument)?;
            }
            out.write_char(')')
        })
    }

    fn write(&mut self, out: &mut dyn Write, store: &Store, term: Term) -> fmt::Result {
        match store.kind(term) {
            Kind::Var(var) if self.is_source => {
                out.write_str(self.names.get(&var).map_or("_", |name| name))
            }
            Kind::Var(var) => {
                let unused = self.names.len();
                let mut text = self
                    .names
                    .entry(var)
                    .or_insert(format!("_{unused}"))
                    .clone();
                if let Some(x) = store.domain_of(var) {
                    text.push('{');
                    write_runs(store.network().ranges(x), &mut text);
                    text.push('}');
                }
                out.write_str(&text)
            }
            Kind::Atom(atom) if self.is_source && store.resolve(term) != Term::NIL => {
                write!(out, "{:?}", atom.name())
            }
            Kind::Cons(..) => {
                let (mut rest, mut before) = (term, '[');
                while let Kind::Cons(head, tail) = store.kind(rest) {
                    out.write_char(std::mem::replace(&mut before, ','))?;
                    self.write(out, store, head)?;
                    rest = tail;
                }
                if store.resolve(rest) != Term::NIL {
                    out.write_char('|')?;
                    self.write(out, store, rest)?;
                }
                out.write_char(']')
            }
            Kind::Record(shape) => {
                write!(out, "{}", shape.label())?;
                for (at, (feature, field)) in (1..).zip(shape.features().zip(store.fields(term))) {
                    out.write_char(if at == 1 { '(' } else { ',' })?;
                    if feature != Feature::Position(at) {
                        write!(out, "{feature}:")?;
                    }
                    self.write(out, store, field)?;
                }
                out.write_char(')')
            }
            _ => write!(out, "{}", store.view(term)),
        }
    }
}

/// A goal much as it was written, with a line for each part of its conjunction.
pub fn goal_text(goal: &Goal, names: &Names, store: &mut Store) -> String {
    let mut writer = GoalWriter {
        names,
        store,
        terms: TermWriter {
            is_source: true,
            ..TermWriter::default()
        },
    };
    capped(|out| writer.conjunction(out, goal, ",\n"))
}

/// A goal's values may hold terms of the store, so they are built there.
struct GoalWriter<'a> {
    names: &'a Names,
    store: &'a mut Store,
    terms: TermWriter,
}

impl GoalWriter<'_> {
    fn conjunction(&mut self, out: &mut dyn Write, goal: &Goal, separator: &str) -> fmt::Result {
        let (mut pending, mut is_empty) = (vec![goal], true);
        while let Some(goal) = pending.pop() {
            if matches!(goal.0.form, Form::All | Form::Fresh(..)) {
                pending.extend(goal.0.parts.iter().rev());
                continue;
            } else if !std::mem::take(&mut is_empty) {
                out.write_str(separator)?;
            }
            self.goal(out, goal)?;
        }
        out.write_str(if is_empty { "succeed()" } else { "" })
    }

    fn goal(&mut self, out: &mut dyn Write, goal: &Goal) -> fmt::Result {
        let mut parts = &goal.0.parts[..];
        let (name, values): (_, Vec<&Value>) = match &goal.0.form {
            Form::Unify(left, right) => ("eq", vec![left, right]),
            Form::Differ(left, right) => ("neq", vec![left, right]),
            Form::Absent(needle, haystack) => ("absento", vec![needle, haystack]),
            Form::Require(term, Type::Integer) => ("integero", vec![term]),
            Form::Require(term, _) => ("atomo", vec![term]),
            Form::All | Form::Fresh(..) => ("conj", vec![]),
            Form::Any { .. } if parts.is_empty() => ("fail", vec![]),
            Form::Any { is_sequential } => {
                (if *is_sequential { "choice" } else { "conde" }, vec![])
            }
            Form::Call(relation, arguments) => (relation.name, arguments.iter().collect()),
            Form::Expand(Some(subject), _) => ("project", vec![subject]),
            Form::Expand(None, _) => ("delay", vec![]),
            Form::Act(list, action) => (action.name, vec![list]),
            Form::Distribute(list, _) => ("distribute", vec![list]),
            Form::Wait(term, Wake::Determined) => ("when_determined", vec![term]),
            Form::Wait(term, _) => ("when_changed", vec![term]),
            Form::Guarded(Keep::None) => {
                parts = &parts[..1];
                ("not", vec![])
            }
            Form::Guarded(Keep::First) => ("if_once_then_else", vec![]),
            Form::Guarded(Keep::All) => ("if_then_else", vec![]),
            Form::Collect(template, list) => ("find_all", vec![template, list]),
        };
        write!(out, "{name}(")?;
        let mut separator = "";
        for value in values {
            out.write_str(std::mem::replace(&mut separator, ", "))?;
            self.value(out, value)?;
        }
        for part in parts {
            write!(out, "{}[", std::mem::replace(&mut separator, ", "))?;
            self.conjunction(out, part, ", ")?;
            out.write_char(']')?;
        }
        if matches!(
            goal.0.form,
            Form::Expand(..) | Form::Act(..) | Form::Distribute(..)
        ) {
            write!(out, "{separator}..")?;
        }
        out.write_char(')')
    }

    fn value(&mut self, out: &mut dyn Write, value: &Value) -> fmt::Result {
        let pattern = Pattern::new::<TermError>(value, |var| {
            let term = self.store.var();
            self.terms
                .names
                .insert(term, self.names.of(var).to_string());
            Ok(Place::Term(term))
        });
        let term = self
            .store
            .instantiate(&pattern.map_err(|_| fmt::Error)?, &mut []);
        self.terms.write(out, self.store, term)
    }
}
