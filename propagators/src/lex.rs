//! Lexicographic order.

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Cell, Change, Domains, Fail, INFINITY, IntVar, Lazy, Lit, Network, Premises, Priority,
    Progress, Propagator, Subscriptions,
};

use crate::family::{Assignment, Condition, Family, Visitor};

/// `xs` is lexicographically at most `ys`, or less if strict. A proper prefix is less.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lex {
    /// The lesser sequence.
    pub xs: Vec<IntVar>,
    /// The greater sequence.
    pub ys: Vec<IntVar>,
    /// Whether they must differ.
    pub is_strict: bool,
    /// When it has to hold.
    pub condition: Condition,
}

impl Family for Lex {
    fn post(&self, network: &mut Network) {
        let (enforcing, denying) = self.condition.guards();
        post_lex(network, enforcing, &self.xs, &self.ys, self.is_strict);
        post_lex(network, denying, &self.ys, &self.xs, !self.is_strict);
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let (xs, ys) = (assignment.values(&self.xs), assignment.values(&self.ys));
        let truth = xs < ys || (xs == ys && !self.is_strict);
        self.condition.is_met(truth, assignment)
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
        visitor.vars(&mut self.ys);
        self.condition.visit(visitor);
    }
}

fn post_lex(network: &mut Network, guard: Lit, xs: &[IntVar], ys: &[IntVar], is_strict: bool) {
    let is_strict = xs.len() + usize::from(is_strict) > ys.len();
    let pairs = xs.iter().copied().zip(ys.iter().copied());
    let pairs: Box<[_]> = pairs.filter(|(x, y)| x != y).collect();
    match (network.simplest(guard), &pairs[..]) {
        (Lit::FALSE, _) => {}
        (guard, []) => network.post_clause([!guard, (!is_strict).into()]),
        (guard, &[(x, y)]) => network.post_at_most(guard, x, is_strict.into(), y),
        (guard, _) => {
            let first_open = network.new_cells([0]).at(0);
            network.post(Ordered {
                pairs,
                is_strict,
                guard,
                first_open,
            });
        }
    }
}

/// `guard -> xs <= ys`. It needs only the lower bounds of `xs` and the upper bounds of `ys`.
struct Ordered {
    pairs: Box<[(IntVar, IntVar)]>,
    is_strict: bool,
    guard: Lit,
    /// Before this pair, no `x` can be less than its `y`.
    first_open: Cell,
}

/// The hint for denying the guard. Any other is the place of a pair, then a bit for pruning `y`
/// rather than `x`, then a bit for the pair having to differ.
const GUARD: u32 = u32::MAX;

impl Ordered {
    /// Whether the pairs from `from` on are out of order, whatever their values.
    #[inline]
    fn is_violated(&self, domains: &Domains, from: usize) -> bool {
        let mut corners =
            (self.pairs[from..].iter()).map(|&(x, y)| (domains.min(x), domains.max(y)));
        (corners.find(|(min, max)| min != max)).map_or(self.is_strict, |(min, max)| min > max)
    }

    /// Adds that no `x` could be less than its `y`, up to the first that had to be greater.
    fn explain_no_less(pairs: &[(IntVar, IntVar)], premises: &mut Premises) {
        for &(x, y) in pairs {
            let (min, max) = (premises.min(x), premises.max(y));
            premises.push(y.at_most(max));
            premises.push(x.at_least(min.min(max + 1)));
            if min > max {
                return;
            }
        }
    }
}

impl Propagator for Ordered {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_true(self.guard);
        for &(x, y) in &self.pairs {
            to.on(x, Change::Min);
            to.on(y, Change::Max);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let first = domains.get(self.first_open) as usize;
        if !domains.is_true(self.guard) {
            if domains.is_false(self.guard) || self.is_violated(domains, first) {
                domains.enforce(!self.guard, Lazy(GUARD))?;
                return Ok(Progress::Entailed);
            }
            return Ok(Progress::Fixpoint);
        }
        for (place, &(x, y)) in self.pairs.iter().enumerate().skip(first) {
            let (min, max) = (domains.min(x), domains.max(y));
            let is_last = place + 1 == self.pairs.len();
            let gap = (min < max || is_last) && self.is_violated(domains, place + 1);
            let hint = 4 * place as u32 + u32::from(gap);
            if max < INFINITY {
                domains.set_max(x, max - i64::from(gap), Lazy(hint))?;
            }
            if min > -INFINITY {
                domains.set_min(y, min + i64::from(gap), Lazy(hint + 2))?;
            }
            if domains.max(x) < domains.min(y) {
                return Ok(Progress::Entailed);
            }
            if min < max {
                if place != first {
                    domains.set(self.first_open, place as i64);
                }
                return Ok(Progress::Fixpoint);
            }
        }
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        if hint == GUARD {
            return Ordered::explain_no_less(&self.pairs, premises);
        }
        let (place, gap) = (hint as usize / 4, i64::from(hint & 1));
        premises.push(self.guard);
        for &(x, y) in &self.pairs[..place] {
            premises.lower(x);
            premises.upper(y);
        }
        if gap == 1 {
            Ordered::explain_no_less(&self.pairs[place + 1..], premises);
        }
        let (x, y) = self.pairs[place];
        let (source, target) = if hint & 2 == 0 { (-y, -x) } else { (x, y) };
        let min = premises.goal().as_min_of(target);
        premises.push(source.at_least(min.expect("the goal is a bound that was set") - gap));
    }

    /// The first pair that may be in order is, and strictly so if the rest are out of order.
    fn inequalities(&self, to: &mut Inequalities) {
        let corner = |&(x, y): &(IntVar, IntVar)| (to.domains.min(x), to.domains.max(y));
        let Some(place) = self
            .pairs
            .iter()
            .map(corner)
            .position(|(min, max)| min < max)
        else {
            return;
        };
        let gap = self.is_violated(to.domains, place + 1);
        let rest = &self.pairs[place + 1..];
        let rest = match rest.iter().map(corner).position(|(min, max)| min > max) {
            _ if !gap => &[],
            Some(last) => &rest[..=last],
            None => rest,
        };
        let mut premises = vec![self.guard];
        for pair in self.pairs[..place].iter().chain(rest) {
            let (min, max) = corner(pair);
            premises.extend([pair.0.at_least(min), pair.1.at_most(max)]);
        }
        let (x, y) = self.pairs[place];
        to.at_most(&premises, [(1, x), (-1, y)], -i128::from(gap));
    }

    fn name(&self) -> &'static str {
        "lex"
    }
}
