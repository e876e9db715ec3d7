//! Integers that propagators keep in the space, to be cloned and rolled back with it.

use super::Domains;

/// One reversible integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub(crate) u32);

/// A row of reversible integers, from [`Network::new_cells`](crate::Network::new_cells).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cells {
    start: u32,
    len: u32,
}

impl Cells {
    /// The `index`th of them.
    #[inline]
    pub fn at(self, index: usize) -> Cell {
        debug_assert!(index < self.len as usize);
        Cell(self.start + index as u32)
    }
}

impl Domains {
    pub(crate) fn add_cells(&mut self, values: impl IntoIterator<Item = i64>) -> Cells {
        let start = self.cells.len() as u32;
        self.cells.extend(values);
        let len = self.cells.len() as u32 - start;
        Cells { start, len }
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Reads a cell.
    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells[cell.0 as usize]
    }

    /// Writes a cell. Rolling back restores it.
    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell.0 as usize], value);
        self.cell_log.push((cell, old));
    }

    /// Reads a row of cells.
    #[inline]
    pub fn row(&self, cells: Cells) -> &[i64] {
        &self.cells[cells.start as usize..][..cells.len as usize]
    }

    /// A row of cells for writes that rolling back does **not** undo.
    ///
    /// That suits what stays valid in every ancestor: a last support, or the order of a sparse
    /// set whose size is reversible.
    #[inline]
    pub fn row_untrailed(&mut self, cells: Cells) -> &mut [i64] {
        &mut self.cells[cells.start as usize..][..cells.len as usize]
    }

    /// Takes `amount` from a slack, and says whether it is now below the cell that follows it.
    #[inline]
    pub(crate) fn spend(&mut self, slack: Cell, amount: i64) -> bool {
        let pair = &mut self.cells[slack.0 as usize..][..2];
        let old = pair[0];
        // Until its propagator first runs, a slack holds nothing meaningful and may wrap.
        pair[0] = old.wrapping_sub(amount);
        self.cell_log.push((slack, old));
        pair[0] < pair[1]
    }
}
