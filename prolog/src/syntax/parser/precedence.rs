//! Building a term by operator precedence. Nothing recurses, so terms may nest to any depth.

use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::{Atom, Shape, Term};

use super::{Parsed, Parser};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::operators::Fixity;
use crate::terms::NAMES;

/// Where a term stands.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// The highest priority that it may have.
    max: u16,
    /// In an argument, a comma or a bar ends the term, whatever its priority.
    is_argument: bool,
}

pub(super) const TOP: Context = Context {
    max: 1200,
    is_argument: false,
};
const ARGUMENT: Context = Context {
    max: 1200,
    is_argument: true,
};

/// Operators hold their priority, and sequences the place of their first item.
#[derive(Clone, Copy)]
pub(super) enum Open {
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

impl Parser<'_, '_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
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
