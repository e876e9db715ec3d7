//! How often each atom took part in recent conflicts, and a heap of the most active.

use super::atoms::{Atoms, Code};

/// After each conflict, all earlier ones count this much less.
const DECAY: f64 = 0.98;
const ABSENT: u32 = u32::MAX;

pub(super) struct Activity {
    scores: Vec<f64>,
    /// By atom, the sign that it last had.
    phases: Vec<Code>,
    /// A binary max-heap of atoms, which holds at least the undecided ones once it is in use.
    heap: Vec<u32>,
    places: Vec<u32>,
    /// A search that never branches on activity does not pay for the heap.
    is_in_use: bool,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Activity {
        Activity {
            scores: Vec::new(),
            phases: Vec::new(),
            heap: Vec::new(),
            places: Vec::new(),
            is_in_use: false,
            increment: 1.0,
        }
    }
}

impl Activity {
    #[inline]
    pub fn cover(&mut self, atoms: usize) {
        for atom in self.scores.len()..atoms {
            self.scores.push(0.0);
            self.phases.push(Code::of_atom(atom));
            self.places.push(ABSENT);
        }
    }

    #[inline]
    pub fn bump(&mut self, code: Code) {
        self.scores[code.atom()] += self.increment;
        let place = self.places[code.atom()];
        if place != ABSENT {
            self.sift_up(place as usize, code.atom() as u32);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.scores.iter_mut().for_each(|score| *score *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    /// Hears that a code has stopped being true.
    #[inline]
    pub fn release(&mut self, code: Code) {
        self.phases[code.atom()] = code;
        if self.is_in_use && self.places[code.atom()] == ABSENT {
            self.heap.push(0);
            self.sift_up(self.heap.len() - 1, code.atom() as u32);
        }
    }

    pub fn offer_all(&mut self) {
        for atom in 0..self.phases.len() {
            self.release(self.phases[atom]);
        }
    }

    /// The most active undecided atom, with its last sign.
    pub fn most_active(&mut self, atoms: &Atoms) -> Option<Code> {
        if !std::mem::replace(&mut self.is_in_use, true) {
            self.offer_all();
        }
        loop {
            let top = *self.heap.first()? as usize;
            if atoms.is_open(self.phases[top]) {
                return Some(self.phases[top]);
            }
            self.places[top] = ABSENT;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                self.sift_down(last);
            }
        }
    }

    #[inline]
    fn put(&mut self, place: usize, atom: u32) {
        self.heap[place] = atom;
        self.places[atom as usize] = place as u32;
    }

    #[inline]
    fn score_at(&self, place: usize) -> f64 {
        self.scores[self.heap[place] as usize]
    }

    #[inline]
    fn sift_up(&mut self, mut place: usize, atom: u32) {
        let score = self.scores[atom as usize];
        while place > 0 && self.score_at((place - 1) / 2) < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, atom);
    }

    fn sift_down(&mut self, atom: u32) {
        let (mut place, score) = (0, self.scores[atom as usize]);
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let has_better_right =
                left + 1 < self.heap.len() && self.score_at(left + 1) > self.score_at(left);
            let child = left + usize::from(has_better_right);
            if self.score_at(child) <= score {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, atom);
    }
}
