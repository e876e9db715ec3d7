//! The global constraints, as methods of a model. Positions count from 0.

use crate::Building;
use ozspace_propagators::{
    AllDifferent, AllDifferentExcept, Among, ArgMax, ArgMin, Cardinality, Circuit, Condition,
    Count, DistinctCount, Increasing, Inverse, Lex, Precedence, Regular, Rows, SequencePrecedence,
    Strength, Subcircuit, Table,
};
use ozspace_spaces::IntSet;

use super::{Expr, Int, Model};

impl Model {
    /// No two of `xs` are equal.
    pub fn all_different(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) {
        self.all_different_with(xs, Strength::Default);
    }

    /// [`all_different`](Model::all_different) at a chosen strength.
    pub fn all_different_with(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        strength: Strength,
    ) {
        let xs = self.vars_of(xs);
        self.add(AllDifferent { xs, strength });
    }

    /// No two of `xs` are equal, unless their value is in `except`.
    pub fn all_different_except(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        except: impl Into<IntSet>,
    ) {
        let (xs, except) = (self.vars_of(xs), except.into());
        self.add(AllDifferentExcept { xs, except });
    }

    /// The position of the first greatest of `xs`, of which there must be one.
    pub fn arg_max(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) -> Int {
        let xs = self.operands(xs);
        let (index, first) = (self.int_between(0, xs.len() as i64 - 1), 0);
        self.defining(|model| model.add(ArgMax { xs, index, first }));
        self.hand_out(index)
    }

    /// The position of the first least of `xs`, of which there must be one.
    pub fn arg_min(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) -> Int {
        let xs = self.operands(xs);
        let (index, first) = (self.int_between(0, xs.len() as i64 - 1), 0);
        self.defining(|model| model.add(ArgMin { xs, index, first }));
        self.hand_out(index)
    }

    /// The number of `xs` that equal `value`.
    pub fn count(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        value: impl Into<Expr>,
    ) -> Int {
        let (xs, value) = (self.operands(xs), self.operand(value));
        let count = self.int_between(0, xs.len() as i64);
        self.defining(|model| model.add(Count { xs, value, count }));
        self.hand_out(count)
    }

    /// The number of `xs` that are in `values`.
    pub fn among(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        values: impl Into<IntSet>,
    ) -> Int {
        let (xs, values) = (self.operands(xs), values.into());
        let count = self.int_between(0, xs.len() as i64);
        self.defining(|model| model.add(Among { xs, values, count }));
        self.hand_out(count)
    }

    /// The number of different values among `xs`.
    pub fn distinct_count(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) -> Int {
        let xs = self.operands(xs);
        let count = self.int_between(0, xs.len() as i64);
        self.defining(|model| model.add(DistinctCount { xs, count }));
        self.hand_out(count)
    }

    /// Each `(value, count)` says how often that value occurs in `xs`. Other values are free.
    pub fn cardinality<C: Into<Expr>>(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        counts: impl IntoIterator<Item = (i64, C)>,
    ) {
        let xs = self.vars_of(xs);
        let counts = counts.into_iter();
        let (values, counts) = counts.map(|(value, n)| (value, self.var_of(n))).unzip();
        self.add(Cardinality {
            xs,
            values,
            counts,
            is_closed: false,
        });
    }

    /// The values of `xs` are one of the rows. A row of another length is an error.
    pub fn table(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        rows: impl IntoIterator<Item: AsRef<[i64]>>,
    ) {
        let (xs, mut cells, mut has_row) = (self.vars_of(xs), Vec::new(), false);
        for (place, row) in rows.into_iter().enumerate() {
            let (length, width) = (row.as_ref().len(), xs.len());
            if length != width {
                return self.refuse(format_args!(
                    "row {place} of a table has {length} values for {width} variables"
                ));
            }
            cells.extend_from_slice(row.as_ref());
            has_row = true;
        }
        if !has_row {
            return self.post(false);
        }
        let rows = Rows::new(xs.len(), cells);
        self.add(Table { xs, rows });
    }

