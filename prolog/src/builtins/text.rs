//! Atoms, strings and characters.

use ozspace_spaces::Term;
use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;

use super::characters::char_type;
use super::{Builtin, pure};
use crate::machine::Machine;
use crate::signal::{Fault, Res, Signal, domain_error, ensure, out_of_memory, plain};
use crate::syntax::parse_number;
use crate::terms::{atom, char_atom, char_code};

/// The kinds of term that hold text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Atom,
    String,
    Codes,
    Chars,
    Number,
    /// A number if the text is one, and else an atom.
    Atomic,
}

impl Form {
    pub fn named(name: &str) -> Option<Form> {
        Some(match name {
            "atom" => Form::Atom,
            "string" => Form::String,
            "codes" => Form::Codes,
            "chars" => Form::Chars,
            _ => return None,
        })
    }
}

pub const TABLE: &[Builtin] = &[
    pure("atom_codes", 2, |m, a| {
        convert(m, a, Form::Atom, Form::Codes)
    }),
    pure("atom_chars", 2, |m, a| {
        convert(m, a, Form::Atom, Form::Chars)
    }),
    pure("atom_string", 2, |m, a| {
        convert(m, a, Form::Atom, Form::String)
    }),
    pure("number_codes", 2, |m, a| {
        convert(m, a, Form::Number, Form::Codes)
    }),
    pure("number_chars", 2, |m, a| {
        convert(m, a, Form::Number, Form::Chars)
    }),
    pure("string_codes", 2, |m, a| {
        convert(m, a, Form::String, Form::Codes)
    }),
    pure("string_chars", 2, |m, a| {
        convert(m, a, Form::String, Form::Chars)
    }),
    pure("string_to_atom", 2, |m, a| {
        convert(m, a, Form::String, Form::Atom)
    }),
    pure("name", 2, |m, a| convert(m, a, Form::Atomic, Form::Codes)),
    pure("text_to_string", 2, |m, a| {
        m.unify_text(a[1], Form::String, &m.store.text(a[0])?)
    }),
    pure("atom_number", 2, |m, a| match a[0].is_variable() {
        true => m.unify_text(a[0], Form::Atom, &number_text(m, a[1])?),
        false => unify_number(
            m,
            a[1],
            Some(&*m.store.atomic_text(a[0])?).filter(|text| text.trim() == *text),
        ),
    }),
    pure("number_string", 2, |m, a| match a[1].is_variable() {
        true => m.unify_text(a[1], Form::String, &number_text(m, a[0])?),
        false => unify_number(m, a[0], Some(m.store.text(a[1])?.trim())),
    }),
    pure("char_code", 2, |m, a| match a[0].is_variable() {
        true => {
            m.store.integer(a[1])?;
            m.unify(a[0], char_atom(m.store.character(a[1])?))
        }
        false if !a[1].is_variable() && a[1].as_small().is_none() => {
            Err(m.store.expected("integer", a[1]))
        }
        false => m.unify(a[1], char_code(m.store.character(a[0])?)),
    }),
    pure("atom_length", 2, length),
    pure("string_length", 2, length),
    pure("string_code", 3, |m, a| {
        let index = m.store.natural(a[0])?.checked_sub(1).ok_or(Signal::Fail)?;
        m.unify(
            a[2],
            char_code(m.store.text(a[1])?.chars().nth(index).ok_or(Signal::Fail)?),
        )
    }),
    pure("upcase_atom", 2, |m, a| {
        m.unify_text(a[1], Form::Atom, &m.store.atomic_text(a[0])?.to_uppercase())
    }),
    pure("downcase_atom", 2, |m, a| {
        m.unify_text(a[1], Form::Atom, &m.store.atomic_text(a[0])?.to_lowercase())
    }),
    pure("string_upper", 2, |m, a| {
        m.unify_text(a[1], Form::String, &m.store.text(a[0])?.to_uppercase())
    }),
    pure("string_lower", 2, |m, a| {
        m.unify_text(a[1], Form::String, &m.store.text(a[0])?.to_lowercase())
    }),
    pure("atomic_list_concat", 2, |m, a| join(m, a[0], "", a[1])),
    pure("atomic_list_concat", 3, |m, a| {
        join(m, a[0], &m.store.atomic_text(a[1])?, a[2])
    }),
    pure("split_string", 4, |m, a| {
        let (text, separators, padding) = (
            m.store.text(a[0])?,
            m.store.text(a[1])?,
            m.store.text(a[2])?,
        );
        let is_padding = |c| padding.contains(c);
        let (mut rest, mut parts) = (Some(text.trim_matches(is_padding)), Vec::new());
        while let Some(text) = rest {
            let text = text.trim_start_matches(is_padding);
            let split = text.split_once(|c| separators.contains(c));
            parts.push(
                m.store.string(
                    split
                        .map_or(text, |(part, _)| part)
                        .trim_end_matches(is_padding),
                ),
            );
            rest = split.map(|(_, rest)| rest);
        }
        m.unify_list(a[3], &parts)
    }),
    pure("normalize_space", 2, |m, a| {
        let text = m
            .store
            .text(a[1])?
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        super::io::send(m, a[0], |_, _| Ok(text))
    }),
    // '$concat'(Form, Left, Right, Whole)
    pure("$concat", 4, |m, a| {
        let whole = m.store.atomic_text(a[1])?.into_owned() + &m.store.atomic_text(a[2])?;
        match a[3].is_variable() {
            true => m.unify_text(a[3], form(m, a[0])?, &whole),
            false => ensure(m.store.atomic_text(a[3])? == whole),
        }
    }),
    // '$slice'(Form, Text, Before, Length, Slice)
    pure("$slice", 5, |m, a| {
        let (before, length) = (m.store.natural(a[2])?, m.store.natural(a[3])?);
        let slice: String = m
            .store
            .atomic_text(a[1])?
            .chars()
            .skip(before)
            .take(length)
            .collect();
        m.unify_text(a[4], form(m, a[0])?, &slice)
    }),
    pure("$positions", 3, |m, a| {
        let (text, part) = (m.store.atomic_text(a[0])?, m.store.atomic_text(a[1])?);
        let starts = text
            .char_indices()
            .map(|(offset, _)| offset)
            .chain([text.len()])
            .enumerate();
        let found = starts.filter(|&(_, offset)| text[offset..].starts_with(&*part));
        m.unify_list(
            a[2],
            &found
                .map(|(index, _)| Term::from_index(index))
                .collect::<Vec<_>>(),
        )
    }),
    pure("$char_type", 3, char_type),
];

