//! Reading text in pieces, and asking about files.

use std::path::Path;

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawTerm;

use super::text::Form;
use super::{Builtin, effect, pure};
use crate::machine::Machine;
use crate::signal::{Fault, Res, Signal, ensure, plain};
use crate::terms::atom;

pub const TABLE: &[Builtin] = &[
    // '$read_count'(Stream, Count, String), where the count may be `all`.
    effect("$read_count", 3, |m, a| {
        let mut left = if a[1] == atom("all") {
            usize::MAX
        } else {
            m.store.natural(a[1])?
        };
        let mut text = String::new();
        if left > 0 {
            text = read_through(m, a[0], |_| {
                left -= 1;
                left == 0
            })?;
        }
        m.unify_text(a[2], Form::String, &text)
    }),
    // '$read_until'(Stream, Separators, Separator, String)
    effect("$read_until", 4, |m, a| {
        let separators = m.store.text(a[1])?;
        let mut text = read_through(m, a[0], |c| separators.contains(c))?;
        let last = text.chars().next_back().filter(|&c| separators.contains(c));
        text.truncate(text.len() - last.map_or(0, char::len_utf8));
        m.unify_int(a[2], last.map_or(-1, |c| c as i64))?;
        m.unify_text(a[3], Form::String, &text)
    }),
    effect("$peek_string", 3, |m, a| {
        let count = m.store.natural(a[1])?;
        let text = m
            .world
            .streams()
            .find_input(&m.store, a[0])?
            .look_ahead(count);
        m.unify_text(a[2], Form::String, &text)
    }),
    effect("$alias", 2, |m, a| {
        let mut streams = m.world.streams();
        let number = streams.find(&m.store, a[0])?;
        streams.set_alias(m.store.atom_of(a[1])?, number);
        Ok(())
    }),
    effect("$column", 2, |m, a| {
        let number = m.world.streams().find(&m.store, a[0])?;
        let column = m.world.streams().column(number);
        m.unify(a[1], Term::from_index(column))
    }),
    pure("$is_directory", 1, |m, a| {
        ensure(Path::new(&*m.store.text(a[0])?).is_dir())
    }),
    pure("$absolute_path", 2, |m, a| {
        let path = std::path::absolute(&*m.store.text(a[0])?).map_err(io_error)?;
        m.unify_text(a[1], Form::Atom, &path.to_string_lossy())
    }),
    effect("$delete_file", 1, |m, a| {
        std::fs::remove_file(&*m.store.text(a[0])?).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => Fault::Existence("file", a[0]).into(),
            _ => io_error(error),
        })
    }),
    pure("$loading", 1, |m, a| {
        let &file = m.world.loading.last().ok_or(Signal::Fail)?;
        let path = m.world.files[file].path.display().to_string();
        m.unify_text(a[0], Form::Atom, &path)
    }),
];

fn io_error(error: std::io::Error) -> Signal {
    plain("io_error", error.to_string())
}

/// The text up to the first character that `is_last` accepts, with that one.
fn read_through(m: &Machine, stream: Term, is_last: impl FnMut(char) -> bool) -> Res<String> {
    let mut streams = m.world.streams();
    let input = streams.find_input(&m.store, stream)?;
    // One byte too many is refused like any other text that is too long.
    Ok(input.read_through(is_last, m.world.longest_text() + 1))
}
