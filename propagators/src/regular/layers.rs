//! Domain propagation on the automaton unrolled over the word.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use super::Regular;
use crate::support::{bits, has_bit, scratch, set_bit, woken, word_bits};

/// Posts a word that is not empty and is confined to the alphabet.
pub(super) fn post(network: &mut Network, regular: &Regular) {
    let states = regular.rows().len();
    let (mut edges, mut firsts) = (Vec::<Edge>::new(), vec![0]);
    for row in regular.rows() {
        let moves = row.iter().enumerate();
        let moves = moves.filter(|&(_, &to)| (1..=states).contains(&(to as usize)));
        let mut moves: Vec<_> = moves.map(|(symbol, &to)| (to - 1, symbol)).collect();
        moves.sort_unstable();
        for group in moves.chunk_by(|a, b| a.0 == b.0 && a.1 / 64 == b.1 / 64) {
            edges.push(Edge {
                to: group[0].0,
                window: (group[0].1 / 64) as u32,
                symbols: group.iter().map(|&(_, symbol)| 1 << (symbol % 64)).sum(),
            });
        }
        firsts.push(edges.len() as u32);
    }
    let words = states.div_ceil(64);
    let mut layers = Layers {
        xs: regular.xs[..].into(),
        first_symbol: regular.first_symbol,
        windows: regular.symbols.div_ceil(64),
        words,
        edges,
        firsts,
        first_live: Vec::new(),
        live: network.new_cells([]),
        reason_cost: 0,
    };
    layers.first_live = layers.states_on_paths(regular, network);
    if layers.first_live[..words].iter().all(|&word| word == 0) {
        return network.fail();
    }
    layers.live = network.new_cells(layers.first_live.iter().map(|&word| word as i64));
    let live_states = word_bits(&layers.first_live).count();
    layers.reason_cost = (3 * live_states).min(1 << 24) as u32;
    network.post(layers);
}

/// The symbols in one window that lead from one state to another.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub window: u32,
    pub symbols: u64,
}

scratch!(WORK: (Vec<bool>, Vec<u64>));

/// Only the live states of each layer are stored. A change spreads from layer to layer for as
/// long as it kills some.
pub(super) struct Layers {
    pub xs: Box<[IntVar]>,
    pub first_symbol: i64,
    /// The number of windows in the alphabet.
    pub windows: usize,
    /// The length of a set of states.
    pub words: usize,
    edges: Vec<Edge>,
    /// By state, where its edges start.
    firsts: Vec<u32>,
    /// What `live` was at posting. Reasons take it for granted.
    pub first_live: Vec<u64>,
    /// The live states before each variable, and after the last.
    live: Cells,
    reason_cost: u32,
}

impl Layers {
    #[inline]
    pub fn edges_from(&self, state: usize) -> &[Edge] {
        &self.edges[self.firsts[state] as usize..self.firsts[state + 1] as usize]
    }

    #[inline]
    pub fn window_start(&self, window: usize) -> i64 {
        self.first_symbol + 64 * window as i64
    }

    /// By layer, the states that lie on a path from the start to acceptance.
    fn states_on_paths(&self, regular: &Regular, domains: &Domains) -> Vec<u64> {
        let (words, len) = (self.words, self.xs.len());
        let targets = |place: usize, state: usize| {
            let is_open = move |edge: &&Edge| {
                let start = self.window_start(edge.window as usize);
                edge.symbols & domains.window(self.xs[place], start) != 0
            };
            self.edges_from(state)
                .iter()
                .filter(is_open)
                .map(|edge| edge.to as usize)
        };
        let (mut reached, mut live) = (vec![0; words * (len + 1)], vec![0; words * (len + 1)]);
        set_bit(&mut reached, regular.start as usize - 1);
        for place in 0..len {
            let (before, after) = reached[place * words..].split_at_mut(words);
            (word_bits(before).flat_map(|state| targets(place, state)))
                .for_each(|to| set_bit(after, to));
        }
        for place in (0..=len).rev() {
            let (before, after) = live[place * words..].split_at_mut(words);
            for state in word_bits(&reached[place * words..][..words]) {
                let is_live = match place == len {
                    true => regular.accepting.contains(state as i64 + 1),
                    false => targets(place, state).any(|to| has_bit(after, to)),
                };
                before[state / 64] |= u64::from(is_live) << (state % 64);
            }
        }
        live
    }

