//! Walking expressions and conditions, to flatten them into constraints.

use crate::Building;
use ozspace_propagators::{Clause, Condition, Constraint, Linear, Member, Parity, Relation};
use ozspace_solver::flatten::{Functions, Logic, Sink, Sum, Sums};
use ozspace_spaces::{IntVar, Lit, Network, Stop};

use super::cond::{Connective, Form};
use super::expr::{Atom, MAX_DEPTH, Operation, Operator};
use super::{Bool, Cond, Expr, Int, Model};

impl Model {
    /// Requires a condition to hold.
    pub fn post(&mut self, cond: impl Into<Cond>) {
        self.flatten(|flattener| flattener.enforce(cond.into()));
    }

    /// A variable that equals an expression: to optimise, to read in a solution, or to use many
    /// times. The expression must have a value.
    pub fn define(&mut self, expr: impl Into<Expr>) -> Int {
        let x = self.operand(expr);
        let plain = self.defining(|model| model.flatten(|flattener| Ok(flattener.plain(x))));
        self.hand_out(plain.unwrap_or(IntVar::ZERO))
    }

    /// A view for an expression that a definition uses. If the name around it is left out, only the
    /// demand that it has a value goes.
    pub(super) fn operand(&mut self, expr: impl Into<Expr>) -> IntVar {
        let definedness = self.is_naming().then(Vec::new);
        let (x, needs) = self.defining(|model| {
            let mut flattener = Flattener { model, definedness };
            (flattener.value(expr.into()), flattener.definedness)
        });
        needs
            .into_iter()
            .flatten()
            .for_each(|lit| self.add(Clause::new([lit])));
        self.flatten(|_| x).unwrap_or(IntVar::ZERO)
    }

    pub(super) fn operands(&mut self, items: impl IntoIterator<Item: Into<Expr>>) -> Vec<IntVar> {
        items.into_iter().map(|item| self.operand(item)).collect()
    }

    /// A Boolean that is true exactly if the condition holds.
    pub fn reify(&mut self, cond: impl Into<Cond>) -> Bool {
        let truth = self.defining(|model| {
            let lit = model.lit_of(cond);
            model.flatten(|flattener| Ok(flattener.indicator(lit)))
        });
        Bool(self.hand_out(truth.unwrap_or(IntVar::ZERO)))
    }

    pub(super) fn var_of(&mut self, expr: impl Into<Expr>) -> IntVar {
        self.flatten(|flattener| flattener.value(expr.into()))
            .unwrap_or(IntVar::ZERO)
    }

    pub(super) fn vars_of(&mut self, items: impl IntoIterator<Item: Into<Expr>>) -> Vec<IntVar> {
        items.into_iter().map(|item| self.var_of(item)).collect()
    }

    pub(super) fn lit_of(&mut self, cond: impl Into<Cond>) -> Lit {
        self.flatten(|flattener| flattener.reify(cond.into()))
            .unwrap_or(Lit::TRUE)
    }

    /// An overflow shows when the model is solved.
    fn flatten<T>(&mut self, walk: impl FnOnce(&mut Flattener) -> Result<T, Stop>) -> Option<T> {
        let result = walk(&mut Flattener {
            model: self,
            definedness: None,
        });
        result.inspect_err(|_| self.declared.overflow()).ok()
    }
}

struct Flattener<'a> {
    model: &'a mut Model,
    definedness: Option<Vec<Lit>>,
}

impl Sink for Flattener<'_> {
    fn network(&mut self) -> &mut Network {
        &mut self.model.declared
    }

    fn emit(&mut self, constraint: impl Into<Constraint>) {
        self.model.add(constraint);
    }

    fn definedness(&mut self) -> Option<&mut Vec<Lit>> {
        self.definedness.as_mut()
    }
}

