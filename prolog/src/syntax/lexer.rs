//! Splitting text into tokens.

use ozspace_spaces::Atom;

use super::characters::{is_blank, is_symbol, starts_name, stray, word_length};
use crate::arithmetic::{MAX_DIGITS, Number, parse_digits};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Name(Atom),
    /// A name in quotes.
    Quoted(Atom),
    Var(&'a str),
    Number(Number),
    String(String),
    Backquoted(String),
    /// A bracket, a comma or a bar.
    Punct(char),
    /// The full stop after a clause.
    End,
    EndOfText,
}

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub offset: usize,
    pub message: String,
    /// Whether more text could mend it.
    pub is_unfinished: bool,
}

impl SyntaxError {
    /// Of the errors of two readings, that of the one which got further.
    pub fn or_later(self, other: SyntaxError) -> SyntaxError {
        if other.offset > self.offset {
            other
        } else {
            self
        }
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    pub position: usize,
    /// Where the last token began.
    pub start: usize,
    /// A typographic quote that may have been meant to end a text, which instead ran on.
    pub false_end: Option<usize>,
}

/// The number that is the whole of a text, but for a sign and leading blanks.
pub fn parse_number(text: &str) -> Option<Number> {
    let text = text.trim_start();
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut lexer = Lexer::new(digits, 0);
    digits.chars().next().filter(char::is_ascii_digit)?;
    let number = lexer.number().ok().filter(|_| lexer.rest().is_empty())?;
    Some(if text.starts_with('-') {
        number.negated()
    } else {
        number
    })
}

/// Whether a text has the full stop that ends a clause, or an error that no more text can mend.
pub fn has_full_stop(text: &str) -> bool {
    let mut lexer = Lexer::new(text, 0);
    loop {
        match lexer.next() {
            Ok(Token::End) => return true,
            Ok(Token::EndOfText) => return false,
            Err(error) => return !error.is_unfinished,
            Ok(_) => {}
        }
    }
}

/// Whether a text ends in a full stop, after a quote that a typographic one was meant to close.
pub fn has_false_end(text: &str) -> bool {
    let mut lexer = Lexer::new(text, 0);
    while lexer.next().is_ok_and(|token| token != Token::EndOfText) {}
    lexer.false_end.is_some() && text.trim_end().ends_with('.')
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, position: usize) -> Lexer<'a> {
        Lexer {
            text,
            position,
            start: position,
            false_end: None,
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn bump(&mut self) -> Option<char> {
        let c = self.rest().chars().next()?;
        self.position += c.len_utf8();
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let is_there = self.rest().starts_with(prefix);
        self.position += if is_there { prefix.len() } else { 0 };
        is_there
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !accepts(c)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn word(&mut self) -> &'a str {
        let word = &self.rest()[..word_length(self.rest())];
        self.position += word.len();
        word
    }

    fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError {
            offset: self.start,
            message: message.into(),
            is_unfinished: false,
        }
    }

    fn unfinished(&self, message: &str) -> SyntaxError {
        SyntaxError {
            is_unfinished: true,
            ..self.error(message)
        }
    }

