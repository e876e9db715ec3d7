//! A search as Python sees it: a thread that it asks for the next event.
//!
//! Python thus gets control back many times a second, to handle signals, and callbacks run on the
//! caller's own thread.

mod job;
mod messages;
mod values;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use ozspace_explorer::Explorer;
use ozspace_search::Cancel;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use job::Job;
use messages::{Counters, Ending, Event, News, Question, Settings};
pub use values::Values;

use crate::lock;
use crate::problem::Problem;
use crate::store::Store;

const POLL: Duration = Duration::from_millis(20);
/// The most solutions, and the most values in all, that a search may be ahead of its reader.
const AHEAD: (usize, usize) = (256, 1 << 22);

/// How many threads can run at once. Finding that out takes as long as a small search.
fn processors() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}

/// The tree of the search that it was last given to.
#[pyclass(frozen, module = "ozspace._native")]
pub struct Recording(Explorer);

#[pymethods]
impl Recording {
    #[new]
    fn new(title: &str, nodes: u32) -> Recording {
        Recording(Explorer::new(title).limit(nodes))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        let mut page = Vec::new();
        py.detach(|| self.0.write(&mut page))?;
        Ok(String::from_utf8_lossy(&page).into_owned())
    }
}

#[pyclass(frozen, module = "ozspace._native")]
pub struct Search {
    problem: Arc<Problem>,
    cancel: Cancel,
    /// How many solutions it may find before they are asked for, plus one.
    window: usize,
    events: Mutex<Receiver<Event>>,
    state: Mutex<State>,
}

/// What has been read. It is kept here, where an exception from a signal cannot lose it.
struct State {
    /// Until the first event is asked for.
    job: Option<Job>,
    credits: Option<Sender<usize>>,
    /// The solutions that were allowed and have not been read.
    outstanding: usize,
    values: Option<Arc<[i64]>>,
    counters: Counters,
    news: Vec<News>,
    ending: Option<Ending>,
}

impl Search {
    fn next_event(&self, py: Python) -> Option<Event> {
        let ready = self.events.try_lock().map(|events| events.try_recv()).ok();
        let event = match ready {
            Some(Ok(event)) => Ok(event),
            Some(Err(TryRecvError::Disconnected)) => Err(RecvTimeoutError::Disconnected),
            _ => py.detach(|| lock(&self.events).recv_timeout(POLL)),
        };
        match event {
            Err(RecvTimeoutError::Disconnected) => {
                let error = Some("internal error: the solver has panicked".to_owned());
                Some(Event::End(
                    Ending {
                        error,
                        ..Ending::default()
                    },
                    Counters::default(),
                ))
            }
            event => event.ok(),
        }
    }
}

impl State {
    fn give_credit(&mut self, window: usize) {
        if let Some(credits) = self
            .credits
            .as_ref()
            .filter(|_| self.outstanding <= window / 2)
        {
            let _ = credits.send(window - self.outstanding);
            self.outstanding = window;
        }
    }
}

#[pymethods]
impl Search {
    /// A lazy search does no work while Python is not waiting for it.
    #[new]
    fn new(
        store: &Store,
        question: &str,
        settings: Settings,
        is_lazy: bool,
        recording: Option<(Py<Recording>, Vec<String>)>,
    ) -> PyResult<Search> {
        let question = match question {
            "best" => Question::Best,
            "all" => Question::All,
            "count" => Question::Count,
            "conflict" => Question::Conflict,
            "core" => Question::Core,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "unknown question `{question}`"
                )));
            }
        };
        let (problem, cancel) = (store.snapshot(), Cancel::new());
        let ((sender, events), (credits, receiver)) = (mpsc::channel(), mpsc::channel());
        let job = Job {
            problem: Arc::clone(&problem),
            question,
            settings,
            explorer: recording.map(|(recording, names)| (recording.get().0.clone(), names)),
            started: Instant::now(),
            cancel: cancel.clone(),
            events: sender,
            credits: receiver,
        };
        let ahead = (AHEAD.1 / problem.variables.len().max(1)).clamp(1, AHEAD.0);
        Ok(Search {
            problem,
            cancel,
            window: if is_lazy { 1 } else { ahead },
            events: Mutex::new(events),
            state: Mutex::new(State {
                job: Some(job),
                credits: Some(credits),
                outstanding: 0,
                values: None,
                counters: Counters::default(),
                news: Vec::new(),
                ending: None,
            }),
        })
    }

    /// Waits a moment for the next event, and says whether that was a solution.
    fn advance(&self, py: Python) -> bool {
        let job = {
            let mut state = lock(&self.state);
            if state.ending.is_some() {
                return false;
            }
            state.give_credit(self.window);
            state.job.take()
        };
        if let Some(job) = job {
            py.detach(|| job.start());
        }
        let (event, mut state) = (self.next_event(py), lock(&self.state));
        match event {
            Some(Event::Solution(values, counters)) => {
                (state.values, state.counters) = (Some(values), counters);
                state.outstanding = state.outstanding.saturating_sub(1);
                return true;
            }
            Some(Event::News(news)) => state.news.push(news),
            Some(Event::End(ending, counters)) => {
                (state.ending, state.counters) = (Some(ending), counters)
            }
            None => {}
        }
        false
    }

    /// Any thread may call this.
    fn stop(&self) {
        self.cancel.cancel();
        lock(&self.state).credits = None;
    }

    /// The latest solution that was read.
    fn values(&self) -> Option<Values> {
        let (problem, values) = (Arc::clone(&self.problem), lock(&self.state).values.clone()?);
        Some(Values { problem, values })
    }

    fn counters(&self) -> Counters {
        lock(&self.state).counters
    }

    fn take_news(&self) -> Vec<News> {
        std::mem::take(&mut lock(&self.state).news)
    }

    fn ending(&self) -> Option<Ending> {
        lock(&self.state).ending.clone()
    }

    /// The model as it was searched.
    fn store(&self) -> Store {
        Store::of(Arc::clone(&self.problem))
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
