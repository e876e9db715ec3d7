//! What merging needs to know of a network's state.

use super::Domains;

impl Domains {
    pub(crate) fn cell_count(&self) -> usize {
        self.cells.len()
    }
}
