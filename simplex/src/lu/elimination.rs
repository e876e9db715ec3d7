//! The record of a Gaussian elimination.

use crate::storage::{NONE, Triple, bytes, refill};

/// No pivot is smaller. A column that has nothing larger left depends on the others.
pub const SINGULAR: f64 = 1e-13;

/// The pivots and factors found so far.
#[derive(Clone, Default)]
pub struct Elimination {
    /// In order. The column of a slack is [`NONE`].
    pub pivots: Vec<Triple>,
    /// The multipliers, by row and by the slot of their pivot.
    pub lower: Vec<Triple>,
    /// What the pivot rows hold besides their pivots.
    pub upper: Vec<Triple>,
    pub slot_of_row: Vec<u32>,
    pub slot_of_column: Vec<u32>,
}

impl Elimination {
    /// Starts on a matrix of this size.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        refill(&mut self.slot_of_row, rows, NONE);
        refill(&mut self.slot_of_column, columns, NONE);
    }

    /// Whether the row still lacks a pivot.
    pub fn is_open_row(&self, row: u32) -> bool {
        self.slot_of_row[row as usize] == NONE
    }

    /// Whether the column still lacks a pivot.
    pub fn is_open_column(&self, column: u32) -> bool {
        self.slot_of_column[column as usize] == NONE
    }

    /// Records the next pivot.
    pub fn pivot(&mut self, row: u32, column: u32, value: f64) {
        let slot = self.pivots.len() as u32;
        self.slot_of_row[row as usize] = slot;
        if column != NONE {
            self.slot_of_column[column as usize] = slot;
        }
        self.pivots.push(Triple { row, column, value });
    }

    /// Records that `value` times the latest pivot row is subtracted from `row`.
    pub fn push_lower(&mut self, row: u32, value: f64) {
        let column = self.pivots.len() as u32 - 1;
        self.lower.push(Triple { row, column, value });
    }

    /// Records an entry of a pivot row.
    pub fn push_upper(&mut self, row: u32, column: u32, value: f64) {
        self.upper.push(Triple { row, column, value });
    }

    /// Puts slacks in the place of dependent columns, and renumbers the factors by slot.
    pub fn complete(&mut self) {
        let rows = self.slot_of_row.len();
        if self.pivots.len() < rows {
            for row in 0..rows as u32 {
                if self.is_open_row(row) {
                    self.pivot(row, NONE, 1.0);
                }
            }
            self.upper
                .retain(|entry| self.slot_of_column[entry.column as usize] != NONE);
        }
        for entry in &mut self.lower {
            entry.row = self.slot_of_row[entry.row as usize];
        }
        for entry in &mut self.upper {
            entry.row = self.slot_of_row[entry.row as usize];
            entry.column = self.slot_of_column[entry.column as usize];
        }
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(
            self.pivots,
            self.lower,
            self.upper,
            self.slot_of_row,
            self.slot_of_column
        )
    }
}
