//! The types of characters.

use ozspace_spaces::Term;
use ozspace_spaces::machine::RawTerm;

use super::text::{Form, form};
use crate::machine::Machine;
use crate::signal::{Res, Signal, ensure};
use crate::syntax::is_symbol;
use crate::terms::{char_atom, char_code};

/// `'$char_type'(Char, Type, Form)`, where characters in the type are `chars` or `codes`.
pub fn char_type(m: &mut Machine, a: &[Term]) -> Res {
    let (c, (kind, args)) = (m.store.character(a[0])?, m.store.parts(a[1]));
    let (lower, upper) = (
        c.to_lowercase().next().unwrap_or(c),
        c.to_uppercase().next().unwrap_or(c),
    );
    let is_graphic = !c.is_whitespace() && !c.is_control();
    let related = match (kind, &args[..]) {
        ("digit", &[weight]) => {
            return m.unify_int(weight, c.to_digit(10).ok_or(Signal::Fail)?.into());
        }
        ("xdigit", &[weight]) => {
            return m.unify_int(weight, c.to_digit(16).ok_or(Signal::Fail)?.into());
        }
        ("upper", [_]) => c.is_uppercase().then_some(lower),
        ("lower", [_]) => c.is_lowercase().then_some(upper),
        ("to_lower", &[other]) if other.is_variable() => Some(upper),
        ("to_upper", &[other]) if other.is_variable() => Some(lower),
        ("to_lower", &[other]) => return ensure(m.store.character(other)?.to_lowercase().eq([c])),
        ("to_upper", &[other]) => return ensure(m.store.character(other)?.to_uppercase().eq([c])),
        _ => {
            return ensure(match kind {
                "alnum" => c.is_alphanumeric(),
                "alpha" => c.is_alphabetic(),
                "csym" => c.is_alphanumeric() || c == '_',
                "csymf" => c.is_alphabetic() || c == '_',
                "ascii" => c.is_ascii(),
                "white" => c == ' ' || c == '\t',
                "cntrl" => c.is_control(),
                "digit" => c.is_ascii_digit(),
                "space" => c.is_whitespace(),
                "lower" => c.is_lowercase(),
                "upper" => c.is_uppercase(),
                "punct" => is_graphic && !c.is_alphanumeric(),
                "graph" => is_graphic,
                "print" => !c.is_control(),
                "end_of_line" => c == '\n' || c == '\r',
                "newline" => c == '\n',
                "period" => ".?!".contains(c),
                "quote" => "'\"`".contains(c),
                "paren" => "()[]{}".contains(c),
                "prolog_symbol" => is_symbol(c),
                _ => return Err(m.store.outside("char_type", a[1])),
            });
        }
    };
    let related = related.ok_or(Signal::Fail)?;
    match args[0].is_variable() {
        true => m.unify(
            args[0],
            if form(m, a[2])? == Form::Chars {
                char_atom(related)
            } else {
                char_code(related)
            },
        ),
        false => ensure(m.store.character(args[0])? == related),
    }
}
