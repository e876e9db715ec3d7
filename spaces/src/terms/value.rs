//! Terms described outside any store.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::term::Tag;
use super::{Atom, Feature, Shape, Term, TermError};

/// A name for a logic variable in a [`Value`]. It has no binding of its own: whatever builds the
/// value decides which variable of the store it means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(u64);

impl Var {
    /// A name unlike any other.
    pub fn unique() -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Var(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The description of a term, cheap to clone. [`term!`](crate::term) writes one, and integers,
/// strings (as atoms), vectors and arrays (as lists) convert into one.
#[derive(Clone)]
pub struct Value(pub(super) Repr);

#[derive(Clone)]
pub(super) enum Repr {
    Term(Term),
    Var(Var),
    Any,
    Node(Arc<Node>),
    /// Reported when the value is built, so that describing a term never fails.
    Invalid(Arc<TermError>),
}

pub(super) struct Node {
    pub tag: Tag,
    pub shape: Shape,
    pub fields: Vec<Value>,
}

/// Iterative, so that a long list does not overflow the stack.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(Value(repr)) = self.fields.pop() {
            if let Repr::Node(node) = repr
                && let Some(mut node) = Arc::into_inner(node)
            {
                self.fields.append(&mut node.fields);
            }
        }
    }
}

impl Value {
    /// The empty list.
    pub const NIL: Value = Value(Repr::Term(Term::NIL));

    /// A new variable wherever it appears, written `_`.
    pub const ANY: Value = Value(Repr::Any);

    /// A list cell.
    pub fn cons(head: impl Into<Value>, tail: impl Into<Value>) -> Value {
        Value::compound(Ok(Shape::CONS), vec![head.into(), tail.into()])
    }

    /// A list.
    pub fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        Value::list_with_tail(items, Value::NIL)
    }

    /// A list whose last cell continues with `tail`.
    pub fn list_with_tail<T: Into<Value>>(
        items: impl IntoIterator<Item = T>,
        tail: impl Into<Value>,
    ) -> Value {
        let items: Vec<T> = items.into_iter().collect();
        items
            .into_iter()
            .rfold(tail.into(), |tail, head| Value::cons(head, tail))
    }

    /// A record whose features are the positions from 1.
    pub fn tuple<T: Into<Value>>(
        label: impl Into<Atom>,
        fields: impl IntoIterator<Item = T>,
    ) -> Value {
        let fields: Vec<Value> = fields.into_iter().map(T::into).collect();
        Value::compound(Shape::tuple(label.into(), fields.len()), fields)
    }

    /// A record. Fields without a feature take the positions from 1 in the order given.
    pub fn record<T: Into<Value>>(
        label: impl Into<Atom>,
        fields: impl IntoIterator<Item = (Option<Feature>, T)>,
    ) -> Value {
        let mut position = 0;
        let mut next_position = || {
            position += 1;
            Feature::Position(position)
        };
        let mut fields: Vec<_> = (fields.into_iter())
            .map(|(feature, field)| (feature.unwrap_or_else(&mut next_position), field.into()))
            .collect();
        let shape = Shape::sorting(label.into(), &mut fields);
        Value::compound(shape, fields.into_iter().map(|field| field.1).collect())
    }

    pub(super) fn compound(shape: Result<Shape, TermError>, fields: Vec<Value>) -> Value {
        match shape {
            Err(error) => Value(Repr::Invalid(Arc::new(error))),
            Ok(shape) if fields.is_empty() => shape.label().into(),
            Ok(shape) => {
                let tag = if shape == Shape::CONS {
                    Tag::Cons
                } else {
                    Tag::Record
                };
                Value(Repr::Node(Arc::new(Node { tag, shape, fields })))
            }
        }
    }

    /// The variable, if the value is nothing else.
    pub fn as_var(&self) -> Option<Var> {
        match self.0 {
            Repr::Var(var) => Some(var),
            _ => None,
        }
    }
}

impl From<Var> for Value {
    fn from(var: Var) -> Value {
        Value(Repr::Var(var))
    }
}

/// The value then holds only in the term's own store.
impl From<Term> for Value {
    fn from(term: Term) -> Value {
        Value(Repr::Term(term))
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Term::int(value).map(Value::from).unwrap_or_else(|halves| {
            let fields = halves.map(Value::from).to_vec();
            Value(Repr::Node(Arc::new(Node {
                tag: Tag::Boxed,
                shape: Shape(Term::WIDE_INT),
                fields,
            })))
        })
    }
}

