//! The public face: a loaded program, and queries on it.

use std::any::Any;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use ozspace_search::{Cancel, Engine, Limits, Monitor, Outcome, Run, SpaceSearch, Statistics};
use ozspace_spaces::{Space, Term};

use super::arithmetic::STARTED;
use super::compile::Code;
use super::machine::{EngineTask, Exit, Machine, Root};
use super::streams::{Streams, USER_OUTPUT};
use super::syntax::{Lexer, Parser, Token};
use super::terms::{NAMES, atom, shape};
use super::world::{File, World};
use super::{Answer, Error, load, messages};
use crate::{Explorer, Gauge};

/// A Prolog program with its database, operators and streams.
pub struct Session {
    machine: Machine,
    cancel: Cancel,
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl Session {
    /// An empty program that writes to standard output and standard error.
    pub fn new() -> Session {
        Session::with_output(
            BufWriter::with_capacity(1 << 16, io::stdout()),
            io::stderr(),
        )
    }

    /// An empty program that writes to `output`. Warnings and errors of loading go to `errors`.
    pub fn with_output(
        output: impl Write + Send + 'static,
        errors: impl Write + Send + 'static,
    ) -> Session {
        LazyLock::force(&STARTED);
        let world = World::new(Streams::new(Box::new(output), Box::new(errors)));
        Session {
            machine: Machine::new(Arc::new(world), Arc::new(Code::new(false))),
            cancel: Cancel::new(),
        }
    }

    /// Has all later loading and queries end with [`Error::Interrupted`] once `cancel` is used.
    pub fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }

    /// Records the proof tree of all that runs from now on, in place of whatever the explorer held.
    pub fn explore(&mut self, explorer: &Explorer) {
        let world = self.machine.world_mut();
        world.explorer = Some(explorer.begin_proof());
        // Clauses that were compiled already have no steps to record.
        world.version += 1;
    }

    /// Shows the progress of all that runs from now on.
    pub fn gauge(&mut self, gauge: &Gauge) {
        self.machine.world_mut().gauge = Some(gauge.clone());
    }

    /// Sets the bytes that a query may take before it gets a resource error. The default is 1 GiB.
    pub fn limit_memory(&mut self, bytes: usize) {
        self.machine.world_mut().memory_limit = bytes;
    }

    /// Loads a file and runs its directives. After errors, the rest of it is still loaded.
    pub fn consult(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let file = std::fs::File::open(&path).map_err(|error| unreadable(path.as_ref(), &error))?;
        self.consult_reader(path, file)
    }

    /// Loads what a reader gives, in any encoding, as if it were the file `path`.
    pub fn consult_reader(
        &mut self,
        path: impl AsRef<Path>,
        reader: impl io::Read,
    ) -> Result<(), Error> {
        let text = load::read_all(reader).map_err(|error| unreadable(path.as_ref(), &error))?;
        self.consult_text(path, text)
    }

    /// Loads a text as if it were the file `path`.
    pub fn consult_text(
        &mut self,
        path: impl AsRef<Path>,
        text: impl Into<String>,
    ) -> Result<(), Error> {
        let (path, before) = (path.as_ref(), self.machine.world.load_errors);
        let result = self.machine.load(
            File {
                path: path.into(),
                text: text.into(),
            },
            NAMES.user,
            self.cancel.flag(),
        );
        self.flush()?;
        self.machine.import(result?, NAMES.user, |_| true);
        match self.machine.world.load_errors - before {
            0 => Ok(()),
            1 => Err(Error::Load(format!("{} has 1 error", path.display()))),
            count => Err(Error::Load(format!(
                "{} has {count} errors",
                path.display()
            ))),
        }
    }

    /// Runs the program's own entry point, and says whether it succeeded: the goal of
    /// `initialization(Goal, main)`, or else `main/0` unless loading has run or printed something.
    /// `None` if the program has done nothing and has no entry point.
    pub fn run_main(&mut self) -> Result<Option<bool>, Error> {
        self.machine.reset();
        let (store, world) = self.machine.split();
        let goal = match &world.main {
            Some(goal) => store.load(goal),
            None if world.has_initialization || world.streams().has_written => {
                return Ok(Some(true));
            }
            None if world.is_overridden(NAMES.user, shape("main", 0)) => atom("main"),
            None => return Ok(None),
        };
        self.machine.start(NAMES.user, goal);
        Answers::new(self, None).advance().map(Some)
    }

