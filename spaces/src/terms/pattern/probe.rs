//! Quick tests that rule a match out without making it, so that a hopeless clause costs no fork.

use super::{Cell, MAX_DEPTH, existing};
use crate::machine::Pattern;
use crate::{Store, Term, Type};
use easy_ext::ext;

/// Stands in a slot, during [`Store::may_match`], for a term that only a real match would make.
const UNKNOWN: Term = Term::UNBOUND;

impl Pattern {
    /// For [`Store::may_match`]: the pattern's term if it exists already, or else a stand-in that
    /// matches anything.
    #[inline]
    pub fn peek(&self, slots: &mut [Term]) -> Term {
        existing(self.root, slots).unwrap_or_else(|| {
            forget(&self.cells, self.root, slots);
            UNKNOWN
        })
    }
}

/// Marks the slots that building `cell` would fill as unknown.
#[inline]
fn forget(cells: &[Cell], cell: Cell, slots: &mut [Term]) {
    let inside = match cell {
        Cell::Compound { start, end, .. } => &cells[start as usize..end as usize],
        _ => std::slice::from_ref(&cell),
    };
    for cell in inside {
        if let Cell::Fill(slot) = *cell {
            slots[slot as usize] = UNKNOWN;
        }
    }
}

impl Store {
    #[inline(always)]
    fn cell_may_match(
        &self,
        cells: &[Cell],
        cell: Cell,
        term: Term,
        slots: &mut [Term],
        depth: u32,
    ) -> bool {
        match cell {
            Cell::Fill(slot) => slots[slot as usize] = term,
            Cell::Any => {}
            Cell::Compound { .. } => {
                return self.compound_may_match(cells, cell, term, slots, depth);
            }
            _ => {
                return existing(cell, slots)
                    .is_some_and(|own| self.may_unify(self.resolve(own), term));
            }
        }
        true
    }

    fn compound_may_match(
        &self,
        cells: &[Cell],
        cell: Cell,
        term: Term,
        slots: &mut [Term],
        depth: u32,
    ) -> bool {
        if term == UNKNOWN || term.is_var() || depth == MAX_DEPTH {
            forget(cells, cell, slots);
            return match cell {
                Cell::Compound { tag, .. } if term.is_var() => {
                    self.cell(term).admits(Term::new(tag, 0))
                }
                _ => true,
            };
        }
        let Some((own, first)) = self.own_fields(cells, cell, term) else {
            return false;
        };
        [false, true].into_iter().all(|nested| {
            own.iter().enumerate().all(|(index, &field)| {
                matches!(field, Cell::Compound { .. }) != nested
                    || self.cell_may_match(cells, field, self.at(first + index), slots, depth + 1)
            })
        })
    }

    /// Looks at the tops of two resolved terms only.
    #[inline]
    fn may_unify(&self, left: Term, right: Term) -> bool {
        if left == right || left == UNKNOWN || right == UNKNOWN {
            return true;
        }
        match (left.is_var(), right.is_var()) {
            (true, true) => true,
            (true, false) => self.cell(left).admits(right),
            (false, true) => self.cell(right).admits(left),
            (false, false) => self.paired_fields(left, right).is_some(),
        }
    }
}

/// Tests that change nothing in the store.
#[ext(Probing)]
pub impl Store {
    /// A quick test that binds nothing: `false` means that `unify_pattern`
    /// would fail. The slots that it fills are good only for further tests of this kind.
    #[inline]
    fn may_match(&self, pattern: &Pattern, term: Term, slots: &mut [Term]) -> bool {
        self.cell_may_match(&pattern.cells, pattern.root, self.resolve(term), slots, 0)
    }

    /// Goes with [`may_match`](Store::may_match): `false` means that the term is of another type.
    #[inline]
    fn may_have_type(&self, term: Term, required: Type) -> bool {
        let term = self.resolve(term);
        if term.is_var() {
            self.cell(term).with_type(required).is_some()
        } else {
            term == UNKNOWN || required.admits(term)
        }
    }

    /// Goes with [`may_match`](Store::may_match): `false` means that the terms are one and the same.
    #[inline]
    fn may_differ(&self, left: Term, right: Term) -> bool {
        left == UNKNOWN || self.resolve(left) != self.resolve(right)
    }
}
