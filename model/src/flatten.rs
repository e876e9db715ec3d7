//! Turning expressions and conditions into constraints.
//!
//! Every variable made here is a total function of the user's, so the number of solutions stays
//! the same. A partial operation gets a harmless argument where it has no value, and a literal
//! that says where it has one.

use crate::Building;
use ozspace_propagators::{
    Absolute, Clause, Condition, Divide, Element, Linear, Lookup, Maximum, Member, Minimum, Parity,
    Power, Relation, Remainder, Strength, Times,
};
use ozspace_spaces::{INFINITY, IntSet, IntVar, Lit};

use super::cond::{Connective, Form};
use super::expr::{Atom, MAX_DEPTH, Operation, Operator};
use super::{Bool, Cond, Expr, Int, Model};

/// Collects the literals that must hold for an expression to have a value. With `None` it must
/// have one anyway.
type Guards<'a> = Option<&'a mut Vec<Lit>>;

impl Model {
    /// Requires a condition to hold.
    pub fn post(&mut self, cond: impl Into<Cond>) {
        match cond.into().0 {
            Form::Joined(Connective::All, parts, _) => parts.into_iter().for_each(|c| self.post(c)),
            form => self.state(form, Condition::Always, None),
        }
    }

    /// Gives a name to the constraints that `script` adds. Error messages use it.
    pub fn named<T>(&mut self, name: &str, script: impl FnOnce(&mut Model) -> T) -> T {
        let (start, names) = (self.constraints.len(), self.names.len());
        let result = script(self);
        let mut inner = self.names.split_off(names).into_iter().peekable();
        for place in start..self.constraints.len() {
            let own = inner.next_if(|(named, _)| *named == place);
            self.names.push(own.unwrap_or_else(|| (place, name.into())));
        }
        result
    }

    /// A variable that equals an expression: to optimise, to read in a solution, or to use many
    /// times. The expression must have a value.
    pub fn define(&mut self, expr: impl Into<Expr>) -> Int {
        let x = self.var_of(expr);
        if x == IntVar::from_index(x.index()) {
            return self.hand_out(x);
        }
        let plain = self.auxiliary();
        self.add(Linear::new([(1, x), (-1, plain)], Relation::Equals, 0));
        self.hand_out(plain)
    }

    /// A Boolean that is true exactly if the condition holds.
    pub fn reify(&mut self, cond: impl Into<Cond>) -> Bool {
        let lit = self.lit_of(cond);
        let truth = self.indicator(lit);
        Bool(self.hand_out(truth))
    }

    pub(super) fn auxiliary(&mut self) -> IntVar {
        self.int_between(-INFINITY, INFINITY)
    }

    pub(super) fn var_of(&mut self, expr: impl Into<Expr>) -> IntVar {
        self.value(expr.into(), None)
    }

    pub(super) fn vars_of(&mut self, items: impl IntoIterator<Item: Into<Expr>>) -> Vec<IntVar> {
        items.into_iter().map(|item| self.var_of(item)).collect()
    }

    pub(super) fn lit_of(&mut self, cond: impl Into<Cond>) -> Lit {
        match cond.into().0 {
            Form::Lit(lit) => lit,
            Form::Not(inner) => !self.lit_of(*inner),
            form => {
                let (truth, mut guards) = (self.int_between(0, 1).lit(), Vec::new());
                self.state(form, Condition::Iff(truth), Some(&mut guards));
                if guards.is_empty() {
                    return truth;
                }
                self.lit_of(super::all_of(guards.into_iter().chain([truth])))
            }
        }
    }

    /// Adds the constraint for a form, under `Always` or `Iff`.
    fn state(&mut self, form: Form, condition: Condition, guards: Guards) {
        match form {
            Form::Comparison(expr, relation) => {
                let linear = self.linear(expr, relation, guards);
                self.add(linear.when(condition));
            }
            Form::Member(expr, values) => {
                let x = self.value(expr, guards);
                self.add(Member {
                    x,
                    values,
                    condition,
                });
            }
            Form::Joined(connective, parts, _) => {
                let lits: Vec<_> = parts.into_iter().map(|part| self.lit_of(part)).collect();
                match connective {
                    Connective::Any => self.add(Clause::new(lits).when(condition)),
                    Connective::Odd => self.add(Parity::odd(lits).when(condition)),
                    Connective::All => {
                        let some_fails = Clause::new(lits.into_iter().map(|lit| !lit));
                        self.add(some_fails.when(Condition::Iff(!condition.guards().0)));
                    }
                }
            }
            Form::Lit(_) | Form::Not(_) => {
                let lit = self.lit_of(Cond(form));
                self.add(Clause::new([lit]).when(condition));
            }
        }
    }

    /// The expression against 0.
    fn linear(&mut self, expr: Expr, relation: Relation, mut guards: Guards) -> Linear {
        let constant = expr.constant.checked_neg().filter(|_| !expr.has_overflowed);
        if constant.is_none() {
            self.declared.overflow();
        }
        if expr.depth > MAX_DEPTH {
            self.refuse(format_args!(
                "an expression nests more than {MAX_DEPTH} deep; give a part of it to `define` or `reify`"
            ));
        }
        let terms = expr
            .terms
            .into_iter()
            .map(|(coefficient, atom)| match atom {
                Atom::Var(x) => (coefficient, x),
                Atom::Result(operation) => {
                    (coefficient, self.apply(*operation, guards.as_deref_mut()))
                }
            });
        Linear::new(terms, relation, constant.unwrap_or(0))
    }

