//! The store as Prolog sees it: typed access, lists, text and the standard order.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;

use num_bigint::{BigInt, Sign};
use ozspace_spaces::machine::Boxes;
use ozspace_spaces::machine::RawShape;
use ozspace_spaces::machine::RawStore;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::machine::View;
use ozspace_spaces::{Atom, Shape, Store, Term};
use smallvec::SmallVec;

use super::arithmetic::Number;
use super::signal::{Fault, Res, Signal, domain_error, plain};

/// Atoms and shapes that hot paths compare with.
pub struct Names {
    pub user: Atom,
    /// The module of the built-in predicates and the libraries.
    pub system: Atom,
    pub truth: Term,
    pub colon: Shape,
    pub minus: Shape,
    pub neck: Shape,
    pub comma: Shape,
    pub cut: Shape,
    pub cons: Shape,
    pub call: Atom,
    /// `<`, `=` and `>`
    pub orders: [Term; 3],
    /// The kind of predicate that `retract/1` asks for at each call.
    pub dynamic: Term,
    /// The label of continuation frames.
    pub frame: Atom,
}

pub static NAMES: LazyLock<Names> = LazyLock::new(|| Names {
    user: Atom::new("user"),
    system: Atom::new("system"),
    truth: atom("true"),
    colon: shape(":", 2),
    minus: shape("-", 2),
    neck: shape(":-", 2),
    comma: shape(",", 2),
    cut: shape("!", 0),
    cons: shape("[|]", 2),
    call: Atom::new("call"),
    orders: ["<", "=", ">"].map(atom),
    dynamic: atom("dynamic"),
    frame: Atom::new("$frame"),
});

pub fn atom(name: &str) -> Term {
    Atom::new(name).into()
}

pub fn char_atom(c: char) -> Term {
    atom(c.encode_utf8(&mut [0; 4]))
}

pub fn char_code(c: char) -> Term {
    Term::from_index(c as usize)
}

pub fn shape(name: &str, arity: usize) -> Shape {
    Shape::of(Atom::new(name), arity)
}

pub type Args = SmallVec<[Term; 6]>;

#[derive(Clone, Default)]
pub struct Terms(pub Store);

impl Deref for Terms {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        &self.0
    }
}

impl DerefMut for Terms {
    #[inline]
    fn deref_mut(&mut self) -> &mut Store {
        &mut self.0
    }
}

impl Terms {
    pub fn term(&mut self, name: &str, args: &[Term]) -> Term {
        self.make(shape(name, args.len()), args)
    }

    pub fn indicator(&mut self, shape: Shape) -> Term {
        self.term(
            "/",
            &[shape.label().into(), Term::from_index(shape.arity())],
        )
    }

    pub fn qualified(&mut self, module: Atom, term: Term) -> Term {
        self.make(NAMES.colon, &[module.into(), term])
    }

    /// Takes `Module:` off a term. The innermost module counts.
    #[inline]
    pub fn unqualified(&self, mut module: Atom, term: Term) -> (Atom, Term) {
        let mut term = self.resolve(term);
        // The bound keeps a cyclic term from looping.
        for _ in 0..self.cell_count() {
            if !self.is_record_of(term, NAMES.colon) {
                break;
            }
            let Some(inner) = self.arg(term, 0).as_atom() else {
                break;
            };
            (module, term) = (inner, self.arg(term, 1));
        }
        (module, term)
    }

    /// The name and the resolved arguments of a callable term. Others have an empty name.
    pub fn parts(&self, term: Term) -> (&'static str, Args) {
        let name = self
            .functor(self.resolve(term))
            .map_or("", |shape| shape.label().name());
        (name, self.fields(term).collect())
    }

    /// The error for a term that is not of a type, which for a variable is to be unbound.
    #[cold]
    pub fn expected(&self, kind: &'static str, term: Term) -> Signal {
        match self.is_determined(term) {
            true => Fault::Type(kind, term).into(),
            false => Fault::Instantiation.into(),
        }
    }

    /// Like [`expected`](Terms::expected), for a value outside a domain.
    #[cold]
    pub fn outside(&self, domain: &'static str, term: Term) -> Signal {
        match self.is_determined(term) {
            true => domain_error(domain, term),
            false => Fault::Instantiation.into(),
        }
    }

