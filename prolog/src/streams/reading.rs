//! Text that a program reads, from a file, a string or standard input.

use std::io::{self, BufRead};

use crate::syntax::has_full_stop;

pub struct Input {
    text: String,
    position: usize,
    source: Source,
}

#[derive(PartialEq, Eq)]
enum Source {
    /// Standard input, of which nothing has been read.
    Untouched,
    Lines,
    Exhausted,
}

impl Input {
    pub fn new(text: String) -> Input {
        Input {
            text,
            position: 0,
            source: Source::Exhausted,
        }
    }

    pub fn standard() -> Input {
        Input {
            source: Source::Untouched,
            ..Input::new(String::new())
        }
    }

    pub fn memory(&self) -> usize {
        self.text.len()
    }

    /// What has been read but not yet used.
    pub fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    pub fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    pub fn peek(&mut self) -> Option<char> {
        while self.rest().is_empty() && self.extend() {}
        self.rest().chars().next()
    }

    /// Up to this many of the next characters, which stay unread.
    pub fn look_ahead(&mut self, count: usize) -> String {
        while self.rest().chars().take(count).count() < count && self.extend() {}
        self.rest().chars().take(count).collect()
    }

    /// The text through the first character that `is_last` accepts, or about `most` bytes.
    pub fn read_through(&mut self, mut is_last: impl FnMut(char) -> bool, most: usize) -> String {
        let mut text = String::new();
        while text.len() < most && self.peek().is_some() {
            let rest = self.rest();
            let end =
                (rest.char_indices().find(|&(_, c)| is_last(c))).map(|(at, c)| at + c.len_utf8());
            let piece = &rest[..end.unwrap_or(rest.len())];
            text += piece;
            self.advance(piece.len());
            if end.is_some() {
                break;
            }
        }
        text
    }

    /// The next line, without its end.
    pub fn line(&mut self) -> Option<String> {
        self.peek()?;
        let line = self.rest().split_inclusive('\n').next()?.to_owned();
        self.advance(line.len());
        Some(line.trim_end_matches('\n').into())
    }

    /// Reads on until there is a whole clause, or no more.
    pub fn complete_clause(&mut self) {
        let mut seen = 0;
        while self.source != Source::Exhausted {
            let has_candidate = self.rest()[seen..]
                .split('.')
                .skip(1)
                .any(|after| after.starts_with(|c: char| c.is_whitespace() || c == '%'));
            if has_candidate && has_full_stop(self.rest()) {
                break;
            }
            seen = self.rest().len();
            self.extend();
        }
    }

    /// Reads one more line, so that a dialogue works. Returns whether there was any.
    fn extend(&mut self) -> bool {
        if self.source == Source::Exhausted {
            return false;
        }
        self.text.drain(..std::mem::take(&mut self.position));
        let more = self.read_more().unwrap_or_default();
        if more.is_empty() {
            self.source = Source::Exhausted;
        }
        self.text += &more;
        !more.is_empty()
    }

    fn read_more(&mut self) -> io::Result<String> {
        let mut stdin = io::stdin().lock();
        let is_first = std::mem::replace(&mut self.source, Source::Lines) == Source::Untouched;
        let start = stdin.fill_buf()?;
        if start.is_empty() {
            return Ok(String::new());
        } else if is_first
            && matches!(
                start,
                [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, _, ..] | [_, 0, ..]
            )
        {
            // Nobody types UTF-16, and its lines do not end at a byte.
            self.source = Source::Exhausted;
            return ozspace_input::read_text(stdin);
        }
        let mut line = Vec::new();
        stdin.read_until(b'\n', &mut line)?;
        let line = line
            .strip_prefix("\u{FEFF}".as_bytes())
            .filter(|_| is_first)
            .unwrap_or(&line);
        Ok(ozspace_input::decode(line)
            .replace("\r\n", "\n")
            .replace('\r', "\n"))
    }
}
