//! Booleans that only report on a comparison.
//!
//! Programs name many comparisons that nothing turns out to need. Such a Boolean makes every move
//! of a local search take two steps, so it is left out and worked out from each solution.

use ozspace_propagators::{Condition, Constraint, Family, Linear, Relation, Visitor};
use ozspace_spaces::{IntVar, Lit, Network};

/// The literal holds exactly if the comparison does.
pub struct Report(pub Lit, Linear);

impl Report {
    /// The value of the Boolean.
    pub fn value(&self, value_of: impl Fn(IntVar) -> i64) -> i64 {
        let Report(
            lit,
            Linear {
                terms,
                relation,
                constant,
                ..
            },
        ) = self;
        let products = terms
            .iter()
            .map(|&(factor, x)| i128::from(factor) * i128::from(value_of(x)));
        let order = products.sum::<i128>().cmp(&(*constant).into());
        let holds = match relation {
            Relation::AtMost => order.is_le(),
            Relation::Equals => order.is_eq(),
            Relation::Differs => order.is_ne(),
        };
        (holds == lit.accepts(1)).into()
    }
}

/// By variable, how often it is mentioned, up to 255.
struct Mentions(Vec<u8>);

impl Visitor for Mentions {
    fn var(&mut self, x: &mut IntVar) {
        self.0[x.index()] = self.0[x.index()].saturating_add(1);
    }

    fn lit(&mut self, lit: &mut Lit) {
        self.var(&mut lit.var());
    }
}

/// Takes out the reified comparisons whose Boolean is in no other constraint and is not `needed`.
/// In the network it is then fixed, so that it does not count as a choice.
pub fn take(
    constraints: &mut Vec<Constraint>,
    network: &mut Network,
    needed: impl Iterator<Item = IntVar>,
) -> Vec<Report> {
    let mut mentions = Mentions(vec![0; network.var_count()]);
    needed.for_each(|mut x| mentions.var(&mut x));
    constraints
        .iter_mut()
        .for_each(|constraint| constraint.visit(&mut mentions));
    let mut reports = Vec::new();
    constraints.retain(|constraint| match constraint {
        Constraint::Linear(
            linear @ Linear {
                condition: Condition::Iff(lit),
                ..
            },
        ) if mentions.0[lit.var().index()] == 1 && !network.is_fixed(lit.var()) => {
            network.tell(*lit);
            reports.push(Report(*lit, linear.clone()));
            false
        }
        _ => true,
    });
    reports
}
