//! Constraints as expressions: the values that they define, and tests for the rest.

use fixedbitset::FixedBitSet;
use ozspace_propagators::{Condition, Constraint, Family, Linear, Relation, Visitor};
use ozspace_search::Monitor;
use ozspace_spaces::{IntSet, IntVar, Lit};

use super::definitions::{self, Definition, condition};
use super::expressions::{Expressions, Test, small};
use super::graph::View;
use super::operations::Operation;
use crate::portfolio::Context;

/// The most operands of all nodes, for each variable and constraint and in all.
const ROOM: (usize, usize) = (400, 3_000_000);

/// The most variables and constraints.
const LARGEST: u64 = 1_000_000;

pub struct Translation<'a> {
    pub expressions: Expressions<'a>,
    constraints: &'a [Constraint],
    /// The constraints that hold by construction, or already have their tests.
    is_done: FixedBitSet,
    room: usize,
    /// The variables that moves change, with their nodes.
    pub decisions: Vec<(IntVar, usize)>,
    /// The nodes that are all zero in a solution.
    pub violations: Vec<usize>,
}

impl<'a> Translation<'a> {
    /// `None` for schedules and routes, which changes of single values do not suit, and if the
    /// numbers or the graph are too large.
    pub fn of(context: &'a Context, monitor: &Monitor) -> Option<Translation<'a>> {
        use Constraint::*;
        let is_unsuited = |constraint: &Constraint| {
            matches!(
                constraint,
                Cumulative(_) | Disjunctive(_) | NoOverlap(_) | Circuit(_) | Subcircuit(_)
            )
        };
        (context.size() <= LARGEST && !context.constraints.iter().any(is_unsuited)).then_some(())?;
        let mut translation = Translation {
            expressions: Expressions::new(context.problem.root.network()),
            constraints: &context.constraints,
            is_done: FixedBitSet::with_capacity(context.constraints.len()),
            room: ROOM.1.min(ROOM.0 * context.size() as usize),
            decisions: Vec::new(),
            violations: Vec::new(),
        };
        for (x, definition) in definitions::in_order(context) {
            translation
                .define(x, definition)
                .filter(|()| !monitor.is_stopped())?;
        }
        for place in 0..context.constraints.len() {
            translation
                .enforce(place)
                .filter(|()| !monitor.is_stopped())?;
        }
        translation.decisions.sort_unstable();
        Some(translation)
    }

    /// If the cost is a maximum, makes an input that must bound all its operands.
    pub fn ceiling(&mut self, cost: View) -> Option<usize> {
        let graph = &mut self.expressions.graph;
        let (Operation::Maximum(operands), 1) = (&graph.operations[cost.node], cost.factor) else {
            return None;
        };
        let (operands, (min, max)) = (operands.clone(), graph.range(cost));
        let ceiling = graph.input(max, (min - 1, max))?;
        for operand in operands {
            let excess = self
                .expressions
                .sum([(1, operand.plus(cost.offset)), (-1, ceiling)])?;
            self.require(Test::at_most(excess, 0))?;
        }
        Some(ceiling.node)
    }

    fn require(&mut self, test: Test) -> Option<()> {
        let distance = self.expressions.distance(test)?;
        self.violations
            .extend((distance.node != 0).then_some(distance.node));
        (self.expressions.graph.size <= self.room).then_some(())
    }

    /// Gives `x` this value if it has none, and else requires that they agree.
    fn equate(&mut self, x: IntVar, view: View) -> Option<()> {
        if let Some(known) = self.expressions.view(x) {
            let difference = self.expressions.sum([(1, known), (-1, view)])?;
            return self.require(Test::equals(difference, 0));
        }
        self.expressions.bind(x, view)?;
        let domain = self.expressions.domains.domain(x);
        let (min, max) = domain.bounds()?;
        self.require(Test(view, min, max))?;
        // The domain of a lookup's result has all the entries that its index allows.
        if domain.ranges().len() > 1
            && !matches!(
                self.expressions.graph.operations[view.node],
                Operation::Lookup(..)
            )
        {
            let test = self.member(view, domain)?;
            self.require(test)?;
        }
        Some(())
    }

    fn member(&mut self, x: View, values: IntSet) -> Option<Test> {
        let truth = self
            .expressions
            .graph
            .add(Operation::Member([x], Box::new(values)))?;
        Some(Test::at_least(truth, 1))
    }

    fn define(&mut self, x: IntVar, definition: Option<Definition>) -> Option<()> {
        let (constraints, domains) = (self.constraints, self.expressions.domains);
        match &definition {
            _ if self.expressions.view(x).is_some() => return Some(()),
            None => {
                let value = domains.next_value(x, 0).unwrap_or(domains.max(x));
                let input = self.expressions.graph.input(value, domains.bounds(x))?;
                self.decisions.push((x, input.node));
                self.expressions.bind(x, input)?;
            }
            Some(Definition::Result(place)) => {
                match (&constraints[*place], condition(&constraints[*place])) {
                    (constraint, Condition::Iff(lit)) => self.define_truth(lit, [constraint])?,
                    (Constraint::Linear(linear), _) => {
                        let (weight, rest) = self.isolated(linear, x)?;
                        (weight.abs() == 1).then_some(())?;
                        self.equate(x, if weight < 0 { rest } else { rest.negated() })?;
                    }
                    _ => self.enforce(*place)?,
                }
            }
            Some(Definition::Guard(lit, places)) => {
                self.define_truth(*lit, places.iter().map(|&place| &constraints[place]))?;
            }
            Some(Definition::Floor(x, places)) => {
                let floors = places
                    .iter()
                    .map(|&place| self.floor(&constraints[place], *x));
                let mut floors: Vec<View> = floors.collect::<Option<_>>()?;
                floors.push(View::constant(small(domains.min(*x))?));
                let greatest = self.expressions.maximum(floors)?;
                self.equate(*x, greatest)?;
            }
        }
        self.is_done
            .extend(definition.iter().flat_map(Definition::places).copied());
        Some(())
    }

    /// Makes a literal on a variable of two values say whether all the bare constraints hold.
    fn define_truth(
        &mut self,
        lit: Lit,
        all: impl IntoIterator<Item = &'a Constraint>,
    ) -> Option<()> {
        let mut truths = Vec::new();
        for constraint in all {
            let test = self.test(constraint)?;
            truths.push((1, self.expressions.truth(test)?));
        }
        let (count, sum) = (truths.len() as i64, self.expressions.sum(truths)?);
        let truth = self.expressions.truth(Test::at_least(sum, count))?;
        let (min, max) = self.expressions.domains.bounds(lit.var());

        let raised = if lit.accepts(max) { truth } else { truth.not() };
        self.expressions.bind(lit.var(), raised.plus(small(min)?))
    }

    /// The weight of `x` in a linear constraint, and the other terms less the constant.
    fn isolated(&mut self, linear: &Linear, x: IntVar) -> Option<(i64, View)> {
        let (mut own, mut rest) = (0, vec![(-1, View::constant(linear.constant))]);
        for &(weight, y) in &linear.terms {
            if y.index() == x.index() {
                let sign = if y.is_negated() == x.is_negated() {
                    1
                } else {
                    -1
                };
                own += sign * small(weight)?;
                rest.push((weight, View::constant(y.offset() - sign * x.offset())));
            } else {
                rest.push((weight, self.expressions.view(y)?));
            }
        }
        Some((own, self.expressions.sum(rest)?))
    }

    /// The least value that an inequality or a clause leaves `x`.
    fn floor(&mut self, constraint: &Constraint, x: IntVar) -> Option<View> {
        match constraint {
            Constraint::Linear(linear) => match self.isolated(linear, x)? {
                (-1, rest) => Some(rest),
                (weight @ ..0, rest) => {
                    // Counted from the least value, the dividend is positive wherever rounding matters.
                    let least = small(self.expressions.domains.min(x))?;
                    let above = rest.plus(small(weight.checked_mul(least - 1)?)? - 1);
                    let steps = self
                        .expressions
                        .graph
                        .add(Operation::Quotient([above, View::constant(-weight)]))?;
                    Some(steps.plus(least))
                }
                _ => None,
            },
            Constraint::Clause(clause) => {
                let (own, others): (Vec<Lit>, Vec<Lit>) = clause
                    .lits
                    .iter()
                    .partition(|lit| lit.var().index() == x.index());
                let (least, met) = (
                    small(self.expressions.domains.min(x))?,
                    self.truths(&others)?,
                );
                let raised = small(own.iter().filter_map(|lit| lit.as_min_of(x)).min()?)?;
                let is_left = self.expressions.truth(Test::at_most(met, 0))?;
                Some(
                    self.expressions
                        .sum([(raised - least, is_left)])?
                        .plus(least),
                )
            }
            _ => None,
        }
    }

    fn truths(&mut self, lits: &[Lit]) -> Option<View> {
        let truths = lits
            .iter()
            .map(|&lit| Some((1, self.expressions.lit(lit)?)));
        let truths: Vec<_> = truths.collect::<Option<_>>()?;
        self.expressions.sum(truths)
    }

    /// One that holds when the constraint does, leaving aside its condition.
    fn test(&mut self, constraint: &Constraint) -> Option<Test> {
        Some(match constraint {
            Constraint::Linear(linear) => {
                let terms = linear
                    .terms
                    .iter()
                    .map(|&(weight, x)| Some((weight, self.expressions.view(x)?)));
                let sum = self.expressions.sum(terms.collect::<Option<Vec<_>>>()?)?;
                let constant = small(linear.constant)?;
                match linear.relation {
                    Relation::AtMost => Test::at_most(sum, constant),
                    Relation::Equals => Test::equals(sum, constant),
                    Relation::Differs => {
                        Test::at_most(self.expressions.truth(Test::equals(sum, constant))?, 0)
                    }
                }
            }
            Constraint::Clause(clause) => Test::at_least(self.truths(&clause.lits)?, 1),
            Constraint::Member(member) => {
                self.member(self.expressions.view(member.x)?, member.values.clone())?
            }
            other => {
                let mut bare = other.clone();
                match &mut bare {
                    Constraint::Parity(parity) => parity.condition = Condition::Always,
                    Constraint::Lex(lex) => lex.condition = Condition::Always,
                    _ => {}
                }
                let scope = bare.scope();
                bare.visit(&mut Renumbering(&scope));
                let scope: Vec<_> = scope
                    .iter()
                    .map(|x| IntVar::from_index(x.index()))
                    .collect();
                let check = Operation::Check(self.expressions.views(&scope)?, Box::new(bare));
                Test::at_most(self.expressions.graph.add(check)?, 0)
            }
        })
    }

    /// Adds the tests of a constraint, and gives values to those of its results that have none.
    fn enforce(&mut self, place: usize) -> Option<()> {
        let constraint = &self.constraints[place];
        if self.is_done.put(place) {
            return Some(());
        } else if let Some(meaning) = self.expressions.meaning(constraint, self.room)? {
            meaning
                .tests
                .into_iter()
                .try_for_each(|test| self.require(test))?;
            return meaning
                .results
                .into_iter()
                .try_for_each(|(x, view)| self.equate(x, view));
        }
        let (test, (enforcing, denying)) = (self.test(constraint)?, condition(constraint).guards());
        if enforcing == Lit::TRUE {
            self.require(test)?;
        } else {
            let (guard, distance) = (
                self.expressions.lit(enforcing)?,
                self.expressions.distance(test)?,
            );
            let guarded = self.expressions.product(guard, distance)?;
            self.require(Test::at_most(guarded, 0))?;
        }
        if denying != Lit::FALSE {
            let both = [
                (1, self.expressions.lit(denying)?),
                (1, self.expressions.truth(test)?),
            ];
            let both = self.expressions.sum(both)?;
            self.require(Test::at_most(both, 1))?;
        }
        Some(())
    }
}

/// Numbers the variables of a sorted scope from 1.
struct Renumbering<'a>(&'a [IntVar]);

impl Renumbering<'_> {
    fn of(&self, x: IntVar) -> IntVar {
        let place = self.0.binary_search_by_key(&x.index(), |y| y.index());
        IntVar::from_index(place.map_or(0, |place| place + 1))
    }
}

impl Visitor for Renumbering<'_> {
    fn var(&mut self, x: &mut IntVar) {
        *x = x.about(self.of(*x)).unwrap_or(*x);
    }

    fn lit(&mut self, lit: &mut Lit) {
        *lit = lit.about(self.of(lit.var()));
    }
}
