//! Atoms: names interned for the life of the process.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::Hash;
use std::sync::{LazyLock, OnceLock, PoisonError, RwLock};

use easy_ext::ext;
use rustc_hash::FxHashMap;

/// An interned name. Atoms are equal when their names are, and sort by name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom(u32);

macro_rules! predefined {
    ($($(#[$doc:meta])* $vis:vis $name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Predefined { $($name,)* }
        impl Atom { $($(#[$doc])* $vis const $name: Atom = Atom(Predefined::$name as u32);)* }
        const PREDEFINED: &[&str] = &[$($text,)*];
    };
}

predefined! {
    /// The empty list, `[]`.
    pub NIL = "[]",
    /// The label of a list cell, `[|]`.
    pub CONS = "[|]",
    pub(super) INTEGER = "integer",
    pub(super) FLOAT = "float",
    pub(super) STRING = "string",
    pub(super) ATOM = "atom",
    pub(super) DIF = "dif",
    pub(super) ABSENT = "absent",
    pub(super) DOMAIN = "domain",
    pub(super) TASK = "task",
    pub(super) NOTE = "note",
}

static NAMES: LazyLock<Interner<str>> = LazyLock::new(|| {
    let names = Interner::default();
    for &name in PREDEFINED {
        names.intern(name, || name.into());
    }
    names
});

/// What an atom takes beyond its name, with the slack of the table.
const ENTRY_BYTES: usize = 112;

thread_local! {
    static NEW_BYTES: Cell<usize> = const { Cell::new(0) };
}

impl Atom {
    /// The atom with this name.
    pub fn new(name: &str) -> Atom {
        Atom(NAMES.intern(name, || {
            NEW_BYTES.set(NEW_BYTES.get() + name.len() + ENTRY_BYTES);
            name.into()
        }))
    }

    /// Its name.
    #[inline]
    pub fn name(self) -> &'static str {
        NAMES.get(self.0)
    }

    pub(super) const fn id(self) -> u32 {
        self.0
    }

    pub(super) const fn from_id(id: u32) -> Atom {
        Atom(id)
    }
}

impl From<&str> for Atom {
    fn from(name: &str) -> Atom {
        Atom::new(name)
    }
}

impl Ord for Atom {
    fn cmp(&self, other: &Atom) -> Ordering {
        if self == other {
            Ordering::Equal
        } else {
            self.name().cmp(other.name())
        }
    }
}

impl PartialOrd for Atom {
    fn partial_cmp(&self, other: &Atom) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Quotes a name that could be read as a variable, a number or punctuation.
impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name();
        let word = name.starts_with(char::is_lowercase)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let symbolic = !name.is_empty() && name.chars().all(|c| "+-*/\\^<>=~.?@#&$".contains(c));
        if word || symbolic || *self == Atom::NIL {
            f.write_str(name)
        } else {
            write!(f, "'{}'", name.escape_debug())
        }
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Numbers distinct values, and keeps them for good.
pub(super) struct Interner<T: ?Sized + 'static> {
    ids: RwLock<FxHashMap<&'static T, u32>>,
    /// Each block is twice as long as the one before and never moves, so reading takes no lock.
    blocks: [OnceLock<Block<T>>; 33 - FIRST_BLOCK.ilog2() as usize],
}

type Block<T> = Box<[OnceLock<&'static T>]>;

const FIRST_BLOCK: u64 = 1 << 9;

/// The block of a number, and its place there.
#[inline]
fn place_of(id: u32) -> (usize, usize) {
    let position = u64::from(id) + FIRST_BLOCK;
    let block = position.ilog2() - FIRST_BLOCK.ilog2();
    (block as usize, (position - (FIRST_BLOCK << block)) as usize)
}

impl<T: ?Sized> Default for Interner<T> {
    fn default() -> Self {
        Interner {
            ids: RwLock::default(),
            blocks: std::array::from_fn(|_| OnceLock::new()),
        }
    }
}

impl<T: ?Sized + Eq + Hash> Interner<T> {
    pub fn intern(&self, value: &T, own: impl FnOnce() -> Box<T>) -> u32 {
        if let Some(&id) = (self.ids.read().unwrap_or_else(PoisonError::into_inner)).get(value) {
            return id;
        }
        let mut ids = self.ids.write().unwrap_or_else(PoisonError::into_inner);
        let id = u32::try_from(ids.len()).expect("memory runs out before 2^32 names");
        let value: &'static T = Box::leak(own());
        *ids.entry(value).or_insert_with(|| {
            let (block, place) = place_of(id);
            let empty = || (0..FIRST_BLOCK << block).map(|_| OnceLock::new()).collect();
            self.blocks[block].get_or_init(empty)[place].get_or_init(|| value);
            id
        })
    }

    #[inline]
    pub fn get(&self, id: u32) -> &'static T {
        let (block, place) = place_of(id);
        let value = self.blocks[block]
            .get()
            .and_then(|block| block[place].get());
        value.expect("a number is given out after its value is kept")
    }
}

/// The memory of the table of atoms.
#[ext(AtomTable)]
pub impl Atom {
    /// The bytes of the atoms that this thread has made since it last asked.
    fn take_new_memory() -> usize {
        NEW_BYTES.take()
    }
}
