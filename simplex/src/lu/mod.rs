//! The LU factors of the basis, with the update of Forrest and Tomlin, "Updated triangular factors
//! of the basis to maintain sparsity in the product form simplex method" (1972).
//!
//! Basic variables are numbered by *slot*, their place in the pivot order, so the factors are
//! triangular without a permutation. An update retires the slot of the leaving variable and
//! appends one for the entering variable. Nothing is deleted: a retired slot gets a zero
//! reciprocal on the diagonal, which wipes out whatever reaches it. The row transformation
//! that computes the new slot from the old ones is simply one more row of L.

mod accumulator;
mod buckets;
mod dense;
mod elimination;
mod markowitz;
mod singletons;

use accumulator::Accumulator;
pub use singletons::Factoriser;

use crate::storage::{Entry, Lists, NONE, bytes, refill, reusable};

reusable! {
    /// The factors of a basis. Its methods return their effort in ticks.
    pub struct Lu {
        slot_of_row: Vec<u32>,
        row_of_slot: Vec<u32>,
        lower_columns: Lists,
        lower_rows: Lists,
        upper_columns: Lists,
        upper_rows: Lists,
        /// The inverse of the diagonal of U.
        reciprocals: Vec<f64>,
        /// The entering column before the solve with U: the next column of U.
        spike: Vec<Entry>,
        /// The leaving row of the inverse of U: the next row of L.
        eta: Vec<Entry>,
        accumulator: Accumulator,
        /// What a factorisation costs, less what the updates have added to the solves since.
        credit: isize,
        /// The non-zeros of the factorisation, and those that the updates have added.
        fresh: usize,
        added: usize,
        /// The effort of the solves since the last update.
        spent: usize,
    }
}

impl Lu {
    /// Takes over the result of a factorisation that cost `effort`, and lists the variable of each
    /// slot in `basis`. The rows without a pivot get their slacks, which start at `first_slack`.
    pub fn load(
        &mut self,
        factoriser: &mut Factoriser,
        effort: usize,
        basis: &mut Vec<u32>,
        first_slack: usize,
    ) -> usize {
        let found = &mut factoriser.elimination;
        let rows = found.slot_of_row.len();
        found.complete();
        self.slot_of_row.clone_from(&found.slot_of_row);
        self.row_of_slot.clear();
        self.row_of_slot
            .extend(found.pivots.iter().map(|pivot| pivot.row));
        self.reciprocals.clear();
        self.reciprocals
            .extend(found.pivots.iter().map(|pivot| 1.0 / pivot.value));
        self.lower_columns.set_columns(rows, &found.lower);
        self.lower_rows.set_rows(rows, &found.lower);
        self.upper_columns.set_columns(rows, &found.upper);
        self.upper_rows.set_rows(rows, &found.upper);
        self.accumulator.reset(rows + self.update_limit());

        refill(basis, rows, NONE);
        for (variable, pivot) in basis.iter_mut().zip(&found.pivots) {
            *variable = match pivot.column {
                NONE => first_slack as u32 + pivot.row,
                column => factoriser.columns[column as usize],
            };
        }
        let effort = effort + 1000 + 50 * rows + 20 * (found.lower.len() + found.upper.len());
        self.credit = effort as isize;
        self.fresh = rows + found.lower.len() + found.upper.len();
        (self.added, self.spent) = (0, 0);
        effort
    }

    fn rows(&self) -> usize {
        self.slot_of_row.len()
    }

    fn update_limit(&self) -> usize {
        100 + self.rows() / 8
    }

    /// The number of slots that there can be before the next factorisation.
    pub fn slot_limit(&self) -> usize {
        self.rows() + self.update_limit()
    }

    /// The number of updates since the factorisation.
    pub fn updates(&self) -> usize {
        self.reciprocals.len() - self.rows()
    }

    /// Whether factorising again is cheaper than going on.
    pub fn is_worn(&self) -> bool {
        self.credit < 0 || self.updates() >= self.update_limit()
    }