    pub fn callable(&self, term: Term) -> Res<Shape> {
        self.functor(self.resolve(term))
            .ok_or_else(|| self.expected("callable", term))
    }

    pub fn atom_of(&self, term: Term) -> Res<Atom> {
        self.resolve(term)
            .as_atom()
            .ok_or_else(|| self.expected("atom", term))
    }

    pub fn integer(&self, term: Term) -> Res<i64> {
        match self.inspect(term) {
            View::Int(value) => Ok(value),
            View::Big => Err(plain("representation_error", "int64_t")),
            _ => Err(self.expected("integer", term)),
        }
    }

    pub fn natural(&self, term: Term) -> Res<usize> {
        usize::try_from(self.integer(term)?).map_err(|_| self.expected("not_less_than_zero", term))
    }

    #[inline]
    pub fn number_of(&self, term: Term) -> Option<Number> {
        match self.inspect(term) {
            View::Int(value) => Some(Number::Int(value)),
            View::Float(value) => Some(Number::Float(value)),
            View::Big => {
                let (is_negative, digits) = self.read_big(term);
                Some(Number::Big(BigInt::new(
                    if is_negative { Sign::Minus } else { Sign::Plus },
                    digits,
                )))
            }
            _ => None,
        }
    }

    pub fn number(&mut self, number: &Number) -> Term {
        match number {
            Number::Int(value) => self.int(*value),
            Number::Float(value) => self.float(*value),
            Number::Big(value) => {
                let (sign, digits) = value.to_u32_digits();
                self.big(sign == Sign::Minus, &digits)
            }
        }
    }

    /// The number of list cells at the front of a term, and what follows them. In a cyclic list
    /// that is one more cell.
    pub fn skip_list(&self, list: Term) -> (usize, Term) {
        let (mut length, mut rest) = (0_usize, self.resolve(list));
        let mut landmark = rest;
        while rest.is_cons() {
            (length, rest) = (length + 1, self.arg(rest, 1));
            if rest == landmark {
                break;
            } else if length.is_power_of_two() {
                landmark = rest;
            }
        }
        (length, rest)
    }

    /// The resolved elements of a proper list.
    pub fn items(&self, list: Term) -> Res<Vec<Term>> {
        let (length, end) = self.skip_list(list);
        if end != Term::NIL {
            return Err(self.expected("list", if end.is_variable() { end } else { list }));
        }
        let mut rest = self.resolve(list);
        let next = |_| {
            let head = self.arg(rest, 0);
            rest = self.arg(rest, 1);
            head
        };
        Ok((0..length).map(next).collect())
    }

    pub fn list_onto(&mut self, items: &[Term], tail: Term) -> Term {
        items
            .iter()
            .rfold(tail, |tail, &head| self.cons(head, tail))
    }

    pub fn chars(&mut self, text: &str) -> Term {
        text.chars()
            .rfold(Term::NIL, |tail, c| self.cons(char_atom(c), tail))
    }

    pub fn codes(&mut self, text: &str) -> Term {
        text.chars()
            .rfold(Term::NIL, |tail, c| self.cons(char_code(c), tail))
    }

    /// A character, from a code or from an atom of length one.
    pub fn character(&self, term: Term) -> Res<char> {
        let found = match self.inspect(term) {
            View::Int(code) => u32::try_from(code).ok().and_then(char::from_u32),
            View::Atom(name) => name.name().parse().ok(),
            _ => None,
        };
        found.ok_or_else(|| self.expected("character", term))
    }

    /// The text of an atom, a string or a number.
    pub fn atomic_text(&self, term: Term) -> Res<Cow<'static, str>> {
        match (self.inspect(term), self.number_of(term)) {
            (View::Atom(name), _) => Ok(name.name().into()),
            (View::Text, _) => Ok(self.read_string(term).into()),
            (_, Some(number)) => Ok(number.to_string().into()),
            _ => Err(self.expected("atomic", term)),
        }
    }

    /// The text of an atomic term, or of a list of codes or characters.
    pub fn text(&self, term: Term) -> Res<Cow<'static, str>> {
        let term = self.resolve(term);
        if term != Term::NIL && !term.is_cons() {
            return self.atomic_text(term);
        }
        self.items(term)?
            .into_iter()
            .map(|item| self.character(item))
            .collect()
    }
}
