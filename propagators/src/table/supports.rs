//! For each value of each column of a table, the set of rows that have it.

use ozspace_spaces::{IntSet, IntVar, Premises};

use crate::support::{Windows, low_bits, set_bit};

/// The most words that the supports of one table may take.
const MAX_WORDS: usize = 1 << 24;

/// The hint of a failure. Any other is the column that was pruned.
pub(super) const FAILURE: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Supports {
    pub rows: usize,
    /// The length of a set of rows.
    pub words: usize,
    pub columns: Vec<Column>,
    /// One set of rows for each value of each column.
    pub sets: Vec<u64>,
}

#[derive(Debug)]
pub(super) struct Column {
    pub values: IntSet,
    pub windows: Windows,
    /// By window, the values in it and the number of the first one's set.
    pub present: Vec<(u64, usize)>,
    /// The number of windows in earlier columns.
    pub first_window: usize,
}

impl Column {
    /// The number of the set of rows that have the value at `place` in a window.
    #[inline]
    pub fn set_of(&self, window: usize, place: usize) -> usize {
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
    pub fn set(&self, number: usize) -> &[u64] {
        &self.sets[number * self.words..][..self.words]
    }

    fn rows_with(&self, column: &Column, bit: usize) -> &[u64] {
        self.set(column.set_of(bit / 64, bit % 64))
    }

    /// Lists lost values until they rule out every row that has the pruned one.
    pub fn explain(&self, xs: &[IntVar], pruned: u32, premises: &mut Premises) {
        let mut rows = match self.columns.get(pruned as usize) {
            None => vec![!0; self.words],
            Some(column) => {
                let value = premises.goal().as_removal_from(xs[pruned as usize]);
                let bit = value.and_then(|value| column.windows.bit(value));
                (self.rows_with(column, bit.expect("the goal is a removal"))).to_vec()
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
            for (place, (column, &x)) in self.columns.iter().zip(xs).enumerate() {
                if place == pruned as usize {
                    continue;
                }
                let root = premises.root_min(x)..=premises.root_max(x);
                let mut needed = smallvec::SmallVec::<[i64; 8]>::new();
                for (number, value) in (column.present[0].1..).zip(column.values.values()) {
                    if root.contains(&value) != is_free
                        && !premises.contains(x, value)
                        && strike(self.set(number))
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
}
