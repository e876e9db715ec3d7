//! The one place where input is read and decoded, and where an offset becomes a line and column.

use std::fmt;
use std::io::{self, Cursor, Read};

/// Small enough to stay in cache, large enough that reads are rare.
const CHUNK: usize = 64 * 1024;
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

impl Location {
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

/// A window that slides over a text, so that a large file is never in memory at once.
///
/// The bytes are UTF-8, or whatever superset of ASCII the file was saved in; see [`decode`].
pub(crate) struct Source<'r> {
    reader: Box<dyn Read + 'r>,
    window: Vec<u8>,
    exhausted: bool,
    /// The lines that ended before the window, and the characters since the last of them.
    passed: (usize, usize),
}

impl<'r> Source<'r> {
    pub(crate) fn new(reader: impl Read + 'r) -> io::Result<Self> {
        let mut source = Source {
            reader: Box::new(reader),
            window: Vec::new(),
            exhausted: false,
            passed: (0, 0),
        };
        source.fill(CHUNK)?;
        match source.window[..] {
            [0xEF, 0xBB, 0xBF, ..] => drop(source.window.drain(..3)),
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => source.transcode(u16::from_le_bytes)?,
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => source.transcode(u16::from_be_bytes)?,
            _ => {}
        }
        Ok(source)
    }

    pub(crate) fn window(&self) -> &[u8] {
        &self.window
    }

    /// Whether the window reaches the end of the text.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// Forgets the first `used` bytes and reads on. What is kept at least doubles, so a parser
    /// that retries an unfinished item stays linear.
    pub(crate) fn advance(&mut self, used: usize) -> io::Result<()> {
        self.passed = self.lines_and_column_at(used);
        self.window.drain(..used);
        self.fill(CHUNK.max(self.window.len()))
    }

    /// Extends the window to the end of the text.
    pub(crate) fn read_rest(&mut self) -> io::Result<()> {
        self.reader.read_to_end(&mut self.window)?;
        self.exhausted = true;
        Ok(())
    }

    /// The place of an offset into the window.
    pub(crate) fn locate(&self, offset: usize) -> Location {
        let (lines, column) = self.lines_and_column_at(offset);
        let (before, after) = self.window.split_at(offset);
        let before = before.rsplit(is_line_end).next().unwrap_or_default();
        let after = after.split(is_line_end).next().unwrap_or_default();
        // A character has at most four bytes.
        let before = decode(&before[before.len().saturating_sub(4 * EXCERPT_REACH + 4)..]);
        let after = decode(&after[..after.len().min(4 * EXCERPT_REACH + 4)]);
        let hidden = before.chars().count().saturating_sub(EXCERPT_REACH);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let mut location = Location {
            line: lines + 1,
            column: column + 1,
            before: before.chars().skip(hidden).map(visible).collect(),
            after: after.chars().take(EXCERPT_REACH).map(visible).collect(),
        };
        if location.before.chars().count() < column {
            location.before.insert_str(0, "...");
        }
        if after.chars().count() > EXCERPT_REACH {
            location.after.push_str("...");
        }
        location
    }

    fn lines_and_column_at(&self, offset: usize) -> (usize, usize) {
        let text = &self.window[..offset];
        let lone_returns = memchr::memchr_iter(b'\r', text)
            .filter(|&at| self.window.get(at + 1) != Some(&b'\n'))
            .count();
        let lines = self.passed.0 + memchr::memchr_iter(b'\n', text).count() + lone_returns;
        let characters = |line: &[u8]| decode(line).chars().count();
        match memchr::memrchr2(b'\n', b'\r', text) {
            Some(end) => (lines, characters(&text[end + 1..])),
            None => (lines, self.passed.1 + characters(text)),
        }
    }

    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        self.window.reserve(wanted);
        let mut limited = self.reader.by_ref().take(wanted as u64);
        self.exhausted = limited.read_to_end(&mut self.window)? < wanted;
        Ok(())
    }

    fn transcode(&mut self, unit: fn([u8; 2]) -> u16) -> io::Result<()> {
        self.read_rest()?;
        let units = self.window.chunks_exact(2).map(|b| unit([b[0], b[1]]));
        let text: String = char::decode_utf16(units)
            .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
            .skip_while(|&c| c == '\u{FEFF}')
            .collect();
        self.reader = Box::new(Cursor::new(text));
        self.window = Vec::new();
        self.fill(CHUNK)
    }
}

pub(crate) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Bytes as text: UTF-8 where they are valid as such, and Latin-1 elsewhere.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}
