//! Membership of a constant set.

use ozspace_spaces::{
    Change, Domains, Fail, IntSet, IntVar, Lit, Network, Premises, Priority, Progress, Propagator,
    Subscriptions, because,
};

use crate::Linearisation;
use crate::family::{Assignment, Condition, Family, Visitor};

/// `x` is one of `values`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    /// The variable.
    pub x: IntVar,
    /// The values that count as members.
    pub values: IntSet,
    /// When it has to hold.
    pub condition: Condition,
}

impl Family for Member {
    fn post(&self, network: &mut Network) {
        let (enforcing, denying) = self.condition.guards();
        post_guarded(network, enforcing, self.x, &self.values);
        if denying != Lit::FALSE {
            post_guarded(network, denying, self.x, &self.values.complement());
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let truth = self.values.contains(assignment.value(self.x));
        self.condition.is_met(truth, assignment)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        let ((enforcing, denying), x) = (self.condition.guards(), self.x);
        if rows.domains.size(x) <= 64 && rows.encode(&[x]) {
            for (guard, is_inside) in [(enforcing, true), (denying, false)] {
                let values = rows
                    .domains
                    .values(x)
                    .filter(|&value| self.values.contains(value) == is_inside);
                rows.clause(values.map(|value| x.equals(value)).chain([!guard]));
            }
        } else if let Some((min, max)) = self.values.bounds() {
            rows.clause([!enforcing, x.at_least(min)]);
            rows.clause([!enforcing, x.at_most(max)]);
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.var(&mut self.x);
        self.condition.visit(visitor);
    }
}

fn post_guarded(network: &mut Network, guard: Lit, x: IntVar, values: &IntSet) {
    if network.is_true(guard) {
        return network.restrict(x, values);
    }
    let domain = network.domain(x);
    let values = values.intersection(&domain);
    let outside = domain.intersection(&values.complement());
    match (values.ranges(), outside.ranges()) {
        (_, []) => {}
        ([], _) => network.tell(!guard),
        (&[(first, last)], _) if first == last => network.post_clause([!guard, x.equals(first)]),
        (_, &[(first, last)]) if first == last => network.post_clause([!guard, x.differs(first)]),
        _ => network.post(GuardedMember { guard, x, values }),
    }
}

/// `guard -> x in values`
struct GuardedMember {
    guard: Lit,
    x: IntVar,
    values: IntSet,
}

impl GuardedMember {
    fn explain_outside(&self, premises: &mut Premises) {
        if let Some(value) = premises.value(self.x) {
            return premises.push(self.x.equals(value));
        }
        premises.bounds(self.x);
        for &(first, last) in self.values.ranges() {
            let (min, max) = (premises.min(self.x), premises.max(self.x));
            premises.holes_between(self.x, first.max(min), last.min(max));
        }
    }
}

impl Propagator for GuardedMember {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.x, Change::Domain);
        to.on_decided(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let meets = |&(first, last): &(i64, i64)| {
            domains
                .next_value(self.x, first)
                .is_some_and(|value| value <= last)
        };
        if domains.is_true(self.guard) {
            domains.restrict(self.x, &self.values, |premises| premises.push(self.guard))?;
        } else if !domains.is_false(self.guard) {
            if self.values.ranges().iter().any(meets) {
                return Ok(Progress::Fixpoint);
            }
            domains.enforce(
                !self.guard,
                because(|premises| self.explain_outside(premises)),
            )?;
        }
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn name(&self) -> &'static str {
        "member"
    }
}