    fn value(&mut self, expr: Expr, guards: Guards) -> IntVar {
        if let Some(constant) = expr.as_constant() {
            return self.constant(constant);
        }
        let mut linear = self.linear(expr, Relation::Equals, guards);
        if let ([(sign @ (1 | -1), x)], offset) = (&linear.terms[..], -linear.constant)
            && let Some(view) = (self.declared).shifted(if *sign < 0 { -*x } else { *x }, offset)
        {
            return view;
        }
        let result = self.auxiliary();
        linear.terms.push((-1, result));
        self.add(linear);
        result
    }

    fn values(&mut self, items: Vec<Expr>, mut guards: Guards) -> Vec<IntVar> {
        let items = items.into_iter();
        items
            .map(|item| self.value(item, guards.as_deref_mut()))
            .collect()
    }

    /// A variable that is 1 if the literal holds, and 0 otherwise.
    fn indicator(&mut self, lit: Lit) -> IntVar {
        let x = lit.var();
        if lit == x.lit() && self.declared.bounds(x) == (0, 1) {
            return x;
        }
        let truth = self.int_between(0, 1);
        self.add(Clause::new([lit]).when(Condition::Iff(truth.lit())));
        truth
    }

    fn apply(&mut self, operation: Operation, mut guards: Guards) -> IntVar {
        let strength = Strength::Default;
        match operation {
            Operation::Truth(cond) => {
                let lit = self.lit_of(cond);
                self.indicator(lit)
            }
            Operation::Binary(operator, x, y) => {
                let x = self.value(x, guards.as_deref_mut());
                let y = self.value(y, guards.as_deref_mut());
                self.binary(operator, x, y, guards)
            }
            Operation::Absolute(x) => {
                let (x, result) = (self.value(x, guards), self.auxiliary());
                self.add(Absolute {
                    x,
                    result,
                    strength,
                });
                result
            }
            Operation::Maximum(items)
            | Operation::Minimum(items)
            | Operation::Element(items, _)
                if items.is_empty() =>
            {
                match guards {
                    Some(guards) => guards.push(Lit::FALSE),
                    None => self.post(false),
                }
                IntVar::ZERO
            }
            Operation::Maximum(items) => {
                let (xs, result) = (self.values(items, guards), self.auxiliary());
                self.add(Maximum { xs, result });
                result
            }
            Operation::Minimum(items) => {
                let (xs, result) = (self.values(items, guards), self.auxiliary());
                self.add(Minimum { xs, result });
                result
            }
            Operation::Element(items, index) => self.element(items, index, guards),
        }
    }

    fn binary(&mut self, operator: Operator, x: IntVar, y: IntVar, guards: Guards) -> IntVar {
        let can_be_zero = |x| self.declared.contains(x, 0);
        let (x, y) = match (operator, guards) {
            (Operator::Divide | Operator::Remainder, Some(guards)) if can_be_zero(y) => {
                (x, self.nudged(y, y.equals(0).into(), guards))
            }
            (Operator::Power, Some(guards)) if can_be_zero(x) && self.declared.min(y) < 0 => {
                let is_pole = Cond::from(x.equals(0)) & y.at_most(-1);
                (self.nudged(x, is_pole, guards), y)
            }
            _ => (x, y),
        };
        let result = self.auxiliary();
        match operator {
            Operator::Times => self.add(Times { x, y, result }),
            Operator::Divide => self.add(Divide { x, y, result }),
            Operator::Remainder => self.add(Remainder { x, y, result }),
            Operator::Power => self.add(Power { x, y, result }),
        }
        result
    }

    /// `x`, but 1 in place of a 0 at which the operation has no value.
    fn nudged(&mut self, x: IntVar, is_undefined: Cond, guards: &mut Vec<Lit>) -> IntVar {
        let is_undefined = self.lit_of(is_undefined);
        guards.push(!is_undefined);
        self.var_of(Cond::from(is_undefined) + x)
    }

    fn element(&mut self, items: Vec<Expr>, index: Expr, mut guards: Guards) -> IntVar {
        let last = items.len() as i64 - 1;
        let mut index = self.value(index, guards.as_deref_mut());
        let (min, max) = self.declared.bounds(index);
        if let Some(guards) = guards.as_deref_mut().filter(|_| min < 0 || max > last) {
            let is_inside =
                Cond::from(self.lit_of(Expr::from(index).is_in(IntSet::from(0..=last))));
            let safe = self.int_between(0, last);
            self.post(is_inside.clone().implies(Expr::from(safe).eq(index)));
            self.post(is_inside.clone() | safe.at_most(0));
            guards.push(self.lit_of(is_inside));
            index = safe;
        }
        let (first, result) = (0, self.auxiliary());
        match items.iter().map(Expr::as_constant).collect() {
            Some(values) => self.add(Lookup {
                index,
                first,
                values,
                result,
            }),
            None => {
                let items = self.values(items, guards);
                self.add(Element {
                    index,
                    first,
                    items,
                    result,
                    strength: Strength::Default,
                });
            }
        }
        result
    }
}
