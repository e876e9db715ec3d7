//! Input and output streams.

use std::io::{self, Write};

use ozspace_spaces::Term;

use super::Error;
use super::signal::{Fault, Res};
use super::terms::{Terms, atom};

pub const USER_INPUT: usize = 0;
pub const USER_OUTPUT: usize = 1;
pub const USER_ERROR: usize = 2;
const ALIASES: [&str; 3] = ["user_input", "user_output", "user_error"];

pub enum Stream {
    Closed,
    Output(Box<dyn Write + Send>),
    /// Output that `with_output_to/2` keeps.
    Capture(String),
    Input(Input),
}

#[derive(Default)]
pub struct Input {
    pub text: String,
    pub position: usize,
    /// Whether more lines may come from standard input.
    pub is_open_ended: bool,
}

impl Input {
    /// Reads one more line. Returns whether there was any.
    pub fn extend(&mut self) -> bool {
        let mut line = Vec::new();
        self.is_open_ended = self.is_open_ended
            && io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line)
                .is_ok_and(|count| count > 0);
        self.text += &crate::input::decode(&line);
        self.is_open_ended
    }

    /// What is left, which is a whole line unless the input ends first.
    pub fn rest(&mut self) -> &str {
        if self.position == self.text.len() {
            self.extend();
        }
        &self.text[self.position..]
    }
}

pub struct Streams {
    /// Each stream with the column that it has reached.
    streams: Vec<(Stream, usize)>,
    pub input: usize,
    pub output: usize,
    pub has_written: bool,
}

/// The column after a text that started at `column`.
pub fn column_after(column: usize, text: &str) -> usize {
    let (column, line) = text
        .rsplit_once('\n')
        .map_or((column, text), |(_, line)| (0, line));
    line.chars().fold(column, |column, c| {
        if c == '\t' {
            (column | 7) + 1
        } else {
            column + 1
        }
    })
}

impl Streams {
    pub fn new(output: Box<dyn Write + Send>, errors: Box<dyn Write + Send>) -> Streams {
        let input = Stream::Input(Input {
            is_open_ended: true,
            ..Input::default()
        });
        let streams = vec![
            (input, 0),
            (Stream::Output(output), 0),
            (Stream::Output(errors), 0),
        ];
        Streams {
            streams,
            input: USER_INPUT,
            output: USER_OUTPUT,
            has_written: false,
        }
    }

    pub fn open(&mut self, stream: Stream) -> usize {
        self.streams.push((stream, 0));
        self.streams.len() - 1
    }

    /// The standard streams stay open.
    pub fn close(&mut self, number: usize) -> Result<Stream, Error> {
        self.flush()?;
        if number <= USER_ERROR {
            return Ok(Stream::Closed);
        }
        self.output = if self.output == number {
            USER_OUTPUT
        } else {
            self.output
        };
        self.input = if self.input == number {
            USER_INPUT
        } else {
            self.input
        };
        let stream = std::mem::replace(&mut self.streams[number].0, Stream::Closed);
        // Nothing can still name a capture, so its number may be used again.
        if matches!(stream, Stream::Capture(_)) && number + 1 == self.streams.len() {
            self.streams.pop();
        }
        Ok(stream)
    }

    pub fn term(store: &mut Terms, number: usize) -> Term {
        ALIASES.get(number).map_or_else(
            || store.term("$stream", &[Term::from_index(number)]),
            |alias| atom(alias),
        )
    }

    pub fn find(&self, store: &Terms, term: Term) -> Res<usize> {
        let number = match store.parts(term) {
            ("$stream", args) if args.len() == 1 => Some(store.natural(args[0])?),
            ("current_output", _) => Some(self.output),
            ("current_input", _) => Some(self.input),
            ("", _) => return Err(store.outside("stream_or_alias", term)),
            (name, _) => ALIASES.iter().position(|&alias| alias == name),
        };
        let is_open = |&number: &usize| {
            self.streams
                .get(number)
                .is_some_and(|s| !matches!(s.0, Stream::Closed))
        };
        Ok(number
            .filter(is_open)
            .ok_or(Fault::Existence("stream", term))?)
    }

    pub fn find_output(&self, store: &Terms, term: Term) -> Res<usize> {
        let number = self.find(store, term)?;
        match self.streams[number].0 {
            Stream::Input(_) => Err(Fault::Permission("output", "stream", term).into()),
            _ => Ok(number),
        }
    }

    pub fn find_input(&mut self, store: &Terms, term: Term) -> Res<&mut Input> {
        let number = self.find(store, term)?;
        if number == USER_INPUT {
            self.flush()?;
        }
        match &mut self.streams[number].0 {
            Stream::Input(input) => Ok(input),
            _ => Err(Fault::Permission("input", "stream", term).into()),
        }
    }

    pub fn column(&self, number: usize) -> usize {
        self.streams[number].1
    }

    pub fn write(&mut self, number: usize, text: &str) -> Result<(), Error> {
        if number == USER_ERROR {
            self.flush()?;
        }
        self.has_written |= number == USER_OUTPUT;
        let (stream, column) = &mut self.streams[number];
        *column = column_after(*column, text);
        match stream {
            // Nobody need be reading the errors.
            Stream::Output(sink) if number == USER_ERROR => drop(sink.write_all(text.as_bytes())),
            Stream::Output(sink) => sink.write_all(text.as_bytes())?,
            Stream::Capture(captured) => captured.push_str(text),
            Stream::Closed | Stream::Input(_) => {}
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        for (stream, _) in &mut self.streams {
            if let Stream::Output(sink) = stream {
                sink.flush()?;
            }
        }
        Ok(())
    }
}
