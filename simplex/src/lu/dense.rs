//! The end of a factorisation: dense elimination with partial pivoting.

use super::elimination::{Elimination, SINGULAR};
use crate::storage::{Entry, NONE, bytes, refill};

/// Smaller entries are left out of the factors.
const NEGLIGIBLE: f64 = 1e-15;

/// The workspace for a kernel that has filled in.
#[derive(Clone, Default)]
pub struct Dense {
    /// The place in `rows` of each row of the kernel.
    places: Vec<u32>,
    rows: Vec<u32>,
    columns: Vec<u32>,
    /// Column after column.
    values: Vec<f64>,
}

impl Dense {
    /// Eliminates the named `columns`, whose entries index `row_names`. Returns the effort.
    pub fn eliminate<'a>(
        &mut self,
        columns: impl Iterator<Item = (&'a u32, &'a Vec<Entry>)> + Clone,
        row_names: &[u32],
        found: &mut Elimination,
    ) -> usize {
        self.load(columns, row_names);
        let height = self.rows.len();
        let mut effort = 20 * self.values.len();
        // The rows without a pivot are kept first.
        let mut open = height;
        for (place, &name) in self.columns.iter().enumerate() {
            let (column, later) = self.values[place * height..].split_at_mut(height);
            let size = |row: &usize| column[*row].abs();
            let largest = (0..open).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some(row) = largest.filter(|row| size(row) > SINGULAR) else {
                continue;
            };
            open -= 1;
            self.rows.swap(row, open);
            column.swap(row, open);
            let (pivot_row, pivot) = (self.rows[open], column[open]);
            found.pivot(pivot_row, name, pivot);
            for (value, &row) in column[..open].iter_mut().zip(&self.rows) {
                *value /= pivot;
                if value.abs() > NEGLIGIBLE {
                    found.push_lower(row, *value);
                }
            }
            for (other, &name) in later
                .chunks_exact_mut(height)
                .zip(&self.columns[place + 1..])
            {
                other.swap(row, open);
                let top = other[open];
                if top.abs() > NEGLIGIBLE {
                    found.push_upper(pivot_row, name, top);
                    for (value, multiplier) in other[..open].iter_mut().zip(&*column) {
                        *value -= top * multiplier;
                    }
                    effort += open / 2;
                }
            }
        }
        effort
    }

    fn load<'a>(
        &mut self,
        columns: impl Iterator<Item = (&'a u32, &'a Vec<Entry>)> + Clone,
        row_names: &[u32],
    ) {
        let columns = columns.filter(|(_, entries)| !entries.is_empty());
        refill(&mut self.places, row_names.len(), NONE);
        self.rows.clear();
        for entry in columns.clone().flat_map(|(_, entries)| entries) {
            if self.places[entry.at()] == NONE {
                self.places[entry.at()] = self.rows.len() as u32;
                self.rows.push(row_names[entry.at()]);
            }
        }
        self.columns.clear();
        self.values.clear();
        for (&name, entries) in columns {
            let start = self.values.len();
            self.columns.push(name);
            self.values.resize(start + self.rows.len(), 0.0);
            for entry in entries {
                self.values[start + self.places[entry.at()] as usize] = entry.value;
            }
        }
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.places, self.rows, self.columns, self.values)
    }
}
