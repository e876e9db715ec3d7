//! Evaluating expressions and solving constraints on integers of any size, without the kernel.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{INFINITY, MAX_VALUE, Term};
use rustc_hash::FxHashMap;

use super::comparisons::Comparison;
use super::{Poster, bounds};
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

/// A linear expression.
struct Line {
    /// Each variable once, with a factor that is not zero.
    slopes: Vec<(Term, BigInt)>,
    offset: BigInt,
}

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

    /// Checks a goal that is ground, gives the last variable of a linear equation its value, or
    /// narrows the bounds of a linear constraint. Returns whether the goal is done with.
    pub(super) fn solve(&mut self, goal: Term) -> Res<bool> {
        let store = &self.m.store;
        if let ("all_different" | "all_distinct", args) = store.parts(goal)
            && store.is_ground(goal)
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
        let Some((comparison, summands)) = self.difference(goal)? else {
            return Ok(false);
        };
        while let Some(line) = self.line(summands.clone())? {
            match &line.slopes[..] {
                [] => ensure(comparison.accepts(&line.offset.into(), &Number::Int(0)))?,
                [(var, slope)] if comparison == Comparison::Equal => {
                    ensure(line.offset.is_multiple_of(slope))?;
                    let value = self.m.store.number(&(-line.offset / slope).into());
                    self.m.unify(*var, value)?;
                }
                _ if self.narrow(&line, comparison)? => continue,
                _ => break,
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Narrows the bounds of the variables in a comparison with zero. Returns whether that gave
    /// one its value.
    fn narrow(&mut self, line: &Line, comparison: Comparison) -> Res<bool> {
        let sides: &[_] = match comparison {
            Comparison::Equal => &[(1, 0), (-1, 0)],
            Comparison::Unequal => &[],
            Comparison::AtMost => &[(1, 0)],
            Comparison::Less => &[(1, 1)],
            Comparison::AtLeast => &[(-1, 0)],
            Comparison::Greater => &[(-1, 1)],
        };
        for &(sign, gap) in sides {
            let slopes = line.slopes.iter().map(|(var, slope)| (*var, slope * sign));
            self.narrow_at_most(slopes.collect(), -&line.offset * sign - gap)?;
            if (line.slopes.iter()).any(|&(var, _)| self.m.store.is_determined(var)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Only a new bound within the kernel's range is kept.
    fn narrow_at_most(&mut self, slopes: Vec<(Term, BigInt)>, limit: BigInt) -> Res {
        let least = |(var, slope): &(Term, BigInt)| {
            let (min, max) = bounds(&self.m.store, *var);
            Some(slope * if slope.is_positive() { min? } else { max? })
        };
        let leasts: Vec<_> = slopes.iter().map(least).collect();
        let slack = limit - leasts.iter().flatten().sum::<BigInt>();
        let unbounded = leasts.iter().filter(|least| least.is_none()).count();
        ensure(unbounded > 0 || !slack.is_negative())?;
        for ((var, slope), least) in slopes.into_iter().zip(leasts) {
            if unbounded != usize::from(least.is_none()) {
                continue;
            }
            let most = (&slack + least.unwrap_or_default()).div_floor(&slope.abs());
            if let Some(most) = most
                .to_i64()
                .filter(|most| (-MAX_VALUE..MAX_VALUE).contains(most))
            {
                let values = if slope.is_positive() {
                    -INFINITY..=most
                } else {
                    -most..=INFINITY
                };
                self.m.store.restrict(var, &values.into())?;
            }
        }
        Ok(())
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

    /// A sum with its variables gathered, if it is linear.
    fn line(&mut self, mut pending: Summands) -> Res<Option<Line>> {
        let (mut slopes, mut offset, mut steps) = (FxHashMap::default(), BigInt::ZERO, 0);
        let terms: Vec<_> = pending.iter().map(|&(_, term)| term).collect();
        let whole = self.m.store.list(&terms);
        while let Some((factor, term)) = pending.pop() {
            self.step(&mut steps, whole)?;
            let term = self.m.store.resolve(term);
            let (name, args) = self.m.store.parts(term);
            match (name, &args[..]) {
                _ if term.is_variable() => *slopes.entry(term).or_insert(BigInt::ZERO) += factor,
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
        let slopes = slopes
            .into_iter()
            .filter(|(_, slope)| !slope.is_zero())
            .collect();
        Ok(Some(Line { slopes, offset }))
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
