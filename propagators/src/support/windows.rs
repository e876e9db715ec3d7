//! Sets of values as bits, however far apart the values lie.

use ozspace_spaces::{Domains, Fail, IntVar, Reason};

/// The windows of 64 values that cover a set of values, which gives each of them a *bit*.
#[derive(Clone, Debug, Default)]
pub(crate) struct Windows {
    starts: Vec<i64>,
}

impl Windows {
    /// Covers ascending values.
    pub fn covering(values: impl IntoIterator<Item = i64>) -> Windows {
        let mut windows = Windows::default();
        windows.cover(values);
        windows
    }

    /// Covers these ascending values instead.
    #[inline]
    pub fn cover(&mut self, values: impl IntoIterator<Item = i64>) {
        self.starts.clear();
        for value in values {
            if (self.starts.last()).is_none_or(|&start| value.abs_diff(start) >= 64) {
                self.starts.push(value);
            }
        }
    }

    /// The first value of each window.
    #[inline]
    pub fn starts(&self) -> &[i64] {
        &self.starts
    }

    /// The number of windows.
    #[inline]
    pub fn words(&self) -> usize {
        self.starts.len()
    }

    /// The bit of a value, if it is covered.
    #[inline]
    pub fn bit(&self, value: i64) -> Option<usize> {
        let word = (self.starts.partition_point(|&start| start <= value)).checked_sub(1)?;
        let place = value.abs_diff(self.starts[word]);
        (place < 64).then(|| 64 * word + place as usize)
    }

    /// The value of a bit.
    #[inline]
    pub fn value(&self, bit: usize) -> i64 {
        self.starts[bit / 64] + (bit % 64) as i64
    }

    /// Removes from `x`, which has only covered values, those whose bits are not in `kept`.
    #[inline]
    pub fn retain(
        &self,
        domains: &mut Domains,
        x: IntVar,
        kept: &[u64],
        why: impl Reason + Copy,
    ) -> Result<(), Fail> {
        // A wide domain loses a whole end faster than value by value, but `why` is for values.
        if kept.len() > 1 && !domains.is_explaining() {
            let first = kept.iter().position(|&word| word != 0);
            let last = kept.iter().rposition(|&word| word != 0);
            if let Some((first, last)) = first.zip(last) {
                let min = self.starts[first] + i64::from(kept[first].trailing_zeros());
                domains.set_min(x, min, why)?;
                domains.set_max(x, self.starts[last] + i64::from(kept[last].ilog2()), why)?;
            }
        }
        for (&start, &word) in self.starts.iter().zip(kept) {
            domains.remove_window(x, start, !word, why)?;
        }
        Ok(())
    }
}

/// A word with its lowest `count` bits set, or all of them.
#[inline]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

#[inline]
pub(crate) fn set_bit(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline]
pub(crate) fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

/// The set bits of a word, ascending.
#[inline]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The set bits of a row of words, ascending.
#[inline]
pub(crate) fn word_bits(words: &[u64]) -> impl Iterator<Item = usize> + Clone + '_ {
    let words = words.iter().enumerate();
    words.flat_map(|(place, &word)| bits(word).map(move |bit| 64 * place + bit))
}
