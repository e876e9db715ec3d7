//! All that outlasts backtracking: predicates, modules, operators, flags and streams.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ozspace_solver::Learning;
use ozspace_spaces::machine::AtomTable;
use ozspace_spaces::machine::Saved;
use ozspace_spaces::{Atom, Shape, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use super::builtins;
use super::compile::{Control, is_construct, is_inline};
use super::database::Database;
use super::dialect::Dialect;
use super::library;
use super::residual::Constrained;
use super::signal::{Fault, Res, Signal};
use super::streams::Streams;
use super::syntax::{Operators, Quotes};
use super::terms::{NAMES, Terms, shape};
use ozspace_explorer::Recorder;
use ozspace_search::{Cancel, Gauge};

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
    /// For a block of tests: the module that it stands in.
    pub outer: Option<Atom>,
}

#[derive(Clone)]
pub struct World {
    pub database: Database,
    pub modules: FxHashMap<Atom, Module>,
    /// Grows whenever a name may have changed its meaning.
    pub version: u64,
    pub operators: Operators,
    pub quotes: Quotes,
    pub dialect: Dialect,
    /// The modules of the blocks of tests, in order.
    pub test_units: Vec<Atom>,
    globals: FxHashMap<Atom, Constrained>,
    /// What the global variables and the texts of the files take.
    kept_bytes: usize,
    /// What the atoms take that the program has made, on any thread.
    atom_bytes: Arc<AtomicUsize>,
    pub streams: Arc<Mutex<Streams>>,
    /// The bytes that the program and its query may take.
    pub memory_limit: usize,
    /// The most that the program itself may raise that to.
    pub memory_ceiling: usize,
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
    pub cancel: Cancel,
    /// When labelings call the solver, and whether they may then give up their order.
    pub learning: Learning,
    pub is_free: bool,
    pub has_relaxation: bool,
    /// For the solver's random choices.
    pub seed: u64,
    search_error: Arc<Mutex<Option<Error>>>,
    /// The names that have been read from the core of the library, or from its optional part.
    library_names: FxHashSet<(Atom, bool)>,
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
            dialect: Dialect::default(),
            test_units: Vec::new(),
            globals: FxHashMap::default(),
            streams: Arc::new(Mutex::new(streams)),
            kept_bytes: 0,
            atom_bytes: Arc::default(),
            memory_limit: 1 << 30,
            memory_ceiling: usize::MAX,
            files: Vec::new(),
            loaded: FxHashMap::default(),
            loading: Vec::new(),
            load_errors: 0,
            main: None,
            has_initialization: false,
            explorer: None,
            gauge: None,
            cancel: Cancel::new(),
            learning: Learning::Auto,
            is_free: false,
            has_relaxation: true,
            seed: 0,
            search_error: Arc::default(),
            library_names: FxHashSet::default(),
        }
    }

    pub fn streams(&self) -> MutexGuard<'_, Streams> {
        self.streams.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn memory(&self) -> usize {
        let new = Atom::take_new_memory();
        if new > 0 {
            self.atom_bytes.fetch_add(new, Ordering::Relaxed);
        }
        self.database.memory()
            + self.kept_bytes
            + self.atom_bytes.load(Ordering::Relaxed)
            + self.streams().memory()
    }

    /// The most bytes of one text, which is copied a few times on its way.
    pub fn longest_text(&self) -> usize {
        (self.memory_limit / 4).min(1 << 30)
    }

    /// A whole text, unless it is larger than the memory limit.
    pub fn read_text(&self, reader: impl Read) -> io::Result<String> {
        let mut limited = reader.take(self.memory_limit as u64 / 2);
        let text = ozspace_input::read_text(&mut limited)?;
        if limited.limit() == 0 {
            let megabytes = self.memory_limit >> 20;
            let cause = format!("the text takes over half of the memory limit of {megabytes} MB");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        Ok(text)
    }

    /// Keeps the text of a file for messages, and returns its number.
    pub fn add_file(&mut self, file: File) -> usize {
        self.kept_bytes += file.text.len();
        self.files.push(Arc::new(file));
        self.files.len() - 1
    }

    pub fn global(&self, key: Atom) -> Option<&Constrained> {
        self.globals.get(&key)
    }

    pub fn set_global(&mut self, key: Atom, value: Option<Constrained>) {
        let bytes = |value: &Constrained| 96 + value.size() * size_of::<Term>();
        self.kept_bytes += value.as_ref().map_or(0, bytes);
        let old = match value {
            Some(value) => self.globals.insert(key, value),
            None => self.globals.remove(&key),
        };
        self.kept_bytes -= old.as_ref().map_or(0, bytes);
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
        let outer = (module != NAMES.user).then(|| self.modules.get(&module)?.outer);
        [Some(module), outer.flatten(), Some(NAMES.user)]
            .into_iter()
            .flatten()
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
        self.is_in_part(shape, false) || self.is_in_part(shape, true)
    }

    fn is_in_part(&mut self, shape: Shape, is_optional: bool) -> bool {
        if self.library_names.insert((shape.label(), is_optional)) {
            library::load(shape.label().name(), is_optional, &mut self.database);
        }
        self.is_in_library_so_far(shape)
    }

    /// The same as far as the library has been read, which under an engine is all of its core.
    pub fn is_in_library_so_far(&self, shape: Shape) -> bool {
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

    /// The shapes of all predicates, with the core of the library or with all of it.
    pub fn all_shapes(&mut self, has_optional: bool) -> Vec<Shape> {
        let mut names: Vec<_> = library::names(false)
            .chain(library::INLINE.split(' '))
            .collect();
        if has_optional {
            names.extend(library::names(true));
        }
        names.sort_unstable();
        let candidates = names
            .into_iter()
            .flat_map(|name| (0..=8).map(move |arity| shape(name, arity)));
        let mut shapes: Vec<_> = candidates
            .filter(|&shape| {
                self.is_in_part(shape, false) || has_optional && self.is_in_part(shape, true)
            })
            .collect();
        shapes.extend(
            self.database
                .names()
                .map(|(_, shape)| shape)
                .chain(builtins::shapes()),
        );
        shapes
    }

    /// Checks that a clause or a declaration in `module` may be about this predicate.
    pub fn admit(&mut self, store: &mut Terms, module: Atom, shape: Shape) -> Res {
        if self.database.get(module, shape).is_none() || module == NAMES.system {
            let is_protected = library::is_protected(shape)
                && self.is_in_library(shape)
                && !library::is_optional(shape);
            if module == NAMES.system || is_protected {
                return Err(cannot_modify(store, shape));
            }
            self.modules.entry(module).or_default();
            self.version += 1;
        }
        Ok(())
    }

    /// The owner of the predicate that `assert` and `retract` change, which may be new.
    pub fn dynamic(&mut self, store: &mut Terms, module: Atom, shape: Shape) -> Res<Atom> {
        let imported = |m: &Module| m.imports.contains_key(&shape);
        let is_known = self.database.get(module, shape).is_some()
            || self.modules.get(&module).is_some_and(imported);
        if let Some(owner) = self
            .owner_in_program(module, shape)
            .filter(|_| is_known && module != NAMES.system)
        {
            return match self
                .database
                .get(owner, shape)
                .is_some_and(|p| p.is_dynamic)
            {
                true => Ok(owner),
                false => Err(cannot_modify(store, shape)),
            };
        }
        self.admit(store, module, shape)?;
        self.database
            .change(module, shape, |predicate| predicate.is_dynamic = true);
        Ok(module)
    }
}

fn cannot_modify(store: &mut Terms, shape: Shape) -> Signal {
    Fault::Permission("modify", "static_procedure", store.indicator(shape)).into()
}
