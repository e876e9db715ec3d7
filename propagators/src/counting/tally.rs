//! For each of some values, the total weight of the items that take it. With unit weights this is
//! global cardinality, and otherwise bin packing.

use std::cmp::Reverse;

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntSet, IntVar, Lazy, Lit, MAX_VALUE, Network, Premises,
    Progress, Propagator, Subscriptions, because,
};

use crate::support::{Windows, bits, full_set, is_in_range, scratch, set_bit, woken, word_bits};
use crate::{Family, Linear, Relation};

scratch!(STALE: Vec<u64>);

/// Posts the totals of distinct ascending values, given weights that are not negative. Returns
/// the cells that hold, by value, the weight of the items that take it and of those that can.
pub(super) fn post(
    network: &mut Network,
    mut items: Vec<(IntVar, i64)>,
    mut totals: Vec<(i64, IntVar)>,
) -> Option<[Cells; 2]> {
    items.retain(|&(_, weight)| weight > 0);
    items.sort_by_key(|&(_, weight)| Reverse(weight));
    let sum: i128 = items.iter().map(|item| i128::from(item.1)).sum();
    if sum > MAX_VALUE.into() {
        network.overflow();
        return None;
    }
    for &(value, total) in &totals {
        network.tell(total.at_least(0));
        network.tell(total.at_most(if is_in_range(value) { sum as i64 } else { 0 }));
    }
    let given = totals.len();
    totals.retain(|&(value, _)| is_in_range(value));
    let values: IntSet = totals.iter().map(|total| total.0).collect();
    let others = values.complement();
    let is_covered = |&(x, _): &(IntVar, i64)| {
        let meets =
            |range: &(i64, i64)| network.next_value(x, range.0).is_some_and(|v| v <= range.1);
        !others.ranges().iter().any(meets)
    };
    let relation = match items.iter().all(is_covered) {
        true => Relation::Equals,
        false => Relation::AtMost,
    };
    Linear::new(
        totals.iter().map(|total| (1, total.1)),
        relation,
        sum as i64,
    )
    .post(network);

    let windows = Windows::covering(values.values());
    let mut counted = vec![0; windows.words()];
    let mut numbers = vec![0; 64 * windows.words()];
    for (number, bit) in (0..).zip(values.values().filter_map(|value| windows.bit(value))) {
        set_bit(&mut counted, bit);
        numbers[bit] = number;
    }
    let tally = Tally {
        seen: network.new_cells(items.iter().flat_map(|_| counted.iter().map(|&w| w as i64))),
        open: full_set(network, items.len()),
        least: network.new_cells(totals.iter().map(|_| 0)),
        most: network.new_cells(totals.iter().map(|_| sum as i64)),
        items,
        totals,
        windows,
        numbers,
    };
    let weights = (tally.totals.len() == given).then_some([tally.least, tally.most]);
    network.post(tally);
    weights
}

struct Tally {
    /// Variables and their weights, the heaviest first.
    items: Vec<(IntVar, i64)>,
    /// Values and their totals.
    totals: Vec<(i64, IntVar)>,
    windows: Windows,
    /// By bit, the place of its value in `totals`.
    numbers: Vec<u32>,
    /// By item, the counted values that it had when last seen.
    seen: Cells,
    /// The items that were not fixed when last seen.
    open: Cells,
    /// By value, the weight of the items that take it, and of those that can.
    least: Cells,
    most: Cells,
}

impl Tally {
    /// Takes in the changes to an item, and marks the values that they concern.
    #[inline]
    fn update(&self, domains: &mut Domains, item: usize, stale: &mut [u64]) {
        let open = domains.get(self.open.at(item / 64));
        if open >> (item % 64) & 1 == 0 {
            return;
        }
        let ((x, weight), words) = (self.items[item], self.windows.words());
        let is_fixed = domains.is_fixed(x);
        if is_fixed {
            domains.set(self.open.at(item / 64), open & !(1 << (item % 64)));
        }
        for (word, &start) in self.windows.starts().iter().enumerate() {
            let cell = self.seen.at(item * words + word);
            let (seen, left) = (domains.get(cell) as u64, domains.window(x, start));
            let taken = if is_fixed { seen & left } else { 0 };
            for (changed, sums, step) in [
                (seen & !left, self.most, -weight),
                (taken, self.least, weight),
            ] {
                for number in bits(changed).map(|bit| self.numbers[64 * word + bit] as usize) {
                    domains.set(sums.at(number), domains.get(sums.at(number)) + step);
                    set_bit(stale, number);
                }
            }
            if seen & !left != 0 {
                domains.set(cell, (seen & left) as i64);
            }
        }
    }

