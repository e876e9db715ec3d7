//! Compact table: the rows that are still possible as a reversible bit set, and for each value
//! the set of rows that have it.

use std::sync::Arc;

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntSet, IntVar, Lazy, Network, Premises, Priority, Progress,
    Propagator, Subscriptions,
};

use crate::support::{Windows, bits, full_set, low_bits, scratch, set_bit, settled, woken};

/// The most words that the supports of one table may take.
const MAX_WORDS: usize = 1 << 24;

/// Up to this many words, scanning them all beats remembering where a support was.
const FEW_WORDS: usize = 4;

/// The hint of a failure. Any other is the column that was pruned.
const FAILURE: u32 = u32::MAX;

scratch!(MASK: Vec<u64>);

#[derive(Debug)]
pub(super) struct Supports {
    rows: usize,
    /// The length of a set of rows.
    words: usize,
    columns: Vec<Column>,
    /// One set of rows for each value of each column.
    sets: Vec<u64>,
}

#[derive(Debug)]
struct Column {
    values: IntSet,
    windows: Windows,
    /// By window, the values in it and the number of the first one's set.
    present: Vec<(u64, usize)>,
    /// The number of windows in earlier columns.
    first_window: usize,
}

impl Column {
    /// The number of the set of rows that have the value at `place` in a window.
    #[inline]
    fn set_of(&self, window: usize, place: usize) -> usize {
        let (present, first) = self.present[window];
        // Without a portable population count, the common run of values is worth a branch.
        match present & present.wrapping_add(1) {
            0 => first + place,
            _ => first + (present & low_bits(place)).count_ones() as usize,
        }
    }
}

impl Supports {
    /// `None` if there is no row, or the sets would be too large.
    pub fn new(rows: &[&[i64]]) -> Option<Supports> {
        let (words, mut columns) = (rows.len().div_ceil(64), Vec::new());
        let (mut sets, mut first_window) = (Vec::new(), 0);
        for place in 0..rows.first()?.len() {
            let values: IntSet = rows.iter().map(|row| row[place]).collect();
            let windows = Windows::covering(values.values());
            let mut masks = vec![0; windows.words()];
            for value in values.values() {
                set_bit(&mut masks, windows.bit(value)?);
            }
            let mut count = sets.len() / words;
            let numbered = masks.into_iter().map(|mask| {
                let first = count;
                count += mask.count_ones() as usize;
                (mask, first)
            });
            let column = Column {
                present: numbered.collect(),
                values,
                windows,
                first_window,
            };
            first_window += column.windows.words();
            sets.resize(Some(count * words).filter(|&len| len <= MAX_WORDS)?, 0);
            for (number, row) in rows.iter().enumerate() {
                let bit = column.windows.bit(row[place])?;
                set_bit(
                    &mut sets[column.set_of(bit / 64, bit % 64) * words..],
                    number,
                );
            }
            columns.push(column);
        }
        Some(Supports {
            rows: rows.len(),
            words,
            columns,
            sets,
        })
    }

    #[inline]
    fn set(&self, number: usize) -> &[u64] {
        &self.sets[number * self.words..][..self.words]
    }

    fn rows_with(&self, column: &Column, bit: usize) -> &[u64] {
        self.set(column.set_of(bit / 64, bit % 64))
    }
}

pub(super) fn post(network: &mut Network, xs: &[IntVar], supports: &Arc<Supports>) {
    for (&x, column) in xs.iter().zip(&supports.columns) {
        network.restrict(x, &column.values);
    }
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
        let mut has_changed = false;
        let starts = column.windows.starts();
        let is_fixed = domains.is_fixed(x);
        for (window, &start) in starts.iter().enumerate() {
            let cell = self.seen.at(column.first_window + window);
            let (seen, left) = (domains.get(cell) as u64, domains.window(x, start));
            if seen == left {
                continue;
            }
            domains.set(cell, left as i64);
            let lost = seen & !left;
            let keeps = starts.len() == 1 && (is_fixed || left.count_ones() < lost.count_ones());
            let listed = if keeps { left } else { lost };
            let set_at = |place| self.supports.set(column.set_of(window, place));
            if listed.is_power_of_two() {
                has_changed |= self.intersect(domains, set_at(listed.ilog2() as usize), keeps);
                continue;
            }
            let occupied = self.occupied(domains);
            occupied.iter().for_each(|&word| mask[word as usize] = 0);
            for set in bits(listed).map(set_at) {
                (occupied.iter()).for_each(|&word| mask[word as usize] |= set[word as usize]);
            }
            has_changed |= self.intersect(domains, mask, keeps);
        }
        has_changed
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

    /// Lists lost values until they rule out every row that has the pruned one.
    fn explain(&self, pruned: u32, premises: &mut Premises) {
        let supports = &*self.supports;
        let mut rows = match supports.columns.get(pruned as usize) {
            None => vec![!0; supports.words],
            Some(column) => {
                let value = premises.goal().as_removal_from(self.xs[pruned as usize]);
                let bit = value.and_then(|value| column.windows.bit(value));
                (supports.rows_with(column, bit.expect("the goal is a removal"))).to_vec()
            }
        };
        let mut strike = |set: &[u64]| {
            let mut struck = 0;
            for (rows, &set) in rows.iter_mut().zip(set) {
                struck |= *rows & set;
                *rows &= !set;
            }
            struck != 0
        };
        // Values outside the root's bounds cost nothing, so they go first.
        for is_free in [true, false] {
            for (place, (column, &x)) in supports.columns.iter().zip(&self.xs).enumerate() {
                if place == pruned as usize {
                    continue;
                }
                let root = premises.root_min(x)..=premises.root_max(x);
                let mut needed = smallvec::SmallVec::<[i64; 8]>::new();
                for (number, value) in (column.present[0].1..).zip(column.values.values()) {
                    if root.contains(&value) != is_free
                        && !premises.contains(x, value)
                        && strike(supports.set(number))
                        && !is_free
                    {
                        needed.push(value);
                    }
                }
                match premises.value(x).filter(|_| needed.len() > 1) {
                    Some(value) => premises.push(x.equals(value)),
                    None => needed.iter().for_each(|&v| premises.push(x.differs(v))),
                }
            }
        }
    }

    fn name(&self) -> &'static str {
        "compact table"
    }
}
