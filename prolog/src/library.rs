//! The predicates that are written in Prolog, each read at its first use.
//!
//! In these files a clause starts in the first column with its name, and its other lines do not.

use std::borrow::Cow;
use std::sync::LazyLock;

use ozspace_spaces::Shape;
use ozspace_spaces::machine::RawStore;
use rustc_hash::FxHashMap;

use super::database::{Clause, Database};
use super::syntax::{Operators, Parser, Quotes};
use super::terms::{NAMES, Terms};

/// What is always there, as far as a program can tell.
const CORE: [&str; 9] = [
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

/// What many systems lack, so that a program may expect its names to be unknown.
const OPTIONAL: [&str; 14] = [
    include_str!("library/input.pl"),
    include_str!("library/sequences.pl"),
    include_str!("library/terms.pl"),
    include_str!("library/collections.pl"),
    include_str!("library/csv.pl"),
    include_str!("library/graphs.pl"),
    include_str!("library/records.pl"),
    include_str!("library/relatives.pl"),
    include_str!("library/plunit.pl"),
    include_str!("library/dialects/loops.pl"),
    include_str!("library/dialects/search.pl"),
    include_str!("library/dialects/sicstus.pl"),
    include_str!("library/dialects/gnu.pl"),
    include_str!("library/dialects/scryer.pl"),
];

/// The names of the predicates that the compiler or the machine knows.
pub const INLINE: &str = "call $clause $label $load $unlink , ; | -> *-> ! \\+ not once ignore forall findall true otherwise \
    fail false = \\= is == \\== < > =< >= =:= =\\= var nonvar atom number atomic compound integer float callable \
    is_list string ground";

const LIBRARIES: &str = "aggregate apply apply_macros assoc basics between bounds charsio clpfd clpz csv dcgs debug dialect \
    dif error format freeze gensym heaps high_order iso_ext lambda lazy_lists listing lists main mutdict nb_set occurs \
    option ordsets pairs pio plunit pure_input random rbtrees readutil reif samsort si solution_sequences sort \
    statistics strings system terms time timeout ugraphs when writef yall";

/// The standard's predicates, which no program may redefine.
const PROTECTED: &str = "call , ; | -> *-> ! \\+ once findall true fail false = \\= is == \\== < > =< >= =:= =\\= @< @> \
    @=< @>= =.. var nonvar atom number atomic compound integer float callable ground catch throw halt repeat bagof \
    setof functor arg copy_term compare sort keysort length clause asserta assertz retract retractall abolish op \
    atom_length atom_concat sub_atom atom_chars atom_codes char_code number_chars number_codes term_variables \
    write writeq write_canonical write_term nl put_char read read_term open close dynamic phrase";

/// The lines at which clauses of each name start, each with the rest of its file.
type Index = FxHashMap<Cow<'static, str>, Vec<&'static str>>;

static CORE_CLAUSES: LazyLock<Index> = LazyLock::new(|| index(&CORE));
static OPTIONAL_CLAUSES: LazyLock<Index> = LazyLock::new(|| index(&OPTIONAL));

fn index(sources: &[&'static str]) -> Index {
    let mut clauses = Index::default();
    for source in sources {
        for rest in memchr::memchr_iter(b'\n', source.as_bytes()).map(|end| &source[end + 1..]) {
            let name = match rest.strip_prefix('\'') {
                Some(quoted) => quoted.split('\'').next(),
                None => rest
                    .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                    .next(),
            };
            let name = match name.unwrap_or_default() {
                "" => continue,
                name if name.contains('\\') => name.replace(r"\\", r"\").into(),
                name => name.into(),
            };
            clauses.entry(name).or_default().push(rest);
        }
    }
    clauses
}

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

pub fn names(is_optional: bool) -> impl Iterator<Item = &'static str> {
    let index = if is_optional {
        &OPTIONAL_CLAUSES
    } else {
        &CORE_CLAUSES
    };
    index.keys().map(|name| &**name)
}

/// Whether a predicate of the library is one of the optional ones.
pub fn is_optional(shape: Shape) -> bool {
    let mut store = Terms::default();
    let mut clauses = read(&OPTIONAL_CLAUSES, shape.label().name(), &mut store).into_iter();
    clauses.any(|(own, _)| own == shape)
}

/// Adds the clauses of that name, of any arity, from the core or from the optional part.
pub fn load(name: &str, is_optional: bool, database: &mut Database) {
    let index = if is_optional {
        &OPTIONAL_CLAUSES
    } else {
        &CORE_CLAUSES
    };
    for (shape, clause) in read(index, name, &mut Terms::default()) {
        database.change(NAMES.system, shape, |predicate| {
            predicate.add(clause, false)
        });
    }
}

fn read(index: &Index, name: &str, store: &mut Terms) -> Vec<(Shape, Clause)> {
    let mut clauses = Vec::new();
    for text in index.get(name).into_iter().flatten() {
        let read = Parser::new(text, 0, store, &OPERATORS, Quotes::String).clause(true);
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
            clauses.push((shape, Clause::new(store, NAMES.system, head, body, None)));
        }
    }
    clauses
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
        (name, arity) => optional_meta_arguments(name, arity),
    }
}

fn optional_meta_arguments(name: &str, arity: usize) -> u32 {
    match (name, arity) {
        ("phrase_from_file" | "phrase_from_stream" | "call_dcg" | "lazy_list", _)
        | ("call_residue_vars" | "load_files" | "\\" | "time_out", _)
        | (
            "phrase_to_stream" | "tmember_t" | "mapargs" | "mapsubterms" | "foldsubterms"
            | "rb_fold",
            _,
        )
        | ("tfilter" | "tpartition" | "tmember" | "cumlist" | "scanlist" | "some", _)
        | ("somechk" | "countall", _)
        | ("minimize" | "maximize" | "fd_minimize" | "fd_maximize", 2)
        | ("samsort", 3)
        | ("sequence", 4) => 0b1,
        ("do" | "+\\" | "rb_map", _) => 0b10,
        ("sequence", 5) | ("optional" | "foreach", 4) => 0b11,
        ("group_by", 4) => 0b100,
        ("catch_with_backtrace", 3) => 0b101,
        ("on_exception", 3) => 0b110,
        ("if_" | "if", 3) | ("foreach", 5) => 0b111,
        ("sequence", 7) => 0b1111,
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
        for shape in world.all_shapes(true) {
            let slot = code.slot(crate::terms::NAMES.system, shape);
            code.link(&mut world, slot).unwrap();
        }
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
