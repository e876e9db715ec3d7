//! Trying suggested values first.

use std::sync::atomic::AtomicBool;

use ozspace_spaces::{Cell, Distributor, IntVar, Lit, MAX_VALUE, Network, Stop};

pub(super) struct Hints {
    lits: Vec<Lit>,
    /// The hints before this one are decided.
    start: Cell,
}

impl Hints {
    pub fn new(network: &mut Network, vars: &[IntVar], values: &[i64]) -> Hints {
        let hints = vars.iter().zip(values);
        let hints = hints.filter(|(_, value)| (-MAX_VALUE..=MAX_VALUE).contains(*value));
        Hints {
            lits: hints.map(|(x, &value)| x.equals(value)).collect(),
            start: network.new_cells([0]).at(0),
        }
    }
}

impl Distributor for Hints {
    fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
        let start = network.get(self.start) as usize;
        let is_open = |&(_, &lit): &(usize, &Lit)| !network.is_true(lit) && !network.is_false(lit);
        let Some((place, &lit)) = self.lits.iter().enumerate().skip(start).find(is_open) else {
            return Ok(None);
        };
        network.set(self.start, place as i64);
        Ok(Some(lit))
    }
}
