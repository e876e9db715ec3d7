//! The constraint matrix, by column and by row.

use crate::storage::{Entry, NONE, bytes, nested_bytes};

/// A non-zero that knows where its copy in the other direction is.
#[derive(Clone, Copy)]
pub struct Element {
    pub index: u32,
    twin: u32,
    pub value: f64,
}

impl Element {
    /// The index, ready for indexing.
    pub fn at(&self) -> usize {
        self.index as usize
    }
}

/// A row without its slack.
#[derive(Clone, Default)]
pub struct Row {
    /// Those of movable columns come first.
    elements: Vec<Element>,
    movable: usize,
    /// All coefficients by column, if at least a third of them are non-zero.
    dense: Vec<f64>,
}

impl Row {
    /// All elements.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The elements of the columns that can enter the basis: neither basic nor fixed.
    pub fn movable(&self) -> &[Element] {
        &self.elements[..self.movable]
    }

    /// The dense copy, if running over it beats picking out the movable elements.
    pub fn dense(&self) -> Option<&[f64]> {
        (!self.dense.is_empty() && 3 * self.movable > self.dense.len()).then_some(&self.dense)
    }
}

/// The scaled matrix `[A I]`.
#[derive(Clone)]
pub struct Matrix {
    /// By variable.
    columns: Vec<Vec<Element>>,
    rows: Vec<Row>,
    /// By column.
    movable: Vec<bool>,
    element_count: usize,
}

impl Matrix {
    /// A matrix without rows, in which no column is movable.
    pub fn new(columns: usize) -> Self {
        Self {
            columns: vec![Vec::new(); columns],
            rows: Vec::new(),
            movable: vec![false; columns],
            element_count: 0,
        }
    }

    /// The number of columns without the slacks, and so the first slack.
    pub fn column_count(&self) -> usize {
        self.movable.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of non-zeros without the slacks.
    pub fn element_count(&self) -> usize {
        self.element_count
    }

    /// The column of a variable.
    pub fn column(&self, variable: usize) -> &[Element] {
        &self.columns[variable]
    }

    /// Appends a multiple of the column of a variable to `out`.
    pub fn append_column(&self, variable: usize, factor: f64, out: &mut Vec<Entry>) {
        out.extend(
            self.column(variable)
                .iter()
                .map(|e| Entry::new(e.at(), factor * e.value)),
        );
    }

    /// One row.
    pub fn row(&self, row: usize) -> &Row {
        &self.rows[row]
    }

    /// Adds a row and its slack.
    pub fn add_row(&mut self, mut terms: Vec<Entry>) {
        let index = self.rows.len() as u32;
        terms.sort_by_key(|term| !self.movable[term.at()]);
        let mut row = Row::default();
        row.elements.reserve_exact(terms.len());
        row.movable = terms.partition_point(|term| self.movable[term.at()]);
        if 3 * terms.len() >= self.column_count() {
            row.dense = vec![0.0; self.column_count()];
        }
        for (place, term) in (0..).zip(&terms) {
            let (column, value) = (&mut self.columns[term.at()], term.value);
            row.elements.push(Element {
                index: term.index,
                twin: column.len() as u32,
                value,
            });
            column.push(Element {
                index,
                twin: place,
                value,
            });
            if let Some(coefficient) = row.dense.get_mut(term.at()) {
                *coefficient = value;
            }
        }
        self.element_count += terms.len();
        self.rows.push(row);
        self.columns.push(vec![Element {
            index,
            twin: NONE,
            value: 1.0,
        }]);
    }

    /// Gives each row its new number, or drops it for [`NONE`]. The order stays.
    pub fn renumber_rows(&mut self, numbers: &[u32]) {
        let mut number = numbers.iter();
        self.rows.retain(|_| number.next() != Some(&NONE));
        let first_slack = self.column_count();
        self.columns.truncate(first_slack + self.rows.len());
        self.element_count = 0;
        for column in &mut self.columns[..first_slack] {
            column.retain(|element| numbers[element.at()] != NONE);
            for (place, element) in (0..).zip(column.iter_mut()) {
                element.index = numbers[element.at()];
                self.rows[element.at()].elements[element.twin as usize].twin = place;
            }
            self.element_count += column.len();
        }
    }

    /// Moves a column into or out of the front part of its rows. Returns the effort.
    pub fn set_movable(&mut self, variable: usize, movable: bool) -> usize {
        match self.movable.get_mut(variable) {
            Some(flag) if *flag != movable => *flag = movable,
            _ => return 0,
        }
        let len = self.columns[variable].len();
        for place in 0..len {
            let element = self.columns[variable][place];
            let row = &mut self.rows[element.at()];
            let border = if movable {
                row.movable
            } else {
                row.movable - 1
            };
            row.movable = border + usize::from(movable);
            let other = row.elements[border];
            row.elements.swap(border, element.twin as usize);
            self.columns[other.at()][other.twin as usize].twin = element.twin;
            self.columns[variable][place].twin = border as u32;
        }
        15 * len
    }

    /// Multiplies each coefficient by `factor(row, column)`.
    pub fn scale(&mut self, factor: impl Fn(usize, usize) -> f64) {
        for (index, row) in self.rows.iter_mut().enumerate() {
            for element in &mut row.elements {
                element.value *= factor(index, element.at());
                self.columns[element.at()][element.twin as usize].value = element.value;
                if let Some(coefficient) = row.dense.get_mut(element.at()) {
                    *coefficient = element.value;
                }
            }
        }
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        let rows: usize = self
            .rows
            .iter()
            .map(|row| bytes!(row.elements, row.dense))
            .sum();
        rows + nested_bytes(&self.columns) + bytes!(self.rows, self.movable)
    }
}
