//! Removing the Booleans that flattening introduces to name comparisons.

use std::sync::atomic::AtomicBool;

use fixedbitset::FixedBitSet;
use ozspace_propagators::{Clause, Condition, Constraint, Family, Visitor};
use ozspace_spaces::{IntVar, Lit};

use super::variables::Variables;
use super::{MAX_ROUNDS, go_on};

/// Replaces each `b` with `b <-> x = k` or `b <-> x <= k` by that comparison.
pub(super) fn replace_reified_comparisons(
    constraints: &mut Vec<Constraint>,
    variables: &mut Variables,
) {
    constraints.retain(|constraint| {
        let Constraint::Clause(Clause {
            lits,
            condition: Condition::Iff(lit),
        }) = constraint
        else {
            return true;
        };
        let &[body] = &lits[..] else { return true };
        let (body, lit) = (variables.resolve_lit(body), variables.resolve_lit(*lit));
        !define_either(body, lit, variables)
    });
}

/// Has one of two equivalent, resolved literals stand for the other, if just one is a Boolean.
fn define_either(a: Lit, b: Lit, variables: &mut Variables) -> bool {
    match (variables.is_boolean(a), variables.is_boolean(b)) {
        (true, false) => variables.define(a, b),
        (false, true) => variables.define(b, a),
        _ => return false,
    }
    true
}

/// Gives a value to hidden Booleans that half reification leaves free.
///
/// If the only constraint that gains from `p` being true is the clause `p | other`, any solution
/// stays one with `p = !other`. If none gains, `p` can be false. Both lose solutions, but only
/// ones that differ in `p` alone.
pub(super) fn settle_free_guards(
    constraints: &mut Vec<Constraint>,
    variables: &mut Variables,
    visible: &[IntVar],
    interrupt: &AtomicBool,
) -> Option<()> {
    for _ in 0..MAX_ROUNDS {
        let mut gains = Gains(vec![[0; 2]; variables.count()]);
        for &x in visible {
            gains.var(&mut variables.resolve(x));
        }
        for constraint in constraints.iter_mut() {
            go_on(interrupt)?;
            constraint.visit(variables);
            gains.count(constraint);
        }
        // A variable takes part in one replacement a round, since that outdates its counts.
        let mut touched = FixedBitSet::with_capacity(variables.count());
        constraints.retain(|constraint| {
            let Constraint::Clause(Clause {
                lits,
                condition: Condition::Always,
            }) = constraint
            else {
                return true;
            };
            let &[a, b] = &lits[..] else { return true };
            ![(a, b), (b, a)].into_iter().any(|(p, other)| {
                let (own, others) = (p.var().index(), other.var().index());
                let is_stale = touched[own] || (touched[others] && variables.is_boolean(other));
                let is_replaced = variables.is_boolean(p)
                    && gains.of(p) == 1
                    && !is_stale
                    && own != others
                    && (variables.merge_lits(p, !other) || define_either(p, !other, variables));
                if is_replaced {
                    touched.extend([own, others]);
                }
                is_replaced
            })
        });
        for index in touched.zeroes() {
            let x = IntVar::from_index(index);
            let high = x.at_least(variables.declared.max(x));
            if variables.is_boolean(high) && (gains.of(high) == 0) != (gains.of(!high) == 0) {
                variables
                    .declared
                    .tell(if gains.of(high) == 0 { !high } else { high });
            }
        }
        if touched.count_ones(..) <= constraints.len() / 1000 {
            break;
        }
    }
    Some(())
}

/// For each Boolean and each of its values, how many constraints gain from it. The counts stop
/// at 255, and those for other variables mean nothing.
struct Gains(Vec<[u8; 2]>);

impl Gains {
    fn count(&mut self, constraint: &mut Constraint) {
        match constraint {
            Constraint::Clause(Clause {
                lits,
                condition: Condition::Always,
            }) => {
                lits.iter().for_each(|&lit| self.add(lit));
            }
            Constraint::Linear(linear) => {
                linear.terms.iter_mut().for_each(|(_, x)| self.var(x));
                self.count_condition(linear.condition);
            }
            Constraint::Member(member) => {
                self.var(&mut member.x);
                self.count_condition(member.condition);
            }
            other => other.visit(self),
        }
    }

    fn count_condition(&mut self, condition: Condition) {
        let (enforcing, denying) = condition.guards();
        self.add(!enforcing);
        self.add(!denying);
    }

    fn add(&mut self, lit: Lit) {
        let count = &mut self.0[lit.var().index()][usize::from(lit < !lit)];
        *count = count.saturating_add(1);
    }

    fn of(&self, lit: Lit) -> u8 {
        self.0[lit.var().index()][usize::from(lit < !lit)]
    }
}

impl Visitor for Gains {
    fn var(&mut self, x: &mut IntVar) {
        self.0[x.index()] = [u8::MAX; 2];
    }

    fn lit(&mut self, lit: &mut Lit) {
        self.var(&mut lit.var());
    }
}
