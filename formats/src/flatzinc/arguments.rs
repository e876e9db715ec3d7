//! Expressions as the typed arguments of constraints and annotations.

use std::sync::Arc;

use super::decimals::Operand;
use ozspace_model::Building;
use ozspace_propagators::Constraint;
use ozspace_spaces::{IntSet, IntVar, Lit, MAX_VALUE};

use super::builder::Builder;
use super::expr::Expr;
use super::scope::{Value, positions};
use super::syntax::Kind;
use ozspace_input::{Fault, Result};

/// A type that an expression can be read as.
pub(super) trait Argument: Sized {
    /// `value` is what `expr` stands for, or an element of the array that it names.
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<Self>;
}

impl Builder {
    #[inline]
    pub(super) fn get<T: Argument>(&mut self, expr: Expr) -> Result<T> {
        let value = self.scope.value(expr)?;
        T::convert(self, value, expr)
    }

    /// Adds the constraint that `make` builds from the arguments of a call.
    pub(super) fn post_call<T: Arguments, C: Into<Constraint>>(
        &mut self,
        call: Expr,
        make: impl FnOnce(T) -> C,
    ) -> Result<()> {
        let constraint = make(T::read(self, call)?);
        self.post(constraint);
        Ok(())
    }

    /// Calls `visit` on each element of an array.
    #[inline]
    pub(super) fn each<T: Argument>(&mut self, expr: Expr, mut visit: impl FnMut(T)) -> Result<()> {
        let expr = without_index_sets(expr);
        if let Value::Array { first, length } = self.scope.value(expr)? {
            for position in positions(first, length) {
                visit(T::convert(self, self.scope.elements[position], expr)?);
            }
        } else if let Kind::Array { .. } = expr.kind() {
            for element in expr.children() {
                visit(self.get(element)?);
            }
        } else {
            return Err(expr.fault("expected an array"));
        }
        Ok(())
    }

    /// The length of an array, as a capacity to reserve.
    #[inline]
    pub(super) fn length(&self, expr: Expr) -> usize {
        match self.scope.value(expr) {
            Ok(Value::Array { length, .. }) => length as usize,
            _ => expr.descendants(),
        }
    }

    /// An array that goes with another of this length.
    pub(super) fn matching<T: Argument>(&mut self, expr: Expr, length: usize) -> Result<Vec<T>> {
        let elements: Vec<T> = self.get(expr)?;
        check_length(expr, length as u64, elements.len())?;
        Ok(elements)
    }
}

#[inline]
pub(super) fn check_length(array: Expr, expected: u64, found: usize) -> Result<()> {
    if expected == found as u64 {
        return Ok(());
    }
    let plural = if expected == 1 { "" } else { "s" };
    Err(array.fault(format!(
        "expected {expected} element{plural}, found {found}"
    )))
}

/// MiniZinc leaves `array1d(0..1, [..])` and the like standing inside annotations.
#[inline]
pub(super) fn without_index_sets(expr: Expr) -> Expr {
    match (expr.kind(), expr.name()) {
        (Kind::Call { .. }, [b'a', b'r', b'r', b'a', b'y', _, b'd']) => {
            expr.children().last().unwrap_or(expr)
        }
        _ => expr,
    }
}

#[cold]
fn mismatch(expected: &str, value: Value, expr: Expr) -> Fault {
    let found = match (value, expr.kind()) {
        (Value::Bool(_), _) => "a Boolean",
        (Value::Int(_), _) => "an integer",
        (Value::BoolVar(_), _) => "a Boolean variable",
        (Value::IntVar(_), _) => "an integer variable",
        (Value::Float(_), _) => "a float",
        (Value::FloatVar(_), _) => "a float variable",
        (Value::Set(_), _) | (_, Kind::Set { .. }) => "a set",
        (Value::Array { .. }, _) | (_, Kind::Array { .. }) => "an array",
        (_, Kind::String { .. }) => "a string",
        (_, Kind::Call { .. }) => "a call",
        _ => "a set of floats",
    };
    expr.fault(format!("expected {expected}, found {found}"))
}

#[inline]
fn in_range(value: i64, expr: Expr) -> Result<i64> {
    if (-MAX_VALUE..=MAX_VALUE).contains(&value) {
        return Ok(value);
    }
    Err(expr.fault(format!(
        "{value} is outside the range of integers, ±{MAX_VALUE}"
    )))
}

/// The ends of a range, where infinity lies beyond every value.
pub(super) fn checked_range((low, high): (i64, i64), expr: Expr) -> Result<(i64, i64)> {
    let end = |value: i64| match value {
        i64::MAX => Ok(i64::MAX),
        _ if value == -i64::MAX => Ok(i64::MIN),
        _ => in_range(value, expr),
    };
    Ok((end(low)?, end(high)?))
}

