//! Counting the literals that hold.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Lit, Network, Premises, Priority, Progress,
    Propagator, Subscriptions,
};

use crate::support::{bits, full_set};

/// Posts that exactly `count` of the literals hold.
pub(super) fn post(network: &mut Network, mut lits: Vec<Lit>, count: IntVar) {
    let known = lits.iter().filter(|&&lit| network.is_true(lit)).count() as i64;
    lits.retain(|&lit| !network.is_true(lit) && !network.is_false(lit));
    let counted = Counted {
        open: full_set(network, lits.len()),
        range: network.new_cells([known, known + lits.len() as i64]),
        lits: lits.into(),
        known,
        count,
    };
    network.post(counted);
}

struct Counted {
    lits: Box<[Lit]>,
    /// The number of further literals, which held when it was posted.
    known: i64,
    count: IntVar,
    /// The literals that were undecided when last seen.
    open: Cells,
    /// How many hold, and how many can.
    range: Cells,
}

/// The hints: whether enough literals are true or enough are false, and what follows.
const ENOUGH_TRUE: u32 = 0;
const ENOUGH_FALSE: u32 = 1;
const DECIDES_THE_REST: u32 = 2;

impl Propagator for Counted {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.lits.iter().for_each(|&lit| to.on_decided(lit));
        to.on(self.count, Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let before = (domains.get(self.range.at(0)), domains.get(self.range.at(1)));
        let (mut least, mut most) = before;
        for (word, lits) in self.lits.chunks(64).enumerate() {
            let (open, mut decided) = (domains.get(self.open.at(word)), 0);
            for bit in bits(open as u64 & domains.woken_by()) {
                let (is_true, is_false) = (domains.is_true(lits[bit]), domains.is_false(lits[bit]));
                least += i64::from(is_true);
                most -= i64::from(is_false);
                decided |= i64::from(is_true | is_false) << bit;
            }
            if decided != 0 {
                domains.set(self.open.at(word), open & !decided);
            }
        }
        if least != before.0 {
            domains.set(self.range.at(0), least);
        }
        if most != before.1 {
            domains.set(self.range.at(1), most);
        }
        domains.set_min(self.count, least, Lazy(ENOUGH_TRUE))?;
        domains.set_max(self.count, most, Lazy(ENOUGH_FALSE))?;
        let (min, max) = domains.bounds(self.count);
        if max > least && min < most {
            return Ok(Progress::Fixpoint);
        }
        let hint = if max == least {
            ENOUGH_TRUE
        } else {
            ENOUGH_FALSE
        };
        for (word, lits) in self.lits.chunks(64).enumerate() {
            for bit in bits(domains.get(self.open.at(word)) as u64) {
                let lit = if max == least { !lits[bit] } else { lits[bit] };
                domains.enforce(
                    lit,
                    Lazy((bit + 64 * word) as u32 * 4 + DECIDES_THE_REST + hint),
                )?;
            }
        }
        Ok(Progress::Entailed)
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        // Counting false literals is counting true ones in `total - count`.
        let total = self.known + self.lits.len() as i64;
        let (count, known, flips) = match hint & 1 {
            ENOUGH_TRUE => (self.count, self.known, false),
            _ => (-self.count, -total, true),
        };
        let (needed, pruned) = if hint & DECIDES_THE_REST == 0 {
            let min = premises.goal().as_min_of(count);
            (min.expect("the goal is a bound that was set"), None)
        } else {
            premises.upper(count);
            (premises.max(count), Some(hint as usize / 4))
        };
        let mut missing = needed - known;
        for (place, &lit) in self.lits.iter().enumerate() {
            let lit = if flips { !lit } else { lit };
            if missing > 0 && Some(place) != pruned && premises.is_true(lit) {
                premises.push(lit);
                missing -= 1;
            }
        }
    }

    fn name(&self) -> &'static str {
        "count"
    }
}
