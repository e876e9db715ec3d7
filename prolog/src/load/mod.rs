//! Loading programs: finding files, and importing from their modules.

mod directives;
mod reader;
mod reports;
mod units;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::{Atom, Shape, Term};

use super::builtins::indicated;
use super::compile::Code;
use super::dialect::Dialect;
use super::machine::Machine;
use super::signal::{Fault, Res, plain};
use super::streams::{Streams, USER_ERROR};
use super::terms::NAMES;
use super::world::{File, World};
use super::{Error, library};
use reader::Loader;

/// The most files that may load one another in a chain.
const MAX_NESTING: usize = 100;

impl Machine {
    /// Loads a text, and returns the module that it defines. Errors in it are reported and counted.
    pub fn load(
        &mut self,
        file: File,
        module: Atom,
        interrupt: &AtomicBool,
    ) -> Result<Atom, Error> {
        let world = self.world_mut();
        let quotes = world.quotes;
        world.loaded.insert(identity(&file.path), module);
        let result = Loader::load(self, file, module, interrupt);
        let world = self.world_mut();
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
            } else if name == "clpz" {
                self.world_mut().set_dialect(Dialect::Clpz);
            }
            return Ok(());
        } else if self.is_clpz(spec) {
            self.world_mut().set_dialect(Dialect::Clpz);
            return Ok(());
        }
        let path = self.find_file(spec)?;
        let may_reload = self.store.resolve(again) == NAMES.truth && !self.is_loading(&path);
        let own = match self.world.loaded.get(&identity(&path)) {
            Some(&own) if !may_reload => own,
            _ => {
                let file = self.read_file(path)?;
                let spare = World::new(Streams::discarding());
                let world = std::mem::replace(&mut self.world, Arc::new(spare));
                let mut inner = Machine::new(
                    world,
                    std::mem::replace(&mut self.code, Arc::new(Code::new(false))),
                );
                let result = inner.load(file, module, interrupt);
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

    /// Whether a name is that of a copy of `library(clpz)`, which is built on attributed variables.
    fn is_clpz(&self, spec: Term) -> bool {
        let is_library = |file: File| file.text.contains("library(atts)");
        self.path_of(spec)
            .is_ok_and(|path| Path::new(&path).file_stem() == Some("clpz".as_ref()))
            && (self.find_file(spec).ok())
                .is_none_or(|path| self.read_file(path).is_ok_and(is_library))
    }

    fn is_loading(&self, path: &Path) -> bool {
        let mut paths = self
            .world
            .loading
            .iter()
            .map(|&file| &self.world.files[file].path);
        paths.any(|other| identity(other) == identity(path))
    }

    fn read_file(&self, path: PathBuf) -> Res<File> {
        let refusal = |cause: String| {
            plain(
                "io_error",
                format!("cannot read {}: {cause}", path.display()),
            )
        };
        if self.world.loading.len() >= MAX_NESTING {
            return Err(refusal(format!(
                "files may load one another {MAX_NESTING} deep at most"
            )));
        } else if self.is_loading(&path) {
            return Err(refusal("it includes itself".into()));
        }
        let text = ozspace_input::open(&path).and_then(|file| self.world.read_text(file));
        Ok(File {
            text: text.map_err(|error| refusal(error.to_string()))?,
            path,
        })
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
