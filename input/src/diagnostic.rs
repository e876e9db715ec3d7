//! Errors and warnings, with their place in the input.

use std::fmt;
use std::path::PathBuf;

use super::{Location, Source};

/// Why a file could not be loaded, or a part of it was ignored.
///
/// It prints as `file:line:column: message`, followed by the source line.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    file: Option<PathBuf>,
    location: Option<Box<Location>>,
}

impl Diagnostic {
    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place, unless the input could not be read at all.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }

    /// Names the file that it is about.
    #[must_use]
    pub fn in_file(self, file: impl Into<PathBuf>) -> Diagnostic {
        let file = Some(file.into());
        Diagnostic { file, ..self }
    }
}

impl From<std::io::Error> for Diagnostic {
    fn from(error: std::io::Error) -> Self {
        Diagnostic {
            message: error.to_string(),
            file: None,
            location: None,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}:", file.display())?;
        }
        match &self.location {
            Some(place) => write!(f, "{place}: {}\n{}", self.message, place.excerpt()),
            None if self.file.is_some() => write!(f, " {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Diagnostic {}

/// A diagnostic at an offset into the source's window. Boxed, so that results stay in registers.
#[derive(Debug)]
pub struct Fault(Box<(usize, Option<Location>, String)>);

/// The result of a step of reading.
pub type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    /// A fault at this offset of the window.
    #[cold]
    pub fn new(offset: usize, message: impl fmt::Display) -> Self {
        Fault(Box::new((
            offset,
            None,
            with_short_quotes(&message.to_string()),
        )))
    }

    /// The same fault at a place that the window may have left, if that is known.
    pub fn moved_to(mut self, location: Option<Location>) -> Self {
        self.0.1 = location;
        self
    }

    /// The same fault with its line and column.
    pub fn locate(self, source: &Source) -> Diagnostic {
        let (offset, location, message) = *self.0;
        Diagnostic {
            message,
            file: None,
            location: Some(Box::new(location.unwrap_or_else(|| source.locate(offset)))),
        }
    }
}

/// Messages quote names from the file, which can be of any length and hold control characters.
fn with_short_quotes(message: &str) -> String {
    const MAX_QUOTED: usize = 100;
    let shortened = |piece: &str| {
        let mut characters = piece.chars().map(|c| if c.is_control() { ' ' } else { c });
        let start: String = characters.by_ref().take(MAX_QUOTED).collect();
        start + characters.next().map_or("", |_| "...")
    };
    let pieces = message.splitn(8, '`').map(shortened);
    pieces.collect::<Vec<_>>().join("`")
}
