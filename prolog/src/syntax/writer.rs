//! Writing terms with operators, without recursion.

use std::fmt::Write;

use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::characters::{is_bare, is_symbol, is_word};
use super::operators::{Fixity, Operators};
use crate::signal::{Res, out_of_memory};
use crate::terms::Terms;

/// After this many pieces a term is checked for cycles.
const SUSPICIOUS: usize = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub is_quoted: bool,
    pub ignores_operators: bool,
    /// Whether `'$VAR'(N)` is written as a variable.
    pub numbers_variables: bool,
    /// Whether a blank follows each comma.
    pub is_spaced: bool,
}

impl Style {
    pub const PLAIN: Style = Style {
        is_quoted: false,
        ignores_operators: false,
        numbers_variables: true,
        is_spaced: false,
    };
    pub const QUOTED: Style = Style {
        is_quoted: true,
        ..Style::PLAIN
    };
    pub const SPACED: Style = Style {
        is_spaced: true,
        ..Style::QUOTED
    };
}

enum Piece {
    /// A term, the highest priority that needs no parentheses, and whether it is an operand.
    Term(Term, u16, bool),
    /// What follows an element of a list.
    Tail(Term),
    Infix(Atom),
    Name(Atom),
    Text(&'static str),
}

pub struct Writer<'a> {
    store: &'a Terms,
    pub operators: &'a Operators,
    style: Style,
    /// Names for variables, and for the compounds at which cycles are cut.
    pub names: FxHashMap<Term, String>,
    /// A longer text is an error. A small term that shares its parts can have one.
    pub max_bytes: usize,
    out: String,
    pending: Vec<Piece>,
    /// Whether an opening parenthesis would now be read as the start of arguments.
    is_after_prefix: bool,
    /// Whether a digit would now be read as part of a negative number.
    is_after_sign: bool,
}

