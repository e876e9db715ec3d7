//! Reading and writing. The library adds the forms without a stream.

use std::fs::File;
use std::io::{self, BufWriter};

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawTerm;

use super::format::format;
use super::text::Form;
use super::{Builtin, effect, pure};
use crate::machine::Machine;
use crate::signal::{Fault, Res, ensure, plain, side_effect};
use crate::streams::{Input, Stream, Streams};
use crate::syntax::{Parser, Style, SyntaxError, Writer};
use crate::terms::{NAMES, Terms, atom, char_atom, char_code};
use crate::world::World;

pub const CANONICAL: Style = Style {
    is_quoted: true,
    ignores_operators: true,
    numbers_variables: false,
    is_spaced: false,
};

pub const TABLE: &[Builtin] = &[
    effect("nl", 0, |m, _| put(m, None, "\n")),
    effect("nl", 1, |m, a| put(m, Some(a[0]), "\n")),
    effect("write", 1, |m, a| write(m, a, Style::PLAIN, "")),
    effect("write", 2, |m, a| write(m, a, Style::PLAIN, "")),
    effect("writeln", 1, |m, a| write(m, a, Style::PLAIN, "\n")),
    effect("writeln", 2, |m, a| write(m, a, Style::PLAIN, "\n")),
    effect("writeq", 1, |m, a| write(m, a, Style::QUOTED, "")),
    effect("writeq", 2, |m, a| write(m, a, Style::QUOTED, "")),
    effect("print", 1, |m, a| write(m, a, Style::QUOTED, "")),
    effect("print", 2, |m, a| write(m, a, Style::QUOTED, "")),
    effect("write_term", 2, |m, a| {
        put(m, None, &written_with(m, a[0], a[1])?)
    }),
    effect("write_term", 3, |m, a| {
        put(m, Some(a[0]), &written_with(m, a[1], a[2])?)
    }),
    effect("put_char", 1, |m, a| {
        put(m, None, &m.store.character(a[0])?.to_string())
    }),
    effect("put_char", 2, |m, a| {
        put(m, Some(a[0]), &m.store.character(a[1])?.to_string())
    }),
    effect("tab", 1, |m, a| tab(m, None, a[0])),
    effect("tab", 2, |m, a| tab(m, Some(a[0]), a[1])),
    effect("format", 1, |m, a| format_here(m, a[0], Term::NIL)),
    effect("format", 2, |m, a| format_here(m, a[0], a[1])),
    pure("format", 3, |m, a| {
        send(m, a[0], |m, column| format(m, a[1], a[2], column))
    }),
    effect("flush_output", 0, |m, _| Ok(m.world.streams().flush()?)),
    effect("current_output", 1, |m, a| {
        let stream = Streams::term(&mut m.store, m.world.streams().output);
        m.unify(a[0], stream)
    }),
    effect("current_input", 1, |m, a| {
        let stream = Streams::term(&mut m.store, m.world.streams().input);
        m.unify(a[0], stream)
    }),
    effect("set_output", 1, |m, a| {
        let mut streams = m.world.streams();
        streams
            .find_output(&m.store, a[0])
            .map(|number| streams.output = number)
    }),
    effect("set_input", 1, |m, a| {
        let mut streams = m.world.streams();
        streams.find_input(&m.store, a[0])?;
        streams
            .find(&m.store, a[0])
            .map(|number| streams.input = number)
    }),
    effect("open", 3, open),
    effect("open_string", 2, |m, a| {
        let input = Input::new(m.store.text(a[0])?.into_owned());
        unify_stream(m, a[1], Stream::Input(input))
    }),
    effect("close", 1, |m, a| close(m, a[0]).map(drop)),
    effect("$capture", 1, |m, a| {
        unify_stream(m, a[0], Stream::Capture(String::new()))
    }),
    effect("$captured", 2, |m, a| match close(m, a[0])? {
        Some(Stream::Capture(text)) => m.unify_text(a[1], Form::String, &text),
        _ => ensure(false),
    }),
    effect("get_code", 2, |m, a| next_code(m, a, true)),
    effect("peek_code", 2, |m, a| next_code(m, a, false)),
    effect("$read", 3, |m, a| {
        let mut streams = m.world.streams();
        let input = streams.find_input(&m.store, a[0])?;
        input.complete_clause();
        let (read, length) = parse(&mut m.store, &m.world, input.rest(), true);
        input.advance(length);
        drop(streams);
        unify_read(m, read, a[1], a[2])
    }),
    pure("atom_to_term", 3, |m, a| {
        let text = m.store.atomic_text(a[0]).or_else(|_| m.store.text(a[0]))?;
        let (read, _) = parse(&mut m.store, &m.world, &text, false);
        unify_read(m, read, a[1], a[2])
    }),
];

fn writer(m: &Machine, style: Style) -> Writer<'_> {
    let mut writer = Writer::new(&m.store, &m.world.operators, style);
    writer.max_bytes = m.world.longest_text();
    writer
}

pub fn written(m: &Machine, term: Term, style: Style) -> Res<String> {
    writer(m, style).write(term, 1200)
}

