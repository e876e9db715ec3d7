//! A walk over full assignments that weighs the rows which stay violated. After Luteberget and
//! Sartor, "Feasibility Jump", and Lin, Zou and Cai, "An efficient local search solver for mixed
//! integer programming".

use fastrand::Rng;
use ozspace_propagators::Item;
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use smallvec::SmallVec;

use super::assignment::{Assignment, Column, Row, Variable};

/// The most moves that a step looks at in a violated row, and among those that lower the cost.
const SAMPLES: (usize, usize) = (40, 24);
/// A variable that has moved stays for up to this many steps.
const TENURE: u64 = 6;

#[derive(Clone, Copy)]
struct Move {
    variable: u32,
    value: i64,
    gain: f64,
}

pub struct Walk {
    pub state: Assignment,
    /// By variable, its value in the last candidate, and the step from which it may move again.
    candidate: Vec<i64>,
    free_at: Vec<u64>,
    /// Only cheaper assignments are candidates. The second is the least cost of a real solution.
    target: i64,
    confirmed: i64,
    steps: u64,
    random: Rng,
}

impl Walk {
    pub fn new(state: Assignment, seed: u64) -> Walk {
        Walk {
            candidate: state
                .variables
                .iter()
                .map(|variable| variable.value)
                .collect(),
            free_at: vec![0; state.variables.len()],
            state,
            target: i64::MAX,
            confirmed: i64::MAX,
            steps: 0,
            random: Rng::with_seed(seed),
        }
    }

    /// Goes to a solution of this cost.
    pub fn follow(&mut self, cost: i64, value: impl Fn(IntVar) -> i64) {
        for variable in 0..self.state.variables.len() {
            self.state
                .apply(variable as u32, value(self.state.variables[variable].x));
        }
        (self.target, self.confirmed) = (self.state.cost.min(cost), self.state.cost.min(cost));
    }

    /// Hears that its candidate became a solution. Says whether that is the candidate itself.
    pub fn accept(&mut self, cost: i64) -> bool {
        self.confirmed = cost;
        cost == self.target
    }

    /// Hears that it did not.
    pub fn reject(&mut self) {
        self.target = self.confirmed;
    }

    /// Walks for this much work. Returns the cheapest assignment that satisfies all rows, if it has
    /// met one below its target.
    pub fn run(&mut self, work: u64, domains: &Domains) -> Option<Vec<Lit>> {
        let (end, before) = (self.state.work + work, self.target);
        while self.state.work < end {
            if self.state.violated.items.is_empty() && self.state.cost < self.target {
                while let Some(&variable) = self.state.moved.items.last() {
                    self.candidate[variable as usize] =
                        self.state.variables[variable as usize].value;
                    self.state.moved.set(variable, false);
                }
                self.target = self.state.cost;
            }
            let chosen = self.choose(domains);
            if chosen.is_none_or(|chosen| chosen.gain <= 0.0) {
                self.add_weight();
            }
            if let Some(Move {
                variable, value, ..
            }) = chosen
            {
                self.state.apply(variable, value);
                self.free_at[variable as usize] = self.steps + 2 + self.random.u64(..TENURE);
            }
            (self.steps, self.state.work) = (self.steps + 1, self.state.work + 20);
        }
        let lits = self
            .state
            .variables
            .iter()
            .zip(&self.candidate)
            .map(|(variable, &value)| variable.x.equals(value));
        (self.target < before).then(|| lits.collect())
    }

    fn choose(&mut self, domains: &Domains) -> Option<Move> {
        let mut best = None;
        if let Some(&row) = self.random.choice(&self.state.violated.items) {
            let Row { terms, excess, .. } = &self.state.rows[row as usize];
            let (len, excess, start) = (terms.len(), *excess, self.random.usize(..terms.len()));
            let mut tried = 0;
            for place in (start..len).chain(0..start).take(8 * SAMPLES.0) {
                let (column, factor) = self.state.rows[row as usize].terms[place];
                let steps = excess.unsigned_abs().div_ceil(factor.unsigned_abs()) as i64;
                tried += self.consider(
                    column,
                    -steps * factor.signum() * excess.signum(),
                    domains,
                    &mut best,
                );
                if tried >= SAMPLES.0 {
                    break;
                }
            }
        }
        if self.state.violated.items.is_empty()
            || (self.state.cost >= self.target && self.random.bool())
        {
            best = None;
            for _ in 0..SAMPLES.1.min(2 * self.state.costly.items.len()) {
                let column =
                    self.state.costly.items[self.random.usize(..self.state.costly.items.len())];
                let Column { cost, .. } = self.state.columns[column as usize];
                let steps = if self.random.bool() {
                    1
                } else {
                    1 << self.random.u32(..12)
                };
                self.consider(column, -steps * cost.signum(), domains, &mut best);
            }
        }
        best
    }

    /// Scores the moves that take a column about this far, and returns how many there were.
    fn consider(
        &mut self,
        column: u32,
        by: i64,
        domains: &Domains,
        best: &mut Option<Move>,
    ) -> usize {
        let Column { item, variable, .. } = self.state.columns[column as usize];
        let Variable { x, value: old, .. } = self.state.variables[variable as usize];
        self.state.work += 5;
        let nearest = |value: i64| match value > old {
            true => domains.next_value(x, value).unwrap_or(domains.max(x)),
            false => domains.previous_value(x, value).unwrap_or(domains.min(x)),
        };
        let values: SmallVec<[i64; 4]> = match item {
            _ if self.free_at[variable as usize] > self.steps => return 0,
            Item::Lit(lit) if lit.accepts(old) == (by > 0) => return 0,
            Item::Lit(lit) if by > 0 => [nearest(lit.value())][..].into(),
            Item::Lit(lit) if lit.comparison() == Comparison::AtLeast => {
                [nearest(lit.value() - 1)][..].into()
            }
            Item::Lit(_) => (0..4)
                .map(|_| nearest(self.random.i64(domains.min(x)..=domains.max(x))))
                .collect(),
            _ => [nearest(old.saturating_add(by))][..].into(),
        };
        let mut tried = 0;
        for value in values.into_iter().filter(|&value| value != old) {
            let gain = self.state.gain(variable, value);
            if best.is_none_or(|best| gain > best.gain) {
                *best = Some(Move {
                    variable,
                    value,
                    gain,
                });
            }
            tried += 1;
        }
        tried
    }

    /// At a local optimum, what is still wrong counts for more.
    fn add_weight(&mut self) {
        let violated = self.state.violated.items.len();
        for _ in 0..violated.min(32) {
            let row = self.state.violated.items[self.random.usize(..violated)];
            self.state.add_weight(row);
        }
        if violated == 0 {
            self.state.add_cost_weight();
        }
    }
}
