//! Records a search, and writes it as one web page.

mod counted;
mod dot;
mod names;
mod page;
mod plans;
mod postings;
mod profile;
mod recording;
mod terms;
mod text;
mod watcher;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use dot::Graph;
use easy_ext::ext;
pub use names::{Outline, Place};
pub use postings::{Postings, Size, Source};
pub use recording::Recording;
pub use recording::{Kind, LEFT_OUT, Node, TOP};
pub use terms::{Naming, Variables, domain_text, name_decision};
pub use text::{as_written, write_runs};
pub use watcher::watch_model;

/// Records the tree of a search, and writes it as a page that needs nothing but a browser.
///
/// Give it to the method `explore` of a search, of a query of goals or of a Prolog session.
///It holds the search that was begun last.
/// Clones share that recording, which can be written at any time, even while the search runs.
#[derive(Clone)]
pub struct Explorer {
    title: Arc<str>,
    latest: Arc<Mutex<Recorder>>,
}

impl Explorer {
    /// An empty recording, for a page with this title.
    pub fn new(title: &str) -> Explorer {
        Explorer {
            title: title.into(),
            latest: Arc::new(Mutex::new(Recorder::new(200_000))),
        }
    }

    /// Records only the first `nodes` nodes, instead of 200,000. The search goes on, and the page
    /// says what it lacks.
    #[must_use]
    pub fn limit(self, nodes: u32) -> Explorer {
        self.latest().lock().limit = nodes.max(1);
        self
    }

    /// Writes the page.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        page::write(&self.title, &self.latest().lock(), &mut out)?;
        out.flush()
    }

    /// Writes the page to a file.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        self.write(File::create(path)?)
    }

    /// Writes the constraint graph of a Prolog run, and says whether it had any constraint.
    pub fn write_dot(&self, out: impl Write) -> io::Result<bool> {
        let recorder = self.latest();
        let graph = &recorder.lock().graph;
        graph.write(out).map(|()| !graph.is_empty())
    }

    fn latest(&self) -> Recorder {
        lock(&self.latest).clone()
    }

    /// Begins the recording of a search. An earlier one that still runs keeps its own.
    fn begin(&self) -> Recorder {
        let recorder = Recorder::new(self.latest().lock().limit);
        lock(&self.latest).clone_from(&recorder);
        recorder
    }
}

impl std::fmt::Debug for Explorer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Explorer({:?})", self.title)
    }
}

/// One search's handle on its recording.
#[derive(Clone)]
pub struct Recorder(Arc<Mutex<Recording>>);

impl Recorder {
    fn new(limit: u32) -> Recorder {
        Recorder(Arc::new(Mutex::new(Recording::new(limit))))
    }

    /// The recording, for this thread alone.
    pub fn lock(&self) -> MutexGuard<'_, Recording> {
        lock(&self.0)
    }
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Recorder")
    }
}

/// A recording is worth writing even after a panic in the search.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Recording logic programs.
#[ext(Proving)]
pub impl Explorer {
    /// Begins the recording of a logic program.
    fn begin_proof(&self) -> Recorder {
        let recorder = self.begin();
        recorder.lock().is_proof = true;
        recorder
    }
}
