//! Reading terms by operator precedence. Only brackets and prefix operators recurse.

use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, SyntaxError, Token};
use super::operators::{Fixity, Operators};
use crate::prolog::terms::{Args, NAMES, Terms, atom};

const MAX_NESTING: usize = 1000;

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
    depth: usize,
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
            depth: 0,
        }
    }

    /// Where the next clause starts, even after an error.
    pub fn position(&self) -> usize {
        self.lexer.position
    }

    /// The next clause, or `None` at the end of the text.
    pub fn clause(&mut self, needs_full_stop: bool) -> Result<Option<Read<'a>>, SyntaxError> {
        self.read(needs_full_stop).map_err(|error| {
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
        let (offset, term) = (self.lexer.start, self.expression(1200, false)?);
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
        self.token = self.lexer.next()?;
        Ok(previous)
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

    /// In an argument, a comma or a bar ends the term, whatever its priority.
    fn expression(&mut self, mut max: u16, is_argument: bool) -> Parsed<Term> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(format!("terms may nest {MAX_NESTING} deep at most")));
        }
        // Left operands that wait for their right ones, with the operator and the limit outside it.
        let mut waiting: Vec<(Term, Atom, u16, u16)> = Vec::new();
        let (mut left, mut priority) = self.primary(max, is_argument)?;
        loop {
            let name = match self.token {
                Token::Name(name) => Some(name),
                Token::Punct(',') if !is_argument => Some(NAMES.comma.label()),
                Token::Punct('|') if !is_argument => Some(Atom::new("|")),
                _ => None,
            };
            let fitting = |fixity| {
                let operator = self.operators.get(name?, fixity)?;
                (operator.priority <= max && priority <= operator.left())
                    .then_some((name?, operator))
            };
            let (infix, postfix) = (fitting(Fixity::Infix), fitting(Fixity::Postfix));
            if let Some((name, operator)) =
                infix.filter(|_| postfix.is_none() || self.is_operand_next())
            {
                self.advance()?;
                waiting.push((left, name, operator.priority, max));
                max = operator.right();
                (left, priority) = self.primary(max, is_argument)?;
            } else if let Some((name, operator)) = postfix {
                self.advance()?;
                (left, priority) = (
                    self.store.make(Shape::of(name, 1), &[left]),
                    operator.priority,
                );
            } else if let Some((first, name, own, outer)) = waiting.pop() {
                (left, priority, max) = (
                    self.store.make(Shape::of(name, 2), &[first, left]),
                    own,
                    outer,
                );
            } else {
                self.depth -= 1;
                return Ok(left);
            }
        }
    }

    fn is_operand_next(&self) -> bool {
        let mut lexer = self.lexer.clone();
        lexer
            .next()
            .is_ok_and(|token| self.starts_term(&token, &lexer))
    }

    fn starts_term(&self, token: &Token, after: &Lexer) -> bool {
        match *token {
            Token::Punct(c) => matches!(c, '(' | '[' | '{'),
            Token::End | Token::EndOfText => false,
            Token::Name(name) => {
                self.operators.get(name, Fixity::Infix).is_none()
                    || self.operators.get(name, Fixity::Prefix).is_some()
                    || after.rest().starts_with('(')
            }
            _ => true,
        }
    }

    fn primary(&mut self, max: u16, is_argument: bool) -> Parsed<(Term, u16)> {
        if matches!(
            self.token,
            Token::End | Token::EndOfText | Token::Punct(')' | ']' | '}' | ',' | '|')
        ) {
            return Err(self.unexpected("a term"));
        }
        let (offset, following) = (self.lexer.start, self.lexer.rest().chars().next());
        let term = match self.advance()? {
            Token::Name(name) | Token::Quoted(name) if following == Some('(') => {
                self.compound(name)?
            }
            Token::Name(name) => return self.after_name(name, following, max, is_argument),
            Token::Punct('(') => {
                let term = self.expression(1200, false)?;
                self.close(')', "an operator or `)`")?;
                term
            }
            Token::Punct('[') => self.list()?,
            Token::Punct(_) => self.braces()?,
            token => self.leaf(token, offset),
        };
        Ok((term, 0))
    }

    #[inline(never)]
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

    fn after_name(
        &mut self,
        name: Atom,
        following: Option<char>,
        max: u16,
        is_argument: bool,
    ) -> Parsed<(Term, u16)> {
        if let Token::Number(number) = &self.token
            && following.is_some_and(|c| c.is_ascii_digit())
            && name == NAMES.minus.label()
        {
            let term = self.store.number(&number.clone().negated());
            self.advance()?;
            return Ok((term, 0));
        }
        match self.operators.get(name, Fixity::Prefix) {
            Some(operator) if self.starts_term(&self.token, &self.lexer) => {
                let operand = self.expression(operator.right().min(max), is_argument)?;
                Ok((
                    self.store.make(Shape::of(name, 1), &[operand]),
                    operator.priority.min(max),
                ))
            }
            _ => Ok((name.into(), 0)),
        }
    }

    fn arguments(&mut self) -> Parsed<Args> {
        let mut args = Args::new();
        loop {
            args.push(self.expression(1200, true)?);
            if !self.eat(',')? {
                return Ok(args);
            }
        }
    }

    fn compound(&mut self, name: Atom) -> Parsed<Term> {
        self.advance()?;
        if self.eat(')')? {
            return Ok(name.into());
        }
        let args = self.arguments()?;
        self.close(')', "an operator, `,` or `)`")?;
        Ok(self.store.make(Shape::of(name, args.len()), &args))
    }

    fn list(&mut self) -> Parsed<Term> {
        if self.eat(']')? {
            return Ok(Term::NIL);
        }
        let items = self.arguments()?;
        let tail = if self.eat('|')? {
            self.expression(1200, true)?
        } else {
            Term::NIL
        };
        self.close(']', "an operator, `,` or `]`")?;
        Ok(self.store.list_onto(&items, tail))
    }

    fn braces(&mut self) -> Parsed<Term> {
        if self.token == Token::Punct('}') {
            let has_arguments = self.lexer.rest().starts_with('(');
            self.advance()?;
            return if has_arguments {
                self.compound(Atom::new("{}"))
            } else {
                Ok(atom("{}"))
            };
        }
        let term = self.expression(1200, false)?;
        self.close('}', "an operator or `}`")?;
        Ok(self.store.term("{}", &[term]))
    }
}
