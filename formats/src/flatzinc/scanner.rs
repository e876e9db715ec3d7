//! Tokens, for the text and JSON readers. Each is scanned when the parser asks for it.

use super::syntax::{Number, Span};
use unicode_ident::{is_xid_continue, is_xid_start};

use ozspace_input::{Fault, Result, decode, describe_start, first_char, is_line_end};

/// What MiniZinc starts the name of each variable with that the modeller did not declare.
pub(super) const INTRODUCED_PREFIX: &[u8; 13] = b"X_INTRODUCED_";

const SHORT_NAME: usize = 24;

static NAME_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

pub(super) struct Scanner<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Scanner<'a> {
    /// The byte that lies `ahead`, or 0 past the end.
    #[inline]
    pub fn byte(&self, ahead: usize) -> u8 {
        self.text.get(self.at + ahead).copied().unwrap_or(0)
    }

    /// Skips space and comments, and returns the next token's first byte, or 0 at the end.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.byte(0) {
                byte if byte > b'/' => return byte,
                b' ' | b'\t'..=b'\r' => self.at += 1,
                b'%' => self.skip_line(),
                b'/' if self.byte(1) == b'*' && self.skip_block_comment() => {}
                byte => return byte,
            }
        }
    }

    pub fn at_end(&mut self) -> bool {
        self.peek();
        self.at == self.text.len()
    }

    fn skip_line(&mut self) {
        let rest = &self.text[self.at..];
        self.at += rest.iter().position(is_line_end).unwrap_or(rest.len());
    }

    fn skip_block_comment(&mut self) -> bool {
        let end = memchr::memmem::find(&self.text[self.at + 2..], b"*/");
        self.at += end.map_or(0, |end| end + 4);
        end.is_some()
    }

    /// Takes this punctuation if it comes next.
    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let token = token.as_bytes();
        let found = self.peek() == token[0] && (token.len() == 1 || self.byte(1) == token[1]);
        if found {
            self.at += token.len();
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, token: &str) -> Result<()> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected_token(token)),
        }
    }

    /// Takes this keyword if it comes next.
    #[inline(always)]
    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.peek() == word.as_bytes()[0]
            && self.text.get(self.at..self.at + word.len()) == Some(word.as_bytes())
            && !NAME_BYTES[usize::from(self.byte(word.len()))];
        if found {
            self.at += word.len();
        }
        found
    }

    pub fn expect_word(&mut self, word: &str) -> Result<()> {
        match self.eat_word(word) {
            true => Ok(()),
            false => Err(self.expected_token(word)),
        }
    }

    /// Reads comma-separated entries up to and including `close`. A final comma is allowed.
    #[inline]
    pub fn list<P: AsMut<Self>>(
        parser: &mut P,
        close: &str,
        mut entry: impl FnMut(&mut P) -> Result<()>,
    ) -> Result<()> {
        while !parser.as_mut().eat(close) {
            entry(parser)?;
            let scanner = parser.as_mut();
            if scanner.eat(close) {
                break;
            }
            if !scanner.eat(",") {
                return Err(scanner.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn name(&mut self) -> Result<Span> {
        let first = self.peek();
        let start = self.at;
        if !first.is_ascii_alphabetic() && first != b'_' {
            return self.unusual_name();
        }
        let rest = &self.text[start..];
        let known = match rest.first_chunk() == Some(INTRODUCED_PREFIX) {
            true => INTRODUCED_PREFIX.len(),
            false => 1,
        };
        // A fixed length lets the loop be unrolled, without a look at the end of the text.
        if let Some(next) = rest[known..].first_chunk::<SHORT_NAME>()
            && let Some(more) = next.iter().position(|&b| !NAME_BYTES[usize::from(b)])
            && next[more].is_ascii()
        {
            self.at += known + more;
            return Ok(self.span_from(start));
        }
        self.unusual_name()
    }

    /// A name that is long, in quotes, or has letters beyond ASCII.
    #[inline(never)]
    fn unusual_name(&mut self) -> Result<Span> {
        let start = self.at;
        let first = first_char(&self.text[start..]);
        if !first.is_some_and(|(c, _)| matches!(c, '\'' | '_') || is_xid_start(c)) {
            return Err(self.expected("a name"));
        }
        if self.byte(0) == b'\'' {
            self.at += 1;
            self.skip_while(|byte| !matches!(byte, b'\'' | b'\n' | b'\r'));
            if self.byte(0) != b'\'' {
                return Err(Fault::new(start, "this quoted name is never closed"));
            }
            self.at += 1;
            return Ok(self.span_from(start));
        }
        self.skip_while(|byte| NAME_BYTES[usize::from(byte)]);
        while let Some((c, length)) = first_char(&self.text[self.at..])
            && is_xid_continue(c)
        {
            self.at += length;
        }
        Ok(self.span_from(start))
    }

    /// The contents of a string, with its escapes as written.
    pub fn string(&mut self) -> Result<Span> {
        self.expect("\"")?;
        let start = self.at;
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            match self.byte(0) {
                b'"' => break,
                b'\\' => self.at = (self.at + 2).min(self.text.len()),
                _ => return Err(Fault::new(start - 1, "this string is never closed")),
            }
        }
        let contents = self.span_from(start);
        self.at += 1;
        Ok(contents)
    }

    /// An integer or a float. Infinity is the integer `i64::MAX`.
    #[inline]
    pub fn number(&mut self) -> Result<Number> {
        let first = self.peek();
        let start = self.at;
        self.at += usize::from(matches!(first, b'-' | b'+'));
        let magnitude = match (self.byte(0), self.byte(1)) {
            (b'0', b'x') => self.digits(start, 2, 16)?,
            (b'0', b'o') => self.digits(start, 2, 8)?,
            (b'0'..=b'9', _) => {
                let whole = self.digits(start, 0, 10);
                if let (b'.', b'0'..=b'9') | (b'e' | b'E', _) = (self.byte(0), self.byte(1)) {
                    return self.float(start);
                }
                whole?
            }
            _ if self.eat_word("infinity") => i64::MAX,
            _ => return Err(self.expected("a number")),
        };
        let sign = if first == b'-' { -1 } else { 1 };
        Ok(Number::Int(sign * magnitude))
    }

    pub fn integer(&mut self) -> Result<i64> {
        self.peek();
        let start = self.at;
        match self.number()? {
            Number::Int(value) => Ok(value),
            Number::Float(_) => Err(Fault::new(start, "expected an integer, found a float")),
        }
    }

    #[inline(always)]
    fn digits(&mut self, start: usize, prefix: usize, radix: u32) -> Result<i64> {
        self.at += prefix;
        let first = self.at;
        let mut value = Some(0_i64);
        while let Some(digit) = char::from(self.byte(0)).to_digit(radix) {
            value = value.and_then(|v| v.checked_mul(radix.into())?.checked_add(digit.into()));
            self.at += 1;
        }
        if self.at == first {
            return Err(self.expected("a digit"));
        }
        value.ok_or_else(|| Fault::new(start, "this integer does not fit in 64 bits"))
    }

    #[cold]
    fn float(&mut self, start: usize) -> Result<Number> {
        self.at += usize::from(self.byte(0) == b'.');
        self.skip_while(|byte| byte.is_ascii_digit());
        if matches!(self.byte(0), b'e' | b'E') {
            self.at += 1 + usize::from(matches!(self.byte(1), b'-' | b'+'));
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let value = decode(&self.text[start..self.at]).parse();
        value
            .map(Number::Float)
            .map_err(|_| Fault::new(start, "this number is malformed"))
    }

    #[inline]
    fn skip_while(&mut self, keep: impl Fn(u8) -> bool) {
        let rest = &self.text[self.at..];
        self.at += rest.iter().position(|&b| !keep(b)).unwrap_or(rest.len());
    }

    fn span_from(&self, start: usize) -> Span {
        let end = self.at;
        Span { start, end }
    }

    pub fn slice(&self, span: Span) -> &'a [u8] {
        &self.text[span.start..span.end]
    }

    #[cold]
    fn expected_token(&mut self, token: &str) -> Fault {
        self.expected(&format!("`{token}`"))
    }

    #[cold]
    pub fn expected(&mut self, wanted: &str) -> Fault {
        self.peek();
        let rest = &self.text[self.at..];
        let word = rest
            .iter()
            .take(40)
            .take_while(|&&b| NAME_BYTES[usize::from(b)]);
        let found = match (rest, word.count()) {
            ([b'/', b'*', ..], _) => "a comment that is never closed".to_owned(),
            ([], _) => "the end of the file; is it cut off?".to_owned(),
            (_, 0) => describe_start(rest),
            (_, length) => format!("`{}`", decode(&rest[..length])),
        };
        Fault::new(self.at, format!("expected {wanted}, found {found}"))
    }
}

/// The text that the contents of a string stand for.
pub(super) fn unescape(contents: &[u8]) -> String {
    let written = decode(contents);
    let mut characters = written.chars();
    let mut units = Vec::new();
    while let Some(mut c) = characters.next() {
        if c == '\\' {
            c = match characters.next() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('u') => {
                    let code: String = characters.by_ref().take(4).collect();
                    units.push(u16::from_str_radix(&code, 16).unwrap_or(0xFFFD));
                    continue;
                }
                other => other.unwrap_or(c),
            };
        }
        units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}
