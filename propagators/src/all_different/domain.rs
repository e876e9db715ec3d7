//! Domain consistency, by Régin's matching argument.
//!
//! Fixed variables are left to the value propagator, which always runs first.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Network, Premises, Priority, Progress, Propagator,
    Shared, Subscriptions, because,
};

use super::matching::Matching;
use crate::support::{Windows, bits, explain_confined, scratch, word_bits};

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    /// The positions of the variables in the matching.
    members: Vec<usize>,
    /// The variables with too many values to be in a Hall set.
    roomy: Vec<IntVar>,
    values: Vec<i64>,
    windows: Windows,
    matching: Matching,
    /// By value bit, why its Hall set needs it.
    reasons: Vec<Shared>,
}

pub(super) fn post(network: &mut Network, xs: &[IntVar]) {
    let mates = network.new_cells(xs.iter().map(|_| 0));
    let xs = xs.into();
    network.post(HallSets { xs, mates });
}

struct HallSets {
    xs: Box<[IntVar]>,
    /// The values last matched, which are only a starting point.
    mates: Cells,
}

impl HallSets {
    /// Sorts the open variables into members and roomy ones, and covers the members' values.
    fn survey(&self, domains: &Domains, work: &mut Work) {
        let count = self.xs.len() as u64;
        work.members.clear();
        work.roomy.clear();
        let (mut floor, mut ceiling) = (i64::MAX, i64::MIN);
        for (position, &x) in self.xs.iter().enumerate() {
            let (min, max) = domains.bounds(x);
            if min == max {
                continue;
            }
            if !domains.is_bounded(x) || (max.abs_diff(min) >= count && domains.size(x) > count) {
                work.roomy.push(x);
            } else {
                work.members.push(position);
                (floor, ceiling) = (floor.min(min), ceiling.max(max));
            }
        }
        if ceiling.abs_diff(floor) < 64 * count.min(16) {
            return work.windows.cover((floor..ceiling + 1).step_by(64));
        }
        work.values.clear();
        for &position in &work.members {
            work.values.extend(domains.values(self.xs[position]));
        }
        work.values.sort_unstable();
        work.windows.cover(work.values.iter().copied());
    }

    #[inline(always)]
    fn filter(&self, domains: &mut Domains, work: &mut Work, words: usize) -> Result<(), Fail> {
        let Work {
            members,
            roomy,
            windows,
            matching,
            reasons,
            ..
        } = work;
        let var = |member: usize| self.xs[members[member]];
        let starts = &windows.starts()[..words];
        matching.clear(words);
        for &position in members.iter() {
            let row = starts.iter().map(|&s| domains.window(self.xs[position], s));
            matching.rows.extend(row);
            matching.add(words, windows.bit(domains.get(self.mates.at(position))));
        }
        let confine = |premises: &mut Premises, set: &[usize], values: &[u64]| {
            for &member in set {
                let values = word_bits(values).map(|bit| windows.value(bit));
                explain_confined(premises, var(member), values);
            }
        };
        if !matching.complete(words) {
            let why = because(|premises| confine(premises, &matching.visited, &matching.seen));
            return Err(domains.fail(why));
        }
        let mates = domains.row_untrailed(self.mates);
        for (&position, &bit) in members.iter().zip(&matching.mates) {
            mates[position] = windows.value(bit);
        }

        let remove = |domains: &mut Domains, reasons: &[Shared], x, word: usize, lost: u64| {
            if !domains.is_explaining() {
                return domains.remove_window(x, starts[word], lost, []);
            }
            bits(lost).try_for_each(|bit| {
                domains.remove(x, starts[word] + bit as i64, reasons[64 * word + bit])
            })
        };
        let mut confined = 0;
        matching.hall_sets(words, |set, values, has_others| {
            for &member in set.iter().filter(|_| has_others) {
                for (word, &start) in starts.iter().enumerate() {
                    let lost = domains.window(var(member), start) & !values[word];
                    remove(domains, reasons, var(member), word, lost)?;
                }
            }
            confined += set.len();
            if domains.is_explaining() && (confined < members.len() || !roomy.is_empty()) {
                let why = domains.share(|premises| confine(premises, set, values));
                reasons.resize(64 * words, why);
                word_bits(values).for_each(|bit| reasons[bit] = why);
            }
            Ok(())
        })?;
        if confined == 0 || (confined == members.len() && roomy.is_empty()) {
            return Ok(());
        }
        let is_free = |&member: &usize| {
            let mate = matching.mates[member];
            matching.spent[mate / 64] >> (mate % 64) & 1 == 0
        };
        let free = (0..members.len()).filter(is_free).map(var);
        for x in free.chain(roomy.iter().copied()) {
            for (word, &spent) in matching.spent.iter().enumerate() {
                remove(domains, reasons, x, word, spent)?;
            }
        }
        Ok(())
    }
}

impl Propagator for HallSets {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        WORK.with_borrow_mut(|work| {
            self.survey(domains, work);
            match work.windows.words() {
                0 => {}
                1 => self.filter(domains, work, 1)?,
                words => self.filter(domains, work, words)?,
            }
            Ok(Progress::Fixpoint)
        })
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "all different on domains"
    }
}
