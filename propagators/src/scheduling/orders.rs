//! A Boolean for the order of each pair of tasks on a machine, which is what learned clauses and
//! free search need to speak of. Those that hold are the arcs of the precedence graph.

use crate::support::bits;
use ozspace_spaces::{Domains, Fail, Lit, Network, Subscriptions};

use super::posted::PostedTask;

/// Among more tasks, the pairs cost more than they give.
pub(super) const MAX_ORDERED: usize = 32;

/// By task, a bit for each other task.
pub(super) type Masks = [u64; MAX_ORDERED];

#[derive(Clone, Default)]
pub(super) struct Orders {
    /// How many tasks have them: the first.
    count: usize,
    /// By the earlier task and then the later.
    lits: Box<[Lit]>,
}

impl Orders {
    /// Only tasks that take place and last have an order that their times determine. It puts those first.
    pub fn post(network: &mut Network, tasks: &mut [PostedTask]) -> Orders {
        let is_certain = |a: &PostedTask| network.is_true(a.present) && network.min(a.duration) > 0;
        let count = tasks.iter().filter(|task| is_certain(task)).count();
        if count > MAX_ORDERED {
            return Orders::default();
        }
        tasks.sort_by_key(|task| !is_certain(task));
        let mut lits = vec![Lit::FALSE; count * count];
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let is_before = network.new_var(0, 1).lit();
            for (early, late, lit) in [(a, b, is_before), (b, a, !is_before)] {
                network.post_at_most(lit, tasks[early].end, 0, tasks[late].start);
                lits[early * count + late] = lit;
            }
        }
        Orders {
            count,
            lits: lits.into(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn subscribe(&self, to: &mut Subscriptions) {
        for a in 0..self.count {
            (0..a).for_each(|b| to.on_decided(self.lit(0, a, b)));
        }
    }

    /// The literal that one task precedes another, or on the mirrored side follows it.
    #[inline]
    pub fn lit(&self, side: usize, early: usize, late: usize) -> Lit {
        match early.max(late) < self.count {
            true => self.lits[[early * self.count + late, late * self.count + early][side]],
            false => Lit::FALSE,
        }
    }

    /// Closes the graph transitively, and gives each task's predecessors on both sides.
    pub fn predecessors(&self, domains: &mut Domains) -> Result<[Masks; 2], Fail> {
        let [mut before, mut after] = [[0_u64; MAX_ORDERED]; 2];
        for a in 0..self.count {
            for (b, &lit) in self.lits[a * self.count..][..a].iter().enumerate() {
                let (is_first, is_second) = (
                    u64::from(domains.is_true(lit)),
                    u64::from(domains.is_false(lit)),
                );
                before[b] |= is_first << a;
                after[a] |= is_first << b;
                before[a] |= is_second << b;
                after[b] |= is_second << a;
            }
        }
        for late in 0..self.count {
            for middle in bits(before[late]) {
                for early in bits(before[middle] & !before[late] & !(1 << late)) {
                    let why = [self.lit(0, early, middle), self.lit(0, middle, late)];
                    domains.enforce(self.lit(0, early, late), why)?;
                    before[late] |= 1 << early;
                    after[early] |= 1 << late;
                }
            }
        }
        Ok([before, after])
    }
}
