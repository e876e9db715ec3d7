//! The declared names and what they stand for.

use std::ops::Range;

use super::decimals::FloatVar;
use ozspace_spaces::{IntSet, IntVar};
use rustc_hash::FxHashMap;

use super::expr::Expr;
use super::scanner::{INTRODUCED_PREFIX, unescape};
use super::syntax::Kind;
use ozspace_input::{Result, decode};

/// What a name or an expression stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Bool(bool),
    Int(i64),
    BoolVar(IntVar),
    IntVar(IntVar),
    Float(f64),
    FloatVar(FloatVar),
    /// An entry of [`Scope::sets`].
    Set(usize),
    /// A stretch of [`Scope::elements`].
    Array {
        first: u32,
        length: u32,
    },
    /// A literal that only its expression can describe: a set, an array, a string or a call.
    Other,
}

#[derive(Default)]
pub(super) struct Scope {
    /// Nearly all names of a compiled model are numbered, and neighbours are used together.
    /// Indexing by that number spares hashing them, storing them, and most cache misses.
    numbered: Vec<Option<Value>>,
    named: FxHashMap<Box<[u8]>, Value>,
    count: usize,
    pub elements: Vec<Value>,
    pub sets: Vec<IntSet>,
}

impl Scope {
    /// Returns false if the name is taken.
    pub fn declare(&mut self, name: &[u8], value: Value) -> bool {
        if self.get(name).is_some() {
            return false;
        }
        self.count += 1;
        // The table may be sparse, but never so much that one name could make it huge.
        match number(name).filter(|&number| number < 65_536 + 16 * self.count) {
            Some(number) => {
                if number >= self.numbered.len() {
                    self.numbered.resize(number + 1, None);
                }
                self.numbered[number] = Some(value);
            }
            // JSON can spell one name with and without escapes.
            None if name.contains(&b'\\') => {
                let plain = unescape(name).into_bytes().into();
                return self.named.insert(plain, value).is_none();
            }
            None => drop(self.named.insert(name.into(), value)),
        }
        true
    }

    /// The values that have names of their own, and the elements of such arrays.
    fn own_names(&self) -> Vec<(Value, String)> {
        let mut names = Vec::new();
        for (name, &value) in self.named.iter().filter(|(name, _)| number(name).is_none()) {
            let name = decode(name);
            match value {
                Value::Array { first, length } => {
                    let elements = (1..).zip(&self.elements[positions(first, length)]);
                    let variables = elements.filter(|(_, element)| {
                        matches!(
                            element,
                            Value::IntVar(_) | Value::BoolVar(_) | Value::FloatVar(_)
                        )
                    });
                    names.extend(variables.map(|(index, &x)| (x, format!("{name}[{index}]"))));
                }
                _ => names.push((value, name)),
            }
        }
        names
    }

    /// Each declared name with its value.
    fn declarations(&self) -> impl Iterator<Item = (Value, String)> {
        let introduced = |(number, value): (usize, &Option<Value>)| {
            Some(((*value)?, format!("{}{number}_", decode(INTRODUCED_PREFIX))))
        };
        let named = self
            .named
            .iter()
            .map(|(name, &value)| (value, decode(name)));
        named.chain(self.numbered.iter().enumerate().filter_map(introduced))
    }

    /// The integer and Boolean variables that have names of their own.
    pub fn labels(&self) -> Vec<(IntVar, String)> {
        let label = |(value, name)| match value {
            Value::IntVar(x) | Value::BoolVar(x) => Some((x, name)),
            _ => None,
        };
        let mut labels: Vec<_> = self.own_names().into_iter().filter_map(label).collect();
        labels.sort();
        labels.dedup_by_key(|(x, _)| *x);
        labels
    }

    pub fn names_of_booleans(&self) -> FxHashMap<IntVar, String> {
        let boolean = |(value, name)| match value {
            Value::BoolVar(x) => Some((x, name)),
            _ => None,
        };
        self.declarations().filter_map(boolean).collect()
    }

    pub fn name_of_float(&self, x: FloatVar) -> String {
        let mut names = self.own_names().into_iter().chain(self.declarations());
        let found = names.find(|(value, _)| matches!(*value, Value::FloatVar(other) if other == x));
        found.map_or_else(|| "a constant".to_owned(), |(_, name)| name)
    }

    #[inline]
    fn get(&self, name: &[u8]) -> Option<Value> {
        let numbered = number(name).and_then(|number| *self.numbered.get(number)?);
        numbered.or_else(|| self.named.get(name).copied())
    }

    #[inline]
    pub fn value(&self, expr: Expr) -> Result<Value> {
        Ok(match expr.kind() {
            Kind::Name { .. } => self.lookup(expr)?,
            Kind::Int(value) => Value::Int(value),
            Kind::Bool(value) => Value::Bool(value),
            Kind::Float(value) => Value::Float(value),
            Kind::Access { index, .. } => self.access(expr, index)?,
            _ => Value::Other,
        })
    }

    #[inline]
    fn lookup(&self, expr: Expr) -> Result<Value> {
        match self.get(expr.name()) {
            Some(value) => Ok(value),
            None => self.lookup_unescaped(expr),
        }
    }

    #[cold]
    fn lookup_unescaped(&self, expr: Expr) -> Result<Value> {
        let name = expr.display_name();
        let undeclared = || expr.fault(format!("`{name}` is not declared"));
        self.get(name.as_bytes()).ok_or_else(undeclared)
    }

    fn access(&self, expr: Expr, index: i64) -> Result<Value> {
        let name = || expr.display_name();
        let Value::Array { first, length } = self.lookup(expr)? else {
            return Err(expr.fault(format!("`{}` is not an array", name())));
        };
        if !(1..=length.into()).contains(&index) {
            let message = format!(
                "index {index} is outside `{}`, which has 1..{length}",
                name()
            );
            return Err(expr.fault(message));
        }
        Ok(self.elements[first as usize + index as usize - 1])
    }
}

pub(super) fn positions(first: u32, length: u32) -> Range<usize> {
    first as usize..first as usize + length as usize
}

/// The `n` of `X_INTRODUCED_n_`, when written in the one way that MiniZinc writes it.
#[inline]
fn number(name: &[u8]) -> Option<usize> {
    let digits = name.strip_prefix(INTRODUCED_PREFIX)?.strip_suffix(b"_")?;
    if !matches!(digits, [_] | [b'1'..=b'9', ..]) || digits.len() > 9 {
        return None;
    }
    digits.iter().try_fold(0, |number, digit| {
        digit
            .is_ascii_digit()
            .then(|| 10 * number + usize::from(digit - b'0'))
    })
}