    /// Bounds one total, bars the items that would exceed it, and commits those that it needs.
    #[inline]
    fn filter(&self, domains: &mut Domains, number: usize) -> Result<(), Fail> {
        let (value, total) = self.totals[number];
        let least = domains.get(self.least.at(number));
        let most = domains.get(self.most.at(number));
        domains.set_min(total, least, Lazy(number as u32))?;
        domains.set_max(total, most, Lazy(number as u32))?;
        let (min, max) = domains.bounds(total);
        let (room, spare) = (max - least, most - min);
        if least == most || self.items[0].1 <= room.min(spare) {
            return Ok(());
        }
        let bit = self.windows.bit(value).expect("the windows cover it");
        for (word, items) in self.items.chunks(64).enumerate() {
            for place in bits(domains.get(self.open.at(word)) as u64) {
                let (item, (x, weight)) = (64 * word + place, items[place]);
                if weight <= room.min(spare) {
                    return Ok(());
                }
                let seen = domains.get(self.seen.at(item * self.windows.words() + bit / 64));
                if seen >> (bit % 64) & 1 == 0 {
                    continue;
                }
                if weight > room {
                    let why = because(|premises| {
                        premises.push(total.at_most(max));
                        self.gather(premises, max + 1 - weight, Some(item), |x| x.equals(value));
                    });
                    domains.remove(x, value, why)?;
                }
                if weight > spare {
                    let why = because(|premises| {
                        premises.push(total.at_least(min));
                        let needed = self.sum() + 1 - min - weight;
                        self.gather(premises, needed, Some(item), |x| x.differs(value));
                    });
                    domains.fix(x, value, why)?;
                }
            }
        }
        Ok(())
    }

    fn sum(&self) -> i64 {
        self.items.iter().map(|item| item.1).sum()
    }

    /// Adds the true literals of items other than `pruned`, until their weights reach `needed`.
    fn gather(
        &self,
        premises: &mut Premises,
        mut needed: i64,
        pruned: Option<usize>,
        lit_of: impl Fn(IntVar) -> Lit,
    ) {
        for (item, &(x, weight)) in self.items.iter().enumerate() {
            if needed > 0 && Some(item) != pruned && premises.is_true(lit_of(x)) {
                premises.push(lit_of(x));
                needed -= weight;
            }
        }
    }
}

impl Propagator for Tally {
    fn subscribe(&self, to: &mut Subscriptions) {
        (self.items.iter()).for_each(|&(x, _)| to.on(x, Change::Domain));
        (self.totals.iter()).for_each(|&(_, total)| to.on(total, Change::Bounds));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        STALE.with_borrow_mut(|stale| {
            stale.clear();
            stale.resize(self.totals.len().div_ceil(64), 0);
            for item in woken(domains, 0, self.items.len()) {
                self.update(domains, item, stale);
            }
            for number in woken(domains, self.items.len(), self.totals.len()) {
                set_bit(stale, number);
            }
            word_bits(stale).try_for_each(|number| self.filter(domains, number))
        })?;
        Ok(Progress::Rerun)
    }

    fn explain(&self, number: u32, premises: &mut Premises) {
        let ((value, total), goal) = (self.totals[number as usize], premises.goal());
        if let Some(min) = goal.as_min_of(total) {
            self.gather(premises, min, None, |x| x.equals(value));
        } else if let Some(max) = goal.as_max_of(total) {
            self.gather(premises, self.sum() - max, None, |x| x.differs(value));
        }
    }

    fn name(&self) -> &'static str {
        "tally"
    }
}
