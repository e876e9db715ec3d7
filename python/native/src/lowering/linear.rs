//! Linear and Boolean constraints, and the functions of expressions.

use ozspace_propagators::{Clause, Condition, Linear, Member, Parity, Relation};
use ozspace_solver::flatten::{Functions, Logic, Sink, Sum};
use ozspace_spaces::{Comparison, IntSet, IntVar, Lit};
use rustc_hash::FxHashMap;

use super::{Lowering, when};
use crate::problem::{Connective, Function, Kind, Problem};

/// The values that a valid sum of terms can reach, as far as its bounds tell.
fn reach(terms: &[(i64, IntVar)], problem: &Problem) -> (i64, i64) {
    let (min, max) = problem.bounds(terms);
    (min as i64, max as i64)
}

/// By place, the other of two statements that say `b -> c` and `not b -> not c`.
///
/// That is how `cp_model` names a comparison. As one reified constraint, presolve can replace the
/// Boolean by the comparison, or merge it with another name for the same.
pub fn halves(problem: &Problem) -> FxHashMap<usize, usize> {
    let (mut waiting, mut halves) = (FxHashMap::default(), FxHashMap::default());
    for (place, statement) in problem.statements.iter().enumerate() {
        let (Kind::Linear(terms, values), &[guard]) = (&statement.kind, &statement.enforcement[..])
        else {
            continue;
        };
        let is_opposite = |(_, others): &(usize, &IntSet)| {
            let (min, max) = reach(terms, problem);
            let all = IntSet::from(min..=max);
            all.intersection(values) == all.intersection(&others.complement())
        };
        match waiting.get(&(!guard, terms)).copied().filter(is_opposite) {
            Some((other, _)) => {
                waiting.remove(&(!guard, terms));
                halves.extend([(place, other), (other, place)]);
            }
            None => _ = waiting.insert((guard, terms), (place, values)),
        }
    }
    halves
}

impl Lowering {
    pub(super) fn linear(
        &mut self,
        terms: &[(i64, IntVar)],
        values: &IntSet,
        condition: Condition,
        problem: &Problem,
    ) {
        let (min, max) = reach(terms, problem);
        let (all, others) = (IntSet::from(min..=max), values.complement());
        let (inside, outside) = (all.intersection(values), all.intersection(&others));
        let linear = |sign: i64, relation, constant: i64| {
            let terms = terms.iter().map(|&(factor, x)| (sign * factor, x));
            Linear::new(terms, relation, sign * constant).when(condition)
        };
        // The negation of `a + b = 2` over Booleans should be a clause, and no disequality.
        let is_one_sided =
            |value| matches!(condition, Condition::Iff(_)) && (value == min || value == max);
        match (inside.ranges(), outside.ranges()) {
            (_, []) => self.emit(Clause::new([Lit::TRUE]).when(condition)),
            ([], _) => self.emit(Clause::new([]).when(condition)),
            (&[(only, _)], _) if values.size() == 1 && !is_one_sided(only) => {
                self.emit(linear(1, Relation::Equals, only))
            }
            (&[(low, high)], _) if low == min => self.emit(linear(1, Relation::AtMost, high)),
            (&[(low, high)], _) if high == max => self.emit(linear(-1, Relation::AtMost, low)),
            (_, &[(low, high)]) if low == high => self.emit(linear(1, Relation::Differs, low)),
            (&[(low, high)], _) if !matches!(condition, Condition::Iff(_)) => {
                self.emit(linear(1, Relation::AtMost, high));
                self.emit(linear(-1, Relation::AtMost, low));
            }
            _ => {
                let (x, values) = (self.total(terms.iter().copied(), 0), inside);
                self.emit(Member {
                    x,
                    values,
                    condition,
                });
            }
        }
    }

    pub(super) fn logic(&mut self, connective: Connective, lits: &[Lit], enforcement: &[Lit]) {
        let excuses = enforcement.iter().map(|&lit| !lit);
        let relation = match connective {
            Connective::Or => return self.clause(lits.iter().copied().chain(excuses)),
            Connective::And => {
                return lits
                    .iter()
                    .for_each(|&lit| self.clause(excuses.clone().chain([lit])));
            }
            Connective::Xor => None,
            Connective::AtMostOne => Some(Relation::AtMost),
            Connective::ExactlyOne => Some(Relation::Equals),
        };
        let condition = when(self.all(enforcement.iter().copied(), None));
        match relation {
            None => self.emit(Parity::odd(lits.iter().copied()).when(condition)),
            Some(relation) => {
                let terms: Vec<_> = lits.iter().map(|&lit| (1, self.number(lit))).collect();
                self.emit(Linear::new(terms, relation, 1).when(condition));
            }
        }
    }

    /// 1 if a literal of the user's holds, and otherwise 0.
    pub(super) fn number(&mut self, lit: Lit) -> IntVar {
        match lit.comparison() {
            _ if lit.var() == IntVar::ZERO => IntVar::constant(lit.accepts(0).into()),
            Comparison::AtLeast => lit.var(),
            _ => self.total([(-1, lit.var())], 1),
        }
    }

    pub(super) fn function(
        &mut self,
        function: Function,
        target: &Sum,
        arguments: &[Sum],
        guard: Lit,
    ) {
        let mut xs = self.vars(arguments);
        self.definedness = (guard != Lit::TRUE).then(Vec::new);
        let result = match function {
            Function::Minimum => self.extreme(xs, false),
            Function::Maximum => self.extreme(xs, true),
            Function::Absolute => self.absolute(xs[0]),
            Function::Product => {
                let product = xs.into_iter().reduce(|x, y| self.product(x, y));
                product.unwrap_or(IntVar::constant(1))
            }
            Function::Quotient => self.truncated(xs[0], xs[1], true),
            Function::Remainder => self.truncated(xs[0], xs[1], false),
            Function::Element => {
                let index = xs.remove(0);
                self.item(xs, index)
            }
        };
        for need in self.definedness.take().into_iter().flatten() {
            self.clause([!guard, need]);
        }
        let terms = target.terms.iter().copied().chain([(-1, result)]);
        let constant = -target.constant as i64;
        self.emit(Linear::new(terms, Relation::Equals, constant).when(when(guard)));
    }
}
