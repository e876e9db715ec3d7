//! The type tests, which are instructions.

use ozspace_spaces::machine::{Boxes, RawTerm, View};
use ozspace_spaces::{Atom, Term};

use crate::terms::Terms;

#[derive(Clone, Copy, Debug)]
pub enum TypeTest {
    Var,
    Nonvar,
    Atom,
    Number,
    Atomic,
    Compound,
    Integer,
    Float,
    Callable,
    List,
    String,
    Ground,
}

impl TypeTest {
    pub fn named(name: &str) -> Option<TypeTest> {
        Some(match name {
            "var" => TypeTest::Var,
            "nonvar" => TypeTest::Nonvar,
            "atom" => TypeTest::Atom,
            "number" => TypeTest::Number,
            "atomic" => TypeTest::Atomic,
            "compound" => TypeTest::Compound,
            "integer" => TypeTest::Integer,
            "float" => TypeTest::Float,
            "callable" => TypeTest::Callable,
            "is_list" => TypeTest::List,
            "string" => TypeTest::String,
            "ground" => TypeTest::Ground,
            _ => return None,
        })
    }

    /// The term is resolved.
    #[inline]
    pub fn holds(self, store: &Terms, term: Term) -> bool {
        match self {
            TypeTest::Var => term.is_variable(),
            TypeTest::Nonvar => !term.is_variable(),
            TypeTest::Atomic => !term.is_variable() && !term.is_structure(),
            TypeTest::Compound => term.is_structure(),
            TypeTest::Integer | TypeTest::Number if term.is_immediate() => {
                term.as_small().is_some()
            }
            TypeTest::Integer | TypeTest::Number | TypeTest::Atom if term.is_structure() => false,
            _ => self.holds_on_inspection(store, term),
        }
    }

    #[inline(never)]
    fn holds_on_inspection(self, store: &Terms, term: Term) -> bool {
        let view = store.inspect(term);
        let is_atom = matches!(view, View::Atom(name) if name != Atom::NIL);
        match self {
            TypeTest::Atom => is_atom,
            TypeTest::Number => matches!(view, View::Int(_) | View::Big | View::Float(_)),
            TypeTest::Integer => matches!(view, View::Int(_) | View::Big),
            TypeTest::Float => matches!(view, View::Float(_)),
            TypeTest::Callable => is_atom || matches!(view, View::Compound(_)),
            TypeTest::List => store.skip_list(term).1 == Term::NIL,
            TypeTest::String => view == View::Text,
            _ => store.is_ground(term),
        }
    }
}
