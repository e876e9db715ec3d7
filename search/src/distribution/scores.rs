//! Selectors that learn from the search so far.
//!
//! Their scores are shared by all clones and threads. An update that is lost in a race only
//! changes a heuristic, so plain loads and stores will do.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ozspace_spaces::{Cell, IntVar, Network};

use super::select::{Selector, least};

/// For each underlying variable, the failures of the constraints on it.
pub(super) struct Weights(Box<[AtomicU64]>);

impl Weights {
    pub fn new(vars: &[IntVar]) -> Weights {
        let last = vars.iter().map(|x| x.index()).max().unwrap_or(0);
        Weights((0..=last).map(|_| AtomicU64::new(0)).collect())
    }
}

impl Selector for Weights {
    const IS_ADAPTIVE: bool = true;

    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize {
        least(network, vars, first, |_, x| {
            let weight = u64::from(network.degree(x)) + self.0[x.index()].load(Relaxed);
            network.size(x) as f64 / weight as f64
        })
    }

    fn on_failure(&self, network: &Network) {
        network.culprits(|x| {
            if let Some(weight) = self.0.get(x.index()) {
                weight.store(weight.load(Relaxed) + 1, Relaxed);
            }
        });
    }
}

/// For each variable, a moving average of the share of all assignments that its choices ruled out.
pub(super) struct Impacts {
    /// The bits of an `f64`. A variable starts at 1, the impact of a failure, so each gets tried.
    averages: Box<[AtomicU64]>,
    /// The place of the variable that was chosen last on this branch, or -1.
    chosen: Cell,
    /// The logarithm of the number of assignments at that time, as bits.
    volume: Cell,
}

impl Impacts {
    pub fn new(network: &mut Network, vars: &[IntVar]) -> Impacts {
        let cells = network.new_cells([-1, 0]);
        Impacts {
            averages: vars.iter().map(|_| 1_f64.to_bits().into()).collect(),
            chosen: cells.at(0),
            volume: cells.at(1),
        }
    }

    fn average(&self, place: usize) -> f64 {
        f64::from_bits(self.averages[place].load(Relaxed))
    }

    fn record(&self, network: &Network, impact: f64) {
        if let Ok(place) = usize::try_from(network.get(self.chosen)) {
            let average = 0.75 * self.average(place) + 0.25 * impact;
            self.averages[place].store(average.to_bits(), Relaxed);
        }
    }
}

impl Selector for Impacts {
    const IS_ADAPTIVE: bool = true;

    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize {
        let sizes = vars[first..].iter().map(|&x| network.size(x) as f64);
        let volume: f64 = sizes.map(f64::log2).sum();
        let before = f64::from_bits(network.get(self.volume) as u64);
        self.record(network, 1.0 - (volume - before).exp2());
        let place = least(network, vars, first, |place, _| -self.average(place));
        network.set(self.chosen, place as i64);
        network.set(self.volume, volume.to_bits() as i64);
        place
    }

    fn on_failure(&self, network: &Network) {
        self.record(network, 1.0);
    }
}
