//! Simplifying one constraint at a time.

use ozspace_propagators::{
    Clause, Condition, Constraint, Family, Linear, Member, Parity, Relation,
};
use ozspace_spaces::{IntVar, Lit};

use super::variables::Variables;

/// What is left of a constraint.
enum Rewritten {
    /// The variables now say it all.
    Gone,
    Kept,
    Became(Constraint),
}

/// Simplifies a constraint, and says whether anything of it is left.
pub(super) fn is_needed(constraint: &mut Constraint, variables: &mut Variables) -> bool {
    loop {
        constraint.visit(variables);
        let rewritten = match constraint {
            Constraint::Linear(linear) => rewrite_linear(linear, variables),
            Constraint::Clause(clause) => rewrite_clause(clause, variables),
            Constraint::Parity(parity) => rewrite_parity(parity),
            Constraint::Member(member) => rewrite_member(member, variables),
            _ => Rewritten::Kept,
        };
        match rewritten {
            Rewritten::Gone => return false,
            Rewritten::Kept => return true,
            Rewritten::Became(simpler) => *constraint = simpler,
        }
    }
}

fn rewrite_linear(linear: &mut Linear, variables: &mut Variables) -> Rewritten {
    match linear.condition {
        Condition::If(Lit::FALSE) => return Rewritten::Gone,
        Condition::If(Lit::TRUE) | Condition::Iff(Lit::TRUE) => {
            linear.condition = Condition::Always
        }
        Condition::Iff(Lit::FALSE) => negate(linear),
        _ => {}
    }
    if let Some(clause) = linear.normalise(&variables.declared) {
        return Rewritten::Became(clause.into());
    }
    let [(1, x), (1, y)] = linear.terms[..] else {
        return Rewritten::Kept;
    };
    let domains = &variables.declared;
    // Numbers near the limits of `i64` leave a constraint out of normal form.
    let is_normal = |x: IntVar| x.offset() == 0 && !domains.is_fixed(x);
    if !is_normal(x) || !is_normal(y) || x.index() == y.index() {
        return Rewritten::Kept;
    }
    let (x_high, y_high) = (x.at_least(domains.max(x)), y.at_least(domains.max(y)));
    let is_one_of_two = variables.is_boolean(x_high)
        && variables.is_boolean(y_high)
        && domains.min(x) + domains.max(y) == linear.constant;
    match (linear.relation, linear.condition) {
        (Relation::Equals, Condition::Always) if variables.merge(x, y, linear.constant) => {
            Rewritten::Gone
        }
        (Relation::Equals | Relation::Differs, condition) if is_one_of_two => {
            let other = if linear.relation == Relation::Equals {
                y_high
            } else {
                !y_high
            };
            Rewritten::Became(Parity::odd([x_high, other]).when(condition).into())
        }
        _ => Rewritten::Kept,
    }
}

/// Makes a constraint that must not hold into one that must.
fn negate(linear: &mut Linear) {
    match linear.relation {
        Relation::Equals => linear.relation = Relation::Differs,
        Relation::Differs => linear.relation = Relation::Equals,
        Relation::AtMost => {
            linear.terms.iter_mut().for_each(|(_, x)| *x = -*x);
            linear.constant = !linear.constant;
        }
    }
    linear.condition = Condition::Always;
}

/// Leaves a clause unconditional or reified. One reified literal is an equivalence.
fn rewrite_clause(clause: &mut Clause, variables: &mut Variables) -> Rewritten {
    match clause.condition {
        Condition::If(guard) | Condition::Iff(guard @ Lit::TRUE) => {
            clause.lits.push(!guard);
            clause.condition = Condition::Always;
        }
        Condition::Iff(Lit::FALSE) => {
            clause
                .lits
                .iter()
                .for_each(|&lit| variables.declared.tell(!lit));
            return Rewritten::Gone;
        }
        _ => {}
    }
    let lits = &mut clause.lits;
    lits.retain(|&lit| lit != Lit::FALSE);
    lits.sort_unstable();
    lits.dedup();
    let is_true = lits
        .iter()
        .any(|&lit| lit == Lit::TRUE || lits.binary_search(&!lit).is_ok());
    let truth = match lits[..] {
        _ if is_true => Lit::TRUE,
        [] => Lit::FALSE,
        [only] => only,
        _ => return Rewritten::Kept,
    };
    let reified = match clause.condition {
        Condition::Iff(lit) => lit,
        _ => Lit::TRUE,
    };
    if variables.merge_lits(truth, reified) {
        return Rewritten::Gone;
    }
    // One spelling for each equivalence lets two Booleans for one comparison be found.
    let (body, lit) = if variables.is_boolean(truth) {
        (reified, truth)
    } else {
        (truth, reified)
    };
    let (body, lit) = if body < !body {
        (body, lit)
    } else {
        (!body, !lit)
    };
    (clause.lits[0], clause.condition) = (body, Condition::Iff(lit));
    Rewritten::Kept
}

fn rewrite_parity(parity: &mut Parity) -> Rewritten {
    if let Condition::Iff(lit) = parity.condition {
        parity.lits.push(!lit);
        parity.condition = Condition::Always;
    }
    let is_flipped = parity.lits.iter().filter(|&&lit| lit == Lit::TRUE).count() % 2 == 1;
    parity
        .lits
        .retain(|&lit| lit != Lit::TRUE && lit != Lit::FALSE);
    if is_flipped {
        match parity.lits.first_mut() {
            Some(first) => *first = !*first,
            None => return Rewritten::Gone,
        }
    }
    let clause = match (&parity.lits[..], parity.condition) {
        (_, Condition::If(Lit::FALSE)) => return Rewritten::Gone,
        ([] | [_], condition) => Clause::new(parity.lits.drain(..)).when(condition),
        (&[a, b], Condition::Always | Condition::If(Lit::TRUE)) => {
            Clause::new([a]).when(Condition::Iff(!b))
        }
        _ => return Rewritten::Kept,
    };
    Rewritten::Became(clause.into())
}

fn rewrite_member(member: &mut Member, variables: &mut Variables) -> Rewritten {
    let x = member.x;
    match member.condition.guards() {
        (Lit::TRUE, _) => variables.declared.restrict(x, &member.values),
        (_, Lit::TRUE) => variables.declared.restrict(x, &member.values.complement()),
        (Lit::FALSE, _) => {}
        _ => {
            let domain = variables.declared.domain(x);
            let inside = domain.intersection(&member.values).bounds();
            let outside = domain.intersection(&member.values.complement()).bounds();
            let lit = match (inside, outside) {
                (None, _) => Lit::FALSE,
                (_, None) => Lit::TRUE,
                (Some((_, max)), Some((above, _))) if max < above => x.at_most(max),
                (Some((min, _)), Some((_, below))) if below < min => x.at_least(min),
                (Some((min, max)), _) if min == max => x.equals(min),
                (_, Some((min, max))) if min == max => x.differs(min),
                _ => return Rewritten::Kept,
            };
            return Rewritten::Became(Clause::new([lit]).when(member.condition).into());
        }
    }
    Rewritten::Gone
}