    /// Solves `Bx = b`, for `b` by row, in which rows may repeat, and `x` by slot. For the column
    /// that is `entering`, it keeps what [`Self::update`] needs.
    pub fn ftran(&mut self, b: &[Entry], entering: bool, x: &mut Vec<Entry>) -> usize {
        let (slots, vector) = (self.reciprocals.len(), &mut self.accumulator);
        vector.begin(slots);
        for entry in b {
            vector.add(self.slot_of_row[entry.at()] as usize, entry.value);
        }
        let mut effort = 60 + 5 * b.len();
        effort += if entering {
            self.spike.clear();
            vector.forward(&self.lower_columns, 0..slots, |entry| {
                self.spike.push(entry)
            })
        } else {
            vector.forward(&self.lower_columns, 0..slots, |_| ())
        };
        x.clear();
        effort += vector.drain::<false>(
            &self.upper_columns,
            |slot| self.reciprocals[slot],
            0..slots,
            x,
        );
        vector.unmark();
        self.spent += effort;
        effort
    }

    /// Solves `yB = c`, for `c` by slot and `y` by row.
    pub fn btran(&mut self, c: &[Entry], y: &mut Vec<Entry>) -> usize {
        let (slots, vector) = (self.reciprocals.len(), &mut self.accumulator);
        vector.begin(slots);
        let mut first = slots;
        for entry in c {
            vector.add(entry.at(), entry.value);
            first = first.min(entry.at());
        }
        self.eta.clear();
        let reciprocal = |slot: usize| self.reciprocals[slot];
        let mut effort = 60;
        effort += vector.drain::<true>(&self.upper_rows, reciprocal, first..slots, &mut self.eta);
        vector.unmark();

        vector.begin(slots);
        for entry in &self.eta {
            vector.add(entry.at(), entry.value);
        }
        y.clear();
        effort += vector.drain::<false>(&self.lower_rows, |_| 1.0, 0..slots, y);
        vector.unmark();
        y.retain_mut(|entry| {
            self.row_of_slot
                .get(entry.at())
                .map(|&row| entry.index = row)
                .is_some()
        });
        effort += 4 * self.eta.len() + 2 * y.len();
        self.spent += effort;
        effort
    }

    /// Replaces the variable in `slot`, whose unit vector the last [`Self::btran`] solved for, by
    /// the entering one, which has `pivot` there and gets the next free slot.
    pub fn update(&mut self, slot: usize, pivot: f64) -> usize {
        let new = self.reciprocals.len();
        let reciprocal = std::mem::take(&mut self.reciprocals[slot]);
        self.reciprocals.push(reciprocal / pivot);

        let diagonal = 1.0 / reciprocal;
        self.eta
            .iter_mut()
            .for_each(|entry| entry.value *= -diagonal);
        append(
            &self.eta,
            new,
            &mut self.lower_rows,
            &mut self.lower_columns,
        );
        self.spike
            .retain(|entry| self.reciprocals[entry.at()] != 0.0);
        append(
            &self.spike,
            new,
            &mut self.upper_columns,
            &mut self.upper_rows,
        );

        // The solves are taken to be slower by the share of the non-zeros that updates added.
        let count = self.eta.len() + self.spike.len();
        self.added += count + 4;
        let share = self.added as f64 / (self.fresh + self.added) as f64;
        self.credit -= (share * std::mem::take(&mut self.spent) as f64) as isize;
        60 + 20 * count
    }

    fn lists(&self) -> [&Lists; 4] {
        [
            &self.lower_columns,
            &self.lower_rows,
            &self.upper_columns,
            &self.upper_rows,
        ]
    }

    /// About the bytes that a copy has to move.
    pub fn size(&self) -> usize {
        self.lists().map(Lists::size).iter().sum::<usize>() + 24 * self.slot_limit()
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        self.lists().map(Lists::memory).iter().sum::<usize>()
            + self.accumulator.memory()
            + bytes!(self.slot_of_row, self.row_of_slot, self.reciprocals)
            + bytes!(self.spike, self.eta)
    }
}

/// Borders a triangle, which is stored `along` the new line and `across` it.
fn append(line: &[Entry], index: usize, along: &mut Lists, across: &mut Lists) {
    along.add(line.iter().copied());
    across.add([]);
    for entry in line {
        across.push(entry.at(), Entry::new(index, entry.value));
    }
}
