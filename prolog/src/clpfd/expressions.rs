//! Expressions as linear sums. Each other function gets a variable of its own.

use ozspace_solver::flatten::Logic;
use ozspace_solver::flatten::Sum;
use ozspace_solver::flatten::Sums;
use ozspace_spaces::machine::RawTerm;
use ozspace_spaces::{IntVar, Term};

use super::Poster;
use super::exact::{Exact, MAX_EXACT_DEPTH};
use crate::arithmetic::Number;
use crate::signal::{Res, domain_error, out_of_range};

fn in_range(value: Option<i128>) -> Res<i128> {
    value.ok_or_else(out_of_range)
}

impl Poster<'_> {
    pub(super) fn sum(&mut self, term: Term) -> Res<Sum> {
        let mut sum = Sum::default();
        self.add(&mut sum, 1, term).map(|()| sum)
    }

    /// Adds a multiple of an expression.
    pub(super) fn add(&mut self, sum: &mut Sum, factor: i128, root: Term) -> Res {
        let (mut pending, mut steps) = (
            smallvec::SmallVec::<[_; 8]>::from_slice(&[(factor, root)]),
            0,
        );
        while let Some((factor, term)) = pending.pop() {
            self.step(&mut steps, root)?;
            let term = self.m.store.resolve(term);
            if term.is_variable() {
                let x = self.var(term)?;
                self.add_var(sum, factor, x)?;
                continue;
            }
            let (name, args) = self.m.store.parts(term);
            match (name, &args[..]) {
                ("+", &[left, right]) => pending.extend([(factor, right), (factor, left)]),
                ("-", &[left, right]) => {
                    pending.extend([(in_range(factor.checked_neg())?, right), (factor, left)])
                }
                ("-", &[operand]) => pending.push((in_range(factor.checked_neg())?, operand)),
                // In a long chain of products, trying to evaluate each would take too long.
                ("*", &[other, scale] | &[scale, other])
                    if steps > MAX_EXACT_DEPTH && scale.as_small().is_some() =>
                {
                    let scale = scale.as_small().unwrap_or_default();
                    pending.push((in_range(factor.checked_mul(scale.into()))?, other));
                }
                ("#" | "?", &[operand]) if operand.is_variable() => pending.push((factor, operand)),
                _ => {
                    if let Some(value) = self.known(term)? {
                        sum.constant = in_range(
                            factor
                                .checked_mul(value)
                                .and_then(|part| sum.constant.checked_add(part)),
                        )?;
                    } else if let Some((scale, other)) = self.scaled(name, &args)? {
                        pending.push((in_range(factor.checked_mul(scale))?, other));
                    } else if let Some(name) = self.function_named(name, args.len()) {
                        let x = self.nested(|poster| poster.function(name, &args))?;
                        self.add_var(sum, factor, x)?;
                    } else {
                        return Err(domain_error("clpfd_expression", term));
                    }
                }
            }
        }
        Ok(())
    }

    fn known(&mut self, term: Term) -> Res<Option<i128>> {
        match self.exact(term)? {
            Exact::Value(Number::Int(value)) => Ok(Some(value.into())),
            Exact::Value(_) => Err(out_of_range()),
            Exact::Undefined => {
                self.require(false.into());
                Ok(Some(0))
            }
            Exact::Open => Ok(None),
        }
    }

    /// The constant and the other factor of a product that has a constant.
    fn scaled(&mut self, name: &str, args: &[Term]) -> Res<Option<(i128, Term)>> {
        let ("*", &[left, right]) = (name, args) else {
            return Ok(None);
        };
        Ok(match self.known(left)? {
            Some(scale) => Some((scale, right)),
            None => self.known(right)?.map(|scale| (scale, left)),
        })
    }

    /// A variable that equals an expression.
    pub(super) fn value(&mut self, term: Term) -> Res<IntVar> {
        let sum = self.sum(term)?;
        Ok(self.var_for(sum)?)
    }
}
