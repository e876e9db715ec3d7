//! Propagation for an array of variables.

use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lazy, Lit, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use crate::support::{bits, explain_disjoint, settled};

/// While the index is open, a result that spans more than this keeps its inner values.
const MAX_SPAN: u64 = 1 << 12;

const INDEX: u32 = 0;
const RESULT: u32 = 1;

/// `result = items[index - first]`, where the index is confined to the array.
pub(super) struct Selected {
    pub index: IntVar,
    pub first: i64,
    pub items: Box<[IntVar]>,
    pub result: IntVar,
    pub sees_holes: bool,
}

impl Selected {
    #[inline]
    fn item(&self, position: i64) -> IntVar {
        self.items[(position - self.first) as usize]
    }

    /// Whether only items that the index cannot select have changed.
    #[inline]
    fn is_false_alarm(&self, domains: &Domains) -> bool {
        self.items.len() <= 62
            && domains.woken_by() & (domains.window(self.index, self.first) << 2 | 3) == 0
    }

    /// Keeps the positions whose items pass the test.
    #[inline]
    fn retain_positions(
        &self,
        domains: &mut Domains,
        mut keeps: impl FnMut(&Domains, IntVar) -> bool,
    ) -> Result<(), Fail> {
        let (min, max) = domains.bounds(self.index);
        for from in (min..max + 1).step_by(64) {
            let mut lost = 0;
            for place in bits(domains.window(self.index, from)) {
                lost |= u64::from(!keeps(domains, self.item(from + place as i64))) << place;
            }
            domains.remove_window(self.index, from, lost, Lazy(INDEX))?;
        }
        Ok(())
    }

    /// One pass, for a result that fits in a window.
    fn filter_narrow(&self, domains: &mut Domains, from: i64) -> Result<(), Fail> {
        let (wanted, mut offered) = (domains.window(self.result, from), 0);
        self.retain_positions(domains, |domains, item| {
            let common = domains.window(item, from) & wanted;
            offered |= common;
            common != 0
        })?;
        if offered != wanted && !domains.is_fixed(self.index) {
            domains.remove_window(self.result, from, !offered, Lazy(RESULT))?;
        }
        Ok(())
    }

    fn filter_wide(&self, domains: &mut Domains) -> Result<(), Fail> {
        let (floor, ceiling) = domains.bounds(self.result);
        let (mut min, mut max) = (i64::MAX, i64::MIN);
        self.retain_positions(domains, |domains, item| {
            let (low, high) = domains.bounds(item);
            let meets = (low <= ceiling && floor <= high)
                && (!self.sees_holes || intersect(domains, item, self.result));
            if meets {
                (min, max) = (min.min(low), max.max(high));
            }
            meets
        })?;
        if domains.is_fixed(self.index) {
            return Ok(());
        }
        domains.set_min(self.result, min, Lazy(RESULT))?;
        domains.set_max(self.result, max, Lazy(RESULT))?;
        let (min, max) = domains.bounds(self.result);
        if self.sees_holes && max.abs_diff(min) <= MAX_SPAN {
            for from in (min..max + 1).step_by(64) {
                let mut missing = domains.window(self.result, from);
                let mut positions = domains.values(self.index);
                while let Some(position) = positions.next().filter(|_| missing != 0) {
                    missing &= !domains.window(self.item(position), from);
                }
                domains.remove_window(self.result, from, missing, Lazy(RESULT))?;
            }
        }
        Ok(())
    }

    /// Removes from `to` what `from` lacks, since `chosen` makes them equal.
    fn follow(
        &self,
        domains: &mut Domains,
        chosen: Lit,
        from: IntVar,
        to: IntVar,
    ) -> Result<(), Fail> {
        let (min, max) = domains.bounds(from);
        domains.set_min(to, min, [chosen, from.at_least(min)])?;
        domains.set_max(to, max, [chosen, from.at_most(max)])?;
        if !self.sees_holes || domains.size(from) > max.abs_diff(min) {
            return Ok(());
        }
        let (min, max) = domains.bounds(to);
        if max.abs_diff(min) < 64 && !domains.is_explaining() {
            return domains.remove_window(to, min, !domains.window(from, min), []);
        }
        let mut gap = min;
        while let Some(next) = domains.next_value(from, gap).filter(|_| gap <= max) {
            domains.remove_range(to, gap, next - 1, |premises| {
                premises.push(chosen);
                premises.absent(from, gap, next - 1);
            })?;
            if !domains.contains(from, next) {
                break;
            }
            gap = domains.run_end(from, next) + 1;
        }
        Ok(())
    }
}

/// Whether the domains have a value in common.
#[inline]
fn intersect(domains: &Domains, x: IntVar, y: IntVar) -> bool {
    let mut candidate = domains.next_value(x, domains.min(y));
    while let Some(from) = candidate {
        if domains.window(x, from) & domains.window(y, from) != 0 {
            return true;
        }
        candidate = (domains.next_value(y, from + 64)).and_then(|v| domains.next_value(x, v));
    }
    false
}

impl Propagator for Selected {
    fn subscribe(&self, to: &mut Subscriptions) {
        let change = match self.sees_holes {
            true => Change::Domain,
            false => Change::Bounds,
        };
        to.on(self.index, Change::Domain);
        to.on(self.result, change);
        to.on_each(&self.items, change);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        if self.is_false_alarm(domains) {
            return Ok(Progress::Fixpoint);
        }
        if !domains.is_fixed(self.index) {
            let (min, max) = domains.bounds(self.result);
            if self.sees_holes && max.abs_diff(min) < 64 {
                self.filter_narrow(domains, min)?;
            } else {
                self.filter_wide(domains)?;
            }
        }
        let mut is_entailed = false;
        if let Some(position) = domains.value(self.index) {
            let (chosen, item) = (self.index.equals(position), self.item(position));
            self.follow(domains, chosen, item, self.result)?;
            self.follow(domains, chosen, self.result, item)?;
            is_entailed =
                domains.is_fixed(item) && domains.value(item) == domains.value(self.result);
        }
        // A bound that skips a hole may leave another without support.
        Ok(match self.sees_holes || is_entailed {
            true => settled(is_entailed),
            false => Progress::Rerun,
        })
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let goal = premises.goal();
        if let Some(position) = goal.as_removal_from(self.index).filter(|_| hint == INDEX) {
            return explain_disjoint(premises, self.item(position), self.result);
        }
        // What the result is to obey, every item that could be selected obeyed.
        let (min, max) = (goal.as_min_of(self.result), goal.as_max_of(self.result));
        let removed = goal.as_removal_from(self.result);
        for (position, &item) in (self.first..).zip(&self.items) {
            let (lit, held_at_root) = match (min, max, removed) {
                (Some(min), ..) => (item.at_least(min), premises.root_min(item) >= min),
                (_, Some(max), _) => (item.at_most(max), premises.root_max(item) <= max),
                (.., removed) => {
                    let value = removed.expect("the goal is about the result");
                    let root = premises.root_min(item)..=premises.root_max(item);
                    (item.differs(value), !root.contains(&value))
                }
            };
            if premises.contains(self.index, position) {
                premises.push(lit);
            } else if !held_at_root {
                premises.push(self.index.differs(position));
            }
        }
    }

    fn name(&self) -> &'static str {
        "element"
    }
}
