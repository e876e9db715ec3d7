//! The value of a linear expression.
//!
//! Python's `sum` adds one term at a time, and any partial sum may be kept. So expressions share
//! a list of terms that only grows, and each knows how much of it is its own. That takes constant
//! time for a term, and leaves no tree whose depth could overflow the stack.

use std::fmt;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;

use super::Number::{self, Int};
use super::{LinearExpr, Var, mismatch};
use crate::lock;

/// A sum with fewer terms is not worth merging before it is used.
const SHORT: usize = 64;

#[derive(Clone)]
pub struct Term {
    pub coefficient: Number,
    pub var: Var,
}

#[derive(Clone)]
enum Terms {
    None,
    One(Term),
    /// The first so many of a list.
    Prefix(Arc<Mutex<Vec<Term>>>, usize),
}

/// Terms and a constant. It never changes.
#[derive(Clone)]
pub struct Affine {
    terms: Terms,
    pub offset: Number,
}

impl Affine {
    pub fn constant(offset: Number) -> Affine {
        let terms = Terms::None;
        Affine { terms, offset }
    }

    /// The variable, or with `is_negated` one minus it.
    pub fn literal(var: Var, is_negated: bool) -> Affine {
        let coefficient = Int(if is_negated { -1 } else { 1 });
        Affine {
            terms: Terms::One(Term { coefficient, var }),
            offset: Int(is_negated.into()),
        }
    }

    fn new(terms: Vec<Term>, offset: Number) -> Affine {
        let terms = match &terms[..] {
            [] => Terms::None,
            [only] => Terms::One(only.clone()),
            _ => {
                let len = terms.len();
                Terms::Prefix(Arc::new(Mutex::new(terms)), len)
            }
        };
        Affine { terms, offset }
    }

    /// `None` if the object is neither an expression nor a number.
    pub fn of(object: &Bound<PyAny>) -> PyResult<Option<Affine>> {
        match object.cast::<LinearExpr>() {
            Ok(expression) => Ok(Some(expression.get().0.clone())),
            Err(_) => Ok(Number::of(object)?.map(Affine::constant)),
        }
    }

    pub fn weighted_sum(parts: impl IntoIterator<Item = (Affine, Number)>) -> PyResult<Affine> {
        let (mut terms, mut offset) = (Vec::new(), Int(0));
        for (part, weight) in parts {
            let part = part.times(weight)?;
            part.with_terms(|own| terms.extend_from_slice(own));
            offset = offset.plus(part.offset)?;
        }
        Ok(Affine::new(terms, offset))
    }

    /// The variable of a [`literal`](Affine::literal), and whether it is negated.
    pub fn as_literal(&self) -> Option<(&Var, bool)> {
        match (&self.terms, self.offset) {
            (Terms::One(term), Int(0)) if term.coefficient == Int(1) => Some((&term.var, false)),
            (Terms::One(term), Int(1)) if term.coefficient == Int(-1) => Some((&term.var, true)),
            _ => None,
        }
    }

    pub fn as_constant(&self) -> Option<Number> {
        (self.len() == 0).then_some(self.offset)
    }

    pub fn is_integer(&self) -> bool {
        let is_int = |number: Number| matches!(number, Int(_));
        is_int(self.offset) && self.with_terms(|terms| terms.iter().all(|t| is_int(t.coefficient)))
    }

    fn len(&self) -> usize {
        match self.terms {
            Terms::None => 0,
            Terms::One(_) => 1,
            Terms::Prefix(_, len) => len,
        }
    }

    /// Lends the terms as they were written, with repeated variables.
    pub fn with_terms<T>(&self, read: impl FnOnce(&[Term]) -> T) -> T {
        match &self.terms {
            Terms::None => read(&[]),
            Terms::One(term) => read(std::slice::from_ref(term)),
            Terms::Prefix(list, len) => read(&lock(list)[..*len]),
        }
    }

    /// One term for each variable that counts, in the order in which those were made.
    pub fn merged_terms(&self) -> PyResult<Vec<Term>> {
        let mut written = self.with_terms(<[Term]>::to_vec);
        written.sort_by_key(|term| term.var.serial);
        let mut merged: Vec<Term> = Vec::with_capacity(written.len());
        for term in written {
            match merged.last_mut() {
                Some(last) if last.var.serial == term.var.serial => {
                    last.coefficient = last.coefficient.plus(term.coefficient)?
                }
                _ => merged.push(term),
            }
        }
        merged.retain(|term| term.coefficient.to_float() != 0.0);
        Ok(merged)
    }

    pub fn plus(&self, other: &Affine) -> PyResult<Affine> {
        let offset = self.offset.plus(other.offset)?;
        let (long, short) = match other.len() > self.len().max(SHORT) || self.len() == 0 {
            true => (other, self),
            false => (self, other),
        };
        let terms = match &short.terms {
            Terms::None => long.terms.clone(),
            Terms::One(term) => long.followed_by(std::slice::from_ref(term)),
            // A copy, since both may have the same list.
            Terms::Prefix(..) => long.followed_by(&short.with_terms(<[Term]>::to_vec)),
        };
        let sum = Affine { terms, offset };
        // A recurrence such as `e = e + e` would otherwise grow exponentially.
        match short.len() > SHORT.max(long.len() / 8) {
            true => Ok(Affine::new(sum.merged_terms()?, offset)),
            false => Ok(sum),
        }
    }

    fn followed_by(&self, more: &[Term]) -> Terms {
        let len = self.len() + more.len();
        if let Terms::Prefix(list, own) = &self.terms {
            let mut terms = lock(list);
            if terms.len() == *own {
                terms.extend_from_slice(more);
                return Terms::Prefix(Arc::clone(list), len);
            }
        }
        let terms = self.with_terms(|own| [own, more].concat());
        Terms::Prefix(Arc::new(Mutex::new(terms)), len)
    }

    pub fn minus(&self, other: &Affine) -> PyResult<Affine> {
        self.plus(&other.times(Int(-1))?)
    }

    pub fn times(&self, factor: Number) -> PyResult<Affine> {
        let offset = self.offset.times(factor)?;
        let scaled = |term: &Term| -> PyResult<Term> {
            Ok(Term {
                coefficient: term.coefficient.times(factor)?,
                var: term.var.clone(),
            })
        };
        Ok(match &self.terms {
            _ if factor == Int(1) => self.clone(),
            _ if factor == Int(0) => Affine::constant(offset),
            Terms::One(term) => Affine {
                terms: Terms::One(scaled(term)?),
                offset,
            },
            _ => {
                let terms = self.with_terms(|own| own.iter().map(scaled).collect::<PyResult<_>>());
                Affine::new(terms?, offset)
            }
        })
    }
}

impl FromPyObject<'_, '_> for Affine {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Affine> {
        Affine::of(&object)?.ok_or_else(|| mismatch("a linear expression or a number", &object))
    }
}

impl fmt::Display for Affine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.with_terms(<[Term]>::to_vec);
        let named = terms.iter().map(|t| (t.coefficient, Some(t.var.label())));
        let has_offset = self.offset.to_float() != 0.0 || terms.is_empty();
        let parts = named.chain(has_offset.then_some((self.offset, None)));
        for (place, (number, name)) in parts.enumerate() {
            let text = number.to_string();
            let size = text.trim_start_matches('-');
            f.write_str(match (place, size != text) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            match name {
                Some(name) if size == "1" => f.write_str(&name)?,
                Some(name) => write!(f, "{size} * {name}")?,
                None => f.write_str(size)?,
            }
        }
        Ok(())
    }
}
