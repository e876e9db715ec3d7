//! Keeping two domains the same.

use super::Network;
use crate::fd::domains::{Domains, Fail, Lazy, Premises, because};
use crate::fd::lit::Lit;
use crate::fd::network::{Aliases, Inequalities, Subscriptions};
use crate::fd::propagator::{Change, Priority, Progress, Propagator};
use crate::fd::var::IntVar;

impl Network {
    /// Posts that `x = y` if `guard` holds, on whole domains.
    pub fn post_equal(&mut self, guard: Lit, x: IntVar, y: IntVar) {
        match (self.simplest(guard), self.value(x), self.value(y)) {
            (Lit::FALSE, ..) => {}
            (guard, Some(value), _) => self.post_clause([!guard, y.equals(value)]),
            (guard, _, Some(value)) => self.post_clause([!guard, x.equals(value)]),
            (Lit::TRUE, ..) => self.equate(x, y),
            (guard, ..) => self.link(guard, x, y),
        }
    }

    pub(super) fn link(&mut self, guard: Lit, x: IntVar, y: IntVar) {
        if let Some(gap) = self.program.aliases.difference(x, y) {
            self.post_clause([!guard, Lit::from(gap == 0)]);
        } else if x.index() == y.index() {
            // `v + a = -v + b` has one solution at most.
            let twice = x.offset() + y.offset();
            let meeting = if twice % 2 == 0 {
                x.equals(twice / 2)
            } else {
                Lit::FALSE
            };
            self.post_clause([!guard, meeting]);
        } else {
            self.post(Equal { guard, x, y });
        }
    }
}

/// `guard -> x = y`
struct Equal {
    guard: Lit,
    x: IntVar,
    y: IntVar,
}

impl Equal {
    /// Removes from `to` what `from` lacks.
    fn follow(&self, from: IntVar, to: IntVar, domains: &mut Domains) -> Result<(), Fail> {
        let (min, max) = domains.bounds(from);
        domains.set_min(to, min, [self.guard, from.at_least(min)])?;
        domains.set_max(to, max, [self.guard, from.at_most(max)])?;
        let (min, max) = domains.bounds(to);
        if max.abs_diff(min) < 64 {
            let hint = Lazy((to == self.x).into());
            return domains.remove_window(to, min, !domains.window(from, min), hint);
        }
        let mut value = min;
        while value <= domains.max(to) {
            let Some(next) = domains.next_value(from, value) else {
                break;
            };
            if value < next {
                domains.remove_range(to, value, next - 1, |premises| {
                    premises.push(self.guard);
                    premises.absent(from, value, next - 1);
                })?;
            }
            value = domains.run_end(from, next) + 1;
        }
        Ok(())
    }

    fn share_a_value(&self, domains: &Domains) -> bool {
        let (x, y) = (self.x, self.y);
        let mut candidate = Some(domains.min(x).max(domains.min(y)));
        while let Some(from) = candidate {
            if domains.window(x, from) & domains.window(y, from) != 0 {
                return true;
            }
            candidate = domains
                .next_value(x, from + 64)
                .and_then(|v| domains.next_value(y, v));
        }
        false
    }

    fn explain_apart(&self, premises: &mut Premises) {
        let (x, y) = (self.x, self.y);
        for (a, b) in [(x, y), (y, x)] {
            if let Some(value) = premises.value(a) {
                premises.push(a.equals(value));
                return premises.push(b.differs(value));
            }
            if premises.max(a) < premises.min(b) {
                premises.upper(a);
                return premises.push(b.at_least(premises.max(a) + 1));
            }
        }
        let (min, max) = (
            premises.min(x).max(premises.min(y)),
            premises.max(x).min(premises.max(y)),
        );
        premises.lower(if premises.min(x) == min { x } else { y });
        premises.upper(if premises.max(x) == max { x } else { y });
        premises.holes_between(x, min, max);
        premises.holes_between(y, min, max);
    }
}

impl Propagator for Equal {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&[self.x, self.y], Change::Domain);
        to.on_decided(self.guard);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let (x, y) = (self.x, self.y);
        if domains.is_false(self.guard) {
            return Ok(Progress::Entailed);
        }
        if !domains.is_true(self.guard) {
            if self.share_a_value(domains) {
                return Ok(Progress::Fixpoint);
            }
            domains.enforce(
                !self.guard,
                because(|premises| self.explain_apart(premises)),
            )?;
            return Ok(Progress::Entailed);
        }
        self.follow(x, y, domains)?;
        self.follow(y, x, domains)?;
        Ok(match domains.is_fixed(x) && domains.is_fixed(y) {
            true => Progress::Entailed,
            false => Progress::Fixpoint,
        })
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let (from, to) = if hint == 1 {
            (self.y, self.x)
        } else {
            (self.x, self.y)
        };
        premises.push(self.guard);
        match premises.goal().as_removal_from(to) {
            Some(value) => premises.push(from.differs(value)),
            None => premises.all_domains(),
        }
    }

    fn inequalities(&self, to: &mut Inequalities) {
        to.same(&[self.guard], self.x, self.y);
    }

    fn tolerates(&self, aliases: &Aliases) -> bool {
        self.guard != Lit::TRUE
            || aliases
                .difference(self.x, self.y)
                .is_none_or(|gap| gap == 0)
    }

    fn name(&self) -> &'static str {
        "equal"
    }
}
