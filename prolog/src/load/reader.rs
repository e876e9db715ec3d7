//! Reading a file clause by clause, and reporting what is wrong with it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Term};

use super::identity;
use crate::builtins::clause_parts;
use crate::database::{Clause, Origin};
use crate::machine::{Exit, Machine, Root};
use crate::signal::{Res, Signal, ensure, plain};
use crate::streams::USER_ERROR;
use crate::syntax::{Parser, Read};
use crate::terms::shape;
use crate::world::File;
use crate::{Error, messages};

/// After this many errors in one file the rest is not read, and as many warnings are shown.
const MAX_MESSAGES: usize = 20;

/// The state of reading one file, with those that it includes.
pub(super) struct Loader<'a> {
    pub machine: &'a mut Machine,
    interrupt: &'a AtomicBool,
    /// The file that the clauses belong to.
    pub file: usize,
    pub module: Atom,
    pub initializations: Vec<(Saved, Origin)>,
    /// For each open `:- if`, whether its present branch is taken, and whether none may be any more.
    pub conditions: Vec<(bool, bool)>,
    /// The errors of the files that were loaded before.
    earlier_errors: usize,
    warnings: usize,
}

impl Loader<'_> {
    /// Returns the module that the file defines.
    pub fn load(
        machine: &mut Machine,
        file: File,
        module: Atom,
        interrupt: &AtomicBool,
    ) -> Result<Atom, Error> {
        let mut loader = Loader {
            file: machine.world_mut().add_file(file),
            earlier_errors: machine.world.load_errors,
            machine,
            interrupt,
            module,
            initializations: Vec::new(),
            conditions: Vec::new(),
            warnings: 0,
        };
        loader.within(loader.file, |loader| {
            loader.read_clauses(loader.file)?;
            loader.initialize()
        })?;
        Ok(loader.module)
    }

    pub fn within(
        &mut self,
        file: usize,
        work: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.machine.world_mut().loading.push(file);
        let result = work(self);
        self.machine.world_mut().loading.pop();
        result
    }

    fn errors(&self) -> usize {
        self.machine.world.load_errors - self.earlier_errors
    }

    pub fn read_clauses(&mut self, file: usize) -> Result<(), Error> {
        let source = Arc::clone(&self.machine.world.files[file]);
        // A script's first line is for the shell.
        let shebang = source.text.lines().next().filter(|l| l.starts_with("#!"));
        let (mut position, open_conditions) = (shebang.map_or(0, str::len), self.conditions.len());
        let at = |offset| Origin { file, offset };
        let is_end = |term: Term| {
            term.as_atom()
                .is_some_and(|name| name.name() == "end_of_file")
        };
        while self.errors() < MAX_MESSAGES {
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            self.machine.reset();
            let (store, world) = (&mut self.machine.store, &self.machine.world);
            let mut parser = Parser::new(
                &source.text,
                position,
                store,
                &world.operators,
                world.quotes,
            );
            let read = parser.clause(true);
            position = parser.position();
            match read {
                Ok(Some(read)) if !is_end(read.term) => {
                    let result = self.term(&read, at(read.offset));
                    self.report(result, at(read.offset))?;
                }
                Ok(_) => break,
                Err(_) if self.is_skipping() => {}
                Err(error) => self.error(
                    at(error.offset),
                    &format!("syntax error: {}", error.message),
                )?,
            }
        }
        if self.conditions.len() > open_conditions {
            self.conditions.truncate(open_conditions);
            self.error(at(position), "an `:- if` has no `:- endif`")?;
        }
        Ok(())
    }

    fn initialize(&mut self) -> Result<(), Error> {
        for (goal, origin) in std::mem::take(&mut self.initializations) {
            if self.errors() > 0 {
                break;
            }
            self.machine.reset();
            let goal = self.machine.store.load(&goal);
            match self.prove(goal) {
                Ok(false) => {
                    return Err(Error::Failed(messages::at(
                        &self.machine.world,
                        origin,
                        "the goal failed",
                    )));
                }
                result => self.report(result.map(drop), origin)?,
            }
        }
        Ok(())
    }

    fn error(&mut self, origin: Origin, message: &str) -> Result<(), Error> {
        let world = self.machine.world_mut();
        world.load_errors += 1;
        // An error in a clause that a directive called has a place of its own.
        let has_place = world
            .files
            .iter()
            .any(|file| message.starts_with(&format!("{}:", file.path.display())));
        let text = if has_place {
            message.into()
        } else {
            messages::at(world, origin, message)
        };
        world
            .streams()
            .write(USER_ERROR, &format!("error: {text}\n"))
    }

    fn warn(&mut self, origin: Origin, message: &str) -> Result<(), Error> {
        self.warnings += 1;
        let text = match self.warnings {
            ..=MAX_MESSAGES => messages::at(&self.machine.world, origin, message),
            count if count == MAX_MESSAGES + 1 => {
                "further warnings about this file are left out".into()
            }
            _ => return Ok(()),
        };
        self.machine
            .world
            .streams()
            .write(USER_ERROR, &format!("warning: {text}\n"))
    }

    fn report(&mut self, result: Res, origin: Origin) -> Result<(), Error> {
        let ball = match result {
            Ok(()) => return Ok(()),
            Err(Signal::Fail) => return self.warn(origin, "this directive failed"),
            Err(Signal::Throw(ball)) => ball,
            Err(Signal::Fault(fault)) => self.machine.error_term(*fault),
            Err(Signal::Abort(error)) => {
                return match *error {
                    Error::Uncaught(message) => self.error(origin, &message),
                    error => Err(error),
                };
            }
        };
        let message = messages::describe(self.machine, ball);
        self.error(origin, &message)
    }

    pub fn prove(&mut self, goal: Term) -> Res<bool> {
        self.machine.start(self.module, goal);
        let is_solved = self.machine.run(self.interrupt)? == Exit::Solved;
        self.machine.cut(0);
        Ok(is_solved)
    }

    fn term(&mut self, read: &Read, origin: Origin) -> Res {
        let (name, args) = self.machine.store.parts(read.term);
        let is_directive = matches!((name, args.len()), (":-" | "?-", 1));
        if is_directive && self.conditional(args[0])? || self.is_skipping() {
            return Ok(());
        }
        let mut singletons = read
            .variables
            .iter()
            .filter(|var| !var.is_repeated && !var.name.starts_with('_'))
            .peekable();
        if let Some(offset) = singletons
            .peek()
            .filter(|_| !is_directive)
            .map(|first| first.offset)
        {
            let names: Vec<_> = singletons.map(|var| var.name).collect();
            let noun = if names.len() == 1 {
                "variable"
            } else {
                "variables"
            };
            self.warn(
                Origin { offset, ..origin },
                &format!("singleton {noun} {}", names.join(", ")),
            )?;
        }
        let has_expansion = self
            .machine
            .world
            .is_overridden(self.module, shape("term_expansion", 2));
        if !has_expansion && (name, args.len()) != ("-->", 2) {
            return self.expanded(read.term, origin);
        }
        let result = self.machine.store.var();
        let goal = self
            .machine
            .store
            .term("$expand", &[self.module.into(), read.term, result]);
        self.machine.set_root(Root::Bindings, result);
        ensure(self.prove(goal)?)?;
        let terms = self
            .machine
            .store
            .items(self.machine.root(Root::Bindings))?;
        for term in terms
            .iter()
            .map(|&term| self.machine.store.save(term))
            .collect::<Vec<_>>()
        {
            self.machine.reset();
            let term = self.machine.store.load(&term);
            self.expanded(term, origin)?;
        }
        Ok(())
    }

    fn expanded(&mut self, term: Term, origin: Origin) -> Res {
        let (name, args) = self.machine.store.parts(term);
        match (name, &args[..]) {
            (":-" | "?-", &[goal]) => self.directive(goal, origin),
            ("=>", [_, _]) => Err(plain("unsupported", "a rule with =>")),
            _ => self.clause(term, origin),
        }
    }

    fn clause(&mut self, term: Term, origin: Origin) -> Res {
        let store = &mut self.machine.store;
        let (module, head, body) = clause_parts(store, self.module, term)?;
        let shape = store.callable(head)?;
        let clause = Clause::new(store, module, head, body, Some(origin));
        if self.machine.reserve(clause.memory()).is_err() {
            let (world, lasting) = (&self.machine.world, self.machine.lasting_memory());
            let message = messages::out_of_memory(world.memory_limit, lasting);
            return Err(Error::Load(messages::at(world, origin, &message)).into());
        }
        let (store, world) = self.machine.split();
        world.version += 1;
        world.admit(store, module, shape)?;
        let replaced = world.database.change(module, shape, |predicate| {
            let earlier = predicate.file.replace(self.file);
            let replaced = earlier.filter(|&file| file != self.file && !predicate.is_multifile);
            if replaced.is_some() {
                predicate.clear();
            }
            predicate.add(clause, false);
            replaced
        });
        match replaced.map(|file| world.files[file].path.clone()) {
            Some(path) if identity(&path) != identity(&world.files[self.file].path) => {
                let message = format!(
                    "this replaces {}/{} of {}",
                    shape.label(),
                    shape.arity(),
                    path.display()
                );
                Ok(self.warn(origin, &message)?)
            }
            _ => Ok(()),
        }
    }
}
