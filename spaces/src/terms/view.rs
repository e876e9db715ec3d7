//! Reading terms as Rust values.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Atom, Feature, Kind, Printer, Store, Term, TermError, Value};

/// A term together with its store, which makes it readable and printable.
#[derive(Clone, Copy)]
pub struct TermView<'a> {
    store: &'a Store,
    term: Term,
}

impl Store {
    /// A view of a term.
    #[inline]
    pub fn view(&self, term: Term) -> TermView<'_> {
        TermView {
            store: self,
            term: self.resolve(term),
        }
    }
}

impl<'a> TermView<'a> {
    /// The term.
    pub fn term(self) -> Term {
        self.term
    }

    /// Its store.
    pub fn store(self) -> &'a Store {
        self.store
    }

    /// What it stands for.
    #[inline]
    pub fn kind(self) -> Kind {
        self.store.kind(self.term)
    }

    /// Converts it to a Rust value.
    #[inline]
    pub fn to<T: FromTerm>(self) -> Result<T, TermError> {
        T::from_term(self)
    }

    /// The fields of a record or a list cell.
    pub fn fields(self) -> impl ExactSizeIterator<Item = TermView<'a>> {
        self.store
            .fields(self.term)
            .map(move |term| TermView { term, ..self })
    }

    /// The field under a feature.
    pub fn field(self, feature: impl Into<Feature>) -> Result<TermView<'a>, TermError> {
        let feature = feature.into();
        match self.store.field(self.term, feature) {
            Some(term) => Ok(TermView { term, ..self }),
            None => Err(self.mismatch(format_args!("a record with the feature {feature}"))),
        }
    }

    /// The elements of a list that ends in `[]`.
    pub fn items(self) -> Result<Vec<TermView<'a>>, TermError> {
        self.map_items(Ok)
    }

    fn map_items<T>(
        self,
        convert: impl Fn(Self) -> Result<T, TermError>,
    ) -> Result<Vec<T>, TermError> {
        let (mut items, mut rest) = (Vec::new(), self.term);
        // Brent's test: a cyclic list comes back to the cell kept at the last power of two.
        let mut kept = Term::NIL;
        while rest != kept
            && let Kind::Cons(head, tail) = self.store.kind(rest)
        {
            items.push(convert(TermView { term: head, ..self })?);
            if items.len().is_power_of_two() {
                kept = rest;
            }
            rest = tail;
        }
        if rest == Term::NIL {
            Ok(items)
        } else {
            Err(self.mismatch("a list that ends in []"))
        }
    }

    /// The error for a term that is not what was `expected`, for use in [`FromTerm`].
    #[cold]
    pub fn mismatch(self, expected: impl fmt::Display) -> TermError {
        struct Excerpt(String);
        impl fmt::Write for Excerpt {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.push_str(text);
                if self.0.len() > 60 {
                    Err(fmt::Error)
                } else {
                    Ok(())
                }
            }
        }
        let mut found = Excerpt(String::new());
        if Printer::new(self.store)
            .write(&mut found, self.term)
            .is_err()
        {
            found.0.push_str("...");
        }
        TermError::Mismatch {
            expected: expected.to_string(),
            found: found.0,
        }
    }
}

impl fmt::Display for TermView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(self.store).write(f, self.term)
    }
}

impl fmt::Debug for TermView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A Rust type that terms convert to. It undoes the conversion into [`Value`].
pub trait FromTerm: Sized {
    /// Converts a term, or says what was expected of it.
    fn from_term(term: TermView<'_>) -> Result<Self, TermError>;
}

macro_rules! integers {
    ($($int:ty),*) => {$(
        impl FromTerm for $int {
            #[inline]
            fn from_term(term: TermView<'_>) -> Result<$int, TermError> {
                match term.kind() {
                    Kind::Int(value) => <$int>::try_from(value)
                        .map_err(|_| term.mismatch(concat!("an integer that fits ", stringify!($int)))),
                    _ => Err(term.mismatch("an integer")),
                }
            }
        }
    )*};
}
integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

impl FromTerm for Atom {
    fn from_term(term: TermView<'_>) -> Result<Atom, TermError> {
        match term.kind() {
            Kind::Atom(atom) => Ok(atom),
            _ => Err(term.mismatch("an atom")),
        }
    }
}

impl FromTerm for &'static str {
    fn from_term(term: TermView<'_>) -> Result<&'static str, TermError> {
        term.to().map(Atom::name)
    }
}

impl FromTerm for String {
    fn from_term(term: TermView<'_>) -> Result<String, TermError> {
        term.to::<&str>().map(String::from)
    }
}

impl FromTerm for char {
    fn from_term(term: TermView<'_>) -> Result<char, TermError> {
        term.to::<&str>()?
            .parse()
            .map_err(|_| term.mismatch("an atom of one character"))
    }
}

impl FromTerm for bool {
    fn from_term(term: TermView<'_>) -> Result<bool, TermError> {
        term.to::<&str>()?
            .parse()
            .map_err(|_| term.mismatch("true or false"))
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: TermView<'_>) -> Result<Vec<T>, TermError> {
        term.map_items(T::from_term)
    }
}

impl<T: FromTerm, const N: usize> FromTerm for [T; N] {
    fn from_term(term: TermView<'_>) -> Result<[T; N], TermError> {
        let items: Vec<T> = term.to()?;
        items
            .try_into()
            .map_err(|_| term.mismatch(format_args!("a list of {N}")))
    }
}

macro_rules! tuples {
    ($($length:literal: ($($item:ident $index:tt),*))*) => {$(
        impl<$($item: FromTerm),*> FromTerm for ($($item,)*) {
            fn from_term(term: TermView<'_>) -> Result<Self, TermError> {
                let items = term.items()?;
                if items.len() != $length {
                    return Err(term.mismatch(concat!("a list of ", $length)));
                }
                Ok(($(items[$index].to::<$item>()?,)*))
            }
        }
    )*};
}
tuples!(2: (A 0, B 1) 3: (A 0, B 1, C 2) 4: (A 0, B 1, C 2, D 3));

/// A finite term without variables, as a value that holds in any store.
impl FromTerm for Value {
    fn from_term(view: TermView<'_>) -> Result<Value, TermError> {
        let store = view.store;
        if store.is_cyclic(view.term) {
            return Err(view.mismatch("a finite term"));
        }
        let mut values: FxHashMap<Term, Value> = FxHashMap::default();
        let mut pending = vec![(view.term, false)];
        while let Some((term, fields_done)) = pending.pop() {
            let value = match store.kind(term) {
                Kind::Var(_) => return Err(view.mismatch("a term without variables")),
                Kind::Int(value) => value.into(),
                Kind::Atom(atom) => atom.into(),
                _ if values.contains_key(&term) => continue,
                _ if fields_done => {
                    let fields = store.fields(term).map(|field| values[&field].clone());
                    Value::compound(Ok(store.shape(term)), fields.collect())
                }
                _ => {
                    pending.push((term, true));
                    pending.extend(store.fields(term).map(|field| (field, false)));
                    continue;
                }
            };
            values.insert(term, value);
        }
        Ok(values[&view.term].clone())
    }
}
