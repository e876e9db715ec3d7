//! Standard output in the FlatZinc solution format, shared by the search and the watchdog.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Output is written once this much has gathered, and whenever the watchdog looks.
const BUFFER: usize = 64 * 1024;

#[derive(Default)]
pub struct Printer(Mutex<Printing>);

impl Printer {
    pub fn lock(&self) -> MutexGuard<'_, Printing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub struct Printing {
    unwritten: Vec<u8>,
    /// The best solution so far, when only the last is to be printed.
    incumbent: Vec<u8>,
    has_solution: bool,
    finished: bool,
}

impl Printing {
    /// Prints the solution that `text` appends.
    pub fn solution(&mut self, text: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        self.has_solution = true;
        text(&mut self.unwritten);
        self.unwritten.extend_from_slice(b"----------\n");
        if self.unwritten.len() >= BUFFER {
            self.flush()?;
        }
        Ok(())
    }

    /// Keeps the solution that `text` appends, to be printed at the end unless a better one comes.
    pub fn incumbent(&mut self, text: impl FnOnce(&mut Vec<u8>)) {
        self.has_solution = true;
        self.incumbent.clear();
        text(&mut self.incumbent);
        self.incumbent.extend_from_slice(b"----------\n");
    }

    /// Prints a count as a comment, which the MiniZinc driver passes through.
    pub fn count(&mut self, count: &str, exhausted: bool) {
        self.has_solution = count != "0";
        let bound = if exhausted { "" } else { "at least " };
        let plural = if count == "1" { "" } else { "s" };
        self.line(format_args!("% {bound}{count} solution{plural}"));
    }

    /// Prints the incumbent, the status and the statistics. Nothing is printed after it.
    pub fn finish(&mut self, exhausted: bool, statistics: &[(&str, String)]) -> io::Result<()> {
        self.unwritten.append(&mut self.incumbent);
        match (exhausted, self.has_solution) {
            (true, true) => self.line("=========="),
            (true, false) => self.line("=====UNSATISFIABLE====="),
            (false, true) => {}
            (false, false) => self.line("=====UNKNOWN====="),
        }
        for (name, value) in statistics {
            self.line(format_args!("%%%mzn-stat: {name}={value}"));
        }
        if !statistics.is_empty() {
            self.line("%%%mzn-stat-end");
        }
        self.close()
    }

    /// Prints the solutions found so far, with no status. Nothing is printed after it.
    pub fn close(&mut self) -> io::Result<()> {
        self.unwritten.append(&mut self.incumbent);
        let written = self.flush();
        self.finished = true;
        written
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.finished || self.unwritten.is_empty() {
            return Ok(());
        }
        let mut out = io::stdout().lock();
        let written = out.write_all(&self.unwritten).and_then(|()| out.flush());
        self.unwritten.clear();
        self.finished = written.is_err();
        written
    }

    fn line(&mut self, text: impl Display) {
        self.unwritten.extend(format!("{text}\n").bytes());
    }
}
