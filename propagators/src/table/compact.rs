//! Compact table: the rows that are still possible, as a reversible sparse bit set.

use std::sync::Arc;

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};
use smallvec::SmallVec;

use super::supports::{FAILURE, Supports};
use crate::support::{bits, full_set, scratch, settled, woken};

/// Up to this many words, scanning them all beats remembering where a support was.
const FEW_WORDS: usize = 4;

scratch!(MASK: Vec<u64>);

pub(super) fn post(network: &mut Network, xs: &[IntVar], supports: &Arc<Supports>) {
    let windows = supports.columns.iter().flat_map(|column| &column.present);
    let (words, is_large) = (supports.words, supports.words > FEW_WORDS);
    let residues = if is_large {
        supports.sets.len() / words
    } else {
        0
    };
    let table = CompactTable {
        xs: xs.into(),
        supports: Arc::clone(supports),
        live: full_set(network, supports.rows),
        order: network.new_cells(0..words as i64),
        occupied: network.new_cells([words as i64]),
        seen: network.new_cells(windows.map(|&(present, _)| present as i64)),
        residues: network.new_cells((0..residues).map(|_| 0)),
    };
    network.post(table);
}

struct CompactTable {
    xs: Box<[IntVar]>,
    supports: Arc<Supports>,
    /// The rows whose values are all left.
    live: Cells,
    /// The places of the words of `live`. The first `occupied` of them are the ones not zero.
    order: Cells,
    occupied: Cells,
    /// The domains as last seen, by window.
    seen: Cells,
    /// By set of rows, the word in which it last met `live`.
    residues: Cells,
}

impl CompactTable {
    #[inline]
    fn occupied<'a>(&self, domains: &'a Domains) -> &'a [i64] {
        &domains.row(self.order)[..domains.get(self.occupied.at(0)) as usize]
    }

    /// Drops the rows that need a value which a column has lost. Says whether there were any.
    #[inline]
    fn update(&self, domains: &mut Domains, place: usize, mask: &mut [u64]) -> bool {
        let (x, column) = (self.xs[place], &self.supports.columns[place]);
        // By window: the values that are left, and those that have gone since it was last seen.
        let mut changes = SmallVec::<[[u64; 2]; 4]>::new();
        for (window, &start) in column.windows.starts().iter().enumerate() {
            let cell = self.seen.at(column.first_window + window);
            let (seen, left) = (domains.get(cell) as u64, domains.window(x, start));
            if seen != left {
                domains.set(cell, left as i64);
            }
            changes.push([left, seen & !left]);
        }
        let count = |side: usize| changes.iter().map(|change| change[side].count_ones()).sum();
        let (left, lost): (u32, u32) = (count(0), count(1));
        if lost == 0 {
            return false;
        }
        let keeps = left < lost;
        let set = |number| self.supports.set(number);
        let mut sets = changes.iter().enumerate().flat_map(|(window, change)| {
            bits(change[usize::from(!keeps)]).map(move |bit| set(column.set_of(window, bit)))
        });
        if left.min(lost) == 1 {
            return sets
                .next()
                .is_some_and(|only| self.intersect(domains, only, keeps));
        }
        let occupied = self.occupied(domains);
        occupied.iter().for_each(|&word| mask[word as usize] = 0);
        for set in sets {
            (occupied.iter()).for_each(|&word| mask[word as usize] |= set[word as usize]);
        }
        self.intersect(domains, mask, keeps)
    }

    /// Keeps only the live rows that are in `rows`, or only those that are not.
    #[inline]
    fn intersect(&self, domains: &mut Domains, rows: &[u64], keeps: bool) -> bool {
        let before = domains.get(self.occupied.at(0)) as usize;
        let (mut occupied, mut has_changed) = (before, false);
        let flip = if keeps { 0 } else { !0 };
        for rank in (0..before).rev() {
            let word = domains.get(self.order.at(rank)) as usize;
            let old = domains.get(self.live.at(word));
            let new = old & (rows[word] ^ flip) as i64;
            if new != old {
                has_changed = true;
                domains.set(self.live.at(word), new);
                if new == 0 {
                    occupied -= 1;
                    domains.row_untrailed(self.order).swap(rank, occupied);
                }
            }
        }
        if occupied != before {
            domains.set(self.occupied.at(0), occupied as i64);
        }
        has_changed
    }

    #[inline]
    fn is_supported(&self, domains: &mut Domains, number: usize) -> bool {
        let (set, live) = (self.supports.set(number), domains.row(self.live));
        if set.len() <= FEW_WORDS {
            return (set.iter().zip(live)).any(|(&rows, &live)| rows & live as u64 != 0);
        }
        let meets = |&word: &i64| set[word as usize] & live[word as usize] as u64 != 0;
        if meets(&domains.get(self.residues.at(number))) {
            return true;
        }
        let found = self.occupied(domains).iter().copied().find(meets);
        found.is_some_and(|word| {
            domains.row_untrailed(self.residues)[number] = word;
            true
        })
    }

    /// Removes the values of a column that no live row has.
    #[inline]
    fn filter(&self, domains: &mut Domains, place: usize) -> Result<(), Fail> {
        let column = &self.supports.columns[place];
        for (window, &start) in column.windows.starts().iter().enumerate() {
            let cell = self.seen.at(column.first_window + window);
            let (left, mut lost) = (domains.get(cell) as u64, 0);
            for bit in bits(left) {
                lost |= u64::from(!self.is_supported(domains, column.set_of(window, bit))) << bit;
            }
            if lost != 0 {
                domains.set(cell, (left & !lost) as i64);
                domains.remove_window(self.xs[place], start, lost, Lazy(place as u32))?;
            }
        }
        Ok(())
    }
}

impl Propagator for CompactTable {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let (mut changed, mut last) = (0, 0);
        MASK.with_borrow_mut(|mask| {
            mask.resize(mask.len().max(self.supports.words), 0);
            for place in woken(domains, 0, self.xs.len()) {
                if self.update(domains, place, mask) {
                    (changed, last) = (changed + 1, place);
                }
            }
        });
        if changed == 0 {
            return Ok(Progress::Fixpoint);
        }
        if self.occupied(domains).is_empty() {
            return Err(domains.fail(Lazy(FAILURE)));
        }
        let (mut open, before) = (0, domains.changes());
        for (place, &x) in self.xs.iter().enumerate() {
            // Rows that went for one column alone leave its other values supported.
            if !domains.is_fixed(x) && (changed > 1 || place != last) {
                self.filter(domains, place)?;
            }
            open += usize::from(!domains.is_fixed(x));
        }
        // With a repeated variable, a pruning for one column is news to another.
        Ok(settled(open <= 1 && domains.changes() == before))
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    /// A large table is dear by its rows and values, however few its columns.
    fn run_cost(&self) -> Option<usize> {
        let Supports { words, sets, .. } = &*self.supports;
        (*words > FEW_WORDS).then(|| 8 * self.xs.len() + 2 * words + 2 * sets.len() / words)
    }

    fn reason_cost(&self) -> u32 {
        (self.supports.sets.len() / 8) as u32
    }

    fn explain(&self, pruned: u32, premises: &mut Premises) {
        self.supports.explain(&self.xs, pruned, premises);
    }

    fn name(&self) -> &'static str {
        "compact table"
    }
}
