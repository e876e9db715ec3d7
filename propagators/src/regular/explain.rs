//! Reasons for the automaton's prunings, from which no premise can be dropped.
//!
//! A walk from the start lets every lost value back in, unless that would open a way to
//! acceptance. Whether a state has such a way is found by a memoized depth-first search.

use ozspace_spaces::Premises;

use super::layers::{Edge, Layers};
use crate::support::{bits, has_bit, scratch, set_bit, word_bits};

scratch!(WORK: (Search, [Vec<u64>; 3]));

/// Its sets of states hold one row for each layer.
#[derive(Default)]
struct Search {
    /// By variable, the symbols that it had.
    left: Vec<u64>,
    /// The states that are not known to be hopeless.
    open: Vec<u64>,
    /// The states that are known to lead to acceptance.
    hopeful: Vec<u64>,
    /// The layer, the state and the number of edges tried, for each step of the current path.
    path: Vec<(usize, usize, usize)>,
}

impl Search {
    /// Whether the symbols left lead from a state to acceptance.
    #[inline]
    fn is_hopeful(&mut self, layers: &Layers, layer: usize, state: usize) -> bool {
        let bit = layers.bit_of(layer, state);
        has_bit(&self.open, bit)
            && (has_bit(&self.hopeful, bit) || self.explore(layers, layer, state))
    }

    fn explore(&mut self, layers: &Layers, layer: usize, state: usize) -> bool {
        self.path.clear();
        self.path.push((layer, state, 0));
        while let Some((layer, state, tried)) = self.path.last_mut() {
            let (layer, edges) = (*layer, layers.edges_from(*state));
            let is_open = |edge: &Edge| {
                edge.symbols & self.left[layer * layers.windows + edge.window as usize] != 0
                    && has_bit(&self.open, layers.bit_of(layer + 1, edge.to as usize))
            };
            let Some(skipped) = edges[*tried..].iter().position(is_open) else {
                let bit = layers.bit_of(layer, *state);
                self.open[bit / 64] &= !(1 << (bit % 64));
                self.path.pop();
                continue;
            };
            *tried += skipped + 1;
            let next = edges[*tried - 1].to as usize;
            if has_bit(&self.hopeful, layers.bit_of(layer + 1, next)) {
                for &(layer, state, _) in &self.path {
                    set_bit(&mut self.hopeful, layers.bit_of(layer, state));
                }
                return true;
            }
            self.path.push((layer + 1, next, 0));
        }
        false
    }
}

impl Layers {
    #[inline]
    fn bit_of(&self, layer: usize, state: usize) -> usize {
        64 * self.words * layer + state
    }

    pub(super) fn explain_pruning(&self, pruned: usize, premises: &mut Premises) {
        // The goal is that the variable loses one symbol, or all but one.
        let (x, goal) = (self.xs[pruned], premises.goal());
        let removed = goal.as_removal_from(x);
        let symbol = removed.or((!goal).as_removal_from(x));
        let symbol = (symbol.expect("the goal is about one symbol") - self.first_symbol) as usize;
        let flip = if removed.is_some() { 0 } else { !0 };
        let refuted = |window: usize| flip ^ u64::from(window == symbol / 64) << (symbol % 64);
        let matter = |place, window| if place == pruned { refuted(window) } else { !0 };
        WORK.with_borrow_mut(|(search, sets)| {
            search.left.clear();
            for (place, &x) in self.xs.iter().enumerate() {
                let had = |window| premises.window(x, self.window_start(window));
                search
                    .left
                    .extend((0..self.windows).map(|w| had(w) & matter(place, w)));
            }
            let last_layer = self.words * self.xs.len();
            search.open.clone_from(&self.first_live);
            search.hopeful.clear();
            search.hopeful.resize(last_layer, 0);
            search.hopeful.extend(&self.first_live[last_layer..]);
            self.walk(matter, premises, search, sets);
        });
    }

    /// `matter` gives the symbols to consider, by variable and window.
    fn walk(
        &self,
        matter: impl Fn(usize, usize) -> u64,
        premises: &mut Premises,
        search: &mut Search,
        sets: &mut [Vec<u64>; 3],
    ) {
        let [reached, next, banned] = sets;
        reached.clear();
        reached.extend(&self.first_live[..self.words]);
        for (place, &x) in self.xs.iter().enumerate() {
            let left = place * self.windows;
            banned.clear();
            banned.resize(self.windows, 0);
            for (word, &states) in reached.iter().enumerate() {
                for bit in bits(states) {
                    for edge in self.edges_from(64 * word + bit) {
                        let window = edge.window as usize;
                        let symbols = edge.symbols & matter(place, window);
                        // A symbol that is left cannot lead from here to a hopeful state.
                        if symbols & search.left[left + window] == 0
                            && symbols & !banned[window] != 0
                            && search.is_hopeful(self, place + 1, edge.to as usize)
                        {
                            banned[window] |= symbols;
                        }
                    }
                }
            }
            let fixed = word_bits(banned).nth(1).and_then(|_| premises.value(x));
            match fixed {
                Some(value) => premises.push(x.equals(value)),
                None => word_bits(banned)
                    .for_each(|symbol| premises.push(x.differs(self.first_symbol + symbol as i64))),
            }
            for (window, banned) in banned.iter_mut().enumerate() {
                *banned |= match fixed {
                    Some(_) => !search.left[left + window],
                    None => !matter(place, window),
                };
            }
            next.clear();
            next.resize(self.words, 0);
            for state in word_bits(reached) {
                for edge in self.edges_from(state) {
                    let is_allowed = edge.symbols & !banned[edge.window as usize] != 0;
                    next[edge.to as usize / 64] |= u64::from(is_allowed) << (edge.to % 64);
                }
            }
            let live = &self.first_live[(place + 1) * self.words..];
            reached.clear();
            reached.extend(next.iter().zip(live).map(|(next, live)| next & live));
            if reached.iter().all(|&word| word == 0) {
                return;
            }
        }
    }
}