    /// An automaton that starts in state 0 reads `xs` and ends in an `accepting` state.
    /// `transitions[state][symbol]` is the next state; a missing entry rejects. A state without
    /// a row is an error.
    pub fn regular(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        transitions: &[impl AsRef<[Option<usize>]>],
        accepting: impl IntoIterator<Item = usize>,
    ) {
        let rows = transitions.iter().map(AsRef::as_ref);
        let symbols = rows.clone().map(<[_]>::len).fold(1, usize::max);
        let accepting: Vec<_> = accepting.into_iter().collect();
        let named = rows.clone().flatten().flatten().chain(&accepting);
        if let Some(state) = named.chain([&0]).find(|&&state| state >= transitions.len()) {
            return self.refuse(format_args!("state {state} of an automaton has no row"));
        }
        let number = |state: usize| state as u32 + 1;
        let next = |row: &[Option<usize>], symbol: usize| (*row.get(symbol)?).map(number);
        let cells = rows.flat_map(|row| (0..symbols).map(move |s| next(row, s).unwrap_or(0)));
        let accepting = accepting.into_iter().map(number);
        let xs = self.vars_of(xs);
        self.add(Regular {
            xs,
            first_symbol: 0,
            symbols,
            transitions: cells.collect(),
            start: 1,
            accepting: accepting.map(i64::from).collect(),
        });
    }

    /// `forward[i] = j` exactly if `backward[j] = i`.
    pub fn inverse(
        &mut self,
        forward: impl IntoIterator<Item: Into<Expr>>,
        backward: impl IntoIterator<Item: Into<Expr>>,
    ) {
        let (forward, backward) = (self.vars_of(forward), self.vars_of(backward));
        self.add(Inverse {
            forward,
            forward_first: 0,
            backward,
            backward_first: 0,
            strength: Strength::Default,
        });
    }

    /// Following the successors visits every position in one cycle.
    pub fn circuit(&mut self, successors: impl IntoIterator<Item: Into<Expr>>) {
        let successors = self.vars_of(successors);
        self.add(Circuit {
            successors,
            first: 0,
            strength: Strength::Default,
        });
    }

    /// The positions that are not their own successors form one cycle, or there are none.
    pub fn subcircuit(&mut self, successors: impl IntoIterator<Item: Into<Expr>>) {
        let successors = self.vars_of(successors);
        self.add(Subcircuit {
            successors,
            first: 0,
            strength: Strength::Default,
        });
    }

    /// `xs` comes before `ys` in dictionary order.
    pub fn lex_less(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        ys: impl IntoIterator<Item: Into<Expr>>,
    ) {
        self.lex(xs, ys, true);
    }

    /// `xs` does not come after `ys` in dictionary order.
    pub fn lex_less_or_equal(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        ys: impl IntoIterator<Item: Into<Expr>>,
    ) {
        self.lex(xs, ys, false);
    }

    fn lex(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        ys: impl IntoIterator<Item: Into<Expr>>,
        is_strict: bool,
    ) {
        let (xs, ys) = (self.vars_of(xs), self.vars_of(ys));
        let condition = Condition::Always;
        self.add(Lex {
            xs,
            ys,
            is_strict,
            condition,
        });
    }

    /// Each of `xs` is at most the next.
    pub fn increasing(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) {
        let (xs, is_strict) = (self.vars_of(xs), false);
        self.add(Increasing { xs, is_strict });
    }

    /// Each of `xs` is less than the next.
    pub fn strictly_increasing(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) {
        let (xs, is_strict) = (self.vars_of(xs), true);
        self.add(Increasing { xs, is_strict });
    }

    /// Each of `values` but the first appears in `xs` only after the one before it has.
    pub fn precedence(
        &mut self,
        xs: impl IntoIterator<Item: Into<Expr>>,
        values: impl IntoIterator<Item = i64>,
    ) {
        let (xs, values) = (self.vars_of(xs), values.into_iter().collect());
        self.add(Precedence { xs, values });
    }

    /// Each value above 1 appears in `xs` only after the value below it has.
    pub fn sequence_precedence(&mut self, xs: impl IntoIterator<Item: Into<Expr>>) {
        let xs = self.vars_of(xs);
        self.add(SequencePrecedence { xs });
    }
}