    fn skip_layout(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.take_while(is_blank);
            self.start = self.position;
            if self.eat("%") {
                self.take_while(|c| c != '\n' && c != '\r');
            } else if self.eat("/*") {
                let Some(length) = self.rest().find("*/") else {
                    self.position = self.text.len();
                    return Err(self.unfinished("this comment is never closed"));
                };
                self.position += length + 2;
            } else {
                return Ok(());
            }
        }
    }

    pub fn next(&mut self) -> Result<Token<'a>, SyntaxError> {
        self.skip_layout()?;
        let Some(first) = self.rest().chars().next() else {
            return Ok(Token::EndOfText);
        };
        Ok(match first {
            '0'..='9' => Token::Number(self.number()?),
            _ if first == '_' || first.is_uppercase() => Token::Var(self.word()),
            _ if starts_name(first) => Token::Name(Atom::new(self.word())),
            _ if is_symbol(first) => match self.take_while(is_symbol) {
                "." if self
                    .rest()
                    .chars()
                    .next()
                    .is_none_or(|c| is_blank(c) || c == '%') =>
                {
                    Token::End
                }
                name => Token::Name(Atom::new(name)),
            },
            _ => {
                self.bump();
                match first {
                    '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Token::Punct(first),
                    '!' | ';' => Token::Name(Atom::new(&self.text[self.start..self.position])),
                    '\'' => Token::Quoted(Atom::new(&self.quoted(first)?)),
                    '"' => Token::String(self.quoted(first)?),
                    '`' => Token::Backquoted(self.quoted(first)?),
                    _ => return Err(self.error(stray(first))),
                }
            }
        })
    }

    fn quoted(&mut self, quote: char) -> Result<String, SyntaxError> {
        let (mut text, mut fault, mut typographic) = (String::new(), None, None);
        loop {
            let (offset, next) = (self.position, self.bump());
            match (next, quote) {
                (Some('‘' | '’'), '\'') | (Some('“' | '”'), '"') => {
                    typographic = Some(offset)
                }
                (None | Some('\n' | '\r'), _) => self.false_end = self.false_end.or(typographic),
                _ => {}
            }
            match next {
                None => return Err(self.unfinished("this quote is never closed")),
                Some(c) if c == quote && !self.eat(quote.encode_utf8(&mut [0; 4])) => {
                    return fault.map_or(Ok(text), Err);
                }
                Some('\\') => match self.escape() {
                    Ok(c) => text.extend(c),
                    Err(error) => fault = Some(error),
                },
                Some('\r') => {
                    self.eat("\n");
                    text.push('\n');
                }
                Some(c) => text.push(c),
            }
        }
    }

    /// Reads what follows a backslash, which may stand for nothing.
    fn escape(&mut self) -> Result<Option<char>, SyntaxError> {
        let offset = self.position - 1;
        let code = |digits: &str, radix| {
            u32::from_str_radix(digits, radix)
                .ok()
                .and_then(char::from_u32)
        };
        let found = match self.bump() {
            Some('a') => Some('\x07'),
            Some('b') => Some('\x08'),
            Some('e') => Some('\x1b'),
            Some('f') => Some('\x0c'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('s') => Some(' '),
            Some('t') => Some('\t'),
            Some('v') => Some('\x0b'),
            Some(c @ ('\\' | '\'' | '"' | '`')) => Some(c),
            Some(c @ ('\n' | '\r' | 'c')) => {
                if c == '\r' {
                    self.eat("\n");
                }
                self.take_while(|next| {
                    next.is_whitespace() && (c == 'c' || !matches!(next, '\n' | '\r'))
                });
                return Ok(None);
            }
            Some(c @ ('x' | '0'..='7')) => {
                let radix = if c == 'x' { 16 } else { 8 };
                self.position -= usize::from(c != 'x');
                let digits = self.take_while(|c| c.is_digit(radix));
                self.eat("\\");
                code(digits, radix)
            }
            Some(c @ ('u' | 'U')) => {
                let digits = self
                    .rest()
                    .get(..if c == 'u' { 4 } else { 8 })
                    .unwrap_or_default();
                code(digits, 16).inspect(|_| self.position += digits.len())
            }
            _ => None,
        };
        let unknown = || SyntaxError {
            offset,
            ..self.error("unknown escape sequence; a backslash is written \\\\")
        };
        found.map(Some).ok_or_else(unknown)
    }

    fn is_digit_after(&self, prefix: &str, radix: u32) -> bool {
        self.rest()
            .strip_prefix(prefix)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_digit(radix)))
    }

    fn integer(&mut self, radix: u32) -> Result<Number, SyntaxError> {
        let mut digits = std::borrow::Cow::from(self.take_while(|c| c.is_digit(radix)));
        while self.is_digit_after("_", radix) {
            self.position += 1;
            digits
                .to_mut()
                .push_str(self.take_while(|c| c.is_digit(radix)));
        }
        match i64::from_str_radix(&digits, radix) {
            Ok(value) => Ok(Number::Int(value)),
            Err(_) if digits.len() <= MAX_DIGITS => Ok(parse_digits(&digits, radix).into()),
            Err(_) => Err(self.error(format!("an integer may have {MAX_DIGITS} digits at most"))),
        }
    }

    fn number(&mut self) -> Result<Number, SyntaxError> {
        let start = self.position;
        if self.eat("0'") {
            let character = match self.bump() {
                Some('\\') => self.escape()?,
                Some('\r') => {
                    self.eat("\n");
                    Some('\n')
                }
                Some('\'') => {
                    self.eat("'");
                    Some('\'')
                }
                other => other,
            };
            return character
                .map(|c| Number::Int(c as i64))
                .ok_or_else(|| self.error("expected a character after 0'"));
        }
        for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
            if self.is_digit_after(prefix, radix) {
                self.position += 2;
                return self.integer(radix);
            }
        }
        let whole = self.integer(10)?;
        if let Number::Int(radix @ 2..=36) = whole
            && self.is_digit_after("'", radix as u32)
        {
            self.position += 1;
            return self.integer(radix as u32);
        }
        let end_of_whole = self.position;
        if self.is_digit_after(".", 10) {
            self.position += 1;
            self.take_while(|c| c.is_ascii_digit());
            if self.eat("Inf") {
                return Ok(Number::Float(f64::INFINITY));
            } else if self.eat("NaN") {
                return Ok(Number::Float(f64::NAN));
            }
        }
        if let Some(mark) = ["e", "e+", "e-", "E", "E+", "E-"]
            .iter()
            .find(|mark| self.is_digit_after(mark, 10))
        {
            self.position += mark.len();
            self.take_while(|c| c.is_ascii_digit());
        }
        if self.position == end_of_whole {
            return Ok(whole);
        }
        let value = self.text[start..self.position]
            .replace('_', "")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite());
        value
            .map(Number::Float)
            .ok_or_else(|| self.error("this is no valid float"))
    }
}
