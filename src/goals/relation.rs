//! Named relations, which are compiled once however often they are called.

use std::sync::OnceLock;

use ozspace_spaces::{SpaceError, Value, Var};

use super::code::Block;
use super::compile::compile_with_parameters;
use super::goal::{Form, Goal};

/// What [`relation!`](crate::relation) defines.
#[doc(hidden)]
pub struct Relation {
    pub(super) name: &'static str,
    /// Gives a `fresh` goal, whose variables are the parameters.
    definition: fn() -> Goal,
    block: OnceLock<Result<Block, SpaceError>>,
    is_traced: bool,
    traced: OnceLock<Box<Relation>>,
}

impl Relation {
    pub const fn new(name: &'static str, definition: fn() -> Goal) -> Relation {
        Relation {
            name,
            definition,
            block: OnceLock::new(),
            is_traced: false,
            traced: OnceLock::new(),
        }
    }

    /// [`fresh`](super::fresh), with names for the explorer.
    pub fn fresh<const N: usize>(
        names: &'static [&'static str],
        body: impl FnOnce([Var; N]) -> Goal,
    ) -> Goal {
        let vars = std::array::from_fn(|_| Var::unique());
        Form::Fresh(vars.to_vec(), names).of([body(vars)])
    }

    /// The twin that a recorded search calls, so that no other pays for its steps.
    pub(super) fn traced(&self) -> &Relation {
        self.traced.get_or_init(|| {
            Box::new(Relation {
                is_traced: true,
                ..Relation::new(self.name, self.definition)
            })
        })
    }

    pub fn call<const N: usize>(&'static self, arguments: [Value; N]) -> Goal {
        const {
            assert!(
                N <= super::code::SLOTS,
                "a relation has at most 16 parameters"
            )
        };
        Form::Call(self, arguments.into()).of([])
    }

    #[inline]
    pub(super) fn block(&self) -> Result<&Block, SpaceError> {
        let block = self.block.get_or_init(|| {
            compile_with_parameters(self.name, &(self.definition)(), self.is_traced)
        });
        block.as_ref().map_err(SpaceError::clone)
    }
}

/// Defines relations: functions from terms to a goal, which may call themselves and each other.
///
/// The body runs once, with a [`Var`](crate::goals::Var) for each parameter, and its goal is
/// compiled. Callers pass anything that converts into a [`Value`](crate::goals::Value).
///
/// ```
/// use ozspace::goals::*;
///
/// relation! {
///     /// `n` is a numeral: `z`, `s(z)`, and so on.
///     pub fn numeral(n) {
///         disj([eq(n, "z"), fresh!(m => eq(n, term!(s(m))), numeral(m))])
///     }
/// }
///
/// assert_eq!(run(3, |[n]| numeral(n))?[2].to_string(), "s(s(z))");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! relation {
    ($($(#[$meta:meta])* $vis:vis fn $name:ident($($parameter:ident),* $(,)?) $body:block)*) => {$(
        $(#[$meta])*
        $vis fn $name($($parameter: impl Into<$crate::goals::Value>),*) -> $crate::goals::Goal {
            static RELATION: $crate::goals::Relation =
                $crate::goals::Relation::new(stringify!($name), || {
                    let names = &[$(stringify!($parameter)),*];
                    $crate::goals::Relation::fresh(names, |[$($parameter),*]| $body)
                });
            RELATION.call([$($parameter.into()),*])
        }
    )*};
}

/// A conjunction over new variables: `fresh!(x, y => first, second)`.
#[macro_export]
macro_rules! fresh {
    ($($var:ident),+ => $($goal:expr),+ $(,)?) => {
        $crate::goals::Relation::fresh(&[$(stringify!($var)),+], |[$($var),+]| {
            $crate::goals::conj([$($goal),+])
        })
    };
}

/// An interleaved disjunction of conjunctions: `conde!([a, b], [c])` is `a` and `b`, or else `c`.
#[macro_export]
macro_rules! conde {
    ($([$($goal:expr),* $(,)?]),* $(,)?) => {
        $crate::goals::disj([$($crate::goals::conj([$($goal),*])),*])
    };
}

/// [`conda`](fn@crate::goals::conda) in the form of [`conde!`]. A clause's first goal is its guard.
#[macro_export]
macro_rules! conda {
    ($([$guard:expr $(, $goal:expr)* $(,)?]),* $(,)?) => {
        $crate::goals::conda([$(($guard, $crate::goals::conj([$($goal),*]))),*])
    };
}

/// [`condu`](fn@crate::goals::condu) in the form of [`conde!`]. A clause's first goal is its guard.
#[macro_export]
macro_rules! condu {
    ($([$guard:expr $(, $goal:expr)* $(,)?]),* $(,)?) => {
        $crate::goals::condu([$(($guard, $crate::goals::conj([$($goal),*]))),*])
    };
}
