//! The one place where input is read and decoded, and where an offset becomes a line and column.

mod diagnostic;
mod encoding;
mod location;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use diagnostic::Diagnostic;
pub use diagnostic::{Fault, Result};
pub use encoding::{decode, describe_start, first_char};
pub use location::Location;
use location::Position;

/// Small enough to stay in cache, large enough that reads are rare.
const CHUNK: usize = 64 * 1024;
const MAX_GIBIBYTES: u64 = 4;
/// What DOS editors end a file with.
const CONTROL_Z: u8 = 0x1A;

/// Opens a file, unless it is a folder or too large.
pub fn open(path: &Path) -> io::Result<File> {
    if path.is_dir() {
        let message = "this is a folder, not a file";
        return Err(io::Error::new(io::ErrorKind::IsADirectory, message));
    }
    let file = File::open(path)?;
    check_size(file.metadata()?.len())?;
    Ok(file)
}

/// Reads a file, and names it in any error.
pub fn load<T>(
    path: &Path,
    read: impl FnOnce(File) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let loaded = open(path).map_err(Diagnostic::from).and_then(read);
    loaded.map_err(|error| error.in_file(path))
}

fn check_size(bytes: u64) -> io::Result<()> {
    if bytes <= MAX_GIBIBYTES << 30 {
        return Ok(());
    }
    let message = format!("the file is larger than the limit of {MAX_GIBIBYTES} GiB");
    Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
}

/// A whole text, with `\n` for every kind of line end.
pub fn read_text(reader: impl Read) -> io::Result<String> {
    let mut source = Source::new(reader)?;
    source.read_rest()?;
    let text = decode(source.window());
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    })
}

/// A window that slides over a text, so that a large file is never in memory at once.
///
/// The bytes are UTF-8, or whatever superset of ASCII the file was saved in; see [`decode`].
pub struct Source<'r> {
    reader: Box<dyn Read + 'r>,
    window: Vec<u8>,
    bytes_read: u64,
    is_exhausted: bool,
    /// Where the window starts.
    start: Position,
}

impl<'r> Source<'r> {
    /// Starts to read, in whatever encoding the first bytes show.
    pub fn new(reader: impl Read + 'r) -> io::Result<Self> {
        let mut source = Source {
            reader: encoding::ascii_compatible(reader)?,
            window: Vec::new(),
            bytes_read: 0,
            is_exhausted: false,
            start: Position::default(),
        };
        source.fill(CHUNK)?;
        encoding::check_is_text(&source.window)?;
        let marks = source.window.chunks(3);
        let marks = marks.take_while(|&start| start == "\u{FEFF}".as_bytes());
        source.window.drain(..3 * marks.count());
        Ok(source)
    }

    /// The text that has been read and not yet dropped.
    pub fn window(&self) -> &[u8] {
        &self.window
    }

    /// Whether the window reaches the end of the text.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// Forgets the first `used` bytes and reads on. What is kept at least doubles, so a parser
    /// that retries an unfinished item stays linear.
    pub fn advance(&mut self, used: usize) -> io::Result<()> {
        self.start = self.start.after(&self.window, used);
        self.window.drain(..used);
        self.fill(CHUNK.max(self.window.len()))
    }

    /// Extends the window to the end of the text.
    pub fn read_rest(&mut self) -> io::Result<()> {
        while !self.is_exhausted {
            self.fill(CHUNK)?;
        }
        Ok(())
    }

    /// The place of an offset into the window.
    pub fn locate(&self, offset: usize) -> Location {
        Location::new(self.start, &self.window, offset)
    }

    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        self.window.reserve(wanted);
        let mut limited = self.reader.by_ref().take(wanted as u64);
        let count = limited.read_to_end(&mut self.window)?;
        self.bytes_read += count as u64;
        self.is_exhausted = count < wanted;
        while self.is_exhausted && self.window.trim_ascii_end().ends_with(&[CONTROL_Z]) {
            self.window.truncate(self.window.trim_ascii_end().len() - 1);
        }
        check_size(self.bytes_read)
    }
}

/// Whether the byte ends a line on any system.
pub fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