macro_rules! integers {
    ($($int:ty),*) => {$(
        impl From<$int> for Value {
            fn from(value: $int) -> Value {
                match i64::try_from(value as i128) {
                    Ok(value) => value.into(),
                    Err(_) => Value(Repr::Invalid(Arc::new(TermError::IntegerTooLarge(value as u64)))),
                }
            }
        }
    )*};
}
integers!(i8, i16, i32, isize, u8, u16, u32, u64, usize);

impl From<Atom> for Value {
    fn from(atom: Atom) -> Value {
        Term::atom(atom).into()
    }
}

impl From<&str> for Value {
    fn from(name: &str) -> Value {
        Atom::new(name).into()
    }
}

impl From<String> for Value {
    fn from(name: String) -> Value {
        name.as_str().into()
    }
}

/// The atom of one character.
impl From<char> for Value {
    fn from(letter: char) -> Value {
        Atom::new(letter.encode_utf8(&mut [0; 4])).into()
    }
}

/// The atom `true` or `false`.
impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        if truth { "true" } else { "false" }.into()
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::list(items)
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Value {
        Value::list(items)
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Value {
        Value::list(items.iter().cloned())
    }
}

impl<T: Into<Value> + Clone> From<&T> for Value {
    fn from(value: &T) -> Value {
        value.clone().into()
    }
}

macro_rules! tuples {
    ($(($($item:ident $index:tt),*))*) => {$(
        /// A list of fixed length.
        impl<$($item: Into<Value>),*> From<($($item,)*)> for Value {
            fn from(tuple: ($($item,)*)) -> Value {
                Value::list::<Value>([$(tuple.$index.into()),*])
            }
        }
    )*};
}
tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

/// Writes a [`Value`].
///
/// | Written | Means |
/// |---|---|
/// | `42`, `"mauve"` | an integer, an atom |
/// | `x` | the Rust variable `x`: anything that converts into a value |
/// | `_` | a new variable |
/// | `[a, b]`, `[a, b \| rest]` | lists |
/// | `point(1, 2)`, `point(x: 1, y: 2)`, `"+"(a, b)` | records |
/// | `{ -1 }` | any Rust expression |
///
/// ```
/// use ozspace_spaces::{Store, term};
///
/// let mut store = Store::default();
/// let rest = store.var();
/// let tree = store.build(term!(tree(size: 2, items: ["ash", "elm" | rest])))?;
/// assert_eq!(store.view(tree).to_string(), "tree(items:[ash,elm|_0],size:2)");
/// # Ok::<(), ozspace_spaces::TermError>(())
/// ```
#[macro_export]
macro_rules! term {
    (@name $name:ident) => { stringify!($name) };
    (@name $name:literal) => { $name };
    (@field $feature:tt : $($field:tt)+) => {
        (Some($crate::Feature::from($crate::term!(@feature $feature))), $crate::term!($($field)+))
    };
    (@field $($field:tt)+) => { (None, $crate::term!($($field)+)) };
    (@feature $name:ident) => { stringify!($name) };
    (@feature $position:literal) => { $position };
    (_) => { $crate::Value::ANY };
    ([]) => { $crate::Value::NIL };
    ([$($item:tt $(($($inner:tt)*))?),+ $(,)?]) => {
        $crate::Value::list([$($crate::term!($item $(($($inner)*))?)),+])
    };
    ([$($item:tt $(($($inner:tt)*))?),+ | $($tail:tt)+]) => {
        $crate::Value::list_with_tail(
            [$($crate::term!($item $(($($inner)*))?)),+],
            $crate::term!($($tail)+),
        )
    };
    ($label:tt ($($first:tt $(: $second:tt)? $(($($inner:tt)*))?),+ $(,)?)) => {
        $crate::Value::record(
            $crate::term!(@name $label),
            [$($crate::term!(@field $first $(: $second)? $(($($inner)*))?)),+],
        )
    };
    ({ $($expression:tt)+ }) => { $crate::Value::from($($expression)+) };
    ($literal:literal) => { $crate::Value::from($literal) };
    ($variable:ident) => { $crate::Value::from(&$variable) };
}
