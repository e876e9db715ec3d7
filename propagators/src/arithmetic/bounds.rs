//! The propagator that applies a rule on the bounds of three variables, and explains it.

use super::product::state_envelope;
use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lazy, Premises, Priority, Progress, Propagator, Subscriptions,
};

/// The least and the greatest value of the two operands and the result.
pub(super) type Bounds = [(i64, i64); 3];

/// The hint of a failure. Any other is twice the position, plus 1 for an upper bound.
const FAILURE: u32 = 6;

/// Applies a monotone rule, which returns narrower bounds or `None` if there is no solution.
pub(super) struct OnBounds<Rule> {
    name: &'static str,
    rule: Rule,
    vars: [IntVar; 3],
    /// Present if the result is their product.
    factors: Option<[IntVar; 2]>,
}

impl<Rule: Fn(Bounds) -> Option<Bounds>> OnBounds<Rule> {
    pub fn new(name: &'static str, rule: Rule, vars: [IntVar; 3]) -> Self {
        OnBounds {
            name,
            rule,
            vars,
            factors: None,
        }
    }

    pub fn with_factors(self, x: IntVar, y: IntVar) -> Self {
        OnBounds {
            factors: Some([x, y]),
            ..self
        }
    }

    /// Whether the rule reaches the goal from these bounds.
    fn proves(&self, bounds: Bounds, hint: u32, premises: &Premises) -> bool {
        let Some(narrowed) = (self.rule)(bounds) else {
            return true;
        };
        let (position, goal) = (hint as usize / 2, premises.goal());
        match self.vars.get(position) {
            None => false,
            Some(&x) if hint.is_multiple_of(2) => {
                (goal.as_min_of(x)).is_some_and(|min| narrowed[position].0 >= min)
            }
            Some(&x) => (goal.as_max_of(x)).is_some_and(|max| narrowed[position].1 <= max),
        }
    }
}

impl<Rule> Propagator for OnBounds<Rule>
where
    Rule: Fn(Bounds) -> Option<Bounds> + Send + Sync + 'static,
{
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.vars, Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let [x, y, z] = self.vars;
        let bounds = [domains.bounds(x), domains.bounds(y), domains.bounds(z)];
        let Some(narrowed) = (self.rule)(bounds) else {
            return Err(domains.fail(Lazy(FAILURE)));
        };
        for (position, (&x, (min, max))) in self.vars.iter().zip(narrowed).enumerate() {
            domains.set_min(x, min, Lazy(2 * position as u32))?;
            domains.set_max(x, max, Lazy(2 * position as u32 + 1))?;
        }
        Ok(match bounds[..2].iter().all(|(min, max)| min == max) {
            true => Progress::Entailed,
            false => Progress::Rerun,
        })
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    /// Keeps only the bounds without which the rule falls short of the goal.
    fn explain(&self, hint: u32, premises: &mut Premises) {
        let mut bounds = self.vars.map(|x| (premises.min(x), premises.max(x)));
        for step in 0..3 {
            let position = (hint as usize / 2 + step) % 3;
            let (x, (min, max)) = (self.vars[position], bounds[position]);
            bounds[position].0 = premises.root_min(x);
            if bounds[position].0 < min && !self.proves(bounds, hint, premises) {
                bounds[position].0 = min;
                premises.push(x.at_least(min));
            }
            bounds[position].1 = premises.root_max(x);
            if bounds[position].1 > max && !self.proves(bounds, hint, premises) {
                bounds[position].1 = max;
                premises.push(x.at_most(max));
            }
        }
    }

    fn inequalities(&self, to: &mut Inequalities) {
        if let Some([x, y]) = self.factors {
            state_envelope([x, y, self.vars[2]], to);
        }
    }

    fn name(&self) -> &'static str {
        self.name
    }
}
