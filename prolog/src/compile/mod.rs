//! Compiling predicates, each at its first call.

mod body;
mod branches;
mod clause;
mod code;
mod goals;
mod index;
mod terms;
mod type_tests;

use std::sync::Arc;

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::{Atom, Shape, Term};

pub use body::{check_body, is_construct, is_inline, qualify_arguments};
pub use code::*;
pub use index::{Entry, Guard, Index};

use super::builtins;
use super::database::Clause;
use super::machine::trace;
use super::signal::Res;
use super::terms::{NAMES, Terms};
use super::world::World;

/// A predicate with more clauses is interpreted: its code would take three times their memory.
const MAX_CLAUSES: usize = 200_000;

impl Control {
    pub fn of(shape: Shape) -> Option<Control> {
        Some(match (shape.label().name(), shape.arity()) {
            ("call", 1..) => Control::Call,
            ("$clause", 4) => Control::Clause,
            ("$label", 3) => Control::Label,
            ("$load", 3) => Control::Load,
            ("$unlink", 1) => Control::Unlink,
            _ => return None,
        })
    }
}

impl Code {
    /// Finds out what a slot stands for. Returns whether anything does.
    pub fn link(&mut self, world: &mut World, slot: usize) -> Res<bool> {
        let Slot { module, shape, .. } = self.slots[slot];
        let Some(owner) = world.resolve(module, shape) else {
            return Ok(false);
        };
        let home = self.slot(owner, shape);
        if matches!(self.slots[home].target, Target::Unlinked) {
            self.slots[home].target = self.target(world, owner, shape)?;
        }
        let is_library = owner == NAMES.system;
        let needs_module = !(is_library && module == NAMES.user) && module != NAMES.system;
        let meta_arguments = if needs_module {
            world.meta_arguments(module, shape).1
        } else {
            0
        };
        self.slots[slot] = Slot {
            module,
            shape,
            target: self.slots[home].target.clone(),
            meta_arguments,
            is_library,
            is_entry_to_library: is_library
                && module != owner
                && !shape.label().name().starts_with('$'),
        };
        self.registers = self.registers.max(shape.arity());
        Ok(true)
    }

    /// Links every name in every module, so that the spaces of a search need not change the code.
    /// Of the optional library that is only what a clause calls by name.
    pub fn link_all(&mut self, world: &mut World) -> Res {
        let shapes = world.all_shapes(false);
        for module in world.module_names() {
            for &shape in &shapes {
                let slot = self.slot(module, shape);
                self.link(world, slot)?;
            }
        }
        let mut slot = 0;
        while slot < self.slots.len() {
            if matches!(self.slots[slot].target, Target::Unlinked) {
                self.link(world, slot)?;
            }
            slot += 1;
        }
        Ok(())
    }

    /// Forgets what the program's names meant, after it has changed.
    pub fn unlink(&mut self, version: u64) {
        self.version = version;
        self.unlink_where(|_| true);
    }

    pub fn unlink_where(&mut self, is_stale: impl Fn(&Slot) -> bool) {
        for slot in self.slots.iter_mut().filter(|slot| is_stale(slot)) {
            if slot.module != NAMES.system || !slot.is_library {
                slot.target = Target::Unlinked;
            }
        }
    }

    fn target(&mut self, world: &mut World, owner: Atom, shape: Shape) -> Res<Target> {
        let mut store = Terms::default();
        let clauses: Vec<Arc<Clause>> = match world.database.get(owner, shape) {
            Some(predicate)
                if predicate.is_dynamic || predicate.clauses().nth(MAX_CLAUSES).is_some() =>
            {
                return Ok(Target::Dynamic(owner));
            }
            Some(predicate) if world.explorer.is_some() && owner != NAMES.system => {
                let traced = |clause: &Arc<Clause>| trace::traced(&mut store, world, clause);
                predicate.clauses().map(traced).collect()
            }
            Some(predicate) => predicate.clauses().cloned().collect(),
            None if is_inline(shape.label().name(), shape.arity()) => {
                let args: Vec<Term> = (0..shape.arity()).map(|_| store.var()).collect();
                let goal = store.make(shape, &args);
                vec![Arc::new(Clause::new(&mut store, owner, goal, goal, None))]
            }
            None => {
                let target = builtins::find(shape)
                    .map(Target::Native)
                    .or(Control::of(shape).map(Target::Control));
                return Ok(target.unwrap_or(Target::Construct));
            }
        };
        let entries = clauses
            .iter()
            .map(|clause| clause::compile(world, self, clause));
        let entries = entries.collect::<Res<Vec<_>>>()?;
        Ok(Target::Clauses(self.index(entries)))
    }
}
