//! Rows over the values of two variables, from what a constraint allows.
//!
//! They are what a model in 0/1 variables would state: if `x` takes one of these values, `y` takes
//! one of those. A Boolean beside the two is a guard.

use ozspace_spaces::{IntVar, Lit};

use super::Linearisation;
use crate::{Condition, Constraint, Family, Relation};

/// The most values of either variable.
const MAX_VALUES: u64 = 32;

impl Linearisation<'_> {
    pub(super) fn add_supports(&mut self, constraint: &Constraint) {
        // With rows of their own, these gain only where the values are columns already.
        let has_rows = match constraint {
            Constraint::Linear(linear) if (2..=3).contains(&linear.terms.len()) => {
                linear.relation != Relation::Differs
                    || matches!(linear.condition, Condition::Iff(_)) && linear.terms.len() > 2
            }
            Constraint::Parity(parity) if parity.lits.len() <= 3 => false,
            Constraint::Table(table) if table.xs.len() == 2 => false,
            Constraint::Divide(_) | Constraint::Remainder(_) | Constraint::Power(_) => false,
            Constraint::Times(_) | Constraint::Absolute(_) => true,
            _ => return,
        };
        let mut constraint = constraint.clone();
        let mut open = constraint.scope();
        open.retain(|&x| !self.domains.is_fixed(x));
        open.sort_by_key(|&x| std::cmp::Reverse(self.domains.size(x)));
        let (x, y, guard) = match open[..] {
            [x, y] => (x, y, None),
            [x, y, guard] if self.domains.size(guard) == 2 => (x, y, Some(guard)),
            _ => return,
        };
        let (x, y) = (IntVar::from_index(x.index()), IntVar::from_index(y.index()));
        let is_cheap = |x: IntVar| self.encoded[x.index()] || self.domains.size(x) == 2;
        let size = self.domains.size(x);
        if size > MAX_VALUES || (has_rows && (size == 2 || !is_cheap(x) || !is_cheap(y))) {
            return;
        }
        if !self.reserve(size * size / 2) || !self.encode(&[x, y]) {
            return;
        }
        let guard = guard.map_or(IntVar::ZERO, |guard| IntVar::from_index(guard.index()));
        for value in self.domains.values(guard) {
            self.scratch.set(guard, value);
            for (x, y) in [(x, y), (y, x)] {
                self.add_one_way(&constraint, guard.equals(value), x, y);
            }
        }
    }

    fn add_one_way(&mut self, constraint: &Constraint, guard: Lit, x: IntVar, y: IntVar) {
        let partners: Vec<i64> = self.domains.values(y).collect();
        let supports: Vec<(i64, u32)> = (self.domains.values(x))
            .map(|value| {
                self.scratch.set(x, value);
                let bits = partners.iter().rev().fold(0, |bits, &partner| {
                    self.scratch.set(y, partner);
                    bits << 1 | u32::from(constraint.holds(&self.scratch))
                });
                (value, bits)
            })
            .collect();
        for (place, &(_, allowed)) in supports.iter().enumerate() {
            if allowed.count_ones() as usize == partners.len()
                || supports[..place].iter().any(|other| other.1 == allowed)
            {
                continue;
            }
            let confined = supports.iter().filter(|other| other.1 & !allowed == 0);
            let confined = confined.map(|&(value, _)| (1, x.equals(value)));
            let excluded = (0..partners.len()).filter(|bit| allowed >> bit & 1 == 0);
            let excluded = excluded.map(|bit| (1, y.equals(partners[bit])));
            self.at_most(confined.chain(excluded).chain([(1, guard)]), 2);
        }
    }
}