    /// Keeps the states and symbols of the edges that are left at one variable. Says whether the
    /// layers before and after it lost a state.
    #[inline(always)]
    fn revise(
        &self,
        domains: &mut Domains,
        place: usize,
        sets: &mut [u64],
        windows: usize,
    ) -> Result<[bool; 2], Fail> {
        let (x, words) = (self.xs[place], self.words);
        let (states, symbols) = sets.split_at_mut(2 * words);
        let (left, used) = symbols.split_at_mut(windows);
        for window in 0..windows {
            left[window] = domains.window(x, self.window_start(window));
            used[window] = 0;
        }
        let (sources, targets) = states.split_at_mut(words);
        targets.fill(0);
        let (before, after) = domains.row(self.live)[place * words..][..2 * words].split_at(words);
        for (word, source) in sources.iter_mut().enumerate() {
            let mut kept = 0;
            for bit in bits(before[word] as u64) {
                let mut all = 0;
                for edge in self.edges_from(64 * word + bit) {
                    let window = if windows == 1 {
                        0
                    } else {
                        edge.window as usize
                    };
                    let (target, shift) = (edge.to as usize / 64, edge.to % 64);
                    let is_live = (after[target] >> shift & 1).wrapping_neg() as u64;
                    let symbols = edge.symbols & left[window] & is_live;
                    targets[target] |= u64::from(symbols != 0) << shift;
                    used[window] |= symbols;
                    all |= symbols;
                }
                kept |= u64::from(all != 0) << bit;
            }
            *source = kept;
        }
        for window in (0..windows).filter(|&window| used[window] != left[window]) {
            let why = Lazy(place as u32);
            // One reason for the last symbol is far cheaper than one for each of the others.
            if windows == 1 && used[0].is_power_of_two() {
                domains.fix(x, self.first_symbol + i64::from(used[0].ilog2()), why)?;
            } else {
                domains.remove_window(x, self.window_start(window), !used[window], why)?;
            }
        }
        let mut has_lost = [false; 2];
        for (word, &kept) in states.iter().enumerate() {
            let cell = self.live.at(place * words + word);
            if domains.get(cell) != kept as i64 {
                domains.set(cell, kept as i64);
                has_lost[usize::from(word >= words)] = true;
            }
        }
        Ok(has_lost)
    }

    /// `is_stale` has a spare entry at each end.
    #[inline(always)]
    fn sweep(
        &self,
        domains: &mut Domains,
        is_stale: &mut [bool],
        sets: &mut [u64],
        windows: usize,
    ) -> Result<(), Fail> {
        let len = self.xs.len();
        let (mut first, mut last) = (len, 0);
        for place in woken(domains, 0, len) {
            is_stale[place + 1] = true;
            (first, last) = (first.min(place), place);
        }
        let mut place = first;
        while place <= last.min(len - 1) {
            if std::mem::take(&mut is_stale[place + 1]) {
                let [before, after] = self.revise(domains, place, sets, windows)?;
                is_stale[place] |= before;
                is_stale[place + 2] |= after;
                last = last.max(place + usize::from(after));
            }
            place += 1;
        }
        // States that die for want of a successor leave later layers as they are.
        for place in (0..place.min(len)).rev() {
            if is_stale[place + 1] {
                is_stale[place] |= self.revise(domains, place, sets, windows)?[0];
            } else if place < first {
                break;
            }
        }
        Ok(())
    }
}

impl Propagator for Layers {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        WORK.with_borrow_mut(|(is_stale, sets)| {
            is_stale.clear();
            is_stale.resize(self.xs.len() + 2, false);
            sets.resize(2 * (self.words + self.windows), 0);
            match self.windows {
                1 => self.sweep(domains, is_stale, sets, 1),
                windows => self.sweep(domains, is_stale, sets, windows),
            }
        })?;
        Ok(Progress::Fixpoint)
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn explain(&self, pruned: u32, premises: &mut Premises) {
        self.explain_pruning(pruned as usize, premises);
    }

    fn reason_cost(&self) -> u32 {
        self.reason_cost
    }

    fn name(&self) -> &'static str {
        "regular"
    }
}