impl Machine {
    pub(super) fn unify_text(&mut self, term: Term, form: Form, text: &str) -> Res {
        self.reserve_text(text.len())?;
        if matches!(form, Form::Codes | Form::Chars) {
            self.reserve_cells(2 * text.len())?;
        }
        let value = match form {
            Form::Atom => atom(text),
            Form::String => self.store.string(text),
            Form::Codes => self.store.codes(text),
            Form::Chars => self.store.chars(text),
            Form::Number | Form::Atomic => match parse_number(text) {
                Some(number) => self.store.number(&number),
                None if form == Form::Atomic => atom(text),
                None => return Err(plain("syntax_error", "illegal_number")),
            },
        };
        self.unify(term, value)
    }
}

pub fn form(m: &Machine, name: Term) -> Res<Form> {
    Form::named(m.store.parts(name).0).ok_or_else(|| domain_error("text_type", name))
}

fn convert(m: &mut Machine, a: &[Term], left: Form, right: Form) -> Res {
    if a[0].is_variable() {
        let is_list = a[1] == Term::NIL || a[1].is_cons() || m.store.inspect(a[1]) == View::Text;
        if matches!(right, Form::Codes | Form::Chars) && !is_list {
            return Err(m.store.expected("list", a[1]));
        }
        return m.unify_text(a[0], left, &m.store.text(a[1])?);
    }
    let text = if left == Form::Number {
        number_text(m, a[0])?.into()
    } else if left == Form::String || a[0].is_cons() {
        m.store.text(a[0])?
    } else {
        m.store.atomic_text(a[0])?
    };
    match m.store.text(a[1]) {
        Ok(other) if left == Form::Number => m.unify_text(a[0], left, &other),
        Ok(other) if !a[1].is_cons() => ensure(text == other),
        _ => m.unify_text(a[1], right, &text),
    }
}

fn number_text(m: &Machine, term: Term) -> Res<String> {
    let number = m.store.number_of(term);
    Ok(number
        .ok_or_else(|| m.store.expected("number", term))?
        .to_string())
}

fn unify_number(m: &mut Machine, term: Term, text: Option<&str>) -> Res {
    let number = m
        .store
        .number(&text.and_then(parse_number).ok_or(Signal::Fail)?);
    m.unify(term, number)
}

fn length(m: &mut Machine, a: &[Term]) -> Res {
    let length = m.store.text(a[0])?.chars().count();
    if !a[1].is_variable() {
        m.store.natural(a[1])?;
    }
    m.unify(a[1], Term::from_index(length))
}

/// Joins the items, or splits the whole if they are not all known.
fn join(m: &mut Machine, list: Term, separator: &str, whole: Term) -> Res {
    if m.store.is_ground(list) {
        let texts = m
            .store
            .items(list)?
            .into_iter()
            .map(|item| m.store.atomic_text(item));
        let mut joined = String::new();
        for (index, text) in texts.enumerate() {
            joined.extend([if index == 0 { "" } else { separator }, &text?]);
            if joined.len() > m.world.longest_text() {
                return Err(out_of_memory());
            }
        }
        return if whole.is_variable() {
            m.unify_text(whole, Form::Atom, &joined)
        } else {
            ensure(m.store.atomic_text(whole)? == joined)
        };
    } else if separator.is_empty() {
        return Err(Fault::Instantiation.into());
    }
    m.unify_list(
        list,
        &m.store
            .atomic_text(whole)?
            .split(separator)
            .map(atom)
            .collect::<Vec<_>>(),
    )
}
