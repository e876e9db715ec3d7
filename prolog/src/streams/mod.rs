//! Input and output streams.

mod reading;

use std::collections::BTreeMap;
use std::io::{self, Write};

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{Atom, Term};

pub use reading::Input;

use super::Error;
use super::signal::{Fault, Res};
use super::terms::{Terms, atom};

const USER_INPUT: usize = 0;
pub const USER_OUTPUT: usize = 1;
pub const USER_ERROR: usize = 2;
const ALIASES: [&str; 3] = ["user_input", "user_output", "user_error"];

pub enum Stream {
    /// With its path, if it is a file.
    Output(Box<dyn Write + Send>, Option<String>),
    /// Output that `with_output_to/2` keeps.
    Capture(String),
    Input(Input),
}

impl Stream {
    pub fn memory(&self) -> usize {
        const ENTRY_BYTES: usize = 160;
        ENTRY_BYTES
            + match self {
                Stream::Output(..) => 1 << 13,
                Stream::Capture(text) => text.len(),
                Stream::Input(input) => input.memory(),
            }
    }

    /// Does something to an output. An error names the file, which gets nothing more.
    fn attempt(
        &mut self,
        action: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let Stream::Output(sink, path) = self else {
            return Ok(());
        };
        action(sink).map_err(|error| match path {
            Some(path) => {
                *sink = Box::new(io::sink());
                io::Error::other(format!("{path}: {error}")).into()
            }
            None => error.into(),
        })
    }
}

pub struct Streams {
    /// Each open stream with the column that it has reached.
    streams: BTreeMap<usize, (Stream, usize)>,
    next_number: usize,
    /// The names that the program has given to streams.
    aliases: BTreeMap<Atom, usize>,
    /// What the streams take that the program has opened.
    bytes: usize,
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
        let standard = [
            Stream::Input(Input::standard()),
            Stream::Output(output, None),
            Stream::Output(errors, None),
        ];
        Streams {
            streams: (0..).zip(standard.map(|stream| (stream, 0))).collect(),
            next_number: ALIASES.len(),
            aliases: BTreeMap::new(),
            bytes: 0,
            input: USER_INPUT,
            output: USER_OUTPUT,
            has_written: false,
        }
    }

    pub fn discarding() -> Streams {
        Streams::new(Box::new(io::sink()), Box::new(io::sink()))
    }

    pub fn memory(&self) -> usize {
        self.bytes
    }

    pub fn open(&mut self, stream: Stream) -> usize {
        self.bytes += stream.memory();
        self.streams.insert(self.next_number, (stream, 0));
        self.next_number += 1;
        self.next_number - 1
    }

    pub fn set_alias(&mut self, name: Atom, number: usize) {
        self.aliases.insert(name, number);
    }

    /// The standard streams stay open.
    pub fn close(&mut self, number: usize) -> Result<Option<Stream>, Error> {
        if number <= USER_ERROR {
            return self.flush().map(|()| None);
        }
        if self.output == number {
            self.output = USER_OUTPUT;
        }
        if self.input == number {
            self.input = USER_INPUT;
        }
        let Some((mut stream, _)) = self.streams.remove(&number) else {
            return Ok(None);
        };
        self.bytes -= stream.memory();
        self.aliases.retain(|_, named| *named != number);
        stream.attempt(|sink| sink.flush())?;
        Ok(Some(stream))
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
            (name, _) => (term
                .as_atom()
                .and_then(|name| self.aliases.get(&name).copied()))
            .or_else(|| ALIASES.iter().position(|&alias| alias == name)),
        };
        let is_open = |number: &usize| self.streams.contains_key(number);
        Ok(number
            .filter(is_open)
            .ok_or(Fault::Existence("stream", term))?)
    }

    pub fn find_output(&self, store: &Terms, term: Term) -> Res<usize> {
        let number = self.find(store, term)?;
        match self.streams[&number].0 {
            Stream::Input(_) => Err(Fault::Permission("output", "stream", term).into()),
            _ => Ok(number),
        }
    }

    pub fn find_input(&mut self, store: &Terms, term: Term) -> Res<&mut Input> {
        let number = self.find(store, term)?;
        if number == USER_INPUT {
            self.flush()?;
        }
        Ok(self
            .input(number)
            .ok_or(Fault::Permission("input", "stream", term))?)
    }

    pub fn read_standard_line(&mut self) -> Option<String> {
        self.input(USER_INPUT)?.line()
    }

    fn input(&mut self, number: usize) -> Option<&mut Input> {
        match self.streams.get_mut(&number)? {
            (Stream::Input(input), _) => Some(input),
            _ => None,
        }
    }

    pub fn column(&self, number: usize) -> usize {
        self.streams.get(&number).map_or(0, |&(_, column)| column)
    }

    pub fn write(&mut self, number: usize, text: &str) -> Result<(), Error> {
        if number == USER_ERROR {
            self.flush()?;
        }
        self.has_written |= number == USER_OUTPUT;
        let Some((stream, column)) = self.streams.get_mut(&number) else {
            return Ok(());
        };
        *column = column_after(*column, text);
        if let Stream::Capture(captured) = stream {
            captured.push_str(text);
            self.bytes += text.len();
        }
        let result = stream.attempt(|sink| sink.write_all(text.as_bytes()));
        // Nobody need be reading the errors.
        if number == USER_ERROR { Ok(()) } else { result }
    }

    /// Flushes every stream, even after one has failed.
    pub fn flush(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        for (stream, _) in self.streams.values_mut() {
            result = result.and(stream.attempt(|sink| sink.flush()));
        }
        result
    }
}
