//! The choice of the leaving variable.

use crate::storage::{bytes, refill, reusable};

const BLOCK: usize = 32;

reusable! {
    /// The merit of each slot, with a ceiling for each block so that a search can skip most.
    pub struct Pricing {
        merits: Vec<[f64; BLOCK]>,
        ceilings: Vec<f64>,
    }
}

impl Pricing {
    /// Gives `slots` slots no merit.
    pub fn reset(&mut self, slots: usize) {
        refill(&mut self.merits, slots.div_ceil(BLOCK), [0.0; BLOCK]);
        refill(&mut self.ceilings, slots.div_ceil(BLOCK), 0.0);
    }

    /// Sets the merit of a slot: zero if its variable is within its bounds.
    #[inline]
    pub fn set(&mut self, slot: usize, merit: f64) {
        self.merits[slot / BLOCK][slot % BLOCK] = merit;
        let ceiling = &mut self.ceilings[slot / BLOCK];
        *ceiling = larger(*ceiling, merit);
    }

    /// The slot with the largest positive merit.
    pub fn choose(&mut self, ticks: &mut usize) -> Option<usize> {
        let (mut best, mut merit) = (None, 0.0);
        for (block, ceiling) in self.ceilings.iter_mut().enumerate() {
            if *ceiling > merit {
                let mut lanes = [0.0; 4];
                for chunk in self.merits[block].as_chunks::<4>().0 {
                    lanes = std::array::from_fn(|lane| larger(lanes[lane], chunk[lane]));
                }
                *ceiling = lanes.into_iter().fold(0.0, larger);
                *ticks += BLOCK;
                if *ceiling > merit {
                    (best, merit) = (Some(block), *ceiling);
                }
            }
        }
        *ticks += 3 * self.ceilings.len();
        let block = best?;
        let place = self.merits[block]
            .iter()
            .position(|&other| other == merit)?;
        Some(block * BLOCK + place)
    }

    /// The heap bytes.
    pub fn memory(&self) -> usize {
        bytes!(self.merits, self.ceilings)
    }
}

/// One instruction, which `f64::max` is not. It ignores a `b` that is not a number.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