    /// The answers to a query, depth first, with the standard meaning of cut and side effects.
    pub fn query(&mut self, query: &str) -> Result<Answers<'_>, Error> {
        let goal = self.read(query)?;
        self.machine.start(NAMES.user, goal);
        Ok(Answers::new(self, None))
    }

    /// The answers to a query in the order of an engine. A side effect ends it with an error.
    pub fn search(&mut self, query: &str, engine: impl Engine) -> Result<Answers<'_>, Error> {
        let goal = self.read(query)?;
        let mut code = Code::new(true);
        let world = self.machine.world_mut();
        code.version = world.version;
        *world.search_error() = None;
        code.link_all(world).map_err(|_| {
            Error::Refused("a clause nests its control constructs too deeply".into())
        })?;
        let mut machine = self.machine.clone();
        machine.code = Arc::new(code);
        machine.start(NAMES.user, goal);
        let (task, store) = EngineTask::new(machine);
        let mut space = Space::from(store);
        *space.task_mut() = Some(Box::new(task));
        let mut limits = Limits::default();
        limits.cancel = self.cancel.clone();
        limits.gauge = self.machine.world.gauge.clone();
        limits.memory = self.machine.world.memory_limit;
        let run = SpaceSearch::new(space, engine).start_with(Monitor::new(limits));
        Ok(Answers::new(self, Some(run)))
    }

    /// Whether a text has the full stop that ends a query.
    pub fn is_complete(query: &str) -> bool {
        let mut lexer = Lexer::new(query, 0);
        loop {
            match lexer.next() {
                Ok(Token::End) => return true,
                Ok(Token::EndOfText) => return false,
                Err(error) => return !error.is_unfinished,
                Ok(_) => {}
            }
        }
    }

    /// Parses a query. It may use the operators of CLP(FD) even if the program does not.
    fn read(&mut self, query: &str) -> Result<Term, Error> {
        self.machine.reset();
        self.machine.counters = Default::default();
        let (store, world) = self.machine.split();
        let start = query
            .trim_start()
            .strip_prefix("?-")
            .map_or(0, |rest| query.len() - rest.len());
        let mut parse = |operators: &_| {
            let mut parser = Parser::new(query, start, store, operators, world.quotes);
            let (read, end) = (parser.clause(false)?, parser.position());
            Ok((
                read,
                (Lexer::new(query, end).next()? != Token::EndOfText).then_some(end),
            ))
        };
        let read = parse(&world.operators).or_else(|_: super::syntax::SyntaxError| {
            let mut operators = world.operators.clone();
            operators.add_clpfd();
            parse(&operators)
        });
        let error = |offset, message: &str| {
            Error::Syntax(messages::at_offset(
                "query",
                query,
                offset,
                &format!("syntax error: {message}"),
            ))
        };
        let read = match read.map_err(|fault| error(fault.offset, &fault.message))? {
            (None, _) => return Err(error(start, "the query is empty")),
            (_, Some(end)) => return Err(error(end, "there is more text after the full stop")),
            (Some(read), None) => read,
        };
        let pairs: Vec<_> = read
            .variables
            .iter()
            .map(|var| store.term("=", &[atom(var.name), var.term]))
            .collect();
        let pairs = store.list(&pairs);
        self.machine.set_root(Root::Bindings, pairs);
        self.machine.record_query(query[start..].trim());
        Ok(read.term)
    }

    fn flush(&self) -> Result<(), Error> {
        self.machine.world.streams().flush()
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::Load(format!("cannot read {}: {error}", path.display()))
}

/// The answers to a query, found one at a time. An error is the last item.
pub struct Answers<'a> {
    session: &'a mut Session,
    /// The engine's search, unless the machine runs by itself.
    run: Option<Run>,
    started: Instant,
    count: u64,
    is_over: bool,
    /// The last answer of an engine.
    answer: Option<Answer>,
}

impl<'a> Answers<'a> {
    fn new(session: &'a mut Session, run: Option<Run>) -> Answers<'a> {
        Answers {
            session,
            run,
            started: Instant::now(),
            count: 0,
            is_over: false,
            answer: None,
        }
    }

    /// Goes to the next answer without writing it down. Returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if self.is_over {
            return Ok(false);
        }
        let result = match &mut self.run {
            None => self
                .session
                .machine
                .run(self.session.cancel.flag())
                .map(|exit| exit == Exit::Solved),
            Some(run) => {
                let task = run
                    .next_space()
                    .and_then(|space| (space.task()? as &dyn Any).downcast_ref::<EngineTask>());
                self.answer = task.and_then(|task| task.answer.clone());
                match run.outcome() {
                    _ if self.answer.is_some() => Ok(true),
                    Ok(Outcome::Stopped(_)) => Err(Error::Interrupted),
                    Ok(_) => Ok(false),
                    Err(error) => {
                        let own = self.session.machine.world.search_error().take();
                        Err(own.unwrap_or(Error::Search(error)))
                    }
                }
            }
        };
        self.is_over = !matches!(result, Ok(true));
        self.count += u64::from(!self.is_over);
        if let (Some(gauge), None, false) =
            (&self.session.machine.world.gauge, &self.run, self.is_over)
        {
            gauge.add_solution(None);
        }
        self.session.flush()?;
        result
    }

    /// Whether it is certain that no answer follows.
    pub fn is_finished(&self) -> bool {
        // The machine keeps one choice point below all those of the query.
        self.is_over || self.run.is_none() && self.count > 0 && self.session.machine.level() <= 1
    }

    /// Ends the line that the program's output has begun, if any.
    pub fn end_line(&mut self) -> Result<(), Error> {
        let mut streams = self.session.machine.world.streams();
        if streams.column(USER_OUTPUT) > 0 {
            streams.write(USER_OUTPUT, "\n")?;
        }
        streams.flush()
    }

    /// What the search has done so far. Without an engine, a node is a choice point.
    pub fn statistics(&self) -> Statistics {
        self.run.as_ref().map(Run::statistics).unwrap_or_else(|| {
            let (machine, mut statistics) = (&self.session.machine, Statistics::default());
            statistics.nodes = machine.counters.choices;
            statistics.failures = machine.counters.failures;
            statistics.peak_depth = machine.counters.peak_depth as u64;
            statistics.open_nodes = machine.level().saturating_sub(1) as u64;
            statistics.solutions = self.count;
            statistics.solve_time = self.started.elapsed();
            statistics
        })
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = self.advance().map(|is_found| {
            is_found.then(|| {
                self.answer
                    .take()
                    .unwrap_or_else(|| self.session.machine.answer())
            })
        });
        found.transpose()
    }
}
