//! Defining each float variable by a constraint on earlier ones, and posting the other constraints.

use std::collections::VecDeque;

use num_traits::Zero;
use ozspace_input::Result;
use ozspace_model::Building;
use ozspace_propagators::{Clause, Condition, Constraint, Relation};
use ozspace_spaces::{IntVar, Lit};

use super::exact::Exact;
use super::fractions::{Fraction, PLACES, fractions, upper_bound};
use super::quotient::Quotient;
use super::{Comparison, FloatConstraint, FloatVar, Form, Function, Operand};
use crate::flatzinc::builder::Builder;
use crate::flatzinc::expr::Expr;

/// Beyond this, a bound is how the file says that there is none.
const ENDLESS: f64 = 1e18;

struct Solver<'a> {
    exact: Exact<'a>,
    values: Vec<Option<Quotient>>,
    /// The variables that have a value of which their constraints have not heard.
    fresh: Vec<FloatVar>,
    /// The integers that choose among the values of a float variable.
    choices: Vec<IntVar>,
    has_rounded: bool,
}

enum Refusal {
    Continuous(FloatVar),
    TooFine(Option<FloatVar>),
}

impl Builder {
    /// Turns all floats into integers. Returns the rank of the objective, which is at `place`.
    pub(in crate::flatzinc) fn solve_decimals(
        &mut self,
        objective: Option<Operand>,
        place: Expr,
    ) -> Result<Option<IntVar>> {
        let objective = objective.map(|operand| self.decimals.as_var(operand));
        let decimals = std::mem::take(&mut self.decimals);
        let mut solver = Solver {
            exact: Exact::new(&mut self.model),
            values: vec![None; decimals.is_decision.len()],
            fresh: Vec::new(),
            choices: Vec::new(),
            has_rounded: false,
        };
        let solved = solver
            .solve(&decimals.constraints, &decimals.is_decision)
            .and_then(|values| {
                let rank = objective.map(|x| {
                    solver
                        .exact
                        .rank(values[x])
                        .ok_or(Refusal::TooFine(Some(x)))
                });
                let (rank, unit) = rank.transpose()?.unzip();
                self.output
                    .set_decimals(values, unit, |value| Some(solver.exact.rank(value)?.0));
                Ok(rank)
            });
        self.decisions.append(&mut solver.choices);
        if solver.has_rounded {
            let message = format!(
                "constants that are no simple fractions were rounded to {PLACES} decimal places"
            );
            self.warnings.push(place.warning(message));
        }
        solved.map_err(|refusal| {
let declared = match refusal { Refusal::Continuous(x) | Refusal::TooFine(Some(x)) => decimals.places.get(&x).cloned(), Refusal::TooFine(None) => None };
place.fault(match refusal {
                Refusal::Continuous(x) => format!(
                    "float variable `{}` is continuous, which is not supported: its value has to follow from integers",
                    self.scope.name_of_float(x)
                ),
                Refusal::TooFine(x) => format!(
                    "the exact fractions{} do not fit in 62 bits: round the data, or give tighter bounds",
                    x.map_or(String::new(), |x| format!(" around `{}`", self.scope.name_of_float(x)))
                ), }).moved_to(declared) })
    }
}

fn variables(operands: &[Operand]) -> impl DoubleEndedIterator<Item = FloatVar> {
    operands.iter().filter_map(|operand| match *operand {
        Operand::Variable(x) => Some(x),
        Operand::Constant(_) => None,
    })
}

impl FloatConstraint {
    /// The operands that it waits for, and how many of them it can define itself.
    fn needs(&self) -> (&[Operand], usize) {
        let defines = match &self.form {
            Form::Function(_) => return (&self.operands[..self.operands.len() - 1], 0),
            Form::Linear {
                comparison,
                condition,
                ..
            } => comparison.relation == Relation::Equals && condition.guards().0 == Lit::TRUE,
            Form::Within { ranges, condition } => {
                *condition == Condition::Always && ranges.iter().all(|(low, high)| low == high)
            }
        };
        (&self.operands, defines.into())
    }
}