/// The text of a term under the options of `write_term/2`.
pub fn written_with(m: &Machine, term: Term, options: Term) -> Res<String> {
    let (store, mut style, mut priority) = (&m.store, Style::default(), 1200);
    let (mut names, mut full_stop, mut newline) = (Vec::new(), "", "");
    for option in store.items(options)? {
        let (name, &[value]) = (store.parts(option).0, &store.parts(option).1[..]) else {
            return Err(store.outside("write_option", option));
        };
        let is_on = value == NAMES.truth;
        match name {
            "quoted" => style.is_quoted = is_on,
            "ignore_ops" => style.ignores_operators = is_on,
            "numbervars" => style.numbers_variables = is_on,
            "spacing" => style.is_spaced = value == atom("next_argument"),
            "priority" => priority = store.natural(value)?.min(1200) as u16,
            "fullstop" if is_on => full_stop = ".",
            "nl" if is_on => newline = "\n",
            "variable_names" => names = store.items(value)?,
            _ => {}
        }
    }
    let mut writer = writer(m, style);
    for pair in names {
        if let [name, var] = store.parts(pair).1[..]
            && var.is_variable()
        {
            writer
                .names
                .insert(var, store.atomic_text(name)?.into_owned());
        }
    }
    Ok(writer.write(term, priority)? + full_stop + newline)
}

fn put(m: &mut Machine, stream: Option<Term>, text: &str) -> Res {
    m.reserve(text.len())?;
    let mut streams = m.world.streams();
    let number = stream.map_or(Ok(streams.output), |stream| {
        streams.find_output(&m.store, stream)
    })?;
    Ok(streams.write(number, text)?)
}

/// Writes the last argument, to the stream before it if there is one.
fn write(m: &mut Machine, a: &[Term], style: Style, end: &str) -> Res {
    put(
        m,
        (a.len() == 2).then_some(a[0]),
        &(written(m, a[a.len() - 1], style)? + end),
    )
}

fn tab(m: &mut Machine, stream: Option<Term>, count: Term) -> Res {
    let count = m.store.evaluate_integer(count)?.max(0) as usize;
    m.reserve_text(count)?;
    put(m, stream, &" ".repeat(count))
}

fn format_here(m: &mut Machine, template: Term, args: Term) -> Res {
    let output = m.world.streams().output;
    let column = m.world.streams().column(output);
    let text = format(m, template, args, column)?;
    put(m, None, &text)
}

/// Sends the text that `make` gives for a column to a stream, or to `atom(A)` and its like.
pub fn send(
    m: &mut Machine,
    sink: Term,
    make: impl FnOnce(&mut Machine, usize) -> Res<String>,
) -> Res {
    let (kind, args) = m.store.parts(sink);
    if let (Some(form), &[result]) = (Form::named(kind), &args[..]) {
        let text = make(m, 0)?;
        return m.unify_text(result, form, &text);
    } else if let ("codes" | "chars", &[list, tail]) = (kind, &args[..]) {
        let item = if kind == "codes" {
            char_code
        } else {
            char_atom
        };
        let text = make(m, 0)?;
        m.reserve_cells(3 * text.len())?;
        let items: Vec<_> = text.chars().map(item).collect();
        let items = m.store.list_onto(&items, tail);
        return m.unify(list, items);
    } else if m.code.is_for_engine {
        return Err(side_effect());
    }
    let number = m.world.streams().find_output(&m.store, sink)?;
    let column = m.world.streams().column(number);
    let text = make(m, column)?;
    put(m, Some(sink), &text)
}

fn unify_stream(m: &mut Machine, term: Term, stream: Stream) -> Res {
    m.reserve(stream.memory())?;
    let stream = Streams::term(&mut m.store, m.world.streams().open(stream));
    m.unify(term, stream)
}

fn open(m: &mut Machine, a: &[Term]) -> Res {
    let path = m.store.text(a[0])?;
    let stream = match m.store.atom_of(a[1])?.name() {
        "read" => ozspace_input::open(path.as_ref().as_ref())
            .and_then(|file| m.world.read_text(file))
            .map(|text| Stream::Input(Input::new(text))),
        mode @ ("write" | "append") => {
            let mut options = File::options();
            options
                .create(true)
                .write(true)
                .append(mode == "append")
                .truncate(mode == "write");
            let file = options.open(&*path).map(BufWriter::new);
            file.map(|file| Stream::Output(Box::new(file), Some(path.to_string())))
        }
        _ => return Err(m.store.outside("io_mode", a[1])),
    };
    let stream = stream.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Fault::Existence("source_sink", a[0]),
        io::ErrorKind::PermissionDenied => Fault::Permission("open", "source_sink", a[0]),
        _ => Fault::Plain("io_error", format!("cannot open {path}: {error}")),
    })?;
    unify_stream(m, a[2], stream)
}

fn close(m: &Machine, stream: Term) -> Res<Option<Stream>> {
    let mut streams = m.world.streams();
    let number = streams.find(&m.store, stream)?;
    Ok(streams.close(number)?)
}

fn next_code(m: &mut Machine, a: &[Term], is_taken: bool) -> Res {
    let mut streams = m.world.streams();
    let input = streams.find_input(&m.store, a[0])?;
    let next = input.peek();
    input.advance(next.filter(|_| is_taken).map_or(0, char::len_utf8));
    drop(streams);
    match next {
        Some(c) => m.unify(a[1], char_code(c)),
        None => m.unify_int(a[1], -1),
    }
}

/// A term with the list of its variables' names, or `None` at the end of the text.
type Reading = Result<Option<(Term, Term)>, SyntaxError>;

fn parse(store: &mut Terms, world: &World, text: &str, needs_full_stop: bool) -> (Reading, usize) {
    let mut parser = Parser::new(text, 0, store, &world.operators, world.quotes);
    let (read, end) = (parser.clause(needs_full_stop), parser.position());
    let named = read.map(|read| read.map(|read| (read.term, read.bindings(store))));
    (named, end)
}

fn unify_read(m: &mut Machine, read: Reading, term: Term, names: Term) -> Res {
    let read = read
        .map_err(|error| plain("syntax_error", error.message))?
        .unwrap_or((atom("end_of_file"), Term::NIL));
    m.unify(term, read.0)?;
    m.unify(names, read.1)
}
