//! Two arrays that are each other's inverse permutation.

use crate::all_different::linearise_distinct;
use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntSet, IntVar, Lazy, Network, Premises, Progress, Propagator,
    Subscriptions,
};

use crate::AllDifferent;
use crate::Linearisation;
use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::{bits, confine_index, entry_at, low_bits, scratch, set_bit, woken};

/// `forward[i] = j` exactly if `backward[j] = i`. Each array takes the positions of the other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inverse {
    /// One permutation.
    pub forward: Vec<IntVar>,
    /// The position of `forward[0]`.
    pub forward_first: i64,
    /// Its inverse.
    pub backward: Vec<IntVar>,
    /// The position of `backward[0]`.
    pub backward_first: i64,
    /// [`Strength::Domain`] also finds the groups of variables that use up a group of values.
    pub strength: Strength,
}

impl Family for Inverse {
    fn post(&self, network: &mut Network) {
        let len = self.forward.len();
        if len != self.backward.len() {
            return network.fail();
        }
        let sides = [
            (&self.forward, self.backward_first),
            (&self.backward, self.forward_first),
        ];
        let mut in_range = |(xs, first): (&Vec<IntVar>, i64)| {
            xs.iter().all(|&x| confine_index(network, x, first, len))
        };
        if len == 0 || !sides.into_iter().all(&mut in_range) {
            return;
        }
        let sides = sides.map(|(xs, first_value)| {
            let full = (0..len.div_ceil(64)).map(|word| low_bits(len - 64 * word) as i64);
            Side {
                xs: xs[..].into(),
                first_value,
                seen: network.new_cells(xs.iter().flat_map(|_| full.clone())),
            }
        });
        network.post(Channel { sides });
        if self.strength == Strength::Domain {
            let (xs, strength) = (self.forward.clone(), self.strength);
            AllDifferent { xs, strength }.post(network);
        }
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        let returns = |(place, &x): (usize, &IntVar)| {
            let back = entry_at(&self.backward, self.backward_first, assignment.value(x));
            back.map(|&y| assignment.value(y)) == Some(self.forward_first + place as i64)
        };
        self.forward.len() == self.backward.len() && self.forward.iter().enumerate().all(returns)
    }

    fn linearise(&self, rows: &mut Linearisation) {
        if !linearise_distinct(&self.forward, &IntSet::default(), rows)
            || !rows.encode(&self.backward)
        {
            return;
        }
        for (here, &x) in (self.forward_first..).zip(&self.forward) {
            for (there, &y) in (self.backward_first..).zip(&self.backward) {
                if rows.domains.contains(x, there) || rows.domains.contains(y, here) {
                    rows.equal([(1, x.equals(there)), (-1, y.equals(here))], 0);
                }
            }
        }
    }

    fn visit(&mut self, visitor: &mut dyn Visitor) {
        visitor.vars(&mut self.forward);
        visitor.vars(&mut self.backward);
    }
}

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    /// For each side, the variables to look at.
    stale: [Vec<u64>; 2],
    /// By variable of the side to look at next, the values that it must lose. All zero at rest.
    doomed: Vec<u64>,
}

struct Side {
    xs: Box<[IntVar]>,
    first_value: i64,
    /// By variable, its domain as far as the other side has been told.
    seen: Cells,
}

/// Mirrors removals and fixings between the two arrays, a whole side at a time.
struct Channel {
    sides: [Side; 2],
}

impl Channel {
    /// Passes the news of one side to the other.
    #[inline(always)]
    fn pass(
        &self,
        domains: &mut Domains,
        work: &mut Work,
        from: usize,
        words: usize,
    ) -> Result<(), Fail> {
        let (source, target) = (&self.sides[from], &self.sides[1 - from]);
        for stale in 0..words {
            for place in bits(std::mem::take(&mut work.stale[from][stale])) {
                let place = 64 * stale + place;
                let x = source.xs[place];
                for word in 0..words {
                    let cell = source.seen.at(place * words + word);
                    let seen = domains.get(cell) as u64;
                    let left = domains.window(x, source.first_value + 64 * word as i64);
                    if seen & !left != 0 {
                        domains.set(cell, (seen & left) as i64);
                        work.stale[1 - from][word] |= seen & !left;
                        for value in bits(seen & !left) {
                            work.doomed[(64 * word + value) * words + stale] |= 1 << (place % 64);
                        }
                    }
                }
                if let Some(value) = domains.value(x) {
                    let mirror = (value - source.first_value) as usize;
                    if !domains.is_fixed(target.xs[mirror]) {
                        set_bit(&mut work.stale[1 - from], mirror);
                    }
                    let position = target.first_value + place as i64;
                    domains.fix(target.xs[mirror], position, [x.equals(value)])?;
                }
            }
        }
        for stale in 0..words {
            for place in bits(work.stale[1 - from][stale]).map(|bit| 64 * stale + bit) {
                for word in 0..words {
                    let lost = std::mem::take(&mut work.doomed[place * words + word]);
                    if lost != 0 {
                        let cell = target.seen.at(place * words + word);
                        domains.set(cell, domains.get(cell) & !lost as i64);
                        let start = target.first_value + 64 * word as i64;
                        let why = Lazy((2 * place + 1 - from) as u32);
                        domains.remove_window(target.xs[place], start, lost, why)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn settle(&self, domains: &mut Domains, work: &mut Work, words: usize) -> Result<(), Fail> {
        let mut from = usize::from(work.stale[0].iter().all(|&word| word == 0));
        while work.stale[from].iter().any(|&word| word != 0) {
            self.pass(domains, work, from, words)?;
            from = 1 - from;
        }
        Ok(())
    }
}

impl Propagator for Channel {
    fn subscribe(&self, to: &mut Subscriptions) {
        for side in &self.sides {
            to.on_each(&side.xs, Change::Domain);
        }
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let len = self.sides[0].xs.len();
        let words = len.div_ceil(64);
        WORK.with_borrow_mut(|work| {
            work.doomed.resize(work.doomed.len().max(len * words), 0);
            for (side, stale) in work.stale.iter_mut().enumerate() {
                stale.clear();
                stale.resize(words, 0);
                woken(domains, side * len, len).for_each(|place| set_bit(stale, place));
            }
            let outcome = match words {
                1 => self.settle(domains, work, 1),
                _ => self.settle(domains, work, words),
            };
            outcome.inspect_err(|_| work.doomed[..len * words].fill(0))
        })?;
        Ok(Progress::Fixpoint)
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let (place, side) = (hint as usize / 2, hint as usize % 2);
        let (pruned, other) = (&self.sides[side], &self.sides[1 - side]);
        let removed = premises.goal().as_removal_from(pruned.xs[place]);
        let mirror = removed.expect("the goal is a removal") - pruned.first_value;
        premises.push(other.xs[mirror as usize].differs(other.first_value + place as i64));
    }

    fn name(&self) -> &'static str {
        "inverse"
    }
}
