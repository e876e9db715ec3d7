//! Reading clauses: their variables, their end, and what to say when they are malformed.

mod precedence;

use ozspace_spaces::machine::Boxes;
use ozspace_spaces::{Atom, Term};
use rustc_hash::FxHashMap;

use super::characters::is_bare;
use super::lexer::{Lexer, SyntaxError, Token};
use super::operators::{Fixity, Operators};
use crate::terms::{Terms, atom};
use precedence::{Context, Open, TOP};

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quotes {
    #[default]
    String,
    Codes,
    Chars,
    Atom,
}

pub struct Variable<'a> {
    pub name: &'a str,
    pub term: Term,
    pub offset: usize,
    pub is_repeated: bool,
}

/// A term that was read.
pub struct Read<'a> {
    pub term: Term,
    pub offset: usize,
    pub variables: Vec<Variable<'a>>,
}

pub struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    store: &'b mut Terms,
    operators: &'b Operators,
    quotes: Quotes,
    variables: Vec<Variable<'a>>,
    places: FxHashMap<&'a str, usize>,
    context: Context,
    /// What waits for the term that is being read, innermost last, with the context outside it.
    open: Vec<(Open, Context)>,
    /// The arguments and elements so far of all that is open.
    items: Vec<Term>,
}

impl Read<'_> {
    /// The list of `Name = Variable`.
    pub fn bindings(&self, store: &mut Terms) -> Term {
        let pair = |var: &Variable| store.term("=", &[atom(var.name), var.term]);
        let pairs: Vec<_> = self.variables.iter().map(pair).collect();
        store.list(&pairs)
    }
}

type Parsed<T> = Result<T, Box<SyntaxError>>;

impl<'a, 'b> Parser<'a, 'b> {
    pub fn new(
        text: &'a str,
        position: usize,
        store: &'b mut Terms,
        operators: &'b Operators,
        quotes: Quotes,
    ) -> Self {
        let (lexer, token) = (Lexer::new(text, position), Token::EndOfText);
        Parser {
            lexer,
            token,
            store,
            operators,
            quotes,
            variables: Vec::new(),
            places: FxHashMap::default(),
            context: TOP,
            open: Vec::new(),
            items: Vec::new(),
        }
    }

    /// Where the next clause starts, even after an error.
    pub fn position(&self) -> usize {
        self.lexer.position
    }

    /// The next clause, or `None` at the end of the text.
    pub fn clause(&mut self, needs_full_stop: bool) -> Result<Option<Read<'a>>, SyntaxError> {
        self.read(needs_full_stop).map_err(|mut error| {
            if let Some(offset) = self.lexer.false_end {
                error.offset = offset;
                error.message =
                    "a typographic quote does not end a text; write ' or \" instead".into();
            }
            while !matches!(self.token, Token::End | Token::EndOfText) {
                let _ = self.advance();
            }
            *error
        })
    }

    fn read(&mut self, needs_full_stop: bool) -> Parsed<Option<Read<'a>>> {
        self.advance()?;
        if self.token == Token::EndOfText {
            return Ok(None);
        }
        // The prompts `| ?-` and `1 ?-` of other systems get pasted with a query.
        if matches!(self.token, Token::Punct('|') | Token::Number(_))
            && self.lexer.rest().trim_start().starts_with("?-")
        {
            self.advance()?;
        }
        let (offset, term) = (self.lexer.start, self.term()?);
        if self.token != Token::End && (needs_full_stop || self.token != Token::EndOfText) {
            return Err(self.unexpected("an operator or a full stop"));
        }
        self.places.clear();
        Ok(Some(Read {
            term,
            offset,
            variables: std::mem::take(&mut self.variables),
        }))
    }

    fn advance(&mut self) -> Parsed<Token<'a>> {
        // After an error the token must not be one that ends recovery.
        let previous = std::mem::replace(&mut self.token, Token::Punct(','));
        self.token = match self.lexer.next()? {
            Token::Quoted(name) if self.is_quoted_operator(name) => Token::Name(name),
            token => token,
        };
        Ok(previous)
    }

    /// Quotes keep a name from being an operator, unless it cannot be written without them.
    fn is_quoted_operator(&self, name: Atom) -> bool {
        self.operators.contains(name) && !is_bare(name.name()) && !matches!(name.name(), "," | "|")
    }

    fn error(&self, message: String) -> Box<SyntaxError> {
        Box::new(SyntaxError {
            offset: self.lexer.start,
            message,
            is_unfinished: self.token == Token::EndOfText,
        })
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Box<SyntaxError> {
        let found = match &self.token {
            Token::Name(name) if self.operators.get(*name, Fixity::Infix).is_some() => {
                return self.error(format!(
                    "the priority of `{}` clashes here; add parentheses",
                    name.name()
                ));
            }
            Token::Name(name)
                if name.name().starts_with('#') || matches!(name.name(), "in" | "ins") =>
            {
                format!(
                    "`{}`; is `:- use_module(library(clpfd)).` missing?",
                    name.name()
                )
            }
            Token::Name(name) if name.name() == "?-" => "the prompt `?-`".into(),
            Token::Name(name) if name.name().contains(['≤', '≥', '≠', '×', '÷']) => {
                format!("`{}`; write ≤ ≥ ≠ × ÷ as =< >= \\= * /", name.name())
            }
            Token::Punct('|') if self.lexer.rest().starts_with("  ") => {
                "`|`; is it the prompt of a top level?".into()
            }
            Token::Name(name) | Token::Quoted(name) => format!("`{}`", name.name()),
            Token::Var(name) => format!("`{name}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::String(_) | Token::Backquoted(_) => "a string".into(),
            Token::Punct(c) => format!("`{c}`"),
            Token::End => "the full stop".into(),
            Token::EndOfText => "the end of the text".into(),
        };
        self.error(format!("expected {expected}, found {found}"))
    }

    fn eat(&mut self, c: char) -> Parsed<bool> {
        let is_there = self.token == Token::Punct(c);
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    fn close(&mut self, c: char, expected: &str) -> Parsed<()> {
        if self.eat(c)? {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn leaf(&mut self, token: Token<'a>, offset: usize) -> Term {
        match (token, self.quotes) {
            (Token::Var(name), _) => self.variable(name, offset),
            (Token::Number(number), _) => self.store.number(&number),
            (Token::Quoted(name), _) => name.into(),
            (Token::String(text), Quotes::String) => self.store.string(&text),
            (Token::String(text), Quotes::Chars) => self.store.chars(&text),
            (Token::String(text), Quotes::Atom) => atom(&text),
            (Token::String(text) | Token::Backquoted(text), _) => self.store.codes(&text),
            _ => Term::NIL,
        }
    }

    fn variable(&mut self, name: &'a str, offset: usize) -> Term {
        if let Some(&place) = self.places.get(name) {
            self.variables[place].is_repeated = true;
            return self.variables[place].term;
        }
        let term = self.store.var();
        if name != "_" {
            self.places.insert(name, self.variables.len());
            self.variables.push(Variable {
                name,
                term,
                offset,
                is_repeated: false,
            });
        }
        term
    }
}
