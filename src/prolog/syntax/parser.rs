//! Reading terms by operator precedence. Nothing recurses, so terms may nest to any depth.

use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::FxHashMap;

use super::characters::is_bare;
use super::lexer::{Lexer, SyntaxError, Token};
use super::operators::{Fixity, Operators};
use crate::prolog::terms::{NAMES, Terms, atom};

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

/// Where a term stands.
#[derive(Clone, Copy)]
struct Context {
    /// The highest priority that it may have.
    max: u16,
    /// In an argument, a comma or a bar ends the term, whatever its priority.
    is_argument: bool,
}

const TOP: Context = Context {
    max: 1200,
    is_argument: false,
};
const ARGUMENT: Context = Context {
    max: 1200,
    is_argument: true,
};

/// Operators hold their priority, and sequences the place of their first item.
#[derive(Clone, Copy)]
enum Open {
    Infix(Term, Atom, u16),
    Prefix(Atom, u16),
    Parentheses,
    Braces,
    Arguments(Atom, usize),
    List(usize),
    Tail(usize),
}

/// A term with its priority, or `None` if something has been opened that waits for a term.
type Operand = Option<(Term, u16)>;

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

    fn term(&mut self) -> Parsed<Term> {
        let mut operand = None;
        loop {
            let Some((left, priority)) = operand else {
                operand = self.primary()?;
                continue;
            };
            let name = match self.token {
                Token::Name(name) => Some(name),
                Token::Punct(',') if !self.context.is_argument => Some(NAMES.comma.label()),
                Token::Punct('|') if !self.context.is_argument => Some(Atom::new("|")),
                _ => None,
            };
            let fitting = |fixity| {
                let operator = self.operators.get(name?, fixity)?;
                (operator.priority <= self.context.max && priority <= operator.left())
                    .then_some((name?, operator))
            };
            let (infix, postfix) = (fitting(Fixity::Infix), fitting(Fixity::Postfix));
            operand = if let Some((name, operator)) =
                infix.filter(|_| postfix.is_none() || self.is_operand_next())
            {
                self.advance()?;
                self.open_operator(Open::Infix(left, name, operator.priority), operator.right())
            } else if let Some((name, operator)) = postfix {
                self.advance()?;
                Some((
                    self.store.make(Shape::of(name, 1), &[left]),
                    operator.priority,
                ))
            } else if let Some((open, outer)) = self.open.pop() {
                self.context = outer;
                self.complete(open, left)?
            } else {
                return Ok(left);
            };
        }
    }

    fn open(&mut self, open: Open, inner: Context) -> Operand {
        self.open
            .push((open, std::mem::replace(&mut self.context, inner)));
        None
    }

    fn open_operator(&mut self, open: Open, max: u16) -> Operand {
        self.open(
            open,
            Context {
                max,
                ..self.context
            },
        )
    }

    /// Gives something that is open the term that it waits for.
    fn complete(&mut self, open: Open, last: Term) -> Parsed<Operand> {
        if let Open::Arguments(..) | Open::List(_) = open {
            self.items.push(last);
            if self.eat(',')? {
                return Ok(self.open(open, ARGUMENT));
            }
        }
        Ok(Some(match open {
            Open::Infix(first, name, priority) => (
                self.store.make(Shape::of(name, 2), &[first, last]),
                priority,
            ),
            Open::Prefix(name, priority) => {
                (self.store.make(Shape::of(name, 1), &[last]), priority)
            }
            Open::Parentheses => {
                self.close(')', "an operator or `)`")?;
                (last, 0)
            }
            Open::Braces => {
                self.close('}', "an operator or `}`")?;
                (self.store.term("{}", &[last]), 0)
            }
            Open::Arguments(_, first) if self.items.len() - first > Shape::MAX_ARITY => {
                return Err(self.error("there are too many arguments".into()));
            }
            Open::Arguments(name, first) => {
                self.close(')', "an operator, `,` or `)`")?;
                let args = self.items.drain(first..);
                (
                    self.store
                        .make(Shape::of(name, args.len()), args.as_slice()),
                    0,
                )
            }
            Open::List(first) if self.eat('|')? => {
                return Ok(self.open(Open::Tail(first), ARGUMENT));
            }
            Open::List(first) => (self.close_list(first, Term::NIL)?, 0),
            Open::Tail(first) => (self.close_list(first, last)?, 0),
        }))
    }

    fn close_list(&mut self, first: usize, tail: Term) -> Parsed<Term> {
        self.close(']', "an operator, `,` or `]`")?;
        Ok(self
            .store
            .list_onto(self.items.drain(first..).as_slice(), tail))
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

    fn primary(&mut self) -> Parsed<Operand> {
        if matches!(
            self.token,
            Token::End | Token::EndOfText | Token::Punct(')' | ']' | '}' | ',' | '|')
        ) {
            return Err(self.unexpected("a term"));
        }
        let (offset, following) = (self.lexer.start, self.lexer.rest().chars().next());
        Ok(match self.advance()? {
            Token::Name(name) | Token::Quoted(name) if following == Some('(') => {
                self.compound(name)?
            }
            Token::Name(name) => self.after_name(name, following)?,
            Token::Punct('(') => self.open(Open::Parentheses, TOP),
            Token::Punct('[') if self.token == Token::Punct(']') => self.bracket_name(Atom::NIL)?,
            Token::Punct('[') => self.open(Open::List(self.items.len()), ARGUMENT),
            Token::Punct(_) if self.token == Token::Punct('}') => {
                self.bracket_name(Atom::new("{}"))?
            }
            Token::Punct(_) => self.open(Open::Braces, TOP),
            token => Some((self.leaf(token, offset), 0)),
        })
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

    fn after_name(&mut self, name: Atom, following: Option<char>) -> Parsed<Operand> {
        if let Token::Number(number) = &self.token
            && following.is_some_and(|c| c.is_ascii_digit())
            && name == NAMES.minus.label()
        {
            let term = self.store.number(&number.clone().negated());
            self.advance()?;
            return Ok(Some((term, 0)));
        }
        let max = self.context.max;
        Ok(match self.operators.get(name, Fixity::Prefix) {
            Some(operator) if self.starts_term(&self.token, &self.lexer) => {
                let open = Open::Prefix(name, operator.priority.min(max));
                self.open_operator(open, operator.right().min(max))
            }
            _ => Some((name.into(), 0)),
        })
    }

    /// Goes on from the opening parenthesis.
    fn compound(&mut self, name: Atom) -> Parsed<Operand> {
        self.advance()?;
        Ok(match self.eat(')')? {
            true => Some((name.into(), 0)),
            false => self.open(Open::Arguments(name, self.items.len()), ARGUMENT),
        })
    }

    /// Goes on from the closing bracket of `[]` or `{}`.
    fn bracket_name(&mut self, name: Atom) -> Parsed<Operand> {
        let has_arguments = self.lexer.rest().starts_with('(');
        self.advance()?;
        match has_arguments {
            true => self.compound(name),
            false => Ok(Some((name.into(), 0))),
        }
    }
}
