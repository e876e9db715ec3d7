//! Loading programs: clauses, directives and modules.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::{Atom, Saved, Shape, Term};

use super::builtins::{clause_parts, indicated};
use super::compile::Code;
use super::database::{Clause, Origin};
use super::machine::{Exit, Machine, Root};
use super::signal::{Fault, Res, Signal, ensure, plain};
use super::streams::{Streams, USER_ERROR};
use super::syntax::{Parser, Read};
use super::terms::{NAMES, shape};
use super::world::{File, World};
use super::{Error, library, messages};
use crate::input;

/// After this many errors in one file the rest is not read, and as many warnings are shown.
const MAX_MESSAGES: usize = 20;

pub fn read_text(path: &Path) -> io::Result<String> {
    read_all(input::open(path)?)
}

pub fn read_all(reader: impl io::Read) -> io::Result<String> {
    input::read_text(reader)
}

/// The state of reading one file.
struct Loader<'a> {
    machine: &'a mut Machine,
    interrupt: &'a AtomicBool,
    file: usize,
    module: Atom,
    initializations: Vec<(Saved, Origin)>,
    /// For each open `:- if`, whether its present branch is taken, and whether none may be any more.
    conditions: Vec<(bool, bool)>,
    warnings: usize,
}

impl Machine {
    /// Loads a text, and returns the module that it defines. Errors in it are reported and counted.
    pub fn load(
        &mut self,
        file: File,
        module: Atom,
        interrupt: &AtomicBool,
    ) -> Result<Atom, Error> {
        let world = self.world_mut();
        let (number, quotes, path) = (world.files.len(), world.quotes, identity(&file.path));
        world.files.push(Arc::new(file));
        world.loading.push(number);
        world.loaded.insert(path, module);
        let (initializations, conditions) = Default::default();
        let mut loader = Loader {
            machine: self,
            interrupt,
            file: number,
            module,
            initializations,
            conditions,
            warnings: 0,
        };
        let result = loader.read_all().map(|()| loader.module);
        let world = self.world_mut();
        world.loading.pop();
        if result.as_ref().is_ok_and(|&own| own != module) {
            world.quotes = quotes;
        }
        result
    }

    /// Runs `'$load'(Module:File, Again, Imports)` on a machine of its own.
    pub(super) fn load_for_query(
        &mut self,
        spec: Term,
        again: Term,
        imports: Term,
        interrupt: &AtomicBool,
    ) -> Res {
        let (module, spec) = self.store.unqualified(NAMES.user, spec);
        let (kind, args) = self.store.parts(spec);
        if let ("library", &[name]) = (kind, &args[..]) {
            let path = self.path_of(name)?;
            let name = path.rsplit('/').next().unwrap_or_default();
            if !library::exists(name) {
                let warning = format!("warning: library({path}) is not supported\n");
                self.world.streams().write(USER_ERROR, &warning)?;
            } else if matches!(name, "clpfd" | "bounds") {
                self.world_mut().operators.add_clpfd();
            }
            return Ok(());
        }
        let path = self.find_file(spec)?;
        let is_loading = |&file: &usize| identity(&self.world.files[file].path) == identity(&path);
        let may_reload =
            self.store.resolve(again) == NAMES.truth && !self.world.loading.iter().any(is_loading);
        let own = match self.world.loaded.get(&identity(&path)) {
            Some(&own) if !may_reload => own,
            _ => {
                let text = read_text(&path)
                    .map_err(|error| plain("io_error", format!("{}: {error}", path.display())))?;
                let spare = World::new(Streams::new(Box::new(io::sink()), Box::new(io::sink())));
                let world = std::mem::replace(&mut self.world, Arc::new(spare));
                let mut inner = Machine::new(
                    world,
                    std::mem::replace(&mut self.code, Arc::new(Code::new(false))),
                );
                let result = inner.load(File { path, text }, module, interrupt);
                (self.world, self.code) = (inner.world, inner.code);
                result?
            }
        };
        let wanted = match self.store.parts(imports) {
            ("all", _) => None,
            ("except", args) if args.len() == 1 => Some((false, self.indicators(args[0])?)),
            _ => Some((true, self.indicators(imports)?)),
        };
        self.import(own, module, |shape| {
            wanted
                .as_ref()
                .is_none_or(|(is_in, shapes)| shapes.contains(&shape) == *is_in)
        });
        Arc::make_mut(&mut self.code).unlink(self.world.version);
        Ok(())
    }

    /// The predicates in a list of exports or imports, which may also hold operators.
    fn indicators(&self, list: Term) -> Res<Vec<Shape>> {
        let items = self
            .store
            .items(list)?
            .into_iter()
            .filter(|&item| self.store.parts(item).0 != "op");
        items.map(|item| indicated(&self.store, item)).collect()
    }

    pub fn import(&mut self, from: Atom, into: Atom, is_wanted: impl Fn(Shape) -> bool) {
        let world = self.world_mut();
        let exports = world
            .modules
            .get(&from)
            .filter(|_| from != into)
            .map(|module| module.exports.clone());
        let shapes = exports
            .into_iter()
            .flatten()
            .filter(|&shape| is_wanted(shape));
        world
            .modules
            .entry(into)
            .or_default()
            .imports
            .extend(shapes.map(|shape| (shape, from)));
        world.version += 1;
    }

    /// The text of a file's name, which may be written `folder/name`.
    fn path_of(&self, mut spec: Term) -> Res<String> {
        let mut path = String::new();
        while let ("/", &[folder, name]) = (self.store.parts(spec).0, &self.store.parts(spec).1[..])
            && path.len() < 1 << 12
        {
            (spec, path) = (folder, format!("/{}{path}", self.store.atomic_text(name)?));
        }
        Ok(self.store.atomic_text(spec)?.into_owned() + &path)
    }

