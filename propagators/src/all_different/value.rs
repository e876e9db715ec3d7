//! Removing the value of a fixed variable from all others.

use ozspace_spaces::kernel::Aliases;
use ozspace_spaces::kernel::Aliasing;
use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntSet, IntVar, Network, Progress, Propagator, Subscriptions,
};
use rustc_hash::FxHashSet;

use crate::support::{bits, full_set, scratch, settled};

scratch!(PENDING: Vec<usize>);

pub(super) fn post(network: &mut Network, xs: &[IntVar], except: IntSet) {
    let propagator = Distinct {
        xs: xs.into(),
        except,
        open: full_set(network, xs.len()),
    };
    match propagator.tolerates(network.aliases()) {
        true => network.post(propagator),
        false => network.fail(),
    }
}

struct Distinct {
    xs: Box<[IntVar]>,
    except: IntSet,
    /// The positions whose value has not been taken from the others yet.
    open: Cells,
}

impl Distinct {
    fn spread(&self, domains: &mut Domains, pending: &mut Vec<usize>) -> Result<(), Fail> {
        let words = self.xs.len().div_ceil(64);
        pending.clear();
        for word in 0..words {
            let woken = domains.get(self.open.at(word)) as u64 & domains.woken_by();
            let positions = bits(woken).map(|bit| 64 * word + bit);
            pending.extend(positions.filter(|&position| domains.is_fixed(self.xs[position])));
        }
        while let Some(position) = pending.pop() {
            let cell = self.open.at(position / 64);
            domains.set(cell, domains.get(cell) & !(1 << (position % 64)));
            let value = domains.min(self.xs[position]);
            if !self.except.is_empty() && self.except.contains(value) {
                continue;
            }
            let taken = self.xs[position].equals(value);
            for (word, xs) in self.xs.chunks(64).enumerate() {
                for bit in bits(domains.get(self.open.at(word)) as u64) {
                    if domains.contains(xs[bit], value) {
                        domains.remove(xs[bit], value, [taken])?;
                        if domains.is_fixed(xs[bit]) {
                            pending.push(64 * word + bit);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Distinct {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Fixed);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        PENDING.with_borrow_mut(|pending| self.spread(domains, pending))?;
        let open = domains.row(self.open);
        Ok(settled(open.iter().all(|&word| word == 0)))
    }

    fn tolerates(&self, aliases: &Aliases) -> bool {
        let mut seen = FxHashSet::default();
        !self.except.is_empty() || self.xs.iter().all(|&x| seen.insert(aliases.key(x)))
    }

    fn name(&self) -> &'static str {
        "all different"
    }
}
