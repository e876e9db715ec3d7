//! Lines, columns and excerpts.

use std::fmt;

use super::{decode, is_line_end};

/// How many characters of a long line an excerpt shows on each side of the fault.
const EXCERPT_REACH: usize = 60;

/// A place in a text, with the source line around it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    before: String,
    after: String,
}

/// The lines that ended before a place, and the characters since the last of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    lines: usize,
    characters: usize,
}

impl Position {
    /// The position of an offset into a text that starts here.
    pub(super) fn after(self, text: &[u8], offset: usize) -> Position {
        let passed = &text[..offset];
        let lone_returns = memchr::memchr_iter(b'\r', passed)
            .filter(|&at| text.get(at + 1) != Some(&b'\n'))
            .count();
        let (earlier, line) = match memchr::memrchr2(b'\n', b'\r', passed) {
            Some(end) => (0, &passed[end + 1..]),
            None => (self.characters, passed),
        };
        Position {
            lines: self.lines + memchr::memchr_iter(b'\n', passed).count() + lone_returns,
            characters: earlier + decode(line).chars().count(),
        }
    }
}

impl Location {
    /// The place of an offset into a whole text.
    pub fn in_text(text: &str, offset: usize) -> Location {
        Location::new(Position::default(), text.as_bytes(), offset.min(text.len()))
    }

    pub(super) fn new(start: Position, text: &[u8], offset: usize) -> Location {
        let Position { lines, characters } = start.after(text, offset);
        // A character has at most four bytes.
        let reach = 4 * EXCERPT_REACH + 4;
        let before = &text[offset.saturating_sub(reach)..offset];
        let after = &text[offset..text.len().min(offset + reach)];
        let before = decode(before.rsplit(is_line_end).next().unwrap_or_default());
        let after = decode(after.split(is_line_end).next().unwrap_or_default());
        let hidden = before.chars().count().saturating_sub(EXCERPT_REACH);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let mut location = Location {
            line: lines + 1,
            column: characters + 1,
            before: before.chars().skip(hidden).map(visible).collect(),
            after: after.chars().take(EXCERPT_REACH).map(visible).collect(),
        };
        if location.before.chars().count() < characters {
            location.before.insert_str(0, "...");
        }
        if after.chars().count() > EXCERPT_REACH {
            location.after.push_str("...");
        }
        location
    }

    /// The source line, shortened if long, and below it a caret at this place.
    pub fn excerpt(&self) -> String {
        let margin = self.line.to_string();
        format!(
            "{margin} | {}{}\n{} | {}^",
            self.before,
            self.after,
            " ".repeat(margin.len()),
            " ".repeat(self.before.chars().count()),
        )
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