impl<'a> Writer<'a> {
    pub fn new(store: &'a Terms, operators: &'a Operators, style: Style) -> Writer<'a> {
        let (names, out, pending) = Default::default();
        Writer {
            store,
            operators,
            style,
            names,
            max_bytes: usize::MAX,
            out,
            pending,
            is_after_prefix: false,
            is_after_sign: false,
        }
    }

    /// The text of a term. A cyclic one is written `@(Term,Equations)`.
    pub fn write(&mut self, term: Term, priority: u16) -> Res<String> {
        self.pending
            .push(Piece::Term(term, priority, priority < 999));
        if self.drain(SUSPICIOUS) {
            return Ok(std::mem::take(&mut self.out));
        }
        match self.store.tree_size(term) {
            Some(size) if size > self.max_bytes => return Err(out_of_memory()),
            Some(_) => return self.finish(),
            None => {}
        }
        self.pending.clear();
        self.out.clear();
        let heads = self.store.cycle_heads(term);
        for (index, &head) in heads.iter().enumerate() {
            self.names.insert(head, format!("_S{}", index + 1));
        }
        let equation = |&head: &Term| {
            Ok(self.names[&head].clone() + "=" + &self.write_definition(head, 699)?)
        };
        let equations = heads.iter().map(equation).collect::<Res<Vec<_>>>()?;
        self.pending.push(Piece::Term(term, 999, false));
        Ok(format!("@({},[{}])", self.finish()?, equations.join(",")))
    }

    /// The text of a term whose cycles all have names, even if it has one itself.
    pub fn write_definition(&mut self, term: Term, priority: u16) -> Res<String> {
        let term = self.store.resolve(term);
        match self.store.inspect(term) {
            View::Compound(shape) => self.compound(term, shape, priority),
            _ => self.pending.push(Piece::Term(term, priority, true)),
        }
        let text = self.finish()?;
        self.max_bytes = self.max_bytes.saturating_sub(text.len());
        Ok(text)
    }

    /// The text of a term, cut off after about this many pieces.
    pub fn write_start(&mut self, term: Term, pieces: usize) -> String {
        self.pending.push(Piece::Term(term, 1200, false));
        if !self.drain(pieces) {
            self.pending.clear();
            self.out.push('…');
        }
        std::mem::take(&mut self.out)
    }

    fn finish(&mut self) -> Res<String> {
        match self.drain(usize::MAX) {
            true => Ok(std::mem::take(&mut self.out)),
            false => Err(out_of_memory()),
        }
    }

    /// Whether it finished within the limit.
    fn drain(&mut self, limit: usize) -> bool {
        for _ in 0..limit {
            if self.out.len() > self.max_bytes {
                break;
            }
            match self.pending.pop() {
                None => return true,
                Some(Piece::Text(text)) => self.token(text),
                Some(Piece::Name(name)) => self.atom(name),
                Some(Piece::Infix(name)) => self.infix(name),
                Some(Piece::Term(term, max, is_operand)) => {
                    self.term(self.store.resolve(term), max, is_operand)
                }
                Some(Piece::Tail(Term::NIL)) => self.out.push(']'),
                Some(Piece::Tail(tail)) if tail.is_cons() && !self.names.contains_key(&tail) => {
                    self.out.push_str(self.comma());
                    self.element(tail);
                }
                Some(Piece::Tail(tail)) => {
                    self.out.push('|');
                    self.pending
                        .extend([Piece::Text("]"), Piece::Term(tail, 999, false)]);
                }
            }
        }
        false
    }

    fn comma(&self) -> &'static str {
        if self.style.is_spaced { ", " } else { "," }
    }

    /// Appends a token, apart from the one before if they would be read as one.
    fn token(&mut self, text: &str) {
        if let (Some(last), Some(first)) = (self.out.chars().next_back(), text.chars().next())
            && (is_word(last) && is_word(first)
                || is_symbol(last) && is_symbol(first)
                || self.is_after_prefix && matches!(first, '(' | '{')
                || self.is_after_sign && first.is_ascii_digit()
                || (last.is_ascii_digit() || last == '\'') && first == '\'')
        {
            self.out.push(' ');
        }
        (self.is_after_prefix, self.is_after_sign) = (false, false);
        self.out.push_str(text);
    }

    fn atom(&mut self, name: Atom) {
        let text = name.name();
        if !self.style.is_quoted || is_bare(text) {
            self.token(text)
        } else {
            self.token(&quote(text, '\''))
        }
    }

    fn infix(&mut self, name: Atom) {
        match name.name() {
            "," => self.out.push_str(self.comma()),
            "|" => self.out.push('|'),
            // An operator that needs a blank before it gets one after it too.
            _ => {
                let end = self.out.len();
                self.atom(name);
                if self.out[end..].starts_with(' ') {
                    self.out.push(' ');
                }
            }
        }
    }

    fn term(&mut self, term: Term, max: u16, is_operand: bool) {
        if let Some(name) = self.names.get(&term) {
            return self.token(&name.clone());
        }
        match self.store.inspect(term) {
            View::Var => self.token(&format!("_G{}", term.index())),
            View::Int(value) => self.token(itoa::Buffer::new().format(value)),
            View::Atom(name) if is_operand && self.operators.contains(name) => {
                self.token("(");
                self.pending.extend([Piece::Text(")"), Piece::Name(name)]);
            }
            View::Atom(name) => self.atom(name),
            View::Text if self.style.is_quoted => {
                self.token(&quote(&self.store.read_string(term), '"'))
            }
            View::Compound(shape) => self.compound(term, shape, max),
            _ => self.token(&self.store.atomic_text(term).unwrap_or_default()),
        }
    }

    fn element(&mut self, cell: Term) {
        let (head, tail) = (self.store.arg(cell, 0), self.store.arg(cell, 1));
        self.pending
            .extend([Piece::Tail(tail), Piece::Term(head, 999, false)]);
    }

    fn compound(&mut self, term: Term, shape: Shape, max: u16) {
        if term.is_cons() {
            self.token("[");
            return self.element(term);
        }
        let (name, first) = (shape.label(), self.store.arg(term, 0));
        match (name.name(), shape.arity(), first.as_small()) {
            ("$VAR", 1, Some(number @ 0..)) if self.style.numbers_variables => {
                let letter = char::from(b'A' + (number % 26) as u8);
                return self.token(&if number < 26 {
                    letter.into()
                } else {
                    format!("{letter}{}", number / 26)
                });
            }
            ("{}", 1, _) if !self.style.ignores_operators => {
                self.token("{");
                return self
                    .pending
                    .extend([Piece::Text("}"), Piece::Term(first, 1200, false)]);
            }
            _ => {}
        }
        if !self.style.ignores_operators && self.operation(term, shape, max) {
            return;
        }
        self.atom(name);
        self.out.push('(');
        self.pending.push(Piece::Text(")"));
        for field in self.store.fields(term).rev() {
            self.pending
                .extend([Piece::Term(field, 999, false), Piece::Text(self.comma())]);
        }
        self.pending.pop();
    }

    /// Whether the term's name is an operator.
    fn operation(&mut self, term: Term, shape: Shape, max: u16) -> bool {
        let (name, first) = (shape.label(), self.store.arg(term, 0));
        let find = |fixity| {
            self.operators
                .get(name, fixity)
                .map(|operator| (fixity, operator))
        };
        let found = match shape.arity() {
            1 => find(Fixity::Prefix).or_else(|| find(Fixity::Postfix)),
            2 => find(Fixity::Infix),
            _ => None,
        };
        let Some((fixity, operator)) = found else {
            return false;
        };
        if operator.priority > max {
            self.token("(");
            self.pending.push(Piece::Text(")"));
        }
        match fixity {
            Fixity::Infix => self.pending.extend([
                Piece::Term(self.store.arg(term, 1), operator.right(), true),
                Piece::Infix(name),
                Piece::Term(first, operator.left(), true),
            ]),
            Fixity::Postfix => self
                .pending
                .extend([Piece::Name(name), Piece::Term(first, operator.left(), true)]),
            Fixity::Prefix => {
                self.atom(name);
                self.is_after_prefix = true;
                self.is_after_sign = name.name() == "-";
                self.pending
                    .push(Piece::Term(first, operator.right(), true));
            }
        }
        true
    }
}

fn quote(text: &str, mark: char) -> String {
    let mut out = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if c == mark || c == '\\' => out.extend(['\\', c]),
            _ if c.is_control() => drop(write!(out, "\\x{:X}\\", c as u32)),
            _ => out.push(c),
        }
    }
    out.push(mark);
    out
}
