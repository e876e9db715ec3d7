//! The public face: a loaded program, and queries on it.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, LazyLock};

use easy_ext::ext;
use ozspace_explorer::Proving;
use ozspace_search::{Cancel, Engine, Limits, Monitor, SpaceSearch};
use ozspace_solver::Learning;
use ozspace_spaces::machine::AtomTable;
use ozspace_spaces::machine::Hosting;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Space, Term};

use super::arithmetic::STARTED;
use super::compile::Code;
use super::machine::{EngineTask, Machine, Root};
use super::streams::Streams;
use super::syntax::{Lexer, Parser, SyntaxError, Token, has_false_end, has_full_stop};
use super::terms::{NAMES, atom, shape};
use super::world::{File, World};
use super::{Answers, Error, messages};
use ozspace_explorer::Explorer;
use ozspace_search::Gauge;

/// A Prolog program with its database, operators and streams.
pub struct Session {
    pub(crate) machine: Machine,
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

/// What there is to run when a program has been loaded.
pub enum Entry<'a> {
    /// Its main goal.
    Goal(Box<Answers<'a>>),
    /// Nothing: its directives have done the work.
    Done,
    /// It has `main/0`, which its directives may or may not have called.
    Skipped,
    /// Nothing, and it has done nothing.
    Missing,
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
        // The atoms that were made before are not this program's.
        Atom::take_new_memory();
        let world = World::new(Streams::new(Box::new(output), Box::new(errors)));
        Session {
            machine: Machine::new(Arc::new(world), Arc::new(Code::new(false))),
        }
    }

    /// Has all later loading and queries end with [`Error::Cancelled`] once `cancel` is used.
    pub fn cancel_with(&mut self, cancel: &Cancel) {
        self.machine.world_mut().cancel = cancel.clone();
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

    /// Sets when `labeling/2` calls the learning solver: by default once it proves hard. The order
    /// of its solutions is the same under every setting.
    pub fn learning(&mut self, learning: Learning) {
        self.machine.world_mut().learning = learning;
    }

    /// Lets `labeling/2` give its solutions in any order, apart from that of their costs.
    pub fn free(&mut self, is_free: bool) {
        self.machine.world_mut().is_free = is_free;
    }

    /// Sets the bytes that the program and its query may take together, in place of 1 GiB. More
    /// raises `resource_error(memory)`. The flag `stack_limit` can then only lower it.
    pub fn memory_limit(&mut self, bytes: usize) {
        let world = self.machine.world_mut();
        (world.memory_limit, world.memory_ceiling) = (bytes, bytes);
    }

    /// Loads a file and runs its directives. After errors, the rest of it is still loaded.
    pub fn consult(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let file = ozspace_input::open(path.as_ref())
            .map_err(|error| unreadable(path.as_ref(), &error))?;
        self.consult_reader(path, file)
    }

    /// Loads what a reader gives, in any encoding, as if it were the file `path`.
    pub fn consult_reader(
        &mut self,
        path: impl AsRef<Path>,
        reader: impl io::Read,
    ) -> Result<(), Error> {
        let text = self
            .machine
            .world
            .read_text(reader)
            .map_err(|error| unreadable(path.as_ref(), &error))?;
        self.consult_text(path, text)
    }

    /// Loads a text as if it were the file `path`.
    pub fn consult_text(
        &mut self,
        path: impl AsRef<Path>,
        text: impl Into<String>,
    ) -> Result<(), Error> {
        let (path, before) = (path.as_ref(), self.machine.world.load_errors);
        let cancel = self.machine.world.cancel.clone();
        let result = self.machine.load(
            File {
                path: path.into(),
                text: text.into(),
            },
            NAMES.user,
            cancel.flag(),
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
            Error::Refused("a clause with a cut is too large for an engine; it needs depth-first search on one thread".into())
        })?;
        let mut machine = self.machine.clone();
        machine.code = Arc::new(code);
        machine.start(NAMES.user, goal);
        let (task, store) = EngineTask::new(machine);
        let mut space = Space::from(store);
        *space.task_mut() = Some(Box::new(task));
        let mut limits = Limits::default();
        limits.cancel = self.machine.world.cancel.clone();
        limits.gauge = self.machine.world.gauge.clone();
        limits.memory = self.machine.world.memory_limit;
        let run = SpaceSearch::new(space, engine).start_with(Monitor::new(limits));
        Ok(Answers::new(self, Some(run)))
    }

