//! For each value of each column of a table, the set of rows that have it.

use ozspace_spaces::{IntSet, IntVar, Premises};
use smallvec::SmallVec;

use crate::support::{Windows, bits, low_bits, set_bit};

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

    /// Lists lost values until they rule out every row that has the pruned one.
    pub fn explain(&self, xs: &[IntVar], pruned: u32, premises: &mut Premises) {
        let mut rows: SmallVec<[u64; 16]> = match self.columns.get(pruned as usize) {
            None => (0..self.words)
                .map(|word| low_bits(self.rows - 64 * word))
                .collect(),
            Some(column) => {
                let value = premises.goal().as_removal_from(xs[pruned as usize]);
                let bit = value.and_then(|value| column.windows.bit(value));
                let bit = bit.expect("the goal is a removal");
                self.set(column.set_of(bit / 64, bit % 64)).into()
            }
        };
        let mut needed = SmallVec::<[i64; 16]>::new();
        for (place, (column, &x)) in self.columns.iter().zip(xs).enumerate() {
            if place == pruned as usize {
                continue;
            }
            needed.clear();
            for (window, &start) in column.windows.starts().iter().enumerate() {
                for bit in bits(column.present[window].0 & !premises.window(x, start)) {
                    let mut struck = 0;
                    for (rows, &set) in rows.iter_mut().zip(self.set(column.set_of(window, bit))) {
                        struck |= *rows & set;
                        *rows &= !set;
                    }
                    needed.extend((struck != 0).then_some(start + bit as i64));
                }
            }
            match needed.get(1).and_then(|_| premises.value(x)) {
                Some(value) => premises.push(x.equals(value)),
                None => needed.iter().for_each(|&v| premises.push(x.differs(v))),
            }
            if rows.iter().all(|&word| word == 0) {
                return;
            }
        }
    }
}