    /// Looks beside the file that is being loaded, and then in the working directory.
    fn find_file(&self, spec: Term) -> Res<PathBuf> {
        let name = self.path_of(spec)?;
        let beside = self
            .world
            .loading
            .last()
            .and_then(|&file| self.world.files[file].path.parent());
        let folders = beside.into_iter().chain([Path::new("")]);
        let mut candidates = folders.flat_map(|folder| {
            [".pl", "", ".PL"].map(|extension| folder.join(name.clone() + extension))
        });
        Ok(candidates
            .find(|path| path.is_file())
            .ok_or(Fault::Existence("source_sink", spec))?)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

impl Loader<'_> {
    fn read_all(&mut self) -> Result<(), Error> {
        let file = Arc::clone(&self.machine.world.files[self.file]);
        let (mut position, errors) = (0, self.machine.world.load_errors);
        while self.machine.world.load_errors < errors + MAX_MESSAGES {
            if self.interrupt.load(std::sync::atomic::Ordering::Relaxed) {
                return Err(Error::Interrupted);
            }
            self.machine.reset();
            let (store, world) = (&mut self.machine.store, &self.machine.world);
            let mut parser =
                Parser::new(&file.text, position, store, &world.operators, world.quotes);
            let read = parser.clause(true);
            position = parser.position();
            match read {
                Ok(Some(read))
                    if read
                        .term
                        .as_atom()
                        .is_none_or(|name| name.name() != "end_of_file") =>
                {
                    let origin = self.origin(read.offset);
                    let result = self.term(&read, origin);
                    self.report(result, origin)?;
                }
                Ok(_) => break,
                Err(_) if self.is_skipping() => {}
                Err(error) => self.error(
                    self.origin(error.offset),
                    &format!("syntax error: {}", error.message),
                )?,
            }
        }
        if !self.conditions.is_empty() {
            self.error(self.origin(position), "an `:- if` has no `:- endif`")?;
        }
        for (goal, origin) in std::mem::take(&mut self.initializations) {
            if self.machine.world.load_errors == errors {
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
        }
        Ok(())
    }

    fn origin(&self, offset: usize) -> Origin {
        Origin {
            file: self.file,
            offset,
        }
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
        let (store, world) = self.machine.split();
        let message = messages::describe(store, world, ball);
        self.error(origin, &message)
    }

    fn prove(&mut self, goal: Term) -> Res<bool> {
        self.machine.start(self.module, goal);
        let is_solved = self.machine.run(self.interrupt)? == Exit::Solved;
        self.machine.cut(0);
        Ok(is_solved)
    }

    fn is_skipping(&self) -> bool {
        self.conditions.iter().any(|&(is_taken, _)| !is_taken)
    }

    /// Returns whether the directive is one of conditional compilation.
    fn conditional(&mut self, directive: Term) -> Res<bool> {
        let (name, args) = self.machine.store.parts(directive);
        let is_over = match (name, args.len()) {
            ("if", 1) => self.is_skipping(),
            ("elif", 1) | ("else" | "endif", 0) => {
                self.conditions
                    .pop()
                    .ok_or(plain("syntax_error", "no `:- if` is open"))?
                    .1
            }
            _ => return Ok(false),
        };
        if name != "endif" {
            let is_taken = !is_over && args.first().map_or(Ok(true), |&goal| self.prove(goal))?;
            self.conditions.push((is_taken, is_over || is_taken));
        }
        Ok(true)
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
                self.origin(offset),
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

    fn directive(&mut self, goal: Term, origin: Origin) -> Res {
        let (name, args) = self.machine.store.parts(goal);
        match (
            name,
            &args[..],
            args.get(1).map(|&when| self.machine.store.parts(when).0),
        ) {
            ("module", &[name, exports], _) => self.start_module(name, exports),
            ("initialization", &[goal, _], Some("now")) => ensure(self.prove(goal)?),
            ("initialization", &[goal] | &[goal, _], when) => {
                let (store, world) = self.machine.split();
                let goal = store.qualified(self.module, goal);
                let goal = if when == Some("main") {
                    store.term("$main", &[goal])
                } else {
                    goal
                };
                world.has_initialization = true;
                match when {
                    Some("main") => world.main = Some(store.save(goal)),
                    _ => self.initializations.push((store.save(goal), origin)),
                }
                Ok(())
            }
            ("include", &[file], _) => {
                let goal = self.machine.store.term("consult", &[file]);
                ensure(self.prove(goal)?)
            }
            _ => ensure(self.prove(goal)?),
        }
    }

    fn start_module(&mut self, name: Term, exports: Term) -> Res {
        let (module, shapes) = (
            self.machine.store.atom_of(name)?,
            self.machine.indicators(exports)?,
        );
        if module == NAMES.system {
            return Err(Fault::Permission("redefine", "module", name).into());
        }
        let world = self.machine.world_mut();
        world.modules.entry(module).or_default().exports = shapes;
        world
            .loaded
            .insert(identity(&world.files[self.file].path), module);
        self.module = module;
        let goal = self.machine.store.term("$export_operators", &[exports]);
        ensure(self.prove(goal)?)
    }

    fn clause(&mut self, term: Term, origin: Origin) -> Res {
        let (store, world) = self.machine.split();
        let (module, head, body) = clause_parts(store, self.module, term)?;
        let shape = store.callable(head)?;
        let clause = Clause::new(store, module, head, body, Some(origin));
        world.version += 1;
        let predicate = world.definition(store, module, shape)?;
        let replaced = predicate
            .file
            .replace(self.file)
            .filter(|&file| file != self.file && !predicate.is_multifile);
        if replaced.is_some() {
            predicate.clear();
        }
        predicate.add(clause, false);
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
