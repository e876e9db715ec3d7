//! Reasons for the automaton's prunings, from which no premise can be dropped.

use ozspace_spaces::Premises;

use super::layers::{Edge, Layers};
use crate::support::{has_bit, set_bit, word_bits};

impl Layers {
    /// Walks forwards, letting every lost value back in unless it would open a way to acceptance.
    pub(super) fn explain_removal(&self, pruned: u32, premises: &mut Premises) {
        let (pruned, words) = (pruned as usize, self.accepting.len());
        let removed = premises.goal().as_removal_from(self.xs[pruned]);
        let removed = removed.expect("the goal is a removal");
        let symbols_where = |test: &dyn Fn(i64) -> bool, (min, max): (i64, i64)| {
            let mut symbols = vec![0; self.windows];
            for value in (min..=max).filter(|&value| test(value)) {
                set_bit(&mut symbols, (value - self.first_symbol) as usize);
            }
            symbols
        };
        let left: Vec<Vec<u64>> = (self.xs.iter().enumerate())
            .map(|(place, &x)| match place == pruned {
                true => symbols_where(&|_| true, (removed, removed)),
                false => symbols_where(
                    &|value| premises.contains(x, value),
                    (premises.min(x), premises.max(x)),
                ),
            })
            .collect();

        // By layer, the states from which the values left lead to acceptance.
        let mut hopeful = vec![0; words * self.xs.len()];
        hopeful.extend(&self.accepting);
        for (place, left) in left.iter().enumerate().rev() {
            let (before, after) = hopeful[place * words..].split_at_mut(words);
            let is_open = |edge: &Edge| {
                edge.symbols & left[edge.window as usize] != 0 && has_bit(after, edge.to as usize)
            };
            for state in 0..self.firsts.len() - 1 {
                if self.edges_from(state).iter().any(is_open) {
                    set_bit(before, state);
                }
            }
        }

        let (mut reached, mut next) = (vec![0; words], vec![0; words]);
        set_bit(&mut reached, self.start);
        for (place, &x) in self.xs.iter().enumerate() {
            let edges = || word_bits(&reached).flat_map(|state| self.edges_from(state));
            let mut allowed = left[place].clone();
            if place != pruned {
                let mut banned = vec![0; self.windows];
                let after = &hopeful[(place + 1) * words..];
                for edge in edges().filter(|edge| has_bit(after, edge.to as usize)) {
                    banned[edge.window as usize] |= edge.symbols;
                }
                match premises.value(x) {
                    Some(value) if word_bits(&banned).nth(1).is_some() => {
                        premises.push(x.equals(value));
                    }
                    _ => {
                        for symbol in word_bits(&banned) {
                            premises.push(x.differs(self.first_symbol + symbol as i64));
                        }
                        allowed = banned.iter().map(|banned| !banned).collect();
                    }
                }
            }
            next.fill(0);
            for edge in edges().filter(|edge| edge.symbols & allowed[edge.window as usize] != 0) {
                set_bit(&mut next, edge.to as usize);
            }
            std::mem::swap(&mut reached, &mut next);
        }
    }
}
