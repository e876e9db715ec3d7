//! Values compiled for building and matching many times, as the heads of clauses are.

mod probe;

pub use probe::Probing;

use easy_ext::ext;
use rustc_hash::FxHashMap;

use super::term::Tag;
use super::value::Repr;
use super::{Store, Term, TermError, Value, Var};
use crate::Stop;

/// Matching recurses this deep at most. Deeper parts are built and left to the unifier.
const MAX_DEPTH: u32 = 32;

/// Where a [`Pattern`] finds one occurrence of a variable. Slots are the caller's registers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Place {
    /// The first occurrence, which fills this slot.
    Fill(u32),
    /// A slot that is filled already.
    Slot(u32),
    /// A variable of the row in slot 0, which [`Store::var_row`] made.
    Row(u32),
    /// A term known beforehand.
    Term(Term),
}

#[derive(Clone, Copy)]
enum Cell {
    Term(Term),
    Fill(u32),
    Slot(u32),
    Row(u32),
    Any,
    /// The record's own cells come first in `start..end`, then those of each subterm in turn.
    Compound {
        tag: Tag,
        start: u32,
        end: u32,
    },
}

/// A compiled [`Value`]. Matching one builds only the parts that the other term lacks.
#[derive(Clone)]
pub struct Pattern {
    root: Cell,
    cells: Box<[Cell]>,
}

impl Pattern {
    /// Compiles a value. `place` sees the variables in the order in which they will be used.
    pub fn new<E: From<TermError>>(
        value: &Value,
        mut place: impl FnMut(Var) -> Result<Place, E>,
    ) -> Result<Pattern, E> {
        let mut cell_for = |value: &Value| -> Result<Cell, E> {
            Ok(match &value.0 {
                Repr::Term(term) => Cell::Term(*term),
                Repr::Any => Cell::Any,
                Repr::Node(node) => Cell::Compound {
                    tag: node.tag,
                    start: 0,
                    end: 0,
                },
                Repr::Invalid(error) => return Err(TermError::clone(error).into()),
                Repr::Var(var) => match place(*var)? {
                    Place::Fill(slot) => Cell::Fill(slot),
                    Place::Slot(slot) => Cell::Slot(slot),
                    Place::Row(index) => Cell::Row(index),
                    Place::Term(term) => Cell::Term(term),
                },
            })
        };
        let root = cell_for(value)?;
        let Repr::Node(node) = &value.0 else {
            return Ok(Pattern {
                root,
                cells: Box::default(),
            });
        };
        let mut cells = vec![root];
        // A cell that refers to a record, with the record if it is still to be laid out.
        let mut pending = vec![(0, Some(node))];
        while let Some((referrer, node)) = pending.pop() {
            let here = u32::try_from(cells.len()).map_err(|_| TermError::TooLarge)?;
            if let Cell::Compound { start, end, .. } = &mut cells[referrer] {
                *(if node.is_some() { start } else { end }) = here;
            }
            let Some(node) = node else { continue };
            pending.push((referrer, None));
            if node.tag != Tag::Cons {
                cells.push(Cell::Term(node.shape.0));
            }
            let first = cells.len();
            for field in &node.fields {
                cells.push(cell_for(field)?);
            }
            for (index, field) in node.fields.iter().enumerate().rev() {
                if let Repr::Node(inner) = &field.0 {
                    pending.push((first + index, Some(inner)));
                }
            }
        }
        Ok(Pattern {
            root: cells[0],
            cells: cells.into(),
        })
    }
}

#[inline]
fn existing(cell: Cell, slots: &[Term]) -> Option<Term> {
    match cell {
        Cell::Term(term) => Some(term),
        Cell::Slot(slot) => Some(slots[slot as usize]),
        Cell::Row(index) => Some(Term::new(Tag::Var, slots[0].address() + index as usize)),
        _ => None,
    }
}

impl Store {
    /// Builds a value, with one new variable for each [`Var`] in it.
    pub fn build(&mut self, value: impl Into<Value>) -> Result<Term, TermError> {
        let mut vars = FxHashMap::default();
        let place = |var| Ok(Place::Term(*vars.entry(var).or_insert_with(|| self.var())));
        let pattern = Pattern::new::<TermError>(&value.into(), place)?;
        Ok(self.instantiate(&pattern, &mut []))
    }

