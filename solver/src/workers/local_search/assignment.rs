//! Values for all variables of a linear program, with the weighted violations of its rows.
//!
//! A move gives one variable another value, and with it all columns of that variable.

use ozspace_propagators::Item;
use ozspace_spaces::{Comparison, Domains, IntVar, Lit};
use smallvec::SmallVec;

use crate::relaxation::Program;
use crate::workers::bag::Bag;

const ABSENT: u32 = u32::MAX;

pub struct Variable {
    pub x: IntVar,
    pub value: i64,
    /// Its columns for single values, in order, and its others.
    by_value: Vec<(i64, u32)>,
    others: SmallVec<[u32; 1]>,
}

pub struct Column {
    pub item: Item,
    pub variable: u32,
    pub cost: i64,
    /// The value at which it costs least.
    cheapest: i64,
    entries: Vec<(u32, i64)>,
}

pub struct Row {
    pub terms: Vec<(u32, i64)>,
    /// The sum less the constant.
    pub excess: i64,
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

pub struct Assignment {
    pub variables: Vec<Variable>,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub violated: Bag,
    /// The columns that are not at their cheapest.
    pub costly: Bag,
    /// The variables that have moved, until the caller takes them out.
    pub moved: Bag,
    pub cost: i64,
    cost_weight: f64,
    cost_unit: f64,
    touched: Vec<u32>,
    pub work: u64,
}

fn value_of(item: Item, value: i64) -> i64 {
    match item {
        Item::Lit(lit) => lit.accepts(value).into(),
        _ => value,
    }
}

impl Assignment {
    /// Starts with every variable as near to zero as it can be. `None` if there are no rows to satisfy.
    pub fn new(program: &Program, domains: &Domains) -> Option<Assignment> {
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
        Some(Assignment {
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

            touched: Vec::new(),

            work: 0,
        })
    }

    pub fn memory(&self) -> usize {
        let terms: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        32 * terms + 64 * (self.rows.len() + self.columns.len() + self.variables.len())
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

    /// By how much a move would lower the weighted sum of the cost and the violations.
    pub fn gain(&mut self, variable: u32, value: i64) -> f64 {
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

    pub fn apply(&mut self, variable: u32, value: i64) {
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

    /// Makes a row count for more.
    pub fn add_weight(&mut self, row: u32) {
        let row = &mut self.rows[row as usize];
        row.weight += row.unit;
        self.work += 3;
    }

    pub fn add_cost_weight(&mut self) {
        self.cost_weight += self.cost_unit;
    }
}

/// The weight that makes a usual coefficient count as 1.
fn unit(factors: impl Iterator<Item = i64>) -> f64 {
    let (sum, count) = factors.fold((0.0, 0.0), |(sum, count), factor| {
        (sum + factor.abs() as f64, count + 1.0)
    });
    if sum > 0.0 { count / sum } else { 1.0 }
}
