//! All-different, inverse, tables and automata.

use ozspace_propagators::{AllDifferent, Inverse, Regular, Rows, Strength, Table as Posted};
use ozspace_solver::flatten::{Sink, Sum};
use ozspace_spaces::{IntSet, IntVar, Lit};

use super::Lowering;
use crate::problem::{Automaton, Table};

/// Values in ascending order, each known by its place.
pub struct Ranks(pub Vec<i64>);

impl Ranks {
    pub fn of(values: impl IntoIterator<Item = i64>) -> Ranks {
        let mut values = Vec::from_iter(values);
        values.sort_unstable();
        values.dedup();
        Ranks(values)
    }

    pub fn rank(&self, value: i64) -> usize {
        self.0.partition_point(|&other| other < value)
    }
}

impl Lowering {
    pub(super) fn all_different(&mut self, sums: &[Sum], guard: Lit) {
        let (xs, strength) = (self.shadows(sums, guard, 0..), Strength::Default);
        self.emit(AllDifferent { xs, strength });
    }

    pub(super) fn inverse(&mut self, forward: &[Sum], backward: &[Sum], guard: Lit) {
        let [forward, backward] = [forward, backward].map(|sums| self.shadows(sums, guard, 0..));
        self.emit_inverse(forward, backward);
    }

    pub(super) fn emit_inverse(&mut self, forward: Vec<IntVar>, backward: Vec<IntVar>) {
        self.emit(Inverse {
            forward,
            forward_first: 0,
            backward,
            backward_first: 0,
            strength: Strength::Default,
        });
    }

    /// The rows that the domains allow.
    fn possible<'a>(&mut self, xs: &[IntVar], cells: &'a [i64]) -> Vec<&'a [i64]> {
        let network = self.network();
        let has = |(&x, &value): (&IntVar, &i64)| {
            (network.min(x)..=network.max(x)).contains(&value) && network.contains(x, value)
        };
        let fits = |row: &&[i64]| xs.iter().zip(*row).all(has);
        cells.chunks(xs.len()).filter(fits).collect()
    }

    pub(super) fn allowed(&mut self, table: &Table, guard: Lit) {
        let xs = self.vars(&table.columns);
        let rows = self.possible(&xs, &table.cells);
        let Some(&first) = rows.first() else {
            return self.clause([!guard]);
        };
        let shadows = xs
            .iter()
            .zip(first)
            .map(|(&x, &value)| self.shadow(x, guard, value));
        let (xs, rows) = (shadows.collect(), Rows::new(first.len(), rows.concat()));
        self.emit(Posted { xs, rows });
    }

    pub(super) fn forbidden(&mut self, table: &Table, guard: Lit) {
        let xs = self.vars(&table.columns);
        for row in self.possible(&xs, &table.cells) {
            let differences = xs.iter().zip(row).map(|(x, &value)| x.differs(value));
            self.clause(differences.chain([!guard]));
        }
    }

    /// The symbols are the ranks of the labels. One more, which is read where the constraint is not
    /// enforced, leads to an accepting state of its own.
    pub(super) fn automaton(&mut self, automaton: &Automaton, guard: Lit) {
        let Automaton {
            word,
            start,
            accepting,
            transitions,
        } = automaton;
        let labels = Ranks::of(transitions.iter().map(|transition| transition[1]));
        let ends = transitions.iter().flat_map(|&[from, _, to]| [from, to]);
        let states = Ranks::of(ends.chain([*start]).chain(accepting.iter().copied()));
        let (escape, idle) = (labels.0.len(), states.0.len());
        let symbols = escape + 1;
        let mut next = vec![0; (idle + 1) * symbols];
        for &[from, label, to] in transitions {
            next[states.rank(from) * symbols + labels.rank(label)] = states.rank(to) as u32 + 1;
        }
        for from in [states.rank(*start), idle] {
            next[from * symbols + escape] = idle as u32 + 1;
        }
        let accepting = accepting
            .iter()
            .map(|&state| states.rank(state))
            .chain([idle]);
        let symbol = |x| {
            let symbol = self.symbol(x, &labels, guard);
            self.clause([!guard, symbol.differs(escape as i64)]);
            self.shadow(symbol, guard, escape as i64)
        };
        let xs = word.iter().map(symbol).collect();
        self.emit(Regular {
            xs,
            first_symbol: 0,
            symbols,
            transitions: next.into(),
            start: states.rank(*start) as u32 + 1,
            accepting: accepting.map(|rank| rank as i64 + 1).collect(),
        });
    }

    /// Where the guard holds, the rank of a letter among the labels. Any other letter is no rank.
    fn symbol(&mut self, letter: &Sum, labels: &Ranks, guard: Lit) -> IntVar {
        let (x, first) = (self.var(letter), labels.0[0]);
        let is_dense = IntSet::from(&labels.0[..]).ranges().len() == 1;
        let view = first
            .checked_neg()
            .and_then(|shift| self.network().shifted(x, shift));
        if let Some(view) = view.filter(|_| is_dense) {
            return view;
        }
        let possible = self.possible(&[x], &labels.0).concat();
        let Some(&otherwise) = possible.first() else {
            return IntVar::constant(-1);
        };
        let cells = possible
            .iter()
            .flat_map(|&label| [label, labels.rank(label) as i64]);
        let rank = self.network().new_var(0, labels.0.len() as i64 - 1);
        let xs = vec![self.shadow(x, guard, otherwise), rank];
        self.emit(Posted {
            xs,
            rows: Rows::new(2, cells.collect()),
        });
        rank
    }
}