    fn build_cell(&mut self, cells: &[Cell], cell: Cell, slots: &mut [Term]) -> Term {
        let top = self.heap.len();
        let (start, inside) = match cell {
            Cell::Compound { start, end, .. } => (start, &cells[start as usize..end as usize]),
            _ => match existing(cell, slots) {
                Some(term) => return term,
                None => (0, std::slice::from_ref(&cell)),
            },
        };
        self.heap
            .extend(inside.iter().enumerate().map(|(offset, &cell)| match cell {
                Cell::Compound {
                    tag, start: inner, ..
                } => Term::new(tag, top + (inner - start) as usize),
                Cell::Fill(slot) => {
                    slots[slot as usize] = Term::new(Tag::Var, top + offset);
                    Term::UNBOUND
                }
                _ => existing(cell, slots).unwrap_or(Term::UNBOUND),
            }));
        match cell {
            Cell::Compound { tag, .. } => Term::new(tag, top),
            _ => Term::new(Tag::Var, top),
        }
    }

    #[inline(always)]
    fn match_cell(
        &mut self,
        cells: &[Cell],
        cell: Cell,
        term: Term,
        slots: &mut [Term],
        depth: u32,
    ) -> bool {
        match cell {
            Cell::Fill(slot) => slots[slot as usize] = term,
            Cell::Any => {}
            Cell::Compound { .. } => return self.match_compound(cells, cell, term, slots, depth),
            _ => return existing(cell, slots).is_some_and(|own| self.unify_structure(own, term)),
        }
        true
    }

    fn match_compound(
        &mut self,
        cells: &[Cell],
        cell: Cell,
        term: Term,
        slots: &mut [Term],
        depth: u32,
    ) -> bool {
        if term.is_var() {
            let built = self.build_cell(cells, cell, slots);
            return self.bind(term, built);
        }
        let Some((own, first)) = self.own_fields(cells, cell, term) else {
            return false;
        };
        if depth == MAX_DEPTH {
            let built = self.build_cell(cells, cell, slots);
            return self.unify_structure(built, term);
        }
        // Leaves go before subterms, as they do in building, so slots are filled in one order.
        let mut nested = false;
        for (index, &field) in own.iter().enumerate() {
            if matches!(field, Cell::Compound { .. }) {
                nested = true;
            } else if !self.match_cell(cells, field, self.at(first + index), slots, depth) {
                return false;
            }
        }
        !nested
            || own.iter().enumerate().all(|(index, &field)| {
                !matches!(field, Cell::Compound { .. })
                    || self.match_compound(cells, field, self.at(first + index), slots, depth + 1)
            })
    }

    /// If a compound cell and a value have one shape: the cell's fields, and the value's first.
    #[inline(always)]
    fn own_fields<'a>(
        &self,
        cells: &'a [Cell],
        cell: Cell,
        term: Term,
    ) -> Option<(&'a [Cell], usize)> {
        let Cell::Compound { tag, start, .. } = cell else {
            return None;
        };
        let (start, address) = (start as usize, term.address());
        if tag != term.tag() {
            return None;
        } else if tag == Tag::Cons {
            return Some((&cells[start..start + 2], address));
        }
        let header = self.heap.get(address);
        matches!(cells[start], Cell::Term(own) if own == header)
            .then(|| (&cells[start + 1..][..header.header_arity()], address + 1))
    }
}

/// Making terms from patterns.
#[ext(Instantiating)]
pub impl Store {
    /// Makes a row for [`Place::Row`]: the `known` terms, then new variables up to `len`. Returns
    /// the word that goes in slot 0.
    fn var_row(&mut self, known: &[Term], len: usize) -> Term {
        let cells = known
            .iter()
            .copied()
            .chain(std::iter::repeat(Term::UNBOUND));
        Term::new(Tag::Var, self.heap.extend(cells.take(len)))
    }

    /// Builds a pattern.
    #[inline]
    fn instantiate(&mut self, pattern: &Pattern, slots: &mut [Term]) -> Term {
        match pattern.root {
            Cell::Slot(slot) => slots[slot as usize],
            root => self.build_cell(&pattern.cells, root, slots),
        }
    }

    /// Has the effect of building the pattern and unifying it with `term`.
    #[inline]
    fn unify_pattern(
        &mut self,
        pattern: &Pattern,
        term: Term,
        slots: &mut [Term],
    ) -> Result<(), Stop> {
        let matched = self.match_cell(&pattern.cells, pattern.root, self.resolve(term), slots, 0);
        self.conclude(matched)
    }
}
