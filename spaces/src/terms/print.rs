//! Printing terms, finitely.

use std::fmt;

use rustc_hash::FxHashMap;

use super::cycles::Cycles;
use super::{Feature, Kind, Store, Term};

/// Writes terms as `f(1,a:[x,y|_0])`. Variables are `_0`, `_1` and so on in the order met, over
/// all the terms written. A record that contains itself gets a name: `C0=[1|C0]`.
pub struct Printer<'a> {
    store: &'a Store,
    variables: FxHashMap<Term, usize>,
}

enum Piece {
    Term(Term),
    /// What follows an element of a list.
    Tail(Term),
    Feature(Feature),
    Text(&'static str),
}

impl<'a> Printer<'a> {
    /// A printer that has named no variable yet.
    pub fn new(store: &'a Store) -> Printer<'a> {
        Printer {
            store,
            variables: FxHashMap::default(),
        }
    }

    /// Writes one term.
    pub fn write(&mut self, out: &mut impl fmt::Write, term: Term) -> fmt::Result {
        let cycles = Cycles::of(self.store, term);
        let mut cycle_names = FxHashMap::default();
        let mut pending = vec![Piece::Term(self.store.resolve(term))];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Feature(feature) => write!(out, "{feature}:")?,
                Piece::Tail(Term::NIL) => out.write_char(']')?,
                Piece::Tail(tail) => match self.store.kind(cycles.representative(tail)) {
                    Kind::Cons(head, rest) if !cycles.is_head(cycles.representative(tail)) => {
                        pending.extend([Piece::Tail(rest), Piece::Term(head), Piece::Text(",")]);
                    }
                    _ => pending.extend([Piece::Text("]"), Piece::Term(tail), Piece::Text("|")]),
                },
                Piece::Term(term) => {
                    let term = cycles.representative(term);
                    if cycles.is_head(term) {
                        let unused = cycle_names.len();
                        let name = *cycle_names.entry(term).or_insert(unused);
                        write!(out, "C{name}")?;
                        if name != unused {
                            continue;
                        }
                        out.write_char('=')?;
                    }
                    self.open(out, term, &mut pending)?;
                }
            }
        }
        Ok(())
    }

    /// Writes a term up to its first field, and leaves the rest in `pending`.
    fn open(
        &mut self,
        out: &mut impl fmt::Write,
        term: Term,
        pending: &mut Vec<Piece>,
    ) -> fmt::Result {
        match self.store.kind(term) {
            Kind::Var(var) => {
                let unused = self.variables.len();
                write!(out, "_{}", self.variables.entry(var).or_insert(unused))
            }
            Kind::Int(value) => write!(out, "{value}"),
            Kind::Atom(atom) => write!(out, "{atom}"),
            Kind::Cons(head, tail) => {
                pending.extend([Piece::Tail(tail), Piece::Term(head)]);
                out.write_char('[')
            }
            Kind::Record(shape) => {
                pending.push(Piece::Text(")"));
                let fields = shape.features().zip(self.store.fields(term)).enumerate();
                for (index, (feature, field)) in fields.rev() {
                    pending.push(Piece::Term(field));
                    if feature != Feature::Position(index as u32 + 1) {
                        pending.push(Piece::Feature(feature));
                    }
                    pending.push(Piece::Text(if index == 0 { "(" } else { "," }));
                }
                write!(out, "{}", shape.label())
            }
        }
    }
}
