//! The vector that a triangular solve works on.

use std::ops::Range;

use crate::storage::{Entry, Lists, bytes, refill, reusable};

/// Smaller values are rounding noise.
const TINY: f64 = 1e-14;

reusable! {
    /// A dense vector with a bit for each possible non-zero. The bits lead a solve through the
    /// non-zeros in pivot order, without the depth-first search that sparse solves usually need.
    pub struct Accumulator {
        values: Vec<f64>,
        marks: Vec<u64>,
        /// How many more entries are worth marking. After that, looking at every value is cheaper.
        patience: isize,
    }
}

impl Accumulator {
    /// Becomes `len` zeros.
    pub fn reset(&mut self, len: usize) {
        refill(&mut self.values, len, 0.0);
        refill(&mut self.marks, len.div_ceil(64), 0);
    }

    /// Starts a solve over `len` values, which are all zero.
    pub fn begin(&mut self, len: usize) {
        self.patience = 2 * len as isize;
    }

    /// Adds to one value.
    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks[index / 64] |= 1 << (index % 64);
    }

    /// Subtracts a multiple of a sparse vector.
    #[inline(always)]
    fn subtract(&mut self, factor: f64, entries: &[Entry]) {
        self.patience -= entries.len() as isize;
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        if self.patience < 0 {
            for entry in entries {
                values[entry.at()] -= factor * entry.value;
            }
        } else {
            for entry in entries {
                values[entry.at()] -= factor * entry.value;
                marks[entry.at() / 64] |= 1 << (entry.index % 64);
            }
        }
    }

    /// Calls `visit` on the possible non-zeros of `range` in order, also on those that it creates
    /// ahead of itself. Returns the effort of finding them.
    #[inline(always)]
    fn sweep<const ASCENDING: bool>(
        &mut self,
        range: Range<usize>,
        mut visit: impl FnMut(&mut Self, usize),
    ) -> usize {
        let (mut start, mut end) = (range.start, range.end);
        while start < end && self.patience >= 0 {
            let mark = if ASCENDING {
                self.first_mark(start)
            } else {
                self.last_mark(end - 1)
            };
            let Some(index) = mark.filter(|index| range.contains(index)) else {
                return range.len() / 32;
            };
            if ASCENDING {
                start = index + 1
            } else {
                end = index
            }
            visit(self, index);
        }
        for step in start..end {
            let index = if ASCENDING {
                step
            } else {
                start + end - 1 - step
            };
            if self.values[index] != 0.0 {
                visit(self, index);
            }
        }
        2 * (end - start)
    }

    /// The first mark at or after `index`.
    #[inline(always)]
    fn first_mark(&self, index: usize) -> Option<usize> {
        let ahead = self.marks[index / 64] >> (index % 64);
        if ahead != 0 {
            return Some(index + ahead.trailing_zeros() as usize);
        }
        let next = index / 64 + 1;
        let word = next + self.marks[next..].iter().position(|&word| word != 0)?;
        Some(64 * word + self.marks[word].trailing_zeros() as usize)
    }

    /// The last mark at or before `index`.
    #[inline(always)]
    fn last_mark(&self, index: usize) -> Option<usize> {
        let ahead = self.marks[index / 64] << (63 - index % 64);
        if ahead != 0 {
            return Some(index - ahead.leading_zeros() as usize);
        }
        let word = self.marks[..index / 64]
            .iter()
            .rposition(|&word| word != 0)?;
        Some(64 * word + self.marks[word].ilog2() as usize)
    }

    /// Solves in place with a unit lower triangle, given by columns, and shows the non-zeros of
    /// the solution to `observe`. Returns the effort.
    pub fn forward(
        &mut self,
        columns: &Lists,
        range: Range<usize>,
        mut observe: impl FnMut(Entry),
    ) -> usize {
        let mut effort = 0;
        let search = self.sweep::<true>(
            range,
            #[inline(always)]
            |this, index| {
                let value = this.values[index];
                if value.abs() > TINY {
                    observe(Entry::new(index, value));
                    let column = columns.get(index);
                    this.subtract(value, column);
                    effort += 20 + 2 * column.len();
                }
            },
        );
        effort + search
    }

    /// Solves with a triangle and moves the solution in `range` to `out`. `reciprocal` gives the
    /// inverse of the diagonal. Returns the effort.
    #[inline]
    pub fn drain<const ASCENDING: bool>(
        &mut self,
        triangle: &Lists,
        reciprocal: impl Fn(usize) -> f64,
        range: Range<usize>,
        out: &mut Vec<Entry>,
    ) -> usize {
        let mut effort = 0;
        let search = self.sweep::<ASCENDING>(
            range,
            #[inline(always)]
            |this, index| {
                let value = std::mem::take(&mut this.values[index]) * reciprocal(index);
                if value.abs() > TINY {
                    out.push(Entry::new(index, value));
                    let list = triangle.get(index);
                    this.subtract(value, list);
                    effort += 20 + 2 * list.len();
                }
            },
        );
        effort + search
    }

    /// Forgets the marks, once all values are drained.
    pub fn unmark(&mut self) {
        self.marks.fill(0);
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.values, self.marks)
    }
}
