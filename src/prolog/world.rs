//! All that outlasts backtracking: predicates, modules, operators, flags and streams.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ozspace_spaces::{Atom, Saved, Shape};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use super::builtins;
use super::compile::{Control, is_construct, is_inline};
use super::database::{Database, Predicate};
use super::library;
use super::signal::{Fault, Res};
use super::streams::Streams;
use super::syntax::{Operators, Quotes};
use super::terms::{NAMES, Terms, shape};
use crate::Gauge;
use crate::explorer::Recorder;

pub struct File {
    pub path: PathBuf,
    pub text: String,
}

#[derive(Clone, Default)]
pub struct Module {
    pub exports: Vec<Shape>,
    pub imports: FxHashMap<Shape, Atom>,
    /// One bit for each argument that is a goal.
    pub meta_arguments: FxHashMap<Shape, u32>,
}

#[derive(Clone)]
pub struct World {
    pub database: Database,
    pub modules: FxHashMap<Atom, Module>,
    /// Grows whenever a name may have changed its meaning.
    pub version: u64,
    pub operators: Operators,
    pub quotes: Quotes,
    pub globals: FxHashMap<Atom, Saved>,
    pub streams: Arc<Mutex<Streams>>,
    /// The bytes that a query's terms and choice points may take.
    pub memory_limit: usize,
    /// One for each time that a file was read.
    pub files: Vec<Arc<File>>,
    /// The module that each loaded file defines.
    pub loaded: FxHashMap<PathBuf, Atom>,
    /// The files that are being read, innermost last.
    pub loading: Vec<usize>,
    pub load_errors: usize,
    /// The goal of `initialization(Goal, main)`.
    pub main: Option<Saved>,
    pub has_initialization: bool,
    pub explorer: Option<Recorder>,
    pub gauge: Option<Gauge>,
    search_error: Arc<Mutex<Option<Error>>>,
    library_names: FxHashSet<Atom>,
}

impl World {
    pub fn new(streams: Streams) -> World {
        World {
            database: Database::default(),
            modules: [NAMES.user, NAMES.system]
                .map(|name| (name, Module::default()))
                .into_iter()
                .collect(),
            version: 0,
            operators: Operators::default(),
            quotes: Quotes::default(),
            globals: FxHashMap::default(),
            streams: Arc::new(Mutex::new(streams)),
            memory_limit: 1 << 30,
            files: Vec::new(),
            loaded: FxHashMap::default(),
            loading: Vec::new(),
            load_errors: 0,
            main: None,
            has_initialization: false,
            explorer: None,
            gauge: None,
            search_error: Arc::default(),
            library_names: FxHashSet::default(),
        }
    }

    pub fn streams(&self) -> MutexGuard<'_, Streams> {
        self.streams.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The error that ended a task, which an engine passes on only as text.
    pub fn search_error(&self) -> MutexGuard<'_, Option<Error>> {
        self.search_error
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn module_names(&self) -> Vec<Atom> {
        self.modules.keys().copied().collect()
    }

    /// The libraries all live in one module.
    pub fn home_of(&self, module: Atom) -> Atom {
        let is_library = !self.modules.contains_key(&module) && library::exists(module.name());
        if is_library { NAMES.system } else { module }
    }

    /// The module of the program whose predicate a name means in `module`.
    pub fn owner_in_program(&self, module: Atom, shape: Shape) -> Option<Atom> {
        [module, NAMES.user]
            .into_iter()
            .filter(|&m| m != NAMES.system)
            .find_map(|mut module| {
                // An import may be imported in turn, but a cycle of them leads nowhere.
                for _ in 0..=self.modules.len() {
                    if self.database.get(module, shape).is_some() {
                        return Some(module);
                    }
                    module = *self.modules.get(&module)?.imports.get(&shape)?;
                }
                None
            })
    }

    pub fn is_overridden(&self, module: Atom, shape: Shape) -> bool {
        module != NAMES.system && self.owner_in_program(module, shape).is_some()
    }

    /// Reads the library's clauses of that name, if it has not yet.
    fn is_in_library(&mut self, shape: Shape) -> bool {
        if self.library_names.insert(shape.label()) {
            library::load(shape.label().name(), &mut self.database);
        }
        let (name, arity) = (shape.label().name(), shape.arity());
        self.database.get(NAMES.system, shape).is_some()
            || builtins::find(shape).is_some()
            || Control::of(shape).is_some()
            || is_inline(name, arity)
            || is_construct(name, arity)
    }

    /// The module whose predicate a name means in `module`.
    pub fn resolve(&mut self, module: Atom, shape: Shape) -> Option<Atom> {
        if self.home_of(module) == NAMES.system && self.is_in_library(shape) {
            return Some(NAMES.system);
        }
        self.owner_in_program(module, shape)
            .or_else(|| self.is_in_library(shape).then_some(NAMES.system))
    }

    /// The owner of a predicate, and one bit for each of its arguments that is a goal.
    pub fn meta_arguments(&self, module: Atom, shape: Shape) -> (Atom, u32) {
        match self
            .owner_in_program(module, shape)
            .filter(|_| module != NAMES.system)
        {
            Some(owner) => (
                owner,
                self.modules
                    .get(&owner)
                    .and_then(|m| m.meta_arguments.get(&shape))
                    .map_or(0, |m| *m),
            ),
            None => (NAMES.system, library::meta_arguments(shape)),
        }
    }

    /// The shapes of all predicates, the library's included.
    pub fn all_shapes(&mut self) -> Vec<Shape> {
        let mut names: Vec<_> = library::names().chain(library::INLINE.split(' ')).collect();
        names.sort_unstable();
        let candidates = names
            .into_iter()
            .flat_map(|name| (0..=8).map(move |arity| shape(name, arity)));
        let mut shapes: Vec<_> = candidates
            .filter(|&shape| self.is_in_library(shape))
            .collect();
        shapes.extend(
            self.database
                .names()
                .map(|(_, shape)| shape)
                .chain(builtins::shapes()),
        );
        shapes
    }

    /// The predicate that a clause or a declaration in `module` is about, which may be new.
    pub fn definition(
        &mut self,
        store: &mut Terms,
        module: Atom,
        shape: Shape,
    ) -> Res<&mut Predicate> {
        if self.database.get(module, shape).is_none() || module == NAMES.system {
            if module == NAMES.system || library::is_protected(shape) && self.is_in_library(shape) {
                return Err(Fault::Permission(
                    "modify",
                    "static_procedure",
                    store.indicator(shape),
                )
                .into());
            }
            self.modules.entry(module).or_default();
            self.version += 1;
        }
        Ok(self.database.define(module, shape))
    }

    /// The predicate that `assert` and `retract` change.
    pub fn dynamic(
        &mut self,
        store: &mut Terms,
        module: Atom,
        shape: Shape,
    ) -> Res<&mut Predicate> {
        let imported = |m: &Module| m.imports.contains_key(&shape);
        let is_known = self.database.get(module, shape).is_some()
            || self.modules.get(&module).is_some_and(imported);
        let owner = self.owner_in_program(module, shape).filter(|_| is_known);
        let predicate = self.definition(store, owner.unwrap_or(module), shape)?;
        if owner.is_some() && !predicate.is_dynamic {
            return Err(
                Fault::Permission("modify", "static_procedure", store.indicator(shape)).into(),
            );
        }
        predicate.is_dynamic = true;
        Ok(predicate)
    }
}
