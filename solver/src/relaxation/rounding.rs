//! From the values of a solved relaxation towards integers.

use fastrand::Rng;
use ozspace_propagators::Item;
use ozspace_spaces::{Domains, Lit};

use super::{Relaxation, TOLERANCE};

/// Of many fractional columns, one in so many is rounded before the next solve.
const BATCH: usize = 24;

/// Fractional diving: it rounds the columns that are nearest to an integer, for a solution and not
/// for a proof. After Berthold, "Primal Heuristics for Mixed Integer Programs".
pub struct Plunge {
    /// Whether it rounds binary columns only up, which settles most in covers and assignments.
    only_up: bool,
    random: Rng,
    /// The decisions of each step so far.
    steps: Vec<Vec<Lit>>,
}

impl Plunge {
    pub fn new(only_up: bool, random: Rng) -> Plunge {
        Plunge {
            only_up,
            random,
            steps: Vec::new(),
        }
    }

    /// After a conflict, the decisions of all steps but the last, from the last. A backjump may have
    /// undone them, and they need no solve to be made again.
    pub fn resume(&mut self) -> Vec<Lit> {
        self.steps.pop();
        self.steps.iter().rev().flatten().copied().collect()
    }

    /// The next decisions, from the last.
    pub fn decisions(&mut self, relaxation: &Relaxation) -> Vec<Lit> {
        let rounding = |(place, value): (usize, f64)| {
            let (column, below) = (&relaxation.program.columns[place], value - value.floor());
            let up = column.at_least(value.ceil() as i64)?;
            let (distance, lit) = match below > 0.5 || (self.only_up && column.is_binary()) {
                true => (1.0 - below, up),
                false => (below, !up),
            };
            Some((distance * (1.0 + self.random.f64()), lit))
        };
        let mut roundings: Vec<_> = relaxation
            .fractional()
            .into_iter()
            .filter_map(rounding)
            .collect();
        roundings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        roundings.truncate((roundings.len() / BATCH).saturating_sub(2).max(1));
        let step: Vec<_> = roundings.into_iter().rev().map(|(_, lit)| lit).collect();
        self.steps.push(step.clone());
        step
    }
}

impl Relaxation {
    /// The places and values of the fractional columns. Wide ones count only when no binary one is
    /// among them, since they mostly follow from those.
    pub(super) fn fractional(&self) -> Vec<(usize, f64)> {
        let (mut wide, mut binary) = (Vec::new(), Vec::new());
        for (place, &value) in self.values().iter().enumerate() {
            let (column, (min, max)) = (&self.program.columns[place], self.bounds[place]);
            match column.item {
                _ if (value - value.round()).abs() < TOLERANCE => {}
                _ if value <= min as f64 || value >= max as f64 => {}
                Item::Extra(_) => {}
                _ if column.is_binary() => binary.push((place, value)),
                _ => wide.push((place, value)),
            }
        }
        if binary.is_empty() { wide } else { binary }
    }

    /// The literals that make its values a solution if they are integers, the most telling last.
    pub fn rounding(&self, domains: &Domains) -> Vec<Lit> {
        let (mut loose, mut rest, mut raised) = (Vec::new(), Vec::new(), Vec::new());
        for (column, value) in self.program.columns.iter().zip(self.values()) {
            let value = value.round() as i64;
            let lit = match column.item {
                Item::Var(x) => x.equals(value),
                Item::Lit(lit) => {
                    if value == 1 {
                        lit
                    } else {
                        !lit
                    }
                }
                Item::Extra(_) => continue,
            };
            match lit {
                _ if domains.is_true(lit) => {}
                _ if self.program.loose.contains(lit.var().index()) => loose.push(lit),
                _ if value > column.min => raised.push(lit),
                _ => rest.push(lit),
            }
        }
        [loose, rest, raised].concat()
    }
}
