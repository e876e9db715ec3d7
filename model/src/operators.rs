//! Rust's operators on variables, expressions and conditions.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Sub, SubAssign};

use super::cond::Connective;
use super::{Bool, Cond, Expr, Int};

macro_rules! arithmetic {
    ($type:ty: $($trait:ident $method:ident $build:ident),*) => {$(
        impl<T: Into<Expr>> $trait<T> for $type {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::from(self).$build(other.into())
            }
        }

        impl $trait<$type> for i64 {
            type Output = Expr;

            fn $method(self, other: $type) -> Expr {
                Expr::from(self).$build(other.into())
            }
        }
    )*};
    ($($type:ty),*) => {$(
        arithmetic!($type: Add add plus, Sub sub minus, Mul mul times, Div div quotient,
            Rem rem remainder);

        impl Neg for $type {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::from(self).scaled(-1)
            }
        }
    )*};
}

arithmetic!(Int, &Int, Bool, Expr, Cond);

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        *self = std::mem::take(self).plus(other.into());
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        *self = std::mem::take(self).minus(other.into());
    }
}

macro_rules! logic {
    ($type:ty: $($trait:ident $method:ident $connective:ident),*) => {$(
        impl<T: Into<Cond>> $trait<T> for $type {
            type Output = Cond;

            fn $method(self, other: T) -> Cond {
                Cond::from(self).joined(Connective::$connective, other.into())
            }
        }
    )*};
    ($($type:ty),*) => {$(
        logic!($type: BitAnd bitand All, BitOr bitor Any, BitXor bitxor Odd);

        impl Not for $type {
            type Output = Cond;

            fn not(self) -> Cond {
                Cond::from(self).negated()
            }
        }
    )*};
}

logic!(Bool, Cond);
