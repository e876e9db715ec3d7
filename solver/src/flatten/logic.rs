//! Literals for conditions. Where a target is given, the literal is made equivalent to it.

use easy_ext::ext;
use ozspace_propagators::{Clause, Condition, Linear, Member, Relation};
use ozspace_spaces::{IntSet, IntVar, Lit};

use super::Sink;

/// Building conditions.
#[ext(Logic)]
pub impl<S: Sink> S {
    /// The literal of a new Boolean.
    fn new_lit(&mut self) -> Lit {
        self.network().new_var(0, 1).lit()
    }

    /// Makes a literal the same as the target, if there is one.
    fn tie(&mut self, lit: Lit, target: Option<Lit>) -> Lit {
        if let Some(target) = target.filter(|&target| target != lit) {
            self.emit(Clause::new([lit]).when(Condition::Iff(target)));
        }
        lit
    }

    /// A literal for a disjunction, which is the target if there is one.
    fn any(&mut self, lits: impl IntoIterator<Item = Lit>, target: Option<Lit>) -> Lit {
        let network = self.network();
        let lits: Vec<_> = lits
            .into_iter()
            .filter(|&lit| !network.is_false(lit))
            .collect();
        match lits[..] {
            _ if lits.iter().any(|&lit| network.is_true(lit)) => self.tie(Lit::TRUE, target),
            [] => self.tie(Lit::FALSE, target),
            [only] => self.tie(only, target),
            _ => {
                let result = target.unwrap_or_else(|| self.new_lit());
                self.emit(Clause::new(lits).when(Condition::Iff(result)));
                result
            }
        }
    }

    /// A literal for a conjunction.
    fn all(&mut self, lits: impl IntoIterator<Item = Lit>, target: Option<Lit>) -> Lit {
        !self.any(lits.into_iter().map(|lit| !lit), target.map(|lit| !lit))
    }

    /// A literal for a linear constraint.
    fn reify_linear(&mut self, linear: Linear, target: Option<Lit>) -> Lit {
        if let [(sign @ (1 | -1), x)] = linear.terms[..]
            && linear.constant.unsigned_abs() < 1 << 60
        {
            let x = if sign == 1 { x } else { -x };
            let lit = match linear.relation {
                Relation::AtMost => x.at_most(linear.constant),
                Relation::Equals => x.equals(linear.constant),
                Relation::Differs => x.differs(linear.constant),
            };
            return self.tie(lit, target);
        }
        let result = target.unwrap_or_else(|| self.new_lit());
        self.emit(linear.when(Condition::Iff(result)));
        result
    }

    /// A literal for a comparison whose operations have values only where all of `needs` hold.
    fn reify_partial(&mut self, linear: Linear, needs: Vec<Lit>, target: Option<Lit>) -> Lit {
        if needs.is_empty() {
            return self.reify_linear(linear, target);
        }
        let holds = self.reify_linear(linear, None);
        self.all(needs.into_iter().chain([holds]), target)
    }

    /// A literal for `x` being one of the values.
    fn reify_member(&mut self, x: IntVar, values: IntSet) -> Lit {
        let result = self.new_lit();
        self.emit(Member {
            x,
            values,
            condition: Condition::Iff(result),
        });
        result
    }

    /// A variable that is 1 if the literal holds, and 0 otherwise.
    fn indicator(&mut self, lit: Lit) -> IntVar {
        let x = lit.var();
        if lit == x.lit() && self.network().bounds(x) == (0, 1) {
            return x;
        }
        let truth = self.new_lit();
        self.tie(lit, Some(truth));
        truth.var()
    }

    /// Demands what an operation needs to have a value, or notes it.
    fn require(&mut self, lit: Lit) {
        let holds = self.network().is_true(lit);
        match self.definedness() {
            _ if holds => {}
            Some(needs) => needs.push(lit),
            None => self.emit(Clause::new([lit])),
        }
    }
}
