//! Which rows of the program are in the simplex.

use ozspace_simplex::Simplex;

use super::{Relaxation, Row, State, TOLERANCE};

/// A row that has been slack at this many looks in a row leaves the simplex.
const MAX_IDLE: u32 = 12;

impl Relaxation {
    /// Starts a simplex with these rows.
    pub(super) fn load(&mut self, rows: Vec<usize>) {
        self.own_work += self.simplex.work() + 10 * self.program.size() as u64;
        let columns = self.program.columns.iter();
        self.bounds = columns
            .clone()
            .map(|column| (column.min, column.max))
            .collect();
        self.simplex = Simplex::new(columns.map(|column| ozspace_simplex::Column {
            cost: column.cost as f64,
            lower: column.min as f64,
            upper: column.max as f64,
        }));
        (self.active, self.is_active) = (Vec::new(), vec![false; self.program.rows.len()]);
        rows.into_iter().for_each(|row| self.activate(row));
        self.state = State::Unfinished;
    }

    pub(super) fn activate(&mut self, place: usize) {
        let row = &self.program.rows[place];
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|&(column, factor)| (column as usize, factor as f64))
            .collect();
        let upper = row.constant as f64;
        self.simplex.add_row(
            &terms,
            if row.is_equation {
                upper
            } else {
                f64::NEG_INFINITY
            },
            upper,
        );
        self.active.push((place, 0));
        self.is_active[place] = true;
    }

    /// Adds the rows that the values violate most, and says whether there were any.
    pub(super) fn add_violated_rows(&mut self) -> bool {
        let (values, mut violated) = (self.simplex.values(), Vec::new());
        for (place, row) in self
            .program
            .rows
            .iter()
            .enumerate()
            .filter(|&(place, _)| !self.is_active[place])
        {
            self.own_work += 2 + row.terms.len() as u64 / 2;
            let excess = row.excess(values);
            if excess > TOLERANCE && excess > TOLERANCE * row.norm() {
                violated.push((excess / row.norm(), place));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        violated.truncate(100.max(self.active.len() / 2));
        violated.iter().for_each(|&(_, place)| self.activate(place));
        !violated.is_empty()
    }

    pub(super) fn drop_idle_rows(&mut self) {
        let values = self.simplex.values();
        for (place, (row, idle)) in self.active.iter_mut().enumerate() {
            let row = &self.program.rows[*row];
            let is_idle =
                !row.is_equation && self.simplex.is_slack(place) && row.excess(values) < -TOLERANCE;
            *idle = if is_idle { *idle + 1 } else { 0 };
        }
        let idle = self
            .active
            .iter()
            .filter(|(_, idle)| *idle >= MAX_IDLE)
            .count();
        if 8 * idle > self.active.len() {
            self.simplex
                .retain_rows(|place| self.active[place].1 < MAX_IDLE);
            self.active.retain(|&(row, idle)| {
                self.is_active[row] = idle < MAX_IDLE;
                idle < MAX_IDLE
            });
        }
    }

    /// Cuts that do not bind at the root are seldom worth even a look later.
    pub(super) fn drop_slack_cuts(&mut self) {
        let is_useless = |place: usize, row: usize| {
            self.known.contains(&hash(&self.program.rows[row])) && self.simplex.is_slack(place)
        };
        let useless: Vec<bool> = self
            .active
            .iter()
            .enumerate()
            .map(|(place, &(row, _))| is_useless(place, row))
            .collect();
        self.simplex.retain_rows(|place| !useless[place]);
        let mut useless = useless.into_iter();
        self.active.retain(|&(row, _)| {
            let is_useless = useless.next() == Some(true);
            if is_useless {
                self.known.remove(&hash(&self.program.rows[row]));
                (self.program.rows[row], self.is_active[row]) = (Row::default(), false);
            }
            !is_useless
        });
    }

    pub(super) fn add_cuts(&mut self, separate: fn(&mut Relaxation) -> Vec<Row>) -> bool {
        let cuts = separate(self);
        self.add_rows(cuts)
    }

    pub(super) fn add_rows(&mut self, rows: Vec<Row>) -> bool {
        let before = self.active.len();
        for row in rows {
            if self.known.insert(hash(&row)) {
                self.program.rows.push(row);
                self.is_active.push(false);
                self.activate(self.program.rows.len() - 1);
            }
        }
        self.active.len() > before
    }
}

fn hash(row: &Row) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (&row.terms, row.constant))
}
