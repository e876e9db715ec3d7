//! The wording of errors and warnings.

use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{MAX_VALUE, Shape, Term};

use super::arithmetic::MAX_BITS;
use super::clpfd::MAX_NESTING;
use super::compile::Site;
use super::database::Origin;
use super::library;
use super::machine::Machine;
use super::syntax::{Lexer, Style, Token, Writer};
use super::terms::{NAMES, Terms};
use super::world::World;
use ozspace_input::Location;

/// The most characters of a term in a message.
const MAX_TERM_LENGTH: usize = 200;

/// A message with its file, line and column, above the source line.
pub fn at_offset(name: &str, text: &str, offset: usize, message: &str) -> String {
    let location = Location::in_text(text, offset);
    format!("{name}:{location}: {message}\n{}", location.excerpt())
}

pub fn at(world: &World, origin: Origin, message: &str) -> String {
    let file = &world.files[origin.file];
    at_offset(
        &file.path.display().to_string(),
        &file.text,
        origin.offset,
        message,
    )
}

/// A message about a goal. Its place is found by reading its clause again.
pub fn at_site(world: &World, site: Option<&Site>, message: &str) -> String {
    let Some((site, origin)) = site.and_then(|site| Some((site, site.clause?))) else {
        return message.into();
    };
    let mut lexer = Lexer::new(&world.files[origin.file].text, origin.offset);
    let tokens = std::iter::from_fn(|| match lexer.next().ok()? {
        Token::End | Token::EndOfText => None,
        Token::Name(name) | Token::Quoted(name) => Some(Some((name, lexer.start))),
        _ => Some(None),
    });
    let body = tokens
        .flatten()
        .skip_while(|(name, _)| !matches!(name.name(), ":-" | "-->"));
    let found = body
        .filter(|&(name, _)| name == site.goal.label())
        .nth(site.rank as usize);
    at(
        world,
        Origin {
            offset: found.map_or(origin.offset, |(_, offset)| offset),
            ..origin
        },
        message,
    )
}

/// What a ball that nothing caught means.
pub fn describe(machine: &mut Machine, ball: Term) -> String {
    let lasting = machine.lasting_memory();
    let (store, world) = machine.split();
    let store = &*store;
    let show = |term| {
        let mut writer = Writer::new(store, &library::OPERATORS, Style::QUOTED);
        writer.names.extend(
            store
                .variables(term)
                .into_iter()
                .map(|var| (var, "_".into())),
        );
        let text = writer.write_start(term, 4 * MAX_TERM_LENGTH);
        text.char_indices()
            .nth(MAX_TERM_LENGTH)
            .map_or(text.clone(), |(end, _)| format!("{}...", &text[..end]))
    };
    let words = |term| {
        store
            .atomic_text(term)
            .map_or_else(|_| show(term), |text| text.replace('_', " "))
    };
    let ("error", &[formal, context]) = (store.parts(ball).0, &store.parts(ball).1[..]) else {
        return format!("nothing caught the ball {}", show(ball));
    };
    let (kind, args) = store.parts(formal);
    let detail = args.first().map_or("", |&first| store.parts(first).0);
    let message = match (kind, detail, &args[..]) {
        ("instantiation_error", ..) => "arguments are not sufficiently instantiated".into(),
        ("type_error", "evaluable", &[_, culprit]) => {
            format!("{} is not an arithmetic function", show(culprit))
        }
        ("type_error" | "domain_error", _, &[expected, culprit]) => {
            format!(
                "{}: expected {}, found {}",
                words(formal_name(store, formal)),
                show(expected),
                show(culprit)
            )
        }
        ("existence_error", "procedure", &[_, culprit]) => {
            return format!(
                "unknown predicate {}{}",
                show(culprit),
                near_matches(store, world, culprit)
            );
        }
        ("existence_error", "source_sink", &[_, culprit]) => {
            format!("cannot find {}", show(culprit))
        }
        ("existence_error", _, &[kind, culprit]) => {
            format!("there is no {} {}", words(kind), show(culprit))
        }
        ("permission_error", _, &[action, kind, culprit]) => {
            format!(
                "no permission to {} the {} {}",
                words(action),
                words(kind),
                show(culprit)
            )
        }
        ("evaluation_error", "zero_divisor", _) => "division by zero".into(),
        ("evaluation_error", _, &[what]) => format!("arithmetic error: {}", words(what)),
        ("representation_error", "finite_domain_integer", _) => {
            format!(
                "integer overflow: the values of constrained variables must lie within ±{MAX_VALUE}"
            )
        }
        ("representation_error", _, &[what]) => format!("the value does not fit: {}", show(what)),
        ("resource_error", "memory", _) => return out_of_memory(world.memory_limit, lasting),
        ("resource_error", "constraint_nesting", _) => format!(
            "resource error: functions and connectives may nest {MAX_NESTING} deep in a constraint"
        ),
        ("resource_error", "integer_size", _) => {
            format!("resource error: the integer would have over {MAX_BITS} bits")
        }
        ("resource_error" | "syntax_error", _, &[what]) => {
            format!("{}: {}", words(formal_name(store, formal)), words(what))
        }
        ("unsupported", _, &[what]) => return format!("{} is not supported", words(what)),
        ("format" | "io_error", _, &[what]) => words(what),
        _ => show(formal),
    };
    match store.parts(context) {
        ("context", args) if !args.is_empty() && !args[0].is_variable() => {
            format!("{}: {message}", show(args[0]))
        }
        _ => message,
    }
}

