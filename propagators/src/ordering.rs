//! Orders within a sequence, all of which the kernel propagates as clauses and differences.

use ozspace_spaces::{IntVar, Lit, Network};

use crate::Linearisation;
use crate::extremum::maximum_of;
use crate::family::{Assignment, Family, Visitor};
use crate::support::either;

/// Each of `xs` is at most the next, or less if strict.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Increasing {
    /// The sequence.
    pub xs: Vec<IntVar>,
    /// Whether neighbours must differ.
    pub is_strict: bool,
}

impl Family for Increasing {
    fn post(&self, network: &mut Network) {
        for pair in self.xs.windows(2) {
            network.post_at_most(Lit::TRUE, pair[0], self.is_strict.into(), pair[1]);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values = assignment.values(&self.xs);
        values.is_sorted_by(|a, b| a < b || (a == b && !self.is_strict))
    }

    fn linearise(&self, rows: &mut Linearisation) {
        for pair in self.xs.windows(2) {
            rows.at_most([(1, pair[0]), (-1, pair[1])], -i64::from(self.is_strict));
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}

/// Each of `values` but the first appears in `xs` only after the one before it has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    /// The sequence.
    pub xs: Vec<IntVar>,
    /// The values, in the order in which they may first appear.
    pub values: Vec<i64>,
}

impl Family for Precedence {
    fn post(&self, network: &mut Network) {
        for pair in self.values.windows(2) {
            let may_follow = |&x: &IntVar| network.contains(x, pair[1]);
            let Some(last) = self.xs.iter().rposition(may_follow) else {
                continue;
            };
            let mut has_appeared = Lit::FALSE;
            for (place, x) in self.xs[..=last].iter().enumerate() {
                network.post_clause([x.differs(pair[1]), has_appeared]);
                if place < last {
                    has_appeared = either(network, has_appeared, x.equals(pair[0]));
                }
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values = assignment.values(&self.xs);
        self.values.windows(2).all(|pair| {
            let later = values.iter().position(|&value| value == pair[1]);
            later.is_none_or(|place| values[..place].contains(&pair[0]))
        })
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}

/// Each value above 1 appears in `xs` only after the value below it has.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SequencePrecedence {
    /// The sequence.
    pub xs: Vec<IntVar>,
}

impl Family for SequencePrecedence {
    fn post(&self, network: &mut Network) {
        let mut highest = IntVar::ZERO;
        for (place, &x) in self.xs.iter().enumerate() {
            network.post_at_most(Lit::TRUE, x, -1, highest);
            if place + 1 < self.xs.len() && !network.is_failed() {
                highest = maximum_of(network, vec![highest, x]);
            }
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let values = assignment.values(&self.xs);
        let is_preceded = |(place, &v): (usize, &i64)| v <= 1 || values[..place].contains(&(v - 1));
        values.iter().enumerate().all(is_preceded)
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}
