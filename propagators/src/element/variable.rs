//! Propagation for an array of variables.

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Lit, Network, Premises, Priority, Progress,
    Propagator, Subscriptions,
};
use smallvec::SmallVec;

use crate::support::{bits, explain_disjoint, has_bit, settled};

/// While the index is open, a result that spans more than this keeps its inner values.
const MAX_SPAN: u64 = 1 << 12;

/// The hints, and the numbers of the subscriptions.
const INDEX: u32 = 0;
const RESULT: u32 = 1;
const FIRST_ITEM: u32 = 2;

/// Posts `result = items[index - first]`, where the index is confined to the array.
pub(super) fn post(
    network: &mut Network,
    index: IntVar,
    first: i64,
    items: &[IntVar],
    result: IntVar,
    sees_holes: bool,
) {
    let span = network.max(result).abs_diff(network.min(result));
    let selected = Selected {
        index,
        first,
        items: items.into(),
        result,
        sees_holes,
        may_skip_holes: !sees_holes || span > MAX_SPAN,
        helpful: network.new_cells([first]),
    };
    network.post(selected);
}

struct Selected {
    index: IntVar,
    first: i64,
    items: Box<[IntVar]>,
    result: IntVar,
    sees_holes: bool,
    /// Whether some runs leave the holes of the result unchecked.
    may_skip_holes: bool,
    /// A position whose item is worth trying first as a support.
    helpful: Cells,
}

impl Selected {
    #[inline]
    fn item(&self, position: i64) -> IntVar {
        self.items[(position - self.first) as usize]
    }

    /// Drops the positions whose items cannot equal the result, among those that may have changed.
    /// Says whether the result may have lost a support.
    #[inline]
    fn filter_index(
        &self,
        domains: &mut Domains,
        meets: impl Fn(&Domains, IntVar) -> bool,
    ) -> Result<bool, Fail> {
        let woken_by = domains.woken_by();
        let changed = woken_by.rotate_right(FIRST_ITEM);
        let suspects = if woken_by >> RESULT & 1 == 1 {
            !0
        } else {
            changed
        };
        let mut is_shaken = woken_by >> INDEX & 1 == 1;
        for (from, items) in (self.first..).step_by(64).zip(self.items.chunks(64)) {
            let (left, mut lost) = (domains.window(self.index, from), 0);
            is_shaken |= left & changed != 0;
            for place in bits(left & suspects) {
                lost |= u64::from(!meets(domains, items[place])) << place;
            }
            if lost != 0 {
                domains.remove_window(self.index, from, lost, Lazy(INDEX))?;
            }
        }
        Ok(is_shaken)
    }

    /// Removes the values in one window of the result that no item offers.
    #[inline]
    fn filter_window(&self, domains: &mut Domains, from: i64) -> Result<(), Fail> {
        let mut missing = domains.window(self.result, from);
        // The item that last completed the cover often does so alone.
        let hint = domains.get(self.helpful.at(0));
        if domains.contains(self.index, hint) {
            missing &= !domains.window(self.item(hint), from);
        }
        if missing == 0 {
            return Ok(());
        }
        let completes = |&position: &i64| {
            missing &= !domains.window(self.item(position), from);
            missing == 0
        };
        match domains.values(self.index).find(completes) {
            Some(position) => domains.row_untrailed(self.helpful)[0] = position,
            None => domains.remove_window(self.result, from, missing, Lazy(RESULT))?,
        }
        Ok(())
    }

