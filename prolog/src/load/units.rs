//! The blocks of `library(plunit)`. Each is a module that also sees the one around it.

use ozspace_spaces::{Atom, Term};

use super::reader::Loader;
use crate::database::Origin;
use crate::signal::{Res, plain};
use crate::terms::{NAMES, atom};
use ozspace_input::Location;

impl Loader<'_> {
    pub fn begin_tests(&mut self, name: Term, options: Term, origin: Origin) -> Res {
        let unit = Atom::new(&format!(
            "plunit_{}",
            self.machine.store.atom_of(name)?.name()
        ));
        let outer = std::mem::replace(&mut self.module, unit);
        let world = self.machine.world_mut();
        world.modules.entry(unit).or_default().outer = Some(outer).filter(|&outer| outer != unit);
        if !world.test_units.contains(&unit) {
            world.test_units.push(unit);
        }
        let fact = self.machine.store.term("$unit", &[name, options]);
        self.clause(fact, origin)
    }

    pub fn end_tests(&mut self) -> Res {
        let outer = self.outer_module();
        self.module = outer.ok_or_else(|| plain("syntax_error", "no `:- begin_tests` is open"))?;
        Ok(())
    }

    /// The module around the block that is being read, if one is.
    pub fn outer_module(&self) -> Option<Atom> {
        self.machine.world.modules.get(&self.module)?.outer
    }

    /// A test in a block as `'$test'(Name, Options, Body, Place)`, and any other clause as it is.
    pub fn as_test(&mut self, clause: Term, origin: Origin) -> Term {
        if self.outer_module().is_none() {
            return clause;
        }
        let (store, world) = (&mut self.machine.store, &self.machine.world);
        let (head, body) = match store.parts(clause) {
            (":-", args) if args.len() == 2 => (args[0], args[1]),
            _ => (clause, NAMES.truth),
        };
        let (name, options) = match (store.parts(head).0, &store.parts(head).1[..]) {
            ("test", &[name]) => (name, Term::NIL),
            ("test", &[name, options]) => (name, options),
            _ => return clause,
        };
        let file = &world.files[origin.file];
        let location = Location::in_text(&file.text, origin.offset);
        let place = atom(&format!("{}:{location}", file.path.display()));
        store.term("$test", &[name, options, body, place])
    }
}