impl Argument for i64 {
    #[inline]
    fn convert(_: &mut Builder, value: Value, expr: Expr) -> Result<i64> {
        match value {
            Value::Int(value) => in_range(value, expr),
            Value::Bool(value) => Ok(value.into()),
            _ => Err(mismatch("an integer constant", value, expr)),
        }
    }
}

impl Argument for u64 {
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<u64> {
        let value = i64::convert(builder, value, expr)?;
        let negative = |_| expr.fault(format!("expected 0 or more, found {value}"));
        value.try_into().map_err(negative)
    }
}

impl Argument for f64 {
    fn convert(_: &mut Builder, value: Value, expr: Expr) -> Result<f64> {
        match value {
            Value::Float(value) => Ok(value),
            Value::Int(value) => Ok(value as f64),
            _ => Err(mismatch("a number", value, expr)),
        }
    }
}

impl Argument for Operand {
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<Operand> {
        match value {
            Value::FloatVar(x) => Ok(Operand::Variable(x)),
            _ => f64::convert(builder, value, expr).map(Operand::Constant),
        }
    }
}

/// A Boolean counts as 0 or 1.
impl Argument for IntVar {
    #[inline]
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<IntVar> {
        match value {
            Value::IntVar(x) | Value::BoolVar(x) => Ok(x),
            Value::Int(value) => Ok(builder.model.constant(in_range(value, expr)?)),
            Value::Bool(value) => Ok(IntVar::constant(value.into())),
            _ => Err(mismatch("an integer", value, expr)),
        }
    }
}

impl Argument for Lit {
    #[inline]
    fn convert(_: &mut Builder, value: Value, expr: Expr) -> Result<Lit> {
        match value {
            Value::BoolVar(x) => Ok(x.lit()),
            Value::Bool(true) => Ok(Lit::TRUE),
            Value::Bool(false) => Ok(Lit::FALSE),
            _ => Err(mismatch("a Boolean", value, expr)),
        }
    }
}

impl Argument for IntSet {
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<IntSet> {
        match (value, expr.ranges()) {
            (Value::Set(index), _) => Ok(builder.scope.sets[index].clone()),
            (_, Some(ranges)) => {
                let ranges = ranges.iter().map(|&range| checked_range(range, expr));
                Ok(IntSet::from_ranges(ranges.collect::<Result<Vec<_>>>()?))
            }
            _ => Err(mismatch("a set", value, expr)),
        }
    }
}

/// A scalar that outlives its expression.
impl Argument for Value {
    #[inline]
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<Value> {
        match (value, expr.kind()) {
            (_, Kind::Set { .. }) => {
                let set = IntSet::convert(builder, value, expr)?;
                builder.scope.sets.push(set);
                Ok(Value::Set(builder.scope.sets.len() - 1))
            }
            (_, Kind::FloatSet { .. }) | (Value::Other, Kind::Name { .. }) => Ok(Value::Other),
            (Value::Array { .. } | Value::Other, _) => Err(mismatch("a single value", value, expr)),
            _ => Ok(value),
        }
    }
}

impl<T: Argument> Argument for Vec<T> {
    #[inline]
    fn convert(builder: &mut Builder, _: Value, expr: Expr) -> Result<Vec<T>> {
        let mut elements = Vec::with_capacity(builder.length(expr));
        builder.each(expr, |element| elements.push(element))?;
        Ok(elements)
    }
}

/// Constants that many constraints may share, and that are stored once if the array has a name.
impl Argument for Arc<[i64]> {
    fn convert(builder: &mut Builder, value: Value, expr: Expr) -> Result<Self> {
        let Value::Array { first, length } = value else {
            return Ok(builder.get::<Vec<i64>>(expr)?.into());
        };
        if let Some(shared) = builder.shared_arrays.get(&(first, length)) {
            return Ok(Arc::clone(shared));
        }
        let values: Self = builder.get::<Vec<i64>>(expr)?.into();
        builder
            .shared_arrays
            .insert((first, length), Arc::clone(&values));
        Ok(values)
    }
}

/// A tuple of types that the arguments of a call can be read as.
pub(super) trait Arguments: Sized {
    fn read(builder: &mut Builder, call: Expr) -> Result<Self>;
}

macro_rules! arguments {
    ($($argument:ident: $kind:ident),*) => {
        impl<$($kind: Argument),*> Arguments for ($($kind,)*) {
            fn read(builder: &mut Builder, call: Expr) -> Result<Self> {
                let [$($argument),*] = call.arguments()?;
                Ok(($(builder.get($argument)?,)*))
            }
        }
    };
}

arguments!(a: A);
arguments!(a: A, b: B);
arguments!(a: A, b: B, c: C);
arguments!(a: A, b: B, c: C, d: D);
