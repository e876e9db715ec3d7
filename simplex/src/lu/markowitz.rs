//! Sparse elimination with threshold pivoting, by the rule of Markowitz, "The elimination form of
//! the inverse and its application to linear programming" (1957).

use std::mem::take;

use super::buckets::Buckets;
use super::dense::Dense;
use super::elimination::{Elimination, SINGULAR};
use crate::storage::{Entry, NONE, Triple, bytes, nested_bytes, refill};

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
/// The search for a pivot ends after this many rows and columns.
const SEARCH: usize = 4;
/// Entries that cancel to less than this are dropped.
const CANCELLED: f64 = 1e-15;

/// What is left of the basis after the singletons, with its rows and columns numbered afresh.
#[derive(Clone, Default)]
pub struct Kernel {
    /// The numbers that the elimination uses.
    row_names: Vec<u32>,
    column_names: Vec<u32>,
    /// The way back, while loading.
    local_rows: Vec<u32>,
    columns: Vec<Vec<Entry>>,
    /// Only the pattern.
    rows: Vec<Vec<u32>>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    entry_count: usize,
    /// The multiplier of each row in this step, and the last column in which the row was met.
    multipliers: Vec<f64>,
    met: Vec<u32>,
    dense: Dense,
    effort: usize,
}

impl Kernel {
    /// Eliminates a matrix whose entries are grouped by column. Returns the effort.
    pub fn eliminate(&mut self, entries: &[Triple], found: &mut Elimination) -> usize {
        if entries.is_empty() {
            return 0;
        }
        self.load(entries, found.slot_of_row.len());
        let mut left = self.column_names.len();
        while 3 * self.entry_count < left * left {
            let Some(pivot) = self.choose(left) else {
                break;
            };
            self.step(pivot, found);
            left -= 1;
        }
        // After a failed search all that is left is negligible.
        if 3 * self.entry_count >= left * left {
            let columns = self.column_names.iter().zip(&self.columns);
            self.effort += self.dense.eliminate(columns, &self.row_names, found);
        }
        self.effort
    }

    fn load(&mut self, entries: &[Triple], row_count: usize) {
        fn open<T>(lists: &mut Vec<Vec<T>>, names: &mut Vec<u32>, name: u32) -> u32 {
            match lists.get_mut(names.len()) {
                Some(list) => list.clear(),
                None => lists.push(Vec::new()),
            }
            names.push(name);
            names.len() as u32 - 1
        }

        self.row_names.clear();
        self.column_names.clear();
        refill(&mut self.local_rows, row_count, NONE);
        for group in entries.chunk_by(|a, b| a.column == b.column) {
            let column = open(&mut self.columns, &mut self.column_names, group[0].column);
            for entry in group {
                let row = &mut self.local_rows[entry.row as usize];
                if *row == NONE {
                    *row = open(&mut self.rows, &mut self.row_names, entry.row);
                }
                self.rows[*row as usize].push(column);
                self.columns[column as usize].push(Entry::new(*row as usize, entry.value));
            }
        }
        let (rows, columns) = (self.row_names.len(), self.column_names.len());
        self.row_buckets.reset(rows, columns);
        self.column_buckets.reset(columns, rows);
        for row in 0..rows {
            self.row_buckets.file(row as u32, self.rows[row].len());
        }
        for column in 0..columns {
            self.column_buckets
                .file(column as u32, self.columns[column].len());
        }
        refill(&mut self.multipliers, rows, 0.0);
        refill(&mut self.met, rows, NONE);
        self.entry_count = entries.len();
        self.effort = 15 * entries.len() + 40 * rows;
    }

