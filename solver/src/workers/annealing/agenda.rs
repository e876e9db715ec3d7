//! A set of small numbers that gives out its least.

/// A bit for each number, and a bit for each word of those.
pub struct Agenda {
    words: Vec<u64>,
    summary: Vec<u64>,
    /// The summary's words before this are empty.
    first: usize,
}

impl Agenda {
    pub fn new(len: usize) -> Agenda {
        Agenda {
            words: vec![0; len.div_ceil(64)],
            summary: vec![0; len.div_ceil(64 * 64)],
            first: 0,
        }
    }

    #[inline]
    pub fn insert(&mut self, number: usize) {
        let word = number / 64;
        self.words[word] |= 1 << (number % 64);
        self.summary[word / 64] |= 1 << (word % 64);
        self.first = self.first.min(word / 64);
    }

    #[inline]
    pub fn pop_first(&mut self) -> Option<usize> {
        while *self.summary.get(self.first)? == 0 {
            self.first += 1;
        }
        let summary = &mut self.summary[self.first];
        let place = 64 * self.first + summary.trailing_zeros() as usize;
        let word = &mut self.words[place];
        let number = 64 * place + word.trailing_zeros() as usize;
        *word &= *word - 1;
        *summary &= *summary - u64::from(*word == 0);
        Some(number)
    }
}
