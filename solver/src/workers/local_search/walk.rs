//! A walk over full assignments that weighs the rows which stay violated. After Luteberget and
//! Sartor, "Feasibility Jump", and Lin, Zou and Cai, "An efficient local search solver for mixed
//! integer programming".
//!
//! A move gives one variable another value, and with it all columns of that variable.

use fastrand::Rng;
use ozspace_propagators::Item;
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use smallvec::SmallVec;

use super::bag::Bag;
use crate::relaxation::Program;

/// The most moves that a step looks at in a violated row, and among those that lower the cost.
const SAMPLES: (usize, usize) = (40, 24);
/// A variable that has moved stays for up to this many steps.
const TENURE: u64 = 6;
const ABSENT: u32 = u32::MAX;

struct Variable {
    x: IntVar,
    value: i64,
    /// Its columns for single values, in order, and its others.
    by_value: Vec<(i64, u32)>,
    others: SmallVec<[u32; 1]>,
    /// The step from which it may move again.
    free_at: u64,
}

struct Column {
    item: Item,
    variable: u32,
    cost: i64,
    /// The value at which it costs least.
    cheapest: i64,
    entries: Vec<(u32, i64)>,
}

struct Row {
    terms: Vec<(u32, i64)>,
    /// The sum less the constant.
    excess: i64,
    is_equation: bool,
    /// The weight for each unit of violation, and what is added to that.
    weight: f64,
    unit: f64,
    /// While a move is scored: its change to the excess.
    change: i64,
}

impl Row {
    #[inline]
    fn violation(&self, excess: i64) -> i64 {
        if self.is_equation {
            excess.abs()
        } else {
            excess.max(0)
        }
    }
}

#[derive(Clone, Copy)]
struct Move {
    variable: u32,
    value: i64,
    gain: f64,
}

pub struct Walk {
    variables: Vec<Variable>,
    columns: Vec<Column>,
    rows: Vec<Row>,
    violated: Bag,
    /// The columns that are not at their cheapest.
    costly: Bag,
    /// By variable, its value in the last candidate; and the variables that have moved since.
    candidate: Vec<i64>,
    moved: Bag,
    cost: i64,
    cost_weight: f64,
    cost_unit: f64,
    /// Only cheaper assignments are candidates. The second is the least cost of a real solution.
    target: i64,
    confirmed: i64,
    steps: u64,
    touched: Vec<u32>,
    random: Rng,
    pub work: u64,
}

fn value_of(item: Item, value: i64) -> i64 {
    match item {
        Item::Lit(lit) => lit.accepts(value).into(),
        _ => value,
    }
}

