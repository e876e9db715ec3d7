//! Sequences that a finite automaton accepts.

mod explain;
mod layers;

use std::sync::Arc;

use ozspace_spaces::{IntSet, IntVar, Network};

use crate::family::{Assignment, Family, Visitor};
use crate::support::{confine_index, entry_at};

/// A deterministic automaton accepts the values of `xs`. Its states are numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Regular {
    /// The word.
    pub xs: Vec<IntVar>,
    /// The least symbol of the alphabet.
    pub first_symbol: i64,
    /// The number of symbols.
    pub symbols: usize,
    /// For each state, the next state on each symbol. A number that is no state, such as 0, rejects.
    pub transitions: Arc<[u32]>,
    /// The state before the first symbol.
    pub start: u32,
    /// The states in which the word may end.
    pub accepting: IntSet,
}

impl Regular {
    fn rows(&self) -> std::slice::ChunksExact<'_, u32> {
        self.transitions.chunks_exact(self.symbols.max(1))
    }
}

impl Family for Regular {
    fn post(&self, network: &mut Network) {
        let states = self.rows().len();
        if self.xs.is_empty() {
            return network.tell(self.accepting.contains(self.start.into()).into());
        }
        let in_alphabet = |&x: &IntVar| confine_index(network, x, self.first_symbol, self.symbols);
        if !(1..=states).contains(&(self.start as usize)) || !self.xs.iter().all(in_alphabet) {
            return network.fail();
        }
        layers::post(network, self);
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let step = |state: u32, &x: &IntVar| {
            let row = self.rows().nth((state as usize).checked_sub(1)?)?;
            let next = *entry_at(&row[..self.symbols], self.first_symbol, assignment.value(x))?;
            (1..=self.rows().len())
                .contains(&(next as usize))
                .then_some(next)
        };
        let end = self.xs.iter().try_fold(self.start, step);
        end.is_some_and(|state| self.accepting.contains(state.into()))
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.xs);
    }
}
