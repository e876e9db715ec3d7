//! The directives that mean something to the loader itself.

use ozspace_spaces::Term;
use ozspace_spaces::machine::Saving;

use super::identity;
use super::reader::Loader;
use crate::Error;
use crate::database::Origin;
use crate::signal::{Fault, Res, Signal, ensure, plain};
use crate::terms::{NAMES, shape};

impl Loader<'_> {
    pub fn is_skipping(&self) -> bool {
        self.conditions.iter().any(|&(is_taken, _)| !is_taken)
    }

    /// Returns whether the directive is one of conditional compilation.
    pub fn conditional(&mut self, directive: Term) -> Res<bool> {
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

    pub fn directive(&mut self, goal: Term, origin: Origin) -> Res {
        let (name, args) = self.machine.store.parts(goal);
        let is_library = !(self.machine.world).is_overridden(self.module, shape(name, args.len()));
        match (
            name,
            &args[..],
            args.get(1).map(|&when| self.machine.store.parts(when).0),
        ) {
            ("main", &[], _) => {
                self.machine.world_mut().has_initialization = true;
                ensure(self.prove(goal)?)
            }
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
                let file = self.machine.read_file(self.machine.find_file(file)?)?;
                let file = self.machine.world_mut().add_file(file);
                Ok(self.within(file, |loader| loader.read_clauses(file))?)
            }
            ("begin_tests", &[name, ref rest @ ..], _) if is_library && rest.len() <= 1 => {
                self.begin_tests(name, rest.first().copied().unwrap_or(Term::NIL), origin)
            }
            ("end_tests", [_], _) if is_library => self.end_tests(),
            _ => self.run_directive(goal, origin),
        }
    }

    /// An error is only a warning, unless the program needs something that is not supported.
    fn run_directive(&mut self, goal: Term, origin: Origin) -> Res {
        match self.prove(goal) {
            Err(Signal::Abort(error)) => match *error {
                Error::Uncaught(message) if !self.machine.met_unsupported => {
                    Ok(self.warn(origin, &message)?)
                }
                error => Err(error.into()),
            },
            result => ensure(result?),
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
}