impl Flattener<'_> {
    fn enforce(&mut self, cond: Cond) -> Result<(), Stop> {
        let constraint: Constraint = match cond.0 {
            Form::Joined(Connective::All, parts, _) => {
                return parts.into_iter().try_for_each(|part| self.enforce(part));
            }
            Form::Joined(Connective::Any, parts, _) => Clause::new(self.lits(parts)?).into(),
            Form::Joined(Connective::Odd, parts, _) => Parity::odd(self.lits(parts)?).into(),
            Form::Comparison(expr, relation) => self.sum(expr)?.against_zero(relation)?.into(),
            Form::Member(expr, values) => Member {
                x: self.value(expr)?,
                values,
                condition: Condition::Always,
            }
            .into(),
            form @ (Form::Lit(..) | Form::Not(_)) => Clause::new([self.reify(Cond(form))?]).into(),
        };
        self.emit(constraint);
        Ok(())
    }

    fn reify(&mut self, cond: Cond) -> Result<Lit, Stop> {
        let outer = self.definedness.replace(Vec::new());
        let lit = match cond.0 {
            Form::Lit(lit, serial) => lit.about(self.model.own(Int(lit.var(), serial))),
            Form::Not(inner) => !self.reify(*inner)?,
            Form::Comparison(expr, relation) => {
                let linear = self.sum(expr)?.against_zero(relation)?;
                self.reify_linear(linear, None)
            }
            Form::Member(expr, values) => {
                let x = self.value(expr)?;
                self.reify_member(x, values)
            }
            Form::Joined(connective, parts, _) => {
                let lits = self.lits(parts)?;
                match connective {
                    Connective::Any => self.any(lits, None),
                    Connective::All => self.all(lits, None),
                    Connective::Odd => {
                        let is_odd = self.new_lit();
                        self.emit(Parity::odd(lits).when(Condition::Iff(is_odd)));
                        is_odd
                    }
                }
            }
        };
        let needs = std::mem::replace(&mut self.definedness, outer);
        Ok(self.all(needs.into_iter().flatten().chain([lit]), None))
    }

    fn lits(&mut self, conds: Vec<Cond>) -> Result<Vec<Lit>, Stop> {
        conds.into_iter().map(|cond| self.reify(cond)).collect()
    }

    fn sum(&mut self, expr: Expr) -> Result<Sum, Stop> {
        if expr.depth > MAX_DEPTH {
            self.model.refuse(format_args!(
                "an expression nests more than {MAX_DEPTH} deep; give a part of it to `define` or `reify`"
            ));
        } else if expr.has_overflowed {
            return Err(Stop::Overflow);
        }
        let mut sum = Sum {
            terms: Vec::with_capacity(expr.terms.len()),
            constant: expr.constant.into(),
        };
        for (coefficient, atom) in expr.terms {
            let x = match atom {
                Atom::Var(x) => self.model.own(x),
                Atom::Result(operation) => self.apply(*operation)?,
            };
            // Fixed variables stay terms, since their products may not fit the constant.
            match coefficient {
                0 => {}
                i64::MIN => sum.terms.extend([(coefficient / 2, x); 2]),
                _ => sum.terms.push((coefficient, x)),
            }
        }
        Ok(sum)
    }

    fn value(&mut self, expr: Expr) -> Result<IntVar, Stop> {
        let sum = self.sum(expr)?;
        self.var_for(sum)
    }

    fn values(&mut self, items: Vec<Expr>) -> Result<Vec<IntVar>, Stop> {
        items.into_iter().map(|item| self.value(item)).collect()
    }

    /// A variable that equals `x` and is no view.
    fn plain(&mut self, x: IntVar) -> IntVar {
        if x == IntVar::from_index(x.index()) {
            return x;
        }
        let (min, max) = self.wide_bounds(x);
        let plain = self.new_var(min, max);
        self.emit(Linear::new([(1, x), (-1, plain)], Relation::Equals, 0));
        plain
    }

    fn apply(&mut self, operation: Operation) -> Result<IntVar, Stop> {
        Ok(match operation {
            Operation::Truth(cond) => {
                let lit = self.reify(cond)?;
                self.indicator(lit)
            }
            Operation::Binary(operator, x, y) => {
                let (x, y) = (self.value(x)?, self.value(y)?);
                match operator {
                    Operator::Times => self.product(x, y),
                    Operator::Divide => self.truncated(x, y, true),
                    Operator::Remainder => self.truncated(x, y, false),
                    Operator::Power => {
                        let is_defined = self.any([y.at_least(0), x.differs(0)], None);
                        self.power(x, y, is_defined)
                    }
                }
            }
            Operation::Absolute(x) => {
                let x = self.value(x)?;
                self.absolute(x)
            }
            Operation::Maximum(items) => {
                let xs = self.values(items)?;
                self.extreme(xs, true)
            }
            Operation::Minimum(items) => {
                let xs = self.values(items)?;
                self.extreme(xs, false)
            }
            Operation::Element(items, index) => {
                let (index, items) = (self.value(index)?, self.values(items)?);
                self.item(items, index)
            }
        })
    }
}