pub fn out_of_memory(limit: usize, lasting: usize) -> String {
    let cause = match lasting > limit / 2 {
        true => "clauses, atoms, global variables and streams take most of it",
        false => "is there a recursion without end, or a huge term?",
    };
    format!(
        "resource error: the memory limit of {} MB was reached; {cause}",
        limit >> 20
    )
}

fn formal_name(store: &Terms, formal: Term) -> Term {
    store
        .functor(formal)
        .map_or(formal, |shape| shape.label().into())
}

/// The predicates with a similar name, or the same name and another arity.
fn near_matches(store: &Terms, world: &mut World, culprit: Term) -> String {
    let (_, culprit) = store.unqualified(NAMES.user, culprit);
    let Some((name, arity)) = store
        .fields(culprit)
        .next()
        .zip(store.fields(culprit).nth(1))
    else {
        return String::new();
    };
    let (name, arity) = (store.parts(name).0, arity.as_small().unwrap_or(0) as usize);
    let distance = |shape: Shape| {
        strsim::damerau_levenshtein(&name.to_lowercase(), &shape.label().name().to_lowercase())
    };
    let allowed = match name.chars().count() {
        0..3 => 0,
        3..7 => 1,
        _ => 2,
    };
    let mut near: Vec<_> = (world.all_shapes(true).into_iter())
        .filter(|&shape| !shape.label().name().starts_with('$'))
        .filter(|&shape| shape.label().name().len().abs_diff(name.len()) <= 8 && name.len() < 256)
        .map(|shape| {
            (
                distance(shape),
                shape.arity().abs_diff(arity),
                shape.label().name(),
                shape.arity(),
            )
        })
        .filter(|&(distance, gap, ..)| distance <= allowed && (distance == 0 || gap == 0))
        .collect();
    near.sort_unstable();
    near.dedup();
    match near.first() {
        None => String::new(),
        Some((0, 0, found, _)) if *found == name => {
            "; another module has it, and does not export it here".into()
        }
        Some(_) => {
            let names: Vec<_> = near
                .iter()
                .take(4)
                .map(|(_, _, name, arity)| format!("{name}/{arity}"))
                .collect();
            format!("; did you mean {}?", names.join(" or "))
        }
    }
}
