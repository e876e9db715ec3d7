//! The Prolog front end, through the library. The command is tested in `tests/command`.

mod clpfd;
mod control;
mod dialects;
mod engines;
mod hard;
mod libraries;
mod limits;
mod loading;
mod tables;
mod texts;
mod wide;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use ozspace::prolog::{Answer, Answers, Session};

/// What a session has written to one stream.
#[derive(Clone, Default)]
struct Transcript(Arc<Mutex<Vec<u8>>>);

impl Transcript {
    fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.0.lock().unwrap())).unwrap()
    }
}

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Program {
    session: Session,
    out: Transcript,
    err: Transcript,
}

impl Program {
    fn empty() -> Program {
        let (out, err) = (Transcript::default(), Transcript::default());
        Program {
            session: Session::with_output(out.clone(), err.clone()),
            out,
            err,
        }
    }

    /// Loads a text that has no error, after `library(clpfd)`.
    fn new(text: &str) -> Program {
        let mut program = Program::empty();
        let result = program
            .session
            .consult_text("test.pl", format!(":- use_module(library(clpfd)). {text}"));
        assert!(result.is_ok(), "{}", program.err.take());
        program
    }

    fn answers(&mut self, query: &str) -> Vec<String> {
        lines(self.session.query(query).unwrap())
    }

    #[track_caller]
    fn check(&mut self, query: &str, expected: &[&str]) {
        assert_eq!(self.answers(query), expected, "{query}");
    }

    /// Like [`check`](Program::check), without the constraints that remain.
    #[track_caller]
    fn check_values(&mut self, query: &str, expected: &[&str]) {
        let values = |answer: Result<Answer, _>| {
            let mut answer = answer.unwrap();
            answer.constraints.clear();
            answer.to_string().replace('\n', " ")
        };
        let found: Vec<_> = self.session.query(query).unwrap().map(values).collect();
        assert_eq!(found, expected, "{query}");
    }
}

/// Each answer on one line, and an error as `error: message`.
fn lines(answers: Answers) -> Vec<String> {
    let line = |answer: Result<_, _>| match answer {
        Ok(answer) => format!("{answer}").replace('\n', " "),
        Err(error) => format!("error: {error}"),
    };
    answers.map(line).collect()
}
