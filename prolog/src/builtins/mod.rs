//! The built-in predicates that are written in Rust. Each succeeds at most once.

mod characters;
mod control;
mod database;
mod files;
mod format;
mod io;
mod sorting;
mod system;
mod terms;
mod text;

use std::sync::LazyLock;

use ozspace_spaces::{Shape, Term};
use rustc_hash::FxHashMap;

pub use database::{clause_parts, indicated};

use super::clpfd;
use super::machine::{Machine, trace};
use super::signal::{Res, out_of_memory};
use super::terms::shape;

/// Takes the arguments, resolved.
type Run = fn(&mut Machine, &[Term]) -> Res;

pub struct Builtin {
    name: &'static str,
    arity: usize,
    /// Whether its result depends on the order in which branches are searched.
    pub has_effect: bool,
    pub run: Run,
}

pub type Native = &'static Builtin;

pub const MAX_NATIVE_ARITY: usize = 6;

pub const fn pure(name: &'static str, arity: usize, run: Run) -> Builtin {
    assert!(arity <= MAX_NATIVE_ARITY);
    Builtin {
        name,
        arity,
        has_effect: false,
        run,
    }
}

const fn effect(name: &'static str, arity: usize, run: Run) -> Builtin {
    Builtin {
        has_effect: true,
        ..pure(name, arity, run)
    }
}

static BUILTINS: LazyLock<FxHashMap<Shape, Native>> = LazyLock::new(|| {
    let tables = [
        control::TABLE,
        database::TABLE,
        files::TABLE,
        io::TABLE,
        sorting::TABLE,
        system::TABLE,
        terms::TABLE,
        text::TABLE,
        clpfd::TABLE,
        trace::TABLE,
    ];
    tables
        .into_iter()
        .flatten()
        .map(|builtin| (shape(builtin.name, builtin.arity), builtin))
        .collect()
});

pub fn find(shape: Shape) -> Option<Native> {
    BUILTINS.get(&shape).copied()
}

pub fn shapes() -> impl Iterator<Item = Shape> {
    BUILTINS.keys().copied()
}

impl Machine {
    pub fn unify_int(&mut self, term: Term, value: i64) -> Res {
        let value = self.store.int(value);
        self.unify(term, value)
    }

    pub fn unify_list(&mut self, term: Term, items: &[Term]) -> Res {
        let list = self.store.list(items);
        self.unify(term, list)
    }

    /// Refuses a text of this many bytes, if it and its copies would pass the limit.
    fn reserve_text(&mut self, bytes: usize) -> Res {
        match bytes > self.world.longest_text() {
            true => Err(out_of_memory()),
            false => self.reserve(bytes),
        }
    }

    fn reserve_cells(&mut self, cells: usize) -> Res {
        self.reserve(cells.saturating_mul(size_of::<Term>()))
    }
}
