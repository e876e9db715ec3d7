//! The holes of a wide domain: bits while they lie close together, ranges beyond that.

use super::bit_range;

/// The most words that a bit set grows to, which is 16,384 values.
const MAX_WORDS: i64 = 256;

/// A set of removed values. Its representation never goes back from ranges to bits.
#[derive(Debug)]
pub(super) struct Holes {
    /// The place of `words[0]`, in words from the value 0.
    first: i64,
    words: Vec<u64>,
    /// Sorted, neither overlapping nor touching. Used in place of `words` when `is_sparse`.
    ranges: Vec<(i64, i64)>,
    is_sparse: bool,
    pub owner: usize,
}

impl Holes {
    pub fn new(owner: usize) -> Holes {
        Holes {
            first: 0,
            words: Vec::new(),
            ranges: Vec::new(),
            is_sparse: false,
            owner,
        }
    }

    /// Whether they have ever been too far apart for bits.
    #[inline]
    pub fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    pub fn memory(&self) -> usize {
        size_of::<Holes>() + 8 * self.words.capacity() + 16 * self.ranges.capacity()
    }

    #[inline]
    fn word(&self, place: i64) -> u64 {
        let index = place.wrapping_sub(self.first) as usize;
        self.words.get(index).copied().unwrap_or(0)
    }

    /// The ranges that end at or after `value`.
    fn ranges_from(&self, value: i64) -> &[(i64, i64)] {
        &self.ranges[self.ranges.partition_point(|range| range.1 < value)..]
    }

    /// The ranges that start at or before `value`.
    fn ranges_until(&self, value: i64) -> &[(i64, i64)] {
        &self.ranges[..self.ranges.partition_point(|range| range.0 <= value)]
    }

    #[inline]
    pub fn contains(&self, value: i64) -> bool {
        if self.is_sparse {
            return self
                .ranges_from(value)
                .first()
                .is_some_and(|r| r.0 <= value);
        }
        self.word(value >> 6) >> (value & 63) & 1 == 1
    }

    /// Bit `i` says whether `from + i` is a hole.
    #[inline]
    pub fn window(&self, from: i64) -> u64 {
        if self.is_sparse {
            return self.sparse_window(from);
        }
        let pair = u128::from(self.word(from >> 6)) | u128::from(self.word((from >> 6) + 1)) << 64;
        (pair >> (from & 63)) as u64
    }

    fn sparse_window(&self, from: i64) -> u64 {
        let inside = self
            .ranges_from(from)
            .iter()
            .take_while(|r| r.0 <= from + 63);
        inside.fold(0, |bits, &(first, last)| {
            bits | bit_range(
                (first.max(from) - from) as u32,
                (last.min(from + 63) - from) as u32,
            )
        })
    }

    /// The least value from `value` on that is no hole.
    #[inline]
    pub fn skip_up(&self, mut value: i64) -> i64 {
        if self.is_sparse {
            let around = self.ranges_from(value).first().filter(|r| r.0 <= value);
            return around.map_or(value, |range| range.1 + 1);
        }
        loop {
            let present = !self.word(value >> 6) >> (value & 63);
            if present != 0 {
                return value + i64::from(present.trailing_zeros());
            }
            value = (value | 63) + 1;
        }
    }

    /// The greatest value up to `value` that is no hole.
    #[inline]
    pub fn skip_down(&self, mut value: i64) -> i64 {
        if self.is_sparse {
            let around = self.ranges_until(value).last().filter(|r| r.1 >= value);
            return around.map_or(value, |range| range.0 - 1);
        }
        loop {
            let present = !self.word(value >> 6) << (63 - (value & 63));
            if present != 0 {
                return value - i64::from(present.leading_zeros());
            }
            value = (value & !63) - 1;
        }
    }

    /// The least hole from `value` on.
    pub fn next(&self, value: i64) -> Option<i64> {
        if self.is_sparse {
            return self.ranges_from(value).first().map(|r| r.0.max(value));
        }
        self.words_between(value, i64::MAX)
            .find(|&(_, bits)| bits != 0)
            .map(|(place, bits)| place * 64 + i64::from(bits.trailing_zeros()))
    }

    /// The greatest hole up to `value`.
    pub fn previous(&self, value: i64) -> Option<i64> {
        if self.is_sparse {
            return self.ranges_until(value).last().map(|r| r.1.min(value));
        }
        self.words_between(i64::MIN, value)
            .rfind(|&(_, bits)| bits != 0)
            .map(|(place, bits)| place * 64 + 63 - i64::from(bits.leading_zeros()))
    }

    /// The number of holes in `from..=to`.
    pub fn count(&self, from: i64, to: i64) -> u64 {
        if self.is_sparse {
            let inside = self.ranges_from(from).iter().take_while(|r| r.0 <= to);
            return inside
                .map(|r| r.1.min(to).abs_diff(r.0.max(from)) + 1)
                .sum();
        }
        let words = self.words_between(from, to);
        words.map(|(_, bits)| u64::from(bits.count_ones())).sum()
    }

