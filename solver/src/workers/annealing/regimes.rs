//! The ways to run a round of annealing, and what has been learned of each.

use fastrand::Rng;

use super::moves::{MOVES, Move};
use crate::workers::lottery;

/// What a kind of move has lately cost and gained.
#[derive(Clone, Copy)]
struct Yield {
    work: f64,
    gain: f64,
}

pub struct Regime {
    /// Whether it refuses every move that violates a constraint.
    pub is_strict: bool,
    /// Its first temperature, as a share of a move's usual change to the cost.
    pub heat: f64,
    /// How many of its recent rounds have improved on their start.
    merit: f64,
    yields: [Yield; MOVES.len()],
}

impl Regime {
    /// The first suits a start without a solution. A hot round leaves the best solution, and a cool
    /// one varies it.
    pub fn all() -> [Regime; 4] {
        let (hot, cool) = (0.7, 0.15);
        [(false, hot), (true, hot), (false, cool), (true, cool)].map(|(is_strict, heat)| Regime {
            is_strict,
            heat,
            merit: 1.0,
            yields: [Yield {
                work: 1.0,
                gain: 0.0,
            }; MOVES.len()],
        })
    }

    pub fn choose(all: &[Regime], random: &mut Rng) -> usize {
        lottery::draw(all.iter().map(|regime| regime.merit + 0.2), random)
    }

    pub fn note_round(&mut self, has_improved: bool) {
        self.merit = 0.5 * self.merit + f64::from(has_improved);
    }

    /// A kind of move, more likely one that lately gained much for its work.
    pub fn choose_move(&self, random: &mut Rng) -> Move {
        let rates = self.yields.map(|own| own.gain / own.work);
        let floor = 0.03 * rates.iter().sum::<f64>() + f64::MIN_POSITIVE;
        MOVES[lottery::draw(rates.iter().map(|rate| rate + floor), random)]
    }

    pub fn note_moves(&mut self, kind: Move, work: u64, gain: f64) {
        for own in &mut self.yields {
            (own.work, own.gain) = (1.0 + 0.999 * own.work, 0.999 * own.gain);
        }
        self.yields[kind as usize].work += work as f64;
        self.yields[kind as usize].gain += gain;
    }
}
