//! The typed handles of a model's variables.

use ozspace_spaces::{IntVar, Lit};

use super::ownership::{self, Serial};

/// An integer variable of a [`Model`](crate::Model). Operators make expressions of it.
#[derive(Clone, Copy, Debug)]
pub struct Int(
    /// Never a view, so that a solution can be indexed by it.
    pub(super) IntVar,
    pub(super) Serial,
);

/// A Boolean variable of a [`Model`](crate::Model). In a sum it counts as 0 or 1.
#[derive(Clone, Copy, Debug)]
pub struct Bool(pub(super) Int);

impl Int {
    /// The variable as propagators and distributors know it.
    pub fn var(self) -> IntVar {
        self.0
    }
}

impl Bool {
    /// The same variable, as 0 or 1.
    pub fn int(self) -> Int {
        self.0
    }

    /// The literal that it is true.
    pub fn lit(self) -> Lit {
        self.0.var().lit()
    }
}

impl From<Int> for IntVar {
    fn from(x: Int) -> IntVar {
        ownership::convert(x)
    }
}

impl From<&Int> for IntVar {
    fn from(x: &Int) -> IntVar {
        ownership::convert(*x)
    }
}

impl From<Bool> for IntVar {
    fn from(b: Bool) -> IntVar {
        ownership::convert(b.int())
    }
}

impl From<&Bool> for IntVar {
    fn from(b: &Bool) -> IntVar {
        ownership::convert(b.int())
    }
}
