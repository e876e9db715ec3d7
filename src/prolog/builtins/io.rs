//! Reading and writing. The library adds the forms without a stream.

use std::io::BufWriter;

use ozspace_spaces::Term;

use super::format::format;
use super::text::Form;
use super::{Builtin, effect, pure};
use crate::prolog::load::read_text;
use crate::prolog::machine::Machine;
use crate::prolog::signal::{Fault, Res, ensure, plain};
use crate::prolog::streams::{Input, Stream, Streams};
use crate::prolog::syntax::{Parser, Style, SyntaxError, Writer};
use crate::prolog::terms::{NAMES, Terms, atom, char_atom, char_code};
use crate::prolog::world::World;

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
        send(m, a[0], "format", |m, column| format(m, a[1], a[2], column))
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
        let input = Input {
            text: m.store.text(a[0])?.into_owned(),
            ..Input::default()
        };
        unify_stream(m, a[1], Stream::Input(input))
    }),
    effect("close", 1, |m, a| close(m, a[0]).map(drop)),
    effect("$capture", 1, |m, a| {
        unify_stream(m, a[0], Stream::Capture(String::new()))
    }),
    effect("$captured", 2, |m, a| match close(m, a[0])? {
        Stream::Capture(text) => m.unify_text(a[1], Form::String, &text),
        _ => ensure(false),
    }),
    effect("get_code", 2, |m, a| next_code(m, a, true)),
    effect("peek_code", 2, |m, a| next_code(m, a, false)),
    effect("$read", 3, |m, a| {
        let mut streams = m.world.streams();
        let input = streams.find_input(&m.store, a[0])?;
        let read = loop {
            let (read, end) = parse(&mut m.store, &m.world, &input.text, input.position, true);
            let wants_more = read
                .as_ref()
                .map_or_else(|error| error.is_unfinished, Option::is_none);
            if !(wants_more && input.extend()) {
                input.position = end;
                break read;
            }
        };
        drop(streams);
        unify_read(m, read, a[1], a[2])
    }),
    pure("atom_to_term", 3, |m, a| {
        let text = m.store.text(a[0])?;
        let (read, _) = parse(&mut m.store, &m.world, &text, 0, false);
        unify_read(m, read, a[1], a[2])
    }),
];

pub fn written(m: &Machine, term: Term, style: Style) -> String {
    Writer::new(&m.store, &m.world.operators, style).write(term, 1200)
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
    let mut writer = Writer::new(store, &m.world.operators, style);
    for pair in names {
        if let [name, var] = store.parts(pair).1[..]
            && var.is_variable()
        {
            writer
                .names
                .insert(var, store.atomic_text(name)?.into_owned());
        }
    }
    Ok(writer.write(term, priority) + full_stop + newline)
}

fn put(m: &Machine, stream: Option<Term>, text: &str) -> Res {
    let mut streams = m.world.streams();
    let number = stream.map_or(Ok(streams.output), |stream| {
        streams.find_output(&m.store, stream)
    })?;
    Ok(streams.write(number, text)?)
}

/// Writes the last argument, to the stream before it if there is one.
fn write(m: &Machine, a: &[Term], style: Style, end: &str) -> Res {
    put(
        m,
        (a.len() == 2).then_some(a[0]),
        &(written(m, a[a.len() - 1], style) + end),
    )
}

fn tab(m: &mut Machine, stream: Option<Term>, count: Term) -> Res {
    let count = m.store.evaluate_integer(count)?.max(0) as usize;
    m.reserve(count)?;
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
    name: &str,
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
        let items: Vec<_> = make(m, 0)?.chars().map(item).collect();
        let items = m.store.list_onto(&items, tail);
        return m.unify(list, items);
    } else if m.code.is_for_engine {
        return Err(m.refuse(name, if name == "format" { 3 } else { 2 }));
    }
    let number = m.world.streams().find_output(&m.store, sink)?;
    let column = m.world.streams().column(number);
    let text = make(m, column)?;
    put(m, Some(sink), &text)
}

fn unify_stream(m: &mut Machine, term: Term, stream: Stream) -> Res {
    let stream = Streams::term(&mut m.store, m.world.streams().open(stream));
    m.unify(term, stream)
}

fn open(m: &mut Machine, a: &[Term]) -> Res {
    let path = m.store.text(a[0])?;
    let stream = match m.store.atom_of(a[1])?.name() {
        "read" => read_text(std::path::Path::new(&*path)).map(|text| {
            Stream::Input(Input {
                text,
                ..Input::default()
            })
        }),
        mode @ ("write" | "append") => {
            let file = std::fs::File::options()
                .create(true)
                .write(true)
                .append(mode == "append")
                .truncate(mode == "write")
                .open(&*path);
            file.map(|file| Stream::Output(Box::new(BufWriter::new(file))))
        }
        _ => return Err(m.store.outside("io_mode", a[1])),
    };
    let stream = stream.map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => Fault::Existence("source_sink", a[0]),
        _ => Fault::Permission("open", "source_sink", a[0]),
    })?;
    unify_stream(m, a[2], stream)
}

fn close(m: &Machine, stream: Term) -> Res<Stream> {
    let mut streams = m.world.streams();
    let number = streams.find(&m.store, stream)?;
    Ok(streams.close(number)?)
}

fn next_code(m: &mut Machine, a: &[Term], is_taken: bool) -> Res {
    let mut streams = m.world.streams();
    let input = streams.find_input(&m.store, a[0])?;
    let next = input.rest().chars().next();
    input.position += next.filter(|_| is_taken).map_or(0, char::len_utf8);
    drop(streams);
    match next {
        Some(c) => m.unify(a[1], char_code(c)),
        None => m.unify_int(a[1], -1),
    }
}

/// A term with the list of its variables' names, or `None` at the end of the text.
type Reading = Result<Option<(Term, Term)>, SyntaxError>;

fn parse(
    store: &mut Terms,
    world: &World,
    text: &str,
    start: usize,
    needs_full_stop: bool,
) -> (Reading, usize) {
    let mut parser = Parser::new(text, start, store, &world.operators, world.quotes);
    let (read, end) = (parser.clause(needs_full_stop), parser.position());
    let named = read.map(|read| {
        let read = read?;
        let pairs: Vec<_> = read
            .variables
            .iter()
            .map(|var| store.term("=", &[atom(var.name), var.term]))
            .collect();
        Some((read.term, store.list(&pairs)))
    });
    (named, end)
}

fn unify_read(m: &mut Machine, read: Reading, term: Term, names: Term) -> Res {
    let read = read
        .map_err(|error| plain("syntax_error", error.message))?
        .unwrap_or((atom("end_of_file"), Term::NIL));
    m.unify(term, read.0)?;
    m.unify(names, read.1)
}