    #[inline]
    fn filter(&self, domains: &mut Domains) -> Result<(), Fail> {
        let (floor, ceiling) = domains.bounds(self.result);
        let is_narrow = self.sees_holes && ceiling.abs_diff(floor) < 64;
        let is_shaken = if floor == ceiling && self.sees_holes {
            self.filter_index(domains, |domains, item| domains.contains(item, floor))?;
            return Ok(());
        } else if is_narrow {
            let wanted = domains.window(self.result, floor);
            self.filter_index(domains, |domains, item| {
                domains.window(item, floor) & wanted != 0
            })?
        } else {
            self.filter_index(domains, |domains, item| {
                let (min, max) = domains.bounds(item);
                (min <= ceiling && floor <= max)
                    && (!self.sees_holes || intersect(domains, item, self.result))
            })?
        };
        if domains.is_fixed(self.index) || !(is_shaken || self.may_skip_holes) {
            Ok(())
        } else if is_narrow {
            self.filter_window(domains, floor)
        } else {
            self.filter_wide(domains)
        }
    }

    fn filter_wide(&self, domains: &mut Domains) -> Result<(), Fail> {
        let (floor, ceiling) = domains.bounds(self.result);
        let (mut min, mut max) = (i64::MAX, i64::MIN);
        for position in domains.values(self.index) {
            let (low, high) = domains.bounds(self.item(position));
            (min, max) = (min.min(low), max.max(high));
            if min <= floor && ceiling <= max {
                break;
            }
        }
        domains.set_min(self.result, min, Lazy(RESULT))?;
        domains.set_max(self.result, max, Lazy(RESULT))?;
        let (min, max) = domains.bounds(self.result);
        if self.sees_holes && max.abs_diff(min) <= MAX_SPAN {
            for from in (min..max + 1).step_by(64) {
                self.filter_window(domains, from)?;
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

/// Whether a bound or a removal follows from the bounds at the root.
fn held_at_root(premises: &Premises, lit: Lit) -> bool {
    let (min, max) = (premises.root_min(lit.var()), premises.root_max(lit.var()));
    lit.accepts(min) && lit.accepts(max) && lit.accepts(lit.value().clamp(min, max))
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
        // Items that the index cannot select do not matter.
        if self.items.len() <= 62 {
            let relevant = domains.window(self.index, self.first) << FIRST_ITEM | 3;
            if domains.woken_by() & relevant == 0 {
                return Ok(Progress::Fixpoint);
            }
        }
        if !domains.is_fixed(self.index) {
            self.filter(domains)?;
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
        let (from, to) = (premises.root_min(self.index), premises.root_max(self.index));
        let open = (self.first..)
            .step_by(64)
            .map(|from| premises.window(self.index, from));
        let open: SmallVec<[u64; 4]> = open.take(self.items.len().div_ceil(64)).collect();
        // One bound of the index stands for all the positions beyond it.
        let (least, greatest) = (premises.min(self.index), premises.max(self.index));
        let (mut below, mut above) = (None, None);
        for position in from.max(self.first)..=to.min(self.first + self.items.len() as i64 - 1) {
            let item = self.item(position);
            let lit = match (min, max) {
                (Some(min), _) => item.at_least(min),
                (_, Some(max)) => item.at_most(max),
                _ => item.differs(removed.expect("the goal is about the result")),
            };
            if has_bit(&open, (position - self.first) as usize) {
                premises.push(lit);
            } else if (position > greatest && above.is_some()) || held_at_root(premises, lit) {
                continue;
            } else if position < least {
                below = Some(self.index.at_least(position + 1));
            } else if position > greatest {
                above = Some(self.index.at_most(position - 1));
            } else {
                premises.push(self.index.differs(position));
            }
        }
        below
            .into_iter()
            .chain(above)
            .for_each(|lit| premises.push(lit));
    }

    fn inequalities(&self, to: &mut Inequalities) {
        let positions = (self.first..).take(self.items.len());
        let (left, gone): (Vec<_>, Vec<_>) =
            positions.partition(|&at| to.domains.contains(self.index, at));
        let items: Vec<_> = left.into_iter().map(|at| self.item(at)).collect();
        to.one_of(
            gone.into_iter().map(|at| self.index.differs(at)).collect(),
            self.result,
            &items,
        );
    }

    fn name(&self) -> &'static str {
        "element"
    }
}
