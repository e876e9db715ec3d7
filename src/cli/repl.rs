//! The interactive top level.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use ozspace::Cancel;
use ozspace::prolog::{Answers, Error, Session};
use ozspace_prolog::Prompting;
use ozspace_prolog::TopLevel;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::{Failure, log, prolog, watchdog};

const HISTORY_FILE: &str = ".ozspace_history";

struct Repl {
    /// Only for a terminal. Piped text may be in any encoding, so the session reads it.
    editor: DefaultEditor,
    /// The handle of whatever is running, which Ctrl-C cancels.
    running: Arc<Mutex<Cancel>>,
    /// A line that was typed in place of `;`, and is the start of the next query.
    typed_ahead: Option<String>,
    is_interactive: bool,
}

pub fn run(files: &[PathBuf]) -> Result<ExitCode, Failure> {
    let is_interactive = io::stdin().is_terminal();
    let mut repl = Repl {
        editor: DefaultEditor::new()?,
        running: Arc::default(),
        typed_ahead: None,
        is_interactive,
    };
    repl.answer_interrupts()?;
    let history = std::env::home_dir()
        .filter(|_| is_interactive)
        .map(|home| home.join(HISTORY_FILE));
    if let Some(path) = &history {
        // There is none before the first session, and the top level works without it.
        let _ = repl.editor.load_history(path);
        log("End a query with a full stop. Ctrl-C stops it, and Ctrl-D or `halt.` leaves.");
    }
    let mut session = Session::new();
    repl.arm(&mut session);
    let mut result = prolog::consult(&mut session, files);
    let status = loop {
        match result {
            Err(error @ (Error::Halted(_) | Error::Output(_))) => break prolog::report(&error),
            Err(error) => drop(prolog::report(&error)),
            Ok(()) => {}
        }
        let Some(query) = repl.read_query(&mut session)? else {
            break 0;
        };
        result = repl.answer(&mut session, &query);
    };
    if let Some(Err(error)) = history.map(|path| repl.editor.append_history(&path)) {
        log(format_args!("warning: cannot save the history: {error}"));
    }
    Ok(status.into())
}

impl Repl {
    fn answer_interrupts(&self) -> io::Result<()> {
        let (signalled, running) = (Arc::new(AtomicBool::new(false)), Arc::clone(&self.running));
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&signalled))?;
        let watch = move || {
            loop {
                thread::sleep(watchdog::TICK);
                if signalled.swap(false, Ordering::Relaxed) {
                    running
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .cancel();
                }
            }
        };
        watchdog::spawn("interrupts", watch)
    }

    fn arm(&self, session: &mut Session) {
        let cancel = Cancel::new();
        session.cancel_with(&cancel);
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = cancel;
    }

    fn read_line(&mut self, session: &mut Session, prompt: &str) -> Result<String, ReadlineError> {
        match self.typed_ahead.take() {
            Some(line) => Ok(line),
            None if self.is_interactive => self.editor.readline(prompt),
            None => session.read_line().ok_or(ReadlineError::Eof),
        }
    }

    /// `None` at the end of the input.
    fn read_query(&mut self, session: &mut Session) -> Result<Option<String>, ReadlineError> {
        let mut query = String::new();
        while !Session::is_complete(&query) {
            match self.read_line(session, if query.is_empty() { "?- " } else { "|  " }) {
                Ok(line)
                    if query.is_empty()
                        && (matches!(line.trim(), "" | ";")
                            || line.trim_start().starts_with('%')) => {}
                Ok(line) => query += &(line + "\n"),
                Err(ReadlineError::Interrupted) => query.clear(),
                Err(ReadlineError::Eof) if query.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(error),
            }
        }
        self.editor.add_history_entry(query.trim())?;
        Ok(Some(query))
    }

    fn answer(&mut self, session: &mut Session, query: &str) -> Result<(), Error> {
        self.arm(session);
        let mut answers = session.query(query)?;
        loop {
            let answer = answers.next();
            answers.end_line()?;
            let text = answer
                .transpose()?
                .map_or("false".into(), |answer| answer.to_string());
            if answers.is_finished() {
                return Ok(writeln!(io::stdout(), "{text}.")?);
            } else if !self.wants_more(&mut answers, &text)? {
                return Ok(());
            }
        }
    }

    /// Shows an answer that may not be the last, and reads the reply.
    fn wants_more(&mut self, answers: &mut Answers, answer: &str) -> io::Result<bool> {
        let mut out = io::stdout();
        write!(out, "{answer}")?;
        out.flush()?;
        let wants_more = if self.is_interactive {
            let key = console::Term::stdout().read_key_raw();
            matches!(
                key,
                Ok(console::Key::Char(';' | ' ' | 'n') | console::Key::Tab)
            )
        } else {
            let line = answers.read_line().unwrap_or_default();
            let is_more = line.trim() == ";";
            self.typed_ahead = Some(line).filter(|line| !matches!(line.trim(), ";" | "."));
            is_more
        };
        writeln!(out, "{}", if wants_more { " ;" } else { "." })?;
        Ok(wants_more)
    }
}
