//! The global constraints, as methods of a model. Positions count from 0.

use ozspace_propagators::{AllDifferent, AllDifferentExcept, ArgMax, ArgMin, Strength};
use ozspace_spaces::IntSet;

use super::{Expr, Int, Model};

impl Model {
    /// No two of `xs` are equal.
    pub fn all_different(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) {
        self.all_different_with(xs, Strength::Default);
    }

    /// [`all_different`](Model::all_different) at a chosen strength.
    pub fn all_different_with(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        strength: Strength,
    ) {
        let xs = self.vars_of(xs);
        self.add(AllDifferent { xs, strength });
    }

    /// No two of `xs` are equal, unless their value is in `except`.
    pub fn all_different_except(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        except: impl Into<IntSet>,
    ) {
        let (xs, except) = (self.vars_of(xs), except.into());
        self.add(AllDifferentExcept { xs, except });
    }

    /// The position of the first greatest of `xs`, of which there must be one.
    pub fn arg_max(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) -> Int {
        let xs = self.vars_of(xs);
        let (index, first) = (self.int_between(0, xs.len() as i64 - 1), 0);
        self.add(ArgMax { xs, index, first });
        Int(index)
    }

    /// The position of the first least of `xs`, of which there must be one.
    pub fn arg_min(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) -> Int {
        let xs = self.vars_of(xs);
        let (index, first) = (self.int_between(0, xs.len() as i64 - 1), 0);
        self.add(ArgMin { xs, index, first });
        Int(index)
    }
}
