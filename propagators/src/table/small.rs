//! Compact table for few rows and narrow columns, where the live rows fit in registers.

use std::sync::Arc;

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Network, Premises, Progress, Propagator,
    Subscriptions,
};

use super::supports::{FAILURE, Supports};
use crate::support::{bits, full_set, settled, woken};

/// Posts a table whose sets of rows have `WORDS` words, and whose columns have one window each.
pub(super) fn post<const WORDS: usize>(
    network: &mut Network,
    xs: &[IntVar],
    supports: &Arc<Supports>,
) {
    let columns = xs.iter().zip(&supports.columns);
    let table = SmallTable::<WORDS> {
        columns: columns
            .map(|(&x, column)| (x, column.windows.starts()[0]))
            .collect(),
        xs: xs.into(),
        supports: Arc::clone(supports),
        live: full_set(network, supports.rows),
    };
    network.post(table);
}

struct SmallTable<const WORDS: usize> {
    /// Each variable with the start of its window.
    columns: Box<[(IntVar, i64)]>,
    xs: Box<[IntVar]>,
    supports: Arc<Supports>,
    live: Cells,
}

impl<const WORDS: usize> SmallTable<WORDS> {
    #[inline]
    fn rows_with(&self, place: usize, bit: usize) -> &[u64; WORDS] {
        &self.supports.sets.as_chunks().0[self.supports.columns[place].set_of(0, bit)]
    }
}

impl<const WORDS: usize> Propagator for SmallTable<WORDS> {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let before: [u64; WORDS] =
            std::array::from_fn(|word| domains.get(self.live.at(word)) as u64);
        let mut live = before;
        for place in woken(domains, 0, self.columns.len()) {
            let ((x, start), mut kept) = (self.columns[place], [0; WORDS]);
            for rows in bits(domains.window(x, start)).map(|bit| self.rows_with(place, bit)) {
                (0..WORDS).for_each(|word| kept[word] |= rows[word]);
            }
            (0..WORDS).for_each(|word| live[word] &= kept[word]);
        }
        if live == before {
            return Ok(Progress::Fixpoint);
        }
        if live == [0; WORDS] {
            return Err(domains.fail(Lazy(FAILURE)));
        }
        for word in (0..WORDS).filter(|&word| live[word] != before[word]) {
            domains.set(self.live.at(word), live[word] as i64);
        }
        let (mut open, changes) = (0, domains.changes());
        for (place, &(x, start)) in self.columns.iter().enumerate() {
            if domains.is_fixed(x) {
                continue;
            }
            let mut lost = 0;
            for bit in bits(domains.window(x, start)) {
                let rows = self.rows_with(place, bit);
                let common = (0..WORDS).fold(0, |all, word| all | rows[word] & live[word]);
                lost |= u64::from(common == 0) << bit;
            }
            if lost != 0 {
                domains.remove_window(x, start, lost, Lazy(place as u32))?;
            }
            open += 1;
        }
        // With a repeated variable, a pruning for one column is news to another.
        Ok(settled(open <= 1 && domains.changes() == changes))
    }

    fn explain(&self, pruned: u32, premises: &mut Premises) {
        self.supports.explain(&self.xs, pruned, premises);
    }

    fn name(&self) -> &'static str {
        "small table"
    }
}