impl Solver<'_> {
    fn solve(
        &mut self,
        constraints: &[FloatConstraint],
        is_decision: &[bool],
    ) -> Result<Vec<Quotient>, Refusal> {
        let mut waiting = vec![Vec::new(); self.values.len()];
        let (mut missing, mut ready) = (Vec::new(), VecDeque::new());
        for (place, constraint) in constraints.iter().enumerate() {
            let (inputs, spare) = constraint.needs();
            variables(inputs).for_each(|x| waiting[x].push(place));
            missing.push(variables(inputs).count() as isize - spare as isize);
            ready.extend((missing[place] <= 0).then_some(place));
        }
        // Bounds come last, when it is known whether anything was rounded.
        let mut rest: Vec<&FloatConstraint> = Vec::new();
        let too_fine = |constraint: &FloatConstraint| {
            Refusal::TooFine(variables(&constraint.operands).next_back())
        };
        while let Some(place) = ready.pop_front() {
            let constraint = &constraints[place];
            if !self
                .define(constraint)
                .ok_or_else(|| too_fine(constraint))?
            {
                rest.push(constraint);
            }
            for &place in self.fresh.drain(..).flat_map(|x| &waiting[x]) {
                missing[place] -= 1;
                ready.extend((missing[place] == 0).then_some(place));
            }
        }
        let undefined = (0..self.values.len()).filter(|&x| self.values[x].is_none());
        if let Some(x) = undefined.min_by_key(|&x| !is_decision[x]) {
            return Err(Refusal::Continuous(x));
        }
        rest.sort_by_key(|constraint| matches!(constraint.form, Form::Within { .. }));
        for constraint in rest {
            self.require(constraint)
                .ok_or_else(|| too_fine(constraint))?;
        }
        Ok(self.values.iter().flatten().copied().collect())
    }

    fn fractions(&mut self, values: &[f64]) -> Option<Vec<Fraction>> {
        let (fractions, has_rounded) = fractions(values)?;
        self.has_rounded |= has_rounded;
        Some(fractions)
    }

    /// A variable without a value counts as zero.
    fn quotients(&mut self, operands: &[Operand]) -> Option<Vec<Quotient>> {
        let constant = |operand: &Operand| match *operand {
            Operand::Constant(value) => value,
            Operand::Variable(_) => 0.0,
        };
        let constants = self.fractions(&Vec::from_iter(operands.iter().map(constant)))?;
        let quotient = |(operand, constant): (&Operand, Fraction)| match *operand {
            Operand::Variable(x) => self.values[x].unwrap_or(constant.into()),
            Operand::Constant(_) => constant.into(),
        };
        Some(operands.iter().zip(constants).map(quotient).collect())
    }

    fn weighted(&mut self, weights: &[Fraction], operands: &[Operand]) -> Option<Vec<Quotient>> {
        let values = self.quotients(operands)?.into_iter().zip(weights);
        values.map(|(value, &weight)| value.times(weight)).collect()
    }

    /// Gives a value to its variable that has none, and says whether the constraint is done with.
    fn define(&mut self, constraint: &FloatConstraint) -> Option<bool> {
        let operands = &constraint.operands[..];
        let undefined = operands
            .iter()
            .enumerate()
            .find_map(|(place, operand)| match *operand {
                Operand::Variable(x) if self.values[x].is_none() => Some((place, x)),
                _ => None,
            });
        let (x, value) = match (&constraint.form, undefined) {
            (&Form::Function(function), _) => {
                let (inputs, result) = operands.split_at(operands.len() - 1);
                let value = self.apply(function, inputs)?;
                let Some((_, x)) = undefined else {
                    let terms = [value, self.quotients(result)?[0].negated()];
                    let equation = self.exact.compare(&terms, Relation::Equals, false)?;
                    self.post(constraint, equation);
                    return Some(true);
                };
                (x, value)
            }
            (Form::Linear { weights, .. }, Some((place, x))) => {
                let weights = self.fractions(weights)?;
                if weights[place].is_zero() {
                    return Some(false);
                }
                let others = self.weighted(&weights, operands)?;
                (x, self.exact.sum(&others)?.times(-weights[place].recip())?)
            }
            (Form::Within { ranges, .. }, Some((_, x))) => {
                let points = self.fractions(&Vec::from_iter(ranges.iter().map(|range| range.0)))?;
                let value = self.exact.one_of(&points)?;
                self.choices.push(value.numerator);
                (x, value)
            }
            (_, None) => return Some(false),
        };
        self.values[x] = Some(value);
        self.fresh.push(x);
        Some(true)
    }

    fn apply(&mut self, function: Function, inputs: &[Operand]) -> Option<Quotient> {
        let (inputs, exact) = (self.quotients(inputs)?, &mut self.exact);
        match function {
            Function::Integer(x) => Some(x.into()),
            Function::Times => exact.times(inputs[0], inputs[1]),
            Function::Divide => exact
                .reciprocal(inputs[1])
                .and_then(|y| exact.times(inputs[0], y)),
            Function::Power(exponent) => exact.power(inputs[0], exponent),
            Function::Absolute => exact.absolute(inputs[0]),
            Function::Maximum => exact.maximum(&inputs),
            Function::Minimum => {
                let negated: Vec<_> = inputs.into_iter().map(Quotient::negated).collect();
                exact.maximum(&negated).map(Quotient::negated)
            }
            Function::Element(index) => exact.element(index, &inputs),
        }
    }

    fn require(&mut self, constraint: &FloatConstraint) -> Option<()> {
        match constraint.form {
            Form::Linear {
                ref weights,
                comparison:
                    Comparison {
                        relation,
                        is_strict,
                    },
                condition,
            } => {
                let weights = self.fractions(weights)?;
                let terms = self.weighted(&weights, &constraint.operands)?;
                let linear = self.exact.compare(&terms, relation, is_strict)?;
                self.post(constraint, linear.when(condition));
            }
            Form::Within {
                ref ranges,
                condition,
            } => self.confine(constraint, ranges, condition)?,
            Form::Function(_) => {}
        }
        Some(())
    }

    fn confine(
        &mut self,
        constraint: &FloatConstraint,
        ranges: &[(f64, f64)],
        condition: Condition,
    ) -> Option<()> {
        let value = self.quotients(&constraint.operands)?[0];
        let mut alternatives = Vec::new();
        for &(low, high) in ranges {
            let mut violations = Vec::new();
            for (value, bound) in [(value.negated(), -low), (value, high)] {
                if bound >= ENDLESS {
                    continue;
                }
                let bound = Quotient::from(upper_bound(bound, self.has_rounded)?);
                if ranges.len() == 1 && condition == Condition::Always {
                    let limit =
                        self.exact
                            .compare(&[value, bound.negated()], Relation::AtMost, false)?;
                    self.post(constraint, limit);
                } else {
                    violations.push(!self.exact.is_at_most(value, bound)?);
                }
            }
            let is_inside = match violations.is_empty() {
                true => Lit::TRUE,
                false => self.exact.model.int_between(0, 1).lit(),
            };
            self.exact
                .model
                .add(Clause::new(violations).when(Condition::Iff(!is_inside)));
            alternatives.push(is_inside);
        }
        self.post(constraint, Clause::new(alternatives).when(condition));
        Some(())
    }

    fn post(&mut self, source: &FloatConstraint, constraint: impl Into<Constraint>) {
        match &source.name {
            Some(name) => self.exact.model.add_named(name, constraint),
            None => self.exact.model.add(constraint),
        }
    }
}
