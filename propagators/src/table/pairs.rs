//! Tables of two columns whose values each fit in one window.

use std::sync::Arc;

use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use crate::support::{bits, settled};

/// For each column and each of its values, the values that go with it in the other column.
#[derive(Debug)]
pub(super) struct Partners {
    starts: [i64; 2],
    of: [[u64; 64]; 2],
}

impl Partners {
    pub fn new(rows: &[&[i64]]) -> Option<Partners> {
        rows.first().filter(|row| row.len() == 2)?;
        let least = |side: usize| rows.iter().map(|row| row[side]).min();
        let (starts, mut of) = ([least(0)?, least(1)?], [[0; 64]; 2]);
        for row in rows {
            let [a, b] = [0, 1].map(|side| row[side].abs_diff(starts[side]));
            if a.max(b) >= 64 {
                return None;
            }
            of[0][a as usize] |= 1 << b;
            of[1][b as usize] |= 1 << a;
        }
        Some(Partners { starts, of })
    }
}

pub(super) fn post(network: &mut Network, xs: [IntVar; 2], partners: &Arc<Partners>) {
    for (x, start) in xs.into_iter().zip(partners.starts) {
        network.tell(x.at_least(start));
        network.tell(x.at_most(start + 63));
    }
    let partners = Arc::clone(partners);
    network.post(Pairs { xs, partners });
}

struct Pairs {
    xs: [IntVar; 2],
    partners: Arc<Partners>,
}

impl Propagator for Pairs {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let Partners { starts, of } = &*self.partners;
        let mut windows = [0, 1].map(|side| domains.window(self.xs[side], starts[side]));
        let is_entailed = |windows: [u64; 2]| windows.iter().any(|left| left.is_power_of_two());
        for (changed, other) in [(0, 1), (1, 0)] {
            if domains.woken_by() >> changed & 1 == 0 {
                continue;
            }
            let (mut lost, mut rest) = (windows[other], windows[changed]);
            while lost != 0 && rest != 0 {
                lost &= !of[changed][rest.trailing_zeros() as usize % 64];
                rest &= rest - 1;
            }
            if lost != 0 {
                domains.remove_window(self.xs[other], starts[other], lost, Lazy(other as u32))?;
                windows[other] &= !lost;
            }
        }
        let is_aliased = self.xs[0].index() == self.xs[1].index();
        Ok(settled(is_entailed(windows) && !is_aliased))
    }

    fn priority(&self) -> Priority {
        Priority::Constant
    }

    fn explain(&self, pruned: u32, premises: &mut Premises) {
        let Partners { starts, of } = &*self.partners;
        let (pruned, other) = (pruned as usize, 1 - pruned as usize);
        let value = premises.goal().as_removal_from(self.xs[pruned]);
        let partners =
            of[pruned][(value.expect("the goal is a removal") - starts[pruned]) as usize];
        for bit in bits(partners) {
            premises.push(self.xs[other].differs(starts[other] + bit as i64));
        }
    }

    fn name(&self) -> &'static str {
        "table of pairs"
    }
}
