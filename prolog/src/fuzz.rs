//! The entry point for fuzzing the reader, the writer and the compiler.

use ozspace_spaces::Term;

use super::builtins::clause_parts;
use super::compile::Code;
use super::database::Clause;
use super::messages;
use super::signal::Res;
use super::streams::Streams;
use super::syntax::{Parser, Style, Writer};
use super::terms::{NAMES, Terms};
use super::world::World;

/// Reads and compiles a text without running any of it. Not a stable interface.
///
/// # Panics
/// If a term that was read does not read back the same from what `writeq/1` makes of it.
pub fn exercise_reader(bytes: &[u8]) {
    let Ok(text) = ozspace_input::read_text(bytes) else {
        return;
    };
    let mut world = World::new(Streams::discarding());
    world.operators.add_clpfd();
    let (mut store, mut position) = (Terms::default(), 0);
    loop {
        let mut parser = Parser::new(&text, position, &mut store, &world.operators, world.quotes);
        let read = parser.clause(true);
        position = parser.position();
        match read {
            Ok(None) => break,
            Ok(Some(read)) => {
                assert_round_trip(&mut store, &world, read.term);
                let _ = define(&mut store, &mut world, read.term);
            }
            Err(error) => drop(messages::at_offset("", &text, error.offset, &error.message)),
        }
    }
    let mut code = Code::new(false);
    for (module, shape) in world.database.names().collect::<Vec<_>>() {
        let slot = code.slot(module, shape);
        let _ = code.link(&mut world, slot);
    }
}

fn define(store: &mut Terms, world: &mut World, term: Term) -> Res {
    let (module, head, body) = clause_parts(store, NAMES.user, term)?;
    let shape = store.callable(head)?;
    world.admit(store, module, shape)?;
    let clause = Clause::new(store, module, head, body, None);
    world
        .database
        .change(module, shape, |predicate| predicate.add(clause, false));
    Ok(())
}

fn assert_round_trip(store: &mut Terms, world: &World, term: Term) {
    let style = Style {
        numbers_variables: false,
        ..Style::QUOTED
    };
    let text = Writer::new(store, &world.operators, style)
        .write(term, 1200)
        .expect("the text has no limit");
    match Parser::new(&text, 0, store, &world.operators, world.quotes).clause(false) {
        Ok(Some(read)) => assert!(store.are_variants(term, read.term), "misread: {text}"),
        Ok(None) => panic!("nothing to read: {text}"),
        Err(error) => panic!("{}: {text}", error.message),
    }
}
