//! The predicates that are written in Prolog, each read at its first use.
//!
//! In these files a clause starts in the first column with its name, and its other lines do not.

use std::sync::LazyLock;

use ozspace_spaces::Shape;
use ozspace_spaces::machine::RawStore;
use rustc_hash::FxHashMap;

use super::database::{Clause, Database};
use super::syntax::{Operators, Parser, Quotes};
use super::terms::{NAMES, Terms};

const SOURCES: [&str; 9] = [
    include_str!("library/control.pl"),
    include_str!("library/solutions.pl"),
    include_str!("library/system.pl"),
    include_str!("library/text.pl"),
    include_str!("library/grammars.pl"),
    include_str!("library/lists.pl"),
    include_str!("library/apply.pl"),
    include_str!("library/sets.pl"),
    include_str!("library/clpfd.pl"),
];

/// The names of the predicates that the compiler or the machine knows.
pub const INLINE: &str = "call $clause $label $load , ; | -> *-> ! \\+ not once ignore forall findall true otherwise \
    fail false = \\= is == \\== < > =< >= =:= =\\= var nonvar atom number atomic compound integer float callable \
    is_list string ground";

const LIBRARIES: &str = "aggregate apply apply_macros assoc basics between bounds clpfd debug dialect dif error format \
    gensym listing lists main ordsets pairs random readutil solution_sequences sort statistics strings system terms \
    time when writef yall";

/// The standard's predicates, which no program may redefine.
const PROTECTED: &str = "call , ; | -> *-> ! \\+ once findall true fail false = \\= is == \\== < > =< >= =:= =\\= @< @> \
    @=< @>= =.. var nonvar atom number atomic compound integer float callable ground catch throw halt repeat bagof \
    setof functor arg copy_term compare sort keysort length clause asserta assertz retract retractall abolish op \
    atom_length atom_concat sub_atom atom_chars atom_codes char_code number_chars number_codes term_variables \
    write writeq write_canonical write_term nl put_char read read_term open close dynamic phrase";

/// The lines at which clauses of each name start, each with the rest of its file.
static CLAUSES: LazyLock<FxHashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut clauses: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for source in SOURCES {
        for rest in memchr::memchr_iter(b'\n', source.as_bytes()).map(|end| &source[end + 1..]) {
            let name = match rest.strip_prefix('\'') {
                Some(quoted) => quoted.split('\'').next(),
                None => rest
                    .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                    .next(),
            };
            if let Some(name) = name.filter(|name| !name.is_empty()) {
                clauses.entry(name).or_default().push(rest);
            }
        }
    }
    clauses
});

pub static OPERATORS: LazyLock<Operators> = LazyLock::new(|| {
    let mut operators = Operators::default();
    operators.add_clpfd();
    operators
});

pub fn exists(library: &str) -> bool {
    LIBRARIES.split(' ').any(|name| name == library)
}

pub fn is_protected(shape: Shape) -> bool {
    let is_extension = matches!(
        (shape.label().name(), shape.arity()),
        (
            "atom" | "number" | "integer" | "float" | "copy_term" | "term_variables",
            3
        ) | ("sort" | "findall", 4)
    );
    !is_extension
        && PROTECTED
            .split(' ')
            .any(|name| name == shape.label().name())
}

pub fn names() -> impl Iterator<Item = &'static str> {
    CLAUSES.keys().copied()
}

/// Adds the clauses of that name, of any arity.
pub fn load(name: &str, database: &mut Database) {
    let mut store = Terms::default();
    for text in CLAUSES.get(name).into_iter().flatten() {
        let read = Parser::new(text, 0, &mut store, &OPERATORS, Quotes::String).clause(true);
        let term = read
            .ok()
            .flatten()
            .unwrap_or_else(|| panic!("a clause of {name} in the library is malformed"))
            .term;
        let (head, body) = match store.is_record_of(term, NAMES.neck) {
            true => (store.arg(term, 0), store.arg(term, 1)),
            false => (term, NAMES.truth),
        };
        if let Some(shape) = store.functor(head) {
            let clause = Clause::new(&mut store, NAMES.system, head, body, None);
            database.change(NAMES.system, shape, |predicate| {
                predicate.add(clause, false)
            });
        }
    }
}

/// One bit for each argument that is a goal, or names a predicate.
pub fn meta_arguments(shape: Shape) -> u32 {
    match (shape.label().name(), shape.arity()) {
        (
            "call" | "apply" | "maplist" | "foldl" | "scanl" | "include" | "exclude" | "partition"
            | "convlist",
            _,
        )
        | (
            "phrase" | "predsort" | "map_list_to_pairs" | "map_assoc" | "time" | "assertion"
            | "call_nth" | "concurrent_maplist",
            _,
        )
        | (
            "assert" | "asserta" | "assertz" | "retract" | "retractall" | "clause" | "abolish"
            | "listing",
            _,
        )
        | (
            "dynamic" | "discontiguous" | "multifile" | "meta_predicate" | "predicate_property",
            _,
        )
        | ("use_module" | "ensure_loaded" | "consult" | "reexport" | "initialization", _)
        | ("\\+" | "not" | "once" | "ignore" | "\\" | "current_predicate" | "distinct", 1)
        | ("max_member" | "min_member", 3) => 0b1,
        ("findall" | "bagof" | "setof" | "aggregate_all" | "aggregate", 3)
        | ("findall", 4)
        | (">>" | "^" | "freeze" | "when" | "limit" | "offset" | "distinct" | "order_by", _)
        | ("call_with_time_limit" | "with_output_to" | "current_predicate", 2) => 0b10,
        ("aggregate_all" | "findnsols", 4) => 0b100,
        ("forall" | "foreach" | "call_cleanup", 2) => 0b11,
        ("catch", 3) => 0b101,
        ("setup_call_cleanup", 3) => 0b111,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::{Code, Target};
    use crate::streams::Streams;
    use crate::world::World;

    #[test]
    fn every_predicate_that_the_library_calls_exists() {
        let (mut world, mut code) = (World::new(Streams::discarding()), Code::new(false));
        code.link_all(&mut world).unwrap();
        let missing = code
            .slots
            .iter()
            .filter(|slot| matches!(slot.target, Target::Unlinked));
        let missing: Vec<_> = missing
            .map(|slot| (slot.shape.label().name(), slot.shape.arity()))
            .collect();
        assert_eq!(missing, []);
    }
}