    /// The stored words that meet `from..=to`, by place and cut to that range.
    fn words_between(&self, from: i64, to: i64) -> impl DoubleEndedIterator<Item = (i64, u64)> {
        let end = self.first + self.words.len() as i64;
        ((from >> 6).max(self.first)..end.min((to >> 6) + 1))
            .map(move |place| (place, self.word(place) & part_of_word(place, from, to)))
    }

    /// Adds `from..=to`, none of which is a hole yet.
    #[inline]
    pub fn insert(&mut self, from: i64, to: i64) {
        self.make_room(from, to);
        if self.is_sparse {
            self.insert_range(from, to);
        } else {
            self.toggle(from, to);
        }
    }

    /// Adds `from + i` for each set bit `i`. There is one, and none is a hole yet.
    #[inline]
    pub fn insert_window(&mut self, from: i64, bits: u64) {
        let (first, last) = (bits.trailing_zeros(), bits.ilog2());
        self.make_room(from + i64::from(first), from + i64::from(last));
        if self.is_sparse {
            values_in(from, bits).for_each(|value| self.insert_range(value, value));
        } else {
            self.toggle_window(from, bits);
        }
    }

    /// Undoes [`insert_window`](Holes::insert_window).
    #[inline]
    pub fn erase_window(&mut self, from: i64, bits: u64) {
        if self.is_sparse {
            values_in(from, bits).for_each(|value| self.erase(value, value));
        } else {
            self.toggle_window(from, bits);
        }
    }

    #[inline]
    fn make_room(&mut self, from: i64, to: i64) {
        let end = self.first + self.words.len() as i64;
        if !self.is_sparse && (from >> 6 < self.first || to >> 6 >= end) {
            self.grow(from >> 6, to >> 6);
        }
    }

    #[inline]
    fn toggle_window(&mut self, from: i64, bits: u64) {
        let (place, pair) = ((from >> 6) - self.first, u128::from(bits) << (from & 63));
        for (place, bits) in [(place, pair as u64), (place + 1, (pair >> 64) as u64)] {
            // A word that is not stored has no bit to change.
            if let Some(word) = self.words.get_mut(place as usize) {
                *word ^= bits;
            }
        }
    }

    /// Takes out `from..=to`, all of which are holes.
    #[inline]
    pub fn erase(&mut self, from: i64, to: i64) {
        if !self.is_sparse {
            return self.toggle(from, to);
        }
        let index = self.ranges.partition_point(|range| range.1 < from);
        let (first, last) = self.ranges[index];
        let rest = [(first, from - 1), (to + 1, last)];
        self.ranges
            .splice(index..=index, rest.into_iter().filter(|r| r.0 <= r.1));
    }

    #[inline]
    fn toggle(&mut self, from: i64, to: i64) {
        for place in from >> 6..(to >> 6) + 1 {
            self.words[(place - self.first) as usize] ^= part_of_word(place, from, to);
        }
    }

    fn insert_range(&mut self, from: i64, to: i64) {
        let start = self.ranges.partition_point(|range| range.1 < from - 1);
        let end = self.ranges.partition_point(|range| range.0 <= to + 1);
        let touching = self.ranges[start..end].iter();
        let merged = touching.fold((from, to), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.ranges.splice(start..end, [merged]);
    }

    /// Makes room for the words `from..=to`, or changes to ranges if that would be too many.
    #[cold]
    fn grow(&mut self, from: i64, to: i64) {
        if self.words.is_empty() {
            self.first = from;
        }
        let first = self.first.min(from);
        let end = (self.first + self.words.len() as i64).max(to + 1);
        if end - first <= MAX_WORDS {
            let before = std::iter::repeat_n(0, (self.first - first) as usize);
            self.words.splice(0..0, before);
            self.words.resize((end - first) as usize, 0);
            self.first = first;
            return;
        }
        let mut next = self.next(i64::MIN);
        while let Some(start) = next {
            let after = self.skip_up(start);
            self.ranges.push((start, after - 1));
            next = self.next(after);
        }
        self.words = Vec::new();
        self.is_sparse = true;
    }
}

fn values_in(from: i64, bits: u64) -> impl Iterator<Item = i64> {
    (0..64)
        .filter(move |bit| bits >> bit & 1 == 1)
        .map(move |bit| from + bit)
}

/// The bits of the word at `place` that stand for values in `from..=to`.
#[inline]
fn part_of_word(place: i64, from: i64, to: i64) -> u64 {
    let low = if from >> 6 == place { from & 63 } else { 0 };
    let high = if to >> 6 == place { to & 63 } else { 63 };
    bit_range(low as u32, high as u32)
}

impl Clone for Holes {
    fn clone(&self) -> Holes {
        let mut copy = Holes::new(self.owner);
        copy.clone_from(self);
        copy
    }

    /// Reuses the buffers, so that cloning into a pooled space allocates nothing.
    fn clone_from(&mut self, source: &Holes) {
        self.first = source.first;
        self.words.clone_from(&source.words);
        self.ranges.clone_from(&source.ranges);
        self.is_sparse = source.is_sparse;
        self.owner = source.owner;
    }
}
