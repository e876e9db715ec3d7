//! Evaluating expressions and solving constraints on integers of any size, without the kernel.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use ozspace_spaces::Term;
use ozspace_spaces::machine::RawTerm;

use super::Poster;
use super::comparisons::Comparison;
use crate::arithmetic::{Binary, Number};
use crate::signal::{Res, Signal, ensure};

/// A deeper expression counts as open, and is taken apart without recursion.
pub const MAX_EXACT_DEPTH: usize = 200;

/// What is known of an expression without its domains.
pub enum Exact {
    Value(Number),
    /// Such as a division by zero.
    Undefined,
    Open,
}

/// Multiples of expressions, to be added.
type Summands = Vec<(BigInt, Term)>;

impl Poster<'_> {
    /// Evaluates a ground expression.
    pub(super) fn exact(&mut self, term: Term) -> Res<Exact> {
        self.exact_at(term, 0)
    }

    fn exact_at(&mut self, term: Term, depth: usize) -> Res<Exact> {
        if !term.is_structure() {
            let value = self.m.store.number_of(term).filter(Number::is_integer);
            return Ok(value.map_or(Exact::Open, Exact::Value));
        }
        let (name, args) = self.m.store.parts(term);
        if matches!((name, args.len()), ("#" | "?", 1)) && !args[0].is_structure() {
            return self.exact_at(args[0], depth);
        }
        let function = self.function_named(name, args.len());
        let Some(name) = function.filter(|_| depth < MAX_EXACT_DEPTH) else {
            return Ok(Exact::Open);
        };
        let mut values = smallvec::SmallVec::<[Number; 2]>::new();
        for &arg in args.iter().rev() {
            match self.exact_at(arg, depth + 1)? {
                Exact::Value(value) => values.push(value),
                other => return Ok(other),
            }
        }
        let (store, x) = (&mut self.m.store, values.pop().ok_or(Signal::Fail)?);
        let result = match (name, values.pop()) {
            ("/" | "//" | "div" | "mod" | "rem", Some(Number::Int(0))) => {
                return Ok(Exact::Undefined);
            }
            ("^", Some(y)) if x == Number::Int(0) && y.to_float() < 0.0 => {
                return Ok(Exact::Undefined);
            }
            ("/", Some(y)) if Binary::Rem.apply(x.clone(), y.clone(), store)? != Number::Int(0) => {
                return Ok(Exact::Undefined);
            }
            ("dist", Some(y)) => match Binary::Subtract.apply(x, y, store)? {
                gap if gap.to_float() < 0.0 => gap.negated(),
                gap => gap,
            },
            (_, Some(y)) => Binary::named(name)
                .ok_or(Signal::Fail)?
                .apply(x, y, store)?,
            (_, None) => {
                let operand = store.number(&x);
                let term = store.term(name, &[operand]);
                store.evaluate(term)?
            }
        };
        Ok(match result.is_integer() {
            true => Exact::Value(result),
            false => Exact::Undefined,
        })
    }

    /// Checks a goal that is ground, or gives the last variable of a linear equation its value.
    /// Returns whether the goal is done with.
    pub(super) fn solve(&mut self, goal: Term) -> Res<bool> {
        let (store, vars) = (&self.m.store, self.m.store.variables(goal));
        if let ("all_different" | "all_distinct", args) = store.parts(goal)
            && vars.is_empty()
        {
            let mut items = store.items(args[0])?;
            items.sort_by(|&a, &b| store.order(a, b));
            return ensure(
                items
                    .windows(2)
                    .all(|pair| !store.identical(pair[0], pair[1])),
            )
            .map(|()| true);
        }
        let Some((comparison, summands)) = self.difference(goal)?.filter(|_| vars.len() <= 1)
        else {
            return Ok(false);
        };
        let Some((slope, offset)) = self.line(summands)? else {
            return Ok(false);
        };
        if slope.is_zero() {
            ensure(comparison.accepts(&offset.into(), &Number::Int(0)))?;
        } else if comparison == Comparison::Equal {
            ensure(offset.is_multiple_of(&slope))?;
            let value = self.m.store.number(&(-offset / slope).into());
            self.m.unify(vars[0], value)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// What a goal compares with zero, if it is arithmetic.
    fn difference(&self, goal: Term) -> Res<Option<(Comparison, Summands)>> {
        let (store, one) = (&self.m.store, || BigInt::from(1));
        let (name, args) = store.parts(goal);
        let (relation, mut summands, right): (_, Summands, _) = match (name, &args[..]) {
            ("sum", &[xs, relation, total]) => {
                let summands = store.items(xs)?.into_iter().map(|x| (one(), x));
                (store.parts(relation).0, summands.collect(), total)
            }
            ("scalar_product", &[factors, xs, relation, total]) => {
                let (factors, xs) = (store.items(factors)?, store.items(xs)?);
                ensure(factors.len() == xs.len())?;
                let summand = |(factor, x)| {
                    let value = store.number_of(factor).and_then(|number| number.to_big());
                    Ok((value.ok_or_else(|| store.expected("integer", factor))?, x))
                };
                let summands = factors.into_iter().zip(xs).map(summand);
                (
                    store.parts(relation).0,
                    summands.collect::<Res<_>>()?,
                    total,
                )
            }
            (_, &[left, right]) => (name, vec![(one(), left)], right),
            _ => return Ok(None),
        };
        summands.push((-one(), right));
        Ok(Comparison::named(relation).map(|comparison| (comparison, summands)))
    }

    /// The slope and the offset of a sum in at most one variable, if it is linear.
    fn line(&mut self, mut pending: Summands) -> Res<Option<(BigInt, BigInt)>> {
        let (mut slope, mut offset, mut steps) = (BigInt::ZERO, BigInt::ZERO, 0);
        let terms: Vec<_> = pending.iter().map(|&(_, term)| term).collect();
        let whole = self.m.store.list(&terms);
        while let Some((factor, term)) = pending.pop() {
            self.step(&mut steps, whole)?;
            let (name, args) = self.m.store.parts(term);
            match (name, &args[..]) {
                _ if term.is_variable() => slope += factor,
                ("+", &[left, right]) => pending.extend([(factor.clone(), left), (factor, right)]),
                ("-", &[left, right]) => pending.extend([(factor.clone(), left), (-factor, right)]),
                ("-", &[operand]) => pending.push((-factor, operand)),
                ("#" | "?", &[operand]) => pending.push((factor, operand)),
                ("*", &[left, right]) => match (self.big(right)?, self.big(left)?) {
                    (Some(scale), _) => pending.push((factor * scale, left)),
                    (_, Some(scale)) => pending.push((factor * scale, right)),
                    _ => return Ok(None),
                },
                _ => match self.big(term)? {
                    Some(value) => offset += factor * value,
                    None => return Ok(None),
                },
            }
        }
        Ok(Some((slope, offset)))
    }

    /// The value of an expression that must have one, unless it is open.
    fn big(&mut self, term: Term) -> Res<Option<BigInt>> {
        match self.exact(term)? {
            Exact::Value(value) => Ok(value.to_big()),
            Exact::Undefined => Err(Signal::Fail),
            Exact::Open => Ok(None),
        }
    }
}
