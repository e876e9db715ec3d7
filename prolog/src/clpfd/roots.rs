//! The two roots of an even function, between which its own propagator leaves all values.

use num_integer::Roots as _;
use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Priority, Progress, Propagator, Subscriptions,
};

/// Redundant beside `power = |x| ^ exponent`.
pub struct Roots {
    pub x: IntVar,
    pub exponent: u32,
    pub power: IntVar,
}

impl Propagator for Roots {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on(self.power, Change::Fixed);
        to.uses(self.x);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let Some(power) = domains.value(self.power) else {
            return Ok(Progress::Fixpoint);
        };
        let (root, is_fixed) = (
            power.max(0).nth_root(self.exponent),
            self.power.equals(power),
        );
        domains.restrict(self.x, &[-root, root].into_iter().collect(), |premises| {
            premises.push(is_fixed)
        })?;
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }
}