impl Walk {
    /// Starts with every variable as near to zero as it can be. `None` if there are no rows to satisfy.
    pub fn new(program: &Program, domains: &Domains, seed: u64) -> Option<Walk> {
        let (mut variables, mut columns) = (Vec::<Variable>::new(), Vec::new());
        let mut places = vec![ABSENT; domains.var_count()];
        for (place, column) in (0..).zip(&program.columns) {
            let x = column.at_least(1).map_or(IntVar::ZERO, Lit::var);
            if places[x.index()] == ABSENT {
                places[x.index()] = variables.len() as u32;
                let value = domains.next_value(x, 0).unwrap_or(domains.max(x));
                variables.push(Variable {
                    x,
                    value,
                    by_value: Vec::new(),
                    others: SmallVec::new(),
                    free_at: 0,
                });
            }
            let variable = places[x.index()];
            match column.item {
                Item::Lit(lit) if lit.comparison() == Comparison::Equals => variables
                    [variable as usize]
                    .by_value
                    .push((lit.value(), place)),
                _ => variables[variable as usize].others.push(place),
            }
            let cheapest = if column.cost < 0 {
                column.max
            } else {
                column.min
            };
            columns.push(Column {
                item: column.item,
                variable,
                cost: column.cost,
                cheapest,
                entries: Vec::new(),
            });
        }
        variables
            .iter_mut()
            .for_each(|variable| variable.by_value.sort_unstable());
        let value =
            |column: &Column| value_of(column.item, variables[column.variable as usize].value);
        let mut rows = Vec::new();
        for row in &program.rows {
            let own = || {
                row.terms
                    .iter()
                    .map(|&(column, factor)| (&columns[column as usize], factor))
            };
            // A row on one variable only ties its columns together, as every move does.
            let first = own().next().map(|(column, _)| column.variable);
            if own().any(|(column, _)| matches!(column.item, Item::Extra(_)))
                || own().all(|(column, _)| Some(column.variable) == first)
            {
                continue;
            }
            let excess = own()
                .map(|(column, factor)| factor * value(column))
                .sum::<i64>()
                - row.constant;
            let unit = unit(row.terms.iter().map(|term| term.1));
            row.terms.iter().for_each(|&(column, factor)| {
                columns[column as usize]
                    .entries
                    .push((rows.len() as u32, factor))
            });
            rows.push(Row {
                terms: row.terms.clone(),
                excess,
                is_equation: row.is_equation,
                weight: unit,
                unit,
                change: 0,
            });
        }
        let (mut violated, mut costly) = (Bag::new(rows.len()), Bag::new(columns.len()));
        (0..)
            .zip(&rows)
            .for_each(|(place, row)| violated.set(place, row.violation(row.excess) > 0));
        if columns
            .iter()
            .any(|column| column.cost != 0 && matches!(column.item, Item::Extra(_)))
            || rows.is_empty()
        {
            return None;
        }
        (0..).zip(&columns).for_each(|(place, column)| {
            costly.set(place, column.cost != 0 && value(column) != column.cheapest)
        });
        let cost_unit = unit(
            columns
                .iter()
                .map(|column| column.cost)
                .filter(|&cost| cost != 0),
        );
        Some(Walk {
            candidate: variables.iter().map(|variable| variable.value).collect(),
            moved: Bag::new(variables.len()),
            cost: program.offset
                + columns
                    .iter()
                    .map(|column| column.cost * value(column))
                    .sum::<i64>(),
            variables,
            columns,
            rows,
            violated,
            costly,
            cost_weight: cost_unit,
            cost_unit,
            target: i64::MAX,
            confirmed: i64::MAX,
            steps: 0,
            touched: Vec::new(),
            random: Rng::with_seed(seed),
            work: 0,
        })
    }

    pub fn memory(&self) -> usize {
        let terms: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        32 * terms + 64 * (self.rows.len() + self.columns.len() + self.variables.len())
    }

    /// Goes to a solution of this cost.
    pub fn follow(&mut self, cost: i64, value: impl Fn(IntVar) -> i64) {
        for variable in 0..self.variables.len() {
            self.apply(variable as u32, value(self.variables[variable].x));
        }
        (self.target, self.confirmed) = (self.cost.min(cost), self.cost.min(cost));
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
        let (end, before) = (self.work + work, self.target);
        while self.work < end {
            if self.violated.items.is_empty() && self.cost < self.target {
                while let Some(&variable) = self.moved.items.last() {
                    self.candidate[variable as usize] = self.variables[variable as usize].value;
                    self.moved.set(variable, false);
                }
                self.target = self.cost;
            }
            let chosen = self.choose(domains);
            if chosen.is_none_or(|chosen| chosen.gain <= 0.0) {
                self.add_weight();
            }
            if let Some(Move {
                variable, value, ..
            }) = chosen
            {
                self.apply(variable, value);
                self.variables[variable as usize].free_at =
                    self.steps + 2 + self.random.u64(..TENURE);
            }
            (self.steps, self.work) = (self.steps + 1, self.work + 20);
        }
        let lits = self
            .variables
            .iter()
            .zip(&self.candidate)
            .map(|(variable, &value)| variable.x.equals(value));
        (self.target < before).then(|| lits.collect())
    }

