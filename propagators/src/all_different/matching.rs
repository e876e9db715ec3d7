//! Matching variables to values, and finding the Hall sets of the matching, all on bit sets.

use crate::support::{bits, set_bit};

/// A bipartite graph between variables and value bits. Methods take the number of `words` in a
/// set of values, so that the compiler can specialise them for one.
#[derive(Default)]
pub(super) struct Matching {
    /// By variable, its values.
    pub rows: Vec<u64>,
    /// By variable, the value that it is matched to.
    pub mates: Vec<usize>,
    /// The variables that a failed search visited, or that the open components hold.
    pub visited: Vec<usize>,
    /// The values that a failed search visited.
    pub seen: Vec<u64>,
    taken: Vec<u64>,
    /// By taken value, its variable.
    owners: Vec<usize>,
    /// By value, the variable from which the search came to it.
    sources: Vec<usize>,
    /// For each open component: its values, then all values of its variables.
    components: Vec<u64>,
    /// For each open component, where its variables start in `visited`.
    starts: Vec<usize>,
    /// The values of all open components.
    stacked: Vec<u64>,
    /// The values of the Hall sets found so far.
    pub spent: Vec<u64>,
}

const UNMATCHED: usize = usize::MAX;

#[inline(always)]
fn reset(set: &mut Vec<u64>, words: usize) {
    set.clear();
    set.resize(words, 0);
}

/// The first set bit of the words that `word_at` gives.
#[inline(always)]
fn first_bit(words: usize, word_at: impl Fn(usize) -> u64) -> Option<usize> {
    (0..words).find_map(|word| bits(word_at(word)).next().map(|bit| 64 * word + bit))
}

impl Matching {
    /// Starts again with no variables.
    #[inline(always)]
    pub fn clear(&mut self, words: usize) {
        self.rows.clear();
        self.mates.clear();
        reset(&mut self.taken, words);
        reset(&mut self.spent, words);
        if self.owners.len() < 64 * words {
            self.owners.resize(64 * words, 0);
            self.sources.resize(64 * words, 0);
        }
    }

    /// Adds the variable whose row was pushed last, matched to `wish` if that is possible.
    #[inline(always)]
    pub fn add(&mut self, words: usize, wish: Option<usize>) {
        let var = self.mates.len();
        let is_free = |&bit: &usize| {
            (self.rows[var * words + bit / 64] & !self.taken[bit / 64]) >> (bit % 64) & 1 == 1
        };
        let mate = wish.filter(is_free);
        self.mates.push(mate.unwrap_or(UNMATCHED));
        if let Some(bit) = mate {
            set_bit(&mut self.taken, bit);
            self.owners[bit] = var;
        }
    }

    /// Matches every variable. If that fails, `visited` has more variables than `seen` has values.
    #[inline(always)]
    pub fn complete(&mut self, words: usize) -> bool {
        (0..self.mates.len()).all(|var| self.mates[var] != UNMATCHED || self.augment(words, var))
    }

    /// Searches breadth first for an alternating path to a free value, and flips it.
    #[inline(always)]
    fn augment(&mut self, words: usize, root: usize) -> bool {
        reset(&mut self.seen, words);
        self.visited.clear();
        self.visited.push(root);
        let mut next = 0;
        while let Some(&(mut var)) = self.visited.get(next) {
            next += 1;
            let row = &self.rows[var * words..][..words];
            if let Some(mut bit) = first_bit(words, |word| row[word] & !self.taken[word]) {
                set_bit(&mut self.taken, bit);
                loop {
                    self.owners[bit] = var;
                    bit = std::mem::replace(&mut self.mates[var], bit);
                    if bit == UNMATCHED {
                        return true;
                    }
                    var = self.sources[bit];
                }
            }
            for (word, (seen, &values)) in self.seen.iter_mut().zip(row).enumerate() {
                for bit in bits(values & !*seen).map(|bit| 64 * word + bit) {
                    self.sources[bit] = var;
                    self.visited.push(self.owners[bit]);
                }
                *seen |= values;
            }
        }
        false
    }

    /// Calls `found` with the variables and values of each strongly connected component that
    /// cannot reach a free value, and whether those variables have other values too.
    ///
    /// All such other values belong to earlier components, so each is a Hall set once they are gone.
    #[inline(always)]
    pub fn hall_sets<E>(
        &mut self,
        words: usize,
        mut found: impl FnMut(&[usize], &[u64], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        // From here on `taken` holds the values not yet visited.
        reset(&mut self.stacked, words);
        self.components.clear();
        self.starts.clear();
        self.visited.clear();
        let mut next = None;
        while let Some(bit) = next.or_else(|| first_bit(words, |word| self.taken[word])) {
            self.open_component(words, bit);
            next = None;
            while let (None, Some(&start)) = (next, self.starts.last()) {
                let top = self.components.len() - 2 * words;
                let (values, reach) = self.components[top..].split_at(words);
                let known = |word: usize| self.taken[word] | self.stacked[word] | self.spent[word];
                if (0..words).any(|word| reach[word] & !known(word) != 0) {
                    // It reaches a free value, and so does every component that leads to it.
                    self.stacked[..words].fill(0);
                    self.components.clear();
                    self.starts.clear();
                    self.visited.clear();
                } else if (0..words).any(|w| reach[w] & self.stacked[w] & !values[w] != 0) {
                    for word in top..top + 2 * words {
                        self.components[word - 2 * words] |= self.components[word];
                    }
                    self.components.truncate(top);
                    self.starts.pop();
                } else if let Some(bit) = first_bit(words, |w| reach[w] & self.taken[w]) {
                    next = Some(bit);
                } else {
                    found(&self.visited[start..], values, reach != values)?;
                    for (word, &own) in values.iter().enumerate() {
                        self.spent[word] |= own;
                        self.stacked[word] &= !own;
                    }
                    self.components.truncate(top);
                    self.visited.truncate(start);
                    self.starts.pop();
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn open_component(&mut self, words: usize, bit: usize) {
        let (var, mask) = (self.owners[bit], 1 << (bit % 64));
        self.taken[bit / 64] &= !mask;
        self.stacked[bit / 64] |= mask;
        self.starts.push(self.visited.len());
        self.visited.push(var);
        let own = (0..words).map(|word| if word == bit / 64 { mask } else { 0 });
        self.components.extend(own);
        (self.components).extend_from_slice(&self.rows[var * words..][..words]);
    }
}