    /// A stable pivot with little fill, from the shortest rows and columns.
    fn choose(&mut self, left: usize) -> Option<Triple> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..=left.max(self.row_names.len()) {
            let columns = self
                .column_buckets
                .with_count(count)
                .map(|column| (NONE, column));
            let rows = self.row_buckets.with_count(count).map(|row| (row, NONE));
            for (row, column) in columns.chain(rows) {
                let crossed = self
                    .rows
                    .get(row as usize)
                    .map_or(std::slice::from_ref(&column), |r| r);
                for &column in crossed {
                    let entries = &self.columns[column as usize];
                    if (count - 1) * (entries.len() - 1) >= least_fill {
                        continue;
                    }
                    self.effort += 30 + 6 * entries.len();
                    let largest = entries.iter().fold(0.0, |max, e| e.value.abs().max(max));
                    let smallest = SINGULAR.max(THRESHOLD * largest);
                    for entry in entries.iter().filter(|e| row == NONE || e.index == row) {
                        let fill = (self.rows[entry.at()].len() - 1) * (entries.len() - 1);
                        if fill < least_fill && entry.value.abs() >= smallest {
                            least_fill = fill;
                            best = Some(Triple {
                                row: entry.index,
                                column,
                                value: entry.value,
                            });
                        }
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH || least_fill <= (count - 1).pow(2)) {
                    return best;
                }
            }
        }
        best
    }

    fn step(&mut self, pivot: Triple, found: &mut Elimination) {
        let row_name = self.row_names[pivot.row as usize];
        found.pivot(
            row_name,
            self.column_names[pivot.column as usize],
            pivot.value,
        );
        let mut below = take(&mut self.columns[pivot.column as usize]);
        let mut beside = take(&mut self.rows[pivot.row as usize]);
        self.entry_count -= below.len() + beside.len() - 1;
        self.effort += 100 + 50 * (below.len() + beside.len());
        below.retain(|entry| entry.index != pivot.row);
        for entry in &mut below {
            entry.value /= pivot.value;
            self.multipliers[entry.at()] = entry.value;
            self.met[entry.at()] = NONE;
            found.push_lower(self.row_names[entry.at()], entry.value);
            remove(&mut self.rows[entry.at()], |&column| column == pivot.column);
        }
        for &column in beside.iter().filter(|&&column| column != pivot.column) {
            let entries = &mut self.columns[column as usize];
            if let Some(top) = remove(entries, |entry| entry.index == pivot.row) {
                found.push_upper(row_name, self.column_names[column as usize], top.value);
                self.update_column(column, top.value, &below);
            }
        }
        for entry in below.drain(..) {
            self.multipliers[entry.at()] = 0.0;
            self.row_buckets
                .file(entry.index, self.rows[entry.at()].len());
        }
        self.row_buckets.file(pivot.row, 0);
        self.column_buckets.file(pivot.column, 0);
        // The buffers go back empty, for the next factorisation.
        beside.clear();
        self.columns[pivot.column as usize] = below;
        self.rows[pivot.row as usize] = beside;
    }

    /// Subtracts `top` times the multipliers in `below` from a column.
    fn update_column(&mut self, column: u32, top: f64, below: &[Entry]) {
        let entries = &mut self.columns[column as usize];
        self.entry_count -= entries.len();
        self.effort += 6 * entries.len() + 10 * below.len();
        entries.retain_mut(|entry| {
            self.met[entry.at()] = column;
            entry.value -= top * self.multipliers[entry.at()];
            let cancelled = entry.value.abs() < CANCELLED && self.multipliers[entry.at()] != 0.0;
            if cancelled {
                remove(&mut self.rows[entry.at()], |&other| other == column);
            }
            !cancelled
        });
        for entry in below.iter().filter(|entry| self.met[entry.at()] != column) {
            entries.push(Entry::new(entry.at(), -top * entry.value));
            self.rows[entry.at()].push(column);
        }
        self.entry_count += entries.len();
        self.column_buckets.file(column, entries.len());
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        nested_bytes(&self.columns)
            + nested_bytes(&self.rows)
            + self.column_buckets.memory()
            + self.row_buckets.memory()
            + self.dense.memory()
            + bytes!(
                self.row_names,
                self.column_names,
                self.local_rows,
                self.multipliers,
                self.met
            )
    }
}

/// Takes the first match out of an unordered list.
fn remove<T>(list: &mut Vec<T>, matches: impl FnMut(&T) -> bool) -> Option<T> {
    let place = list.iter().position(matches)?;
    Some(list.swap_remove(place))
}
