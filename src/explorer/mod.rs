//! Records a search, and writes it as one web page.

mod dot;
pub(crate) mod names;
mod page;
mod profile;
pub(crate) mod recording;
mod watcher;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use names::Outline;
use recording::Recording;

/// Records the tree of a search, and writes it as a page that needs nothing but a browser.
///
/// Give it to [`Search::explore`](crate::Search::explore),
/// [`Query::explore`](crate::goals::Query::explore) or Prolog's
/// [`Session::explore`](crate::prolog::Session::explore). Clones share one recording, which can be
/// written at any time, even while the search runs.
#[derive(Clone)]
pub struct Explorer {
    title: Arc<str>,
    recording: Arc<Mutex<Recording>>,
}

impl Explorer {
    /// The most nodes that it records, unless told otherwise.
    pub const DEFAULT_LIMIT: u32 = 200_000;

    /// An empty recording, for a page with this title.
    pub fn new(title: &str) -> Explorer {
        Explorer {
            title: title.into(),
            recording: Arc::new(Mutex::new(Recording::new(Explorer::DEFAULT_LIMIT))),
        }
    }

    /// Records only the first `nodes` nodes. The search goes on, and the page says what it lacks.
    #[must_use]
    pub fn limit(self, nodes: u32) -> Explorer {
        self.lock().limit = nodes.max(1);
        self
    }

    /// Writes the page.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        page::write(&self.title, &self.lock(), &mut out)?;
        out.flush()
    }

    /// Writes the page to a file.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        self.write(File::create(path)?)
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Recording> {
        (self.recording.lock()).unwrap_or_else(PoisonError::into_inner)
    }

    /// Forgets the last search, for a new one.
    pub(crate) fn reset(&self) -> MutexGuard<'_, Recording> {
        let mut recording = self.lock();
        *recording = Recording::new(recording.limit);
        recording
    }
}

impl std::fmt::Debug for Explorer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Explorer({:?})", self.title)
    }
}