    fn choose(&mut self, domains: &Domains) -> Option<Move> {
        let mut best = None;
        if let Some(&row) = self.random.choice(&self.violated.items) {
            let Row { terms, excess, .. } = &self.rows[row as usize];
            let (len, excess, start) = (terms.len(), *excess, self.random.usize(..terms.len()));
            let mut tried = 0;
            for place in (start..len).chain(0..start).take(8 * SAMPLES.0) {
                let (column, factor) = self.rows[row as usize].terms[place];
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
        if self.violated.items.is_empty() || (self.cost >= self.target && self.random.bool()) {
            best = None;
            for _ in 0..SAMPLES.1.min(2 * self.costly.items.len()) {
                let column = self.costly.items[self.random.usize(..self.costly.items.len())];
                let Column { cost, .. } = self.columns[column as usize];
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
        let Column { item, variable, .. } = self.columns[column as usize];
        let Variable {
            x,
            value: old,
            free_at,
            ..
        } = self.variables[variable as usize];
        self.work += 5;
        let nearest = |value: i64| match value > old {
            true => domains.next_value(x, value).unwrap_or(domains.max(x)),
            false => domains.previous_value(x, value).unwrap_or(domains.min(x)),
        };
        let values: SmallVec<[i64; 4]> = match item {
            _ if free_at > self.steps => return 0,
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
            let gain = self.gain(variable, value);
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

    /// The columns that a move changes, and by how much.
    #[inline]
    fn changes(&self, variable: u32, value: i64) -> SmallVec<[(u32, i64); 4]> {
        let Variable {
            value: old,
            by_value,
            others,
            ..
        } = &self.variables[variable as usize];
        let mut changes = SmallVec::new();
        for (value, by) in [(*old, -1), (value, 1)] {
            if let Ok(place) = by_value.binary_search_by_key(&value, |entry| entry.0) {
                changes.push((by_value[place].1, by));
            }
        }
        for &column in others {
            let item = self.columns[column as usize].item;
            changes.extend(
                Some((column, value_of(item, value) - value_of(item, *old)))
                    .filter(|change| change.1 != 0),
            );
        }
        changes
    }

    fn gain(&mut self, variable: u32, value: i64) -> f64 {
        let (changes, mut gain) = (self.changes(variable, value), 0.0);
        for &(column, by) in &changes {
            let Column { cost, entries, .. } = &self.columns[column as usize];
            gain -= self.cost_weight * (cost * by) as f64;
            self.work += 10 + 2 * entries.len() as u64;
            for &(place, factor) in entries {
                let row = &mut self.rows[place as usize];
                let before = row.excess + row.change;
                gain += row.weight
                    * (row.violation(before) - row.violation(before + factor * by)) as f64;
                if changes.len() > 1 {
                    row.change += factor * by;
                    self.touched.push(place);
                }
            }
        }
        self.touched
            .drain(..)
            .for_each(|place| self.rows[place as usize].change = 0);
        gain
    }

    fn apply(&mut self, variable: u32, value: i64) {
        if value == self.variables[variable as usize].value {
            return;
        }
        for (place, by) in self.changes(variable, value) {
            let column = &self.columns[place as usize];
            self.cost += column.cost * by;
            self.costly.set(
                place,
                column.cost != 0 && value_of(column.item, value) != column.cheapest,
            );
            self.work += 3 * column.entries.len() as u64;
            for &(place, factor) in &column.entries {
                let row = &mut self.rows[place as usize];
                row.excess += factor * by;
                self.violated.set(place, row.violation(row.excess) > 0);
            }
        }
        self.variables[variable as usize].value = value;
        self.moved.set(variable, true);
    }

    /// At a local optimum, what is still wrong counts for more.
    fn add_weight(&mut self) {
        for _ in 0..self.violated.items.len().min(32) {
            let row = &mut self.rows
                [self.violated.items[self.random.usize(..self.violated.items.len())] as usize];
            row.weight += row.unit;
            self.work += 3;
        }
        if self.violated.items.is_empty() {
            self.cost_weight += self.cost_unit;
        }
    }
}

/// The weight that makes a usual coefficient count as 1.
fn unit(factors: impl Iterator<Item = i64>) -> f64 {
    let (sum, count) = factors.fold((0.0, 0.0), |(sum, count), factor| {
        (sum + factor.abs() as f64, count + 1.0)
    });
    if sum > 0.0 { count / sum } else { 1.0 }
}
