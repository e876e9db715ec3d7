//! Standard output in the solution format of the input, shared by the search and the watchdog.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::load::Format;
use super::terminal::Beside;
use super::{Failure, json, log, memory};

/// Output is written once this much has gathered, and whenever the watchdog looks.
const BUFFER: usize = 64 * 1024;

pub struct Printer(Mutex<Printing>);

impl Printer {
    pub fn new(format: Format, is_json: bool) -> Printer {
        Printer(Mutex::new(Printing {
            format,
            is_json,
            is_searching: false,
            is_out_of_memory: false,
            has_objective: false,
            unwritten: Vec::new(),
            incumbent: Vec::new(),
            has_solution: false,
            is_unbounded: false,
            has_verdict: false,
            has_sample: false,
            finished: false,
        }))
    }

    pub fn lock(&self) -> MutexGuard<'_, Printing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Printing {
    format: Format,
    is_json: bool,
    pub is_searching: bool,
    is_out_of_memory: bool,
    pub has_objective: bool,
    unwritten: Vec<u8>,
    /// The best solution so far, when only the last is to be printed.
    incumbent: Vec<u8>,
    pub has_solution: bool,
    is_unbounded: bool,
    /// Whether the output says that there is a solution, or that there is none, for good.
    has_verdict: bool,
    /// Whether a solution is only known to exist.
    has_sample: bool,
    finished: bool,
}

impl Printing {
    /// Prints the solution that `text` appends.
    pub fn solution(&mut self, text: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        self.note_solution();
        text(&mut self.unwritten);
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
    }

    /// No solution is the best, so none is printed as that.
    pub fn note_unbounded(&mut self) {
        self.is_unbounded = true;
        self.incumbent.clear();
    }

    fn note_solution(&mut self) {
        if !std::mem::replace(&mut self.has_solution, true) && self.format == Format::Dimacs {
            if !self.is_json {
                self.line("s SATISFIABLE");
            }
            self.has_verdict = true;
        }
    }

    /// Prints a comment, which the MiniZinc driver passes through.
    pub fn comment(&mut self, text: impl Display) {
        if self.is_json {
            return self.line(json::text("comment", "comment", &text.to_string()));
        }
        let marker = if self.format == Format::Dimacs {
            'c'
        } else {
            '%'
        };
        self.line(format_args!("{marker} {text}"));
    }

    /// Says in a comment that there is a solution, with no claim that all were seen.
    pub fn satisfiable(&mut self, text: &str) {
        self.note_solution();
        (self.has_verdict, self.has_sample) = (true, true);
        self.comment(text);
    }

    pub fn count(&mut self, count: &str, exhausted: bool) {
        if count != "0" {
            self.note_solution();
        }
        if self.is_json {
            return self.line(json::count(count, exhausted));
        }
        let bound = if exhausted { "" } else { "at least " };
        let plural = if count == "1" { "" } else { "s" };
        self.comment(format_args!("{bound}{count} solution{plural}"));
    }

    /// Says that the memory limit is reached: a search just stops, but before it that is an error.
    pub fn run_out_of_memory(&mut self, limit: usize) -> Result<(), Failure> {
        let message = memory::limit_message(limit);
        if self.finished || std::mem::replace(&mut self.is_out_of_memory, true) {
            return Ok(());
        } else if self.is_searching {
            log(format_args!("warning: {message}"));
            return Ok(());
        }
        if self.is_json {
            self.line(json::text("error", "message", &message));
        }
        self.close().map_err(Failure::Output)?;
        Err(message.into())
    }

    /// The code to exit with after [`finish`](Printing::finish). SAT solvers have their own.
    pub fn exit_code(&self) -> u8 {
        match (self.format, self.has_verdict, self.has_solution) {
            (Format::Dimacs, true, true) => 10,
            (Format::Dimacs, true, false) => 20,
            _ => 0,
        }
    }

    /// Prints the incumbent, the status and the statistics. Nothing is printed after it.
    pub fn finish(&mut self, exhausted: bool, statistics: &[(&str, String)]) -> io::Result<()> {
        self.unwritten.append(&mut self.incumbent);
        if self.is_json {
            let is_complete = exhausted && !self.has_sample;
            self.line(match self.is_unbounded {
                true => json::text("status", "status", "UNBOUNDED"),
                false => json::status(is_complete, self.has_solution, self.has_objective),
            });
            if !statistics.is_empty() {
                self.line(json::statistics(statistics));
            }
        } else {
            self.conclude(exhausted, statistics);
        }
        self.has_verdict |= exhausted;
        self.close()
    }

    fn conclude(&mut self, exhausted: bool, statistics: &[(&str, String)]) {
        match (self.format, exhausted, self.has_solution) {
            _ if self.is_unbounded => self.line("=====UNBOUNDED====="),
            (Format::FlatZinc, true, true) if !self.has_verdict => self.line("=========="),
            (Format::FlatZinc, true, false) => self.line("=====UNSATISFIABLE====="),
            (Format::FlatZinc, false, false) => self.line("=====UNKNOWN====="),
            (Format::Dimacs, true, false) => self.line("s UNSATISFIABLE"),
            (Format::Dimacs, false, false) => self.line("s UNKNOWN"),
            (_, _, true) => {}
        }
        for (name, value) in statistics {
            match self.format {
                Format::FlatZinc => self.line(format_args!("%%%mzn-stat: {name}={value}")),
                Format::Dimacs => self.comment(format_args!("{name}={value}")),
            }
        }
        if !statistics.is_empty() && self.format == Format::FlatZinc {
            self.line("%%%mzn-stat-end");
        }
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
        let written = Beside(io::stdout()).write_all(&self.unwritten);
        self.unwritten.clear();
        self.finished = written.is_err();
        written
    }

    pub fn line(&mut self, text: impl Display) {
        self.unwritten.extend(format!("{text}\n").bytes());
    }
}
