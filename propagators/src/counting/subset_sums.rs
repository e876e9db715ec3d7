//! Moving the bounds of a bin's load to sums that its candidate items can really make, and
//! barring the items that leave a gap which no others fill.
//!
//! The room that a bin cannot use then shows in the sum of all loads, which is what refutes a
//! packing that is too tight.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

/// Only a bin whose room is below `64 * WORDS` is looked at.
const WORDS: usize = 8;

/// Posts the reasoning for bins that are numbered from `first`, given the tally's `weights`.
pub(super) fn post(
    network: &mut Network,
    items: &[(IntVar, i64)],
    first: i64,
    loads: &[IntVar],
    weights: [Cells; 2],
) {
    let items: Box<[_]> = items.iter().copied().filter(|item| item.1 > 0).collect();
    if items.iter().any(|item| item.1 > 1) && !network.is_failed() {
        let seen = network.new_cells(loads.iter().map(|_| -1));
        network.post(SubsetSums {
            items,
            first,
            loads: loads.into(),
            weights,
            seen,
        });
    }
}

struct SubsetSums {
    /// Bins and weights. The weights add up to a value in range.
    items: Box<[(IntVar, i64)]>,
    first: i64,
    loads: Box<[IntVar]>,
    weights: [Cells; 2],
    /// By bin, its undecided weight plus the width of its load when it was last filtered. Any
    /// change to the bin lowers that sum.
    seen: Cells,
}

/// The sums up to `room` that some of the weights add up to, as bits.
fn reachable(weights: impl Iterator<Item = i64>, room: i64) -> [u64; WORDS] {
    let (mut sums, words) = ([0; WORDS], room as usize / 64 + 1);
    sums[0] = 1;
    for weight in weights.filter(|&weight| weight <= room) {
        let (whole, part) = (weight as usize / 64, weight % 64);
        for word in (whole..words).rev() {
            let carried = if word > whole {
                sums[word - whole - 1] >> 1 >> (63 - part)
            } else {
                0
            };
            sums[word] |= sums[word - whole] << part | carried;
        }
    }
    sums
}

impl SubsetSums {
    fn filter(&self, domains: &mut Domains, bin: i64, load: IntVar) -> Result<(), Fail> {
        let is_packed = |x| domains.value(x) == Some(bin);
        let packed: i64 = self
            .items
            .iter()
            .map(|&(x, weight)| weight * i64::from(is_packed(x)))
            .sum();
        let (least, room) = (domains.min(load) - packed, domains.max(load) - packed);
        if !(1..64 * WORDS as i64).contains(&room) {
            return Ok(());
        }
        let candidates = self
            .items
            .iter()
            .filter(|&&(x, _)| domains.contains(x, bin) && !is_packed(x));
        let sums = reachable(candidates.map(|item| item.1), room);
        let is_sum = |&sum: &i64| sums[sum as usize / 64] >> (sum % 64) & 1 == 1;
        let min = (least.max(0)..=room).find(is_sum).unwrap_or(room + 1);
        let max = (0..=room).rfind(is_sum).unwrap_or(0);
        // A candidate must leave a remainder that the others can make up.
        let is_misfit =
            |weight: i64| !((least - weight).max(0)..=room - weight).any(|sum| is_sum(&sum));
        let mut why = None;
        let mut reason = |domains: &mut Domains| {
            *why.get_or_insert_with(|| domains.share(|p| self.explain_sums(p, bin, load, room)))
        };
        if min > least || max < room {
            let why = reason(domains);
            domains.set_min(load, packed + min, why)?;
            domains.set_max(load, packed + max, why)?;
        }
        for &(x, weight) in self.items.iter().filter(|item| item.1 < least) {
            if !domains.is_fixed(x) && domains.contains(x, bin) && is_misfit(weight) {
                let why = reason(domains);
                domains.remove(x, bin, why)?;
            }
        }
        Ok(())
    }

    /// An item that is too heavy for the room makes no difference to the sums.
    fn explain_sums(&self, premises: &mut Premises, bin: i64, load: IntVar, room: i64) {
        premises.bounds(load);
        for &(x, weight) in &self.items {
            if premises.value(x) == Some(bin) {
                premises.push(x.equals(bin));
            } else if weight <= room && !premises.contains(x, bin) {
                premises.push(x.differs(bin));
            }
        }
    }
}

impl Propagator for SubsetSums {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.items
            .iter()
            .for_each(|&(x, _)| to.on(x, Change::Domain));
        to.on_each(&self.loads, Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        for (place, &load) in self.loads.iter().enumerate() {
            let [packed, possible] = self.weights.map(|cells| domains.get(cells.at(place)));
            let open = (possible - packed) + (domains.max(load) - domains.min(load));
            if packed < possible && open != domains.get(self.seen.at(place)) {
                domains.set(self.seen.at(place), open);
                self.filter(domains, self.first + place as i64, load)?;
            }
        }
        Ok(Progress::Rerun)
    }

    fn priority(&self) -> Priority {
        Priority::Cubic
    }

    fn name(&self) -> &'static str {
        "subset sums"
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sums_carry_between_words() {
        let sums = super::reachable([63, 64, 130, 600].into_iter(), 200);
        let listed = (0..=200).filter(|sum| sums[sum / 64] >> (sum % 64) & 1 == 1);
        assert_eq!(listed.collect::<Vec<_>>(), [0, 63, 64, 127, 130, 193, 194]);
    }
}