    /// Parses a query. It may use the operators of CLP(FD) and the spare ones even if the program does not.
    fn read(&mut self, query: &str) -> Result<Term, Error> {
        self.machine.reset();
        self.machine.counters = Default::default();
        let (store, world) = self.machine.split();
        let start = query.len() - without_prompt(query).len();
        let mut parse = |operators: &_| {
            let mut parser = Parser::new(query, start, store, operators, world.quotes);
            let (read, end) = (parser.clause(false)?, parser.position());
            Ok((
                read,
                (Lexer::new(query, end).next()? != Token::EndOfText).then_some(end),
            ))
        };
        let read = parse(&world.operators).or_else(|_: SyntaxError| {
            let mut operators = world.operators.clone();
            operators.add_clpfd();
            parse(&operators).or_else(|first| {
                parse(&operators.with_spares()).map_err(|second| first.or_later(second))
            })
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
        let pairs = read.bindings(store);
        self.machine.set_root(Root::Bindings, pairs);
        self.machine.record_query(query[start..].trim());
        Ok(read.term)
    }

    pub(crate) fn flush(&self) -> Result<(), Error> {
        self.machine.world.streams().flush()
    }
}

/// A query as it is pasted from a top level or a file: after `?-`, `| ?-`, `1 ?-` or `:-`.
fn without_prompt(mut query: &str) -> &str {
    let is_decoration =
        |c: char| c.is_whitespace() || c.is_ascii_digit() || matches!(c, '|' | '\u{FEFF}');
    while let Some(rest) = query.trim_start_matches(is_decoration).strip_prefix("?-") {
        query = rest;
    }
    query.trim_start().strip_prefix(":-").unwrap_or(query)
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::Load(format!("cannot read {}: {error}", path.display()))
}

/// What a command or a top level needs of a session.
#[ext(TopLevel)]
pub impl Session {
    /// The program's own entry point: the goal of `initialization(Goal, main)`, or else `main/0`
    /// unless loading has run or printed something.
    fn entry(&mut self) -> Entry<'_> {
        self.machine.reset();
        self.machine.counters = Default::default();
        let (store, world) = self.machine.split();
        let has_main = world.is_overridden(NAMES.user, shape("main", 0));
        let goal = match (&world.main, world.streams().has_written) {
            (Some(goal), _) => store.load(goal),
            (None, _) if world.has_initialization => return Entry::Done,
            (None, true) if has_main => return Entry::Skipped,
            (None, true) => return Entry::Done,
            (None, false) if has_main => atom("main"),
            (None, false) => return Entry::Missing,
        };
        self.machine.start(NAMES.user, goal);
        Entry::Goal(Box::new(Answers::new(self, None)))
    }

    /// Sets the seed of the solver that labelings call, and whether it may use a linear relaxation.
    fn set_solver(&mut self, seed: u64, has_relaxation: bool) {
        let world = self.machine.world_mut();
        (world.seed, world.has_relaxation) = (seed, has_relaxation);
    }

    /// Whether a text has the full stop that ends a query.
    fn is_complete(query: &str) -> bool {
        has_full_stop(query) || has_false_end(query)
    }

    /// The next line of standard input, which the program reads from too.
    fn read_line(&mut self) -> Option<String> {
        self.machine.world.streams().read_standard_line()
    }

    /// A way for another thread to save the program's output before it ends the process.
    fn flusher(&self) -> Box<dyn Fn() + Send> {
        let streams = Arc::clone(&self.machine.world.streams);
        Box::new(move || drop(streams.try_lock().map(|mut streams| streams.flush())))
    }
}
