//! Terms kept outside any store, so that they outlast rollbacks.

use std::sync::Arc;

use super::{Store, Term};
use easy_ext::ext;

/// A term outside any store.
#[derive(Clone, Debug)]
pub struct Saved {
    cells: Option<Arc<[Term]>>,
    root: Term,
}

impl Saved {
    /// The number of cells that loading it takes.
    pub fn size(&self) -> usize {
        self.cells.as_ref().map_or(0, |cells| cells.len())
    }

    /// Whether it has no variable.
    pub fn is_ground(&self) -> bool {
        self.cells
            .as_ref()
            .is_none_or(|cells| !cells.contains(&Term::UNBOUND))
    }
}

/// Copying terms out of a store and back in.
#[ext(Saving)]
pub impl Store {
    /// A copy of any term, without its constraints.
    fn save(&self, term: Term) -> Saved {
        let (cells, root) = self.copied_cells(term, 0);
        Saved {
            cells: (!cells.is_empty()).then(|| cells.into()),
            root,
        }
    }

    /// The saved term, with new variables.
    #[inline]
    fn load(&mut self, saved: &Saved) -> Term {
        let Some(cells) = &saved.cells else {
            return saved.root;
        };
        let shift = self.heap.len();
        self.heap
            .extend(cells.iter().map(|cell| cell.relocated(0, shift)));
        saved.root.relocated(0, shift)
    }
}
