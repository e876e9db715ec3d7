//! Domain propagation for an array of constants.

use ozspace_spaces::{
    Change, Domains, Fail, IntSet, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use crate::support::{Windows, bits, is_in_range, scratch, set_bit, settled};

/// The hints, and the numbers of the subscriptions.
const INDEX: u32 = 0;
const RESULT: u32 = 1;

scratch!(SUPPORTED: Vec<u64>);

/// Posts `result = values[index - first]`, where the index is confined to the array.
pub(super) fn post(
    network: &mut Network,
    index: IntVar,
    first: i64,
    values: &[i64],
    result: IntVar,
) {
    if !network.is_bounded(result) && !values.iter().copied().all(is_in_range) {
        return network.overflow();
    }
    let mut reachable = Vec::new();
    for (position, &value) in (first..).zip(values) {
        if !network.contains(result, value) {
            network.tell(index.differs(position));
        } else if network.contains(index, position) {
            reachable.push(value);
        }
    }
    let reachable = IntSet::from(&reachable[..]);
    network.restrict(result, &reachable);
    let windows = Windows::covering(reachable.values());
    let bit_of = |&value: &i64| windows.bit(value).map_or(u32::MAX, |bit| bit as u32);
    if reachable.size() > 1 && !network.is_failed() {
        network.post(LookedUp {
            index,
            first,
            bits: values.iter().map(bit_of).collect(),
            windows,
            result,
        });
    }
}

struct LookedUp {
    index: IntVar,
    first: i64,
    /// By position, the bit of its value.
    bits: Box<[u32]>,
    windows: Windows,
    result: IntVar,
}

impl LookedUp {
    #[inline]
    fn bit_at(&self, position: i64) -> usize {
        self.bits[(position - self.first) as usize] as usize
    }

    /// `words` has one zero for each window.
    #[inline]
    fn filter(&self, domains: &mut Domains, words: &mut [u64]) -> Result<(), Fail> {
        let (min, max) = domains.bounds(self.index);
        let woken_by = domains.woken_by();
        if woken_by >> RESULT & 1 == 1 {
            for (word, &start) in words.iter_mut().zip(self.windows.starts()) {
                *word = domains.window(self.result, start);
            }
            for from in (min..max + 1).step_by(64) {
                let mut lost = 0;
                for place in bits(domains.window(self.index, from)) {
                    let bit = self.bit_at(from + place as i64);
                    lost |= (!words[bit / 64] >> (bit % 64) & 1) << place;
                }
                if lost != 0 {
                    domains.remove_window(self.index, from, lost, Lazy(INDEX))?;
                }
            }
            words.fill(0);
        }
        if woken_by >> INDEX & 1 == 1 {
            for from in (min..max + 1).step_by(64) {
                for place in bits(domains.window(self.index, from)) {
                    set_bit(words, self.bit_at(from + place as i64));
                }
            }
            (self.windows).retain(domains, self.result, words, Lazy(RESULT))?;
        }
        Ok(())
    }
}

impl Propagator for LookedUp {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&[self.index, self.result], Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        if let Some(position) = domains.value(self.index) {
            let value = self.windows.value(self.bit_at(position));
            domains.fix(self.result, value, [self.index.equals(position)])?;
            return Ok(Progress::Entailed);
        }
        match self.windows.words() {
            1 => self.filter(domains, &mut [0])?,
            count => SUPPORTED.with_borrow_mut(|words| {
                words.clear();
                words.resize(count, 0);
                self.filter(domains, words)
            })?,
        }
        let is_aliased = self.index.index() == self.result.index();
        Ok(settled(domains.is_fixed(self.result) && !is_aliased))
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let pruned = [self.index, self.result][hint as usize];
        let removed = (premises.goal().as_removal_from(pruned)).expect("the goal is a removal");
        if hint == INDEX {
            let value = self.windows.value(self.bit_at(removed));
            return premises.push(self.result.differs(value));
        }
        let removed = self.windows.bit(removed);
        for (position, &bit) in (self.first..).zip(&self.bits) {
            if Some(bit as usize) == removed {
                premises.push(self.index.differs(position));
            }
        }
    }

    fn name(&self) -> &'static str {
        "lookup"
    }
}
