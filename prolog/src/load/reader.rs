//! Reading a file clause by clause, and reporting what is wrong with it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::machine::Saving;
use ozspace_spaces::{Atom, Term};

use super::identity;
use super::reports::MAX_MESSAGES;
use crate::builtins::clause_parts;
use crate::database::{Clause, Origin};
use crate::machine::{Exit, Machine, Root};
use crate::signal::{Res, ensure, plain};
use crate::syntax::{Parser, Read, SyntaxError};
use crate::terms::{Terms, shape};
use crate::world::File;
use crate::{Error, messages};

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
    pub warnings: usize,
}

/// What comes next in a text.
struct Next<'a> {
    read: Result<Option<Read<'a>>, SyntaxError>,
    end: usize,
    /// Whether it needs the operators of another system.
    uses_spares: bool,
}

impl Next<'_> {
    fn is_plain_directive(&self, store: &Terms) -> bool {
        !self.uses_spares && matches!(&self.read, Ok(Some(read)) if is_directive(store, read.term))
    }
}

fn is_directive(store: &Terms, term: Term) -> bool {
    matches!(store.parts(term), (":-" | "?-", args) if args.len() == 1)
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
        Ok(loader.outer_module().unwrap_or(loader.module))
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
        let mut has_dialect = false;
        while self.errors() < MAX_MESSAGES {
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            let mut next = self.read(&source.text, position);
            // The directives at the top may load what makes the text SWI-Prolog's after all.
            if !has_dialect && !next.is_plain_directive(&self.machine.store) {
                has_dialect = true;
                if self.machine.world_mut().adopt_dialect(&source.text) {
                    next = self.read(&source.text, position);
                }
            }
            position = next.end;
            match next.read {
                Ok(Some(read)) if !is_end(read.term) => {
                    let result = self.term(&read, next.uses_spares, at(read.offset));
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

    fn read<'a>(&mut self, text: &'a str, position: usize) -> Next<'a> {
        self.machine.reset();
        let (store, world) = (&mut self.machine.store, &self.machine.world);
        let mut parse = |operators: &_, uses_spares| {
            let mut parser = Parser::new(text, position, store, operators, world.quotes);
            Next {
                read: parser.clause(true),
                end: parser.position(),
                uses_spares,
            }
        };
        let first = parse(&world.operators, false);
        let Err(error) = first.read else {
            return first;
        };
        let mut second = parse(&world.operators.with_spares(), true);
        second.read = second.read.map_err(|other| error.or_later(other));
        second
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

    pub fn prove(&mut self, goal: Term) -> Res<bool> {
        self.machine.start(self.module, goal);
        let is_solved = self.machine.run(self.interrupt)? == Exit::Solved;
        self.machine.cut(0);
        Ok(is_solved)
    }

    fn term(&mut self, read: &Read, may_have_loops: bool, origin: Origin) -> Res {
        let (name, args) = self.machine.store.parts(read.term);
        let is_directive = is_directive(&self.machine.store, read.term);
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
        if !has_expansion && !may_have_loops && (name, args.len()) != ("-->", 2) {
            return self.expanded(read.term, origin);
        }
        let result = self.machine.store.var();
        let expand = if may_have_loops {
            "$expand_loops"
        } else {
            "$expand"
        };
        let goal = (self.machine.store).term(expand, &[self.module.into(), read.term, result]);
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
            _ => {
                let clause = self.as_test(term, origin);
                self.clause(clause, origin)
            }
        }
    }

    pub fn clause(&mut self, term: Term, origin: Origin) -> Res {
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
