//! The start of a factorisation: peeling off slacks and singletons, which cause no fill, as in Suhl
//! and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases" (1990).

use super::elimination::{Elimination, SINGULAR};
use super::markowitz::Kernel;
use crate::matrix::Matrix;
use crate::storage::{Lists, NONE, Triple, bytes, refill};

/// The workspace of a factorisation.
#[derive(Clone, Default)]
pub struct Factoriser {
    pub(super) elimination: Elimination,
    /// The basic columns. The elimination knows them by their place here.
    pub(super) columns: Vec<u32>,
    /// Their entries outside the rows with basic slacks, and the same by row.
    entries: Vec<Triple>,
    rows: Lists,
    /// The open entries of each column or row.
    counts: Vec<u32>,
    singletons: Vec<u32>,
    kernel: Kernel,
}

impl Factoriser {
    /// Factorises the variables of `basis`, skipping [`NONE`]. Returns the effort.
    pub fn run(&mut self, matrix: &Matrix, basis: &[u32]) -> usize {
        let (rows, first_slack) = (matrix.row_count(), matrix.column_count() as u32);
        self.columns.clear();
        self.columns
            .extend(basis.iter().filter(|&&variable| variable < first_slack));
        self.elimination.reset(rows, self.columns.len());
        for &slack in basis.iter().filter(|&&v| v >= first_slack && v != NONE) {
            self.elimination.pivot(slack - first_slack, NONE, 1.0);
        }

        self.entries.clear();
        refill(&mut self.counts, self.columns.len(), 0);
        for (column, &variable) in (0..).zip(&self.columns) {
            for entry in matrix.column(variable as usize) {
                let (row, value) = (entry.index, entry.value);
                if self.elimination.is_open_row(row) {
                    self.entries.push(Triple { row, column, value });
                    self.counts[column as usize] += 1;
                } else {
                    self.elimination.push_upper(row, column, value);
                }
            }
        }
        self.rows.set_rows(rows, &self.entries);
        let effort = 30 * rows + 10 * self.elimination.upper.len() + 70 * self.entries.len();

        self.peel_columns(matrix);
        self.peel_rows(matrix);
        let found = &mut self.elimination;
        self.entries
            .retain(|e| found.is_open_row(e.row) && found.is_open_column(e.column));
        effort + self.kernel.eliminate(&self.entries, found)
    }

    fn collect_singletons(&mut self) {
        let singletons = (0..).zip(&self.counts).filter(|&(_, &count)| count == 1);
        self.singletons.extend(singletons.map(|(index, _)| index));
    }

    fn count_down(counts: &mut [u32], singletons: &mut Vec<u32>, index: u32) {
        counts[index as usize] -= 1;
        if counts[index as usize] == 1 {
            singletons.push(index);
        }
    }

    fn peel_columns(&mut self, matrix: &Matrix) {
        self.collect_singletons();
        let found = &mut self.elimination;
        while let Some(column) = self.singletons.pop() {
            let entries = matrix.column(self.columns[column as usize] as usize);
            let last = entries.iter().find(|entry| found.is_open_row(entry.index));
            let Some(pivot) = last.filter(|entry| entry.value.abs() > SINGULAR) else {
                continue;
            };
            found.pivot(pivot.index, column, pivot.value);
            for entry in self.rows.get(pivot.index as usize) {
                if entry.index != column {
                    found.push_upper(pivot.index, entry.index, entry.value);
                    Self::count_down(&mut self.counts, &mut self.singletons, entry.index);
                }
            }
        }
    }

    fn peel_rows(&mut self, matrix: &Matrix) {
        self.counts.clear();
        for row in 0..matrix.row_count() {
            let open = self.elimination.is_open_row(row as u32);
            self.counts.push(if open {
                self.rows.get(row).len() as u32
            } else {
                0
            });
        }
        self.collect_singletons();
        let found = &mut self.elimination;
        while let Some(row) = self.singletons.pop() {
            let entries = self.rows.get(row as usize);
            let last = entries
                .iter()
                .find(|entry| found.is_open_column(entry.index));
            let Some(pivot) = last.filter(|entry| entry.value.abs() > SINGULAR) else {
                continue;
            };
            found.pivot(row, pivot.index, pivot.value);
            for entry in matrix.column(self.columns[pivot.at()] as usize) {
                if found.is_open_row(entry.index) {
                    found.push_lower(entry.index, entry.value / pivot.value);
                    Self::count_down(&mut self.counts, &mut self.singletons, entry.index);
                }
            }
        }
    }

    /// The basic columns that the last run found to depend on the others.
    pub fn dependent(&self) -> impl Iterator<Item = usize> {
        let slots = self.columns.iter().zip(&self.elimination.slot_of_column);
        slots
            .filter(|&(_, &slot)| slot == NONE)
            .map(|(&column, _)| column as usize)
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        self.elimination.memory()
            + self.rows.memory()
            + self.kernel.memory()
            + bytes!(self.columns, self.entries, self.counts, self.singletons)
    }
}
