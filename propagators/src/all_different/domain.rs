//! Domain consistency, by Régin's matching argument.
//!
//! Fixed variables are left to the value propagator, which always runs first.

use ozspace_spaces::{
    Cells, Change, Domains, Fail, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Shared, Subscriptions, because,
};

use super::matching::Matching;
use crate::support::{Windows, bits, explain_confined, scratch, word_bits};

const MAX_DENSE_SPAN: u64 = 1 << 10;

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    /// The positions of the variables in the matching.
    members: Vec<usize>,
    /// The variables with too many values to be in a Hall set.
    roomy: Vec<usize>,
    values: Vec<i64>,
    windows: Windows,
    matching: Matching,
    /// By value bit, why its Hall set needs it.
    reasons: Vec<Shared>,
}

pub(super) fn post(network: &mut Network, xs: &[IntVar]) {
    let mates = network.new_cells(xs.iter().map(|_| 0));
    let bounds = xs.iter().map(|&x| network.bounds(x));
    let (min, max) = bounds.fold((i64::MAX, i64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let is_dense = max.abs_diff(min) < MAX_DENSE_SPAN && xs.iter().all(|&x| network.is_bounded(x));
    network.post(HallSets {
        xs: xs.into(),
        mates,
        all_values: is_dense.then(|| Windows::covering((min..max + 1).step_by(64))),
    });
}

struct HallSets {
    xs: Box<[IntVar]>,
    /// The values last matched, which are only a starting point.
    mates: Cells,
    /// Covers every value, if they lie close together. Reasons can then be left until needed.
    all_values: Option<Windows>,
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
                work.roomy.push(position);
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

        let is_eager = domains.is_explaining() && self.all_values.is_none();
        let remove = |domains: &mut Domains, reasons: &[Shared], position, word: usize, lost| {
            let x = self.xs[position];
            if !is_eager {
                return domains.remove_window(x, starts[word], lost, Lazy(position as u32));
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
                    remove(domains, reasons, members[member], word, lost)?;
                }
            }
            confined += set.len();
            if is_eager && (confined < members.len() || !roomy.is_empty()) {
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
        let free = (0..members.len())
            .filter(is_free)
            .map(|member| members[member]);
        for position in free.chain(roomy.iter().copied()) {
            for (word, &spent) in matching.spent.iter().enumerate() {
                remove(domains, reasons, position, word, spent)?;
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

    /// Gives the pruned variable only the lost value. The failed matching then shows a Hall set.
    fn explain(&self, pruned: u32, premises: &mut Premises) {
        let windows = self
            .all_values
            .as_ref()
            .expect("other reasons are not lazy");
        let (pruned, words) = (pruned as usize, windows.words());
        let lost = premises.goal().as_removal_from(self.xs[pruned]);
        let lost = lost
            .and_then(|value| windows.bit(value))
            .expect("the goal is a removal");
        WORK.with_borrow_mut(
            |Work {
                 members, matching, ..
             }| {
                members.clear();
                members.extend((0..self.xs.len()).filter(|&position| position != pruned));
                matching.clear(words);
                for &position in members.iter() {
                    let row = windows
                        .starts()
                        .iter()
                        .map(|&s| premises.window(self.xs[position], s));
                    matching.rows.extend(row);
                    matching.add(words, None);
                }
                (matching.rows)
                    .extend((0..words).map(|w| u64::from(w == lost / 64) << (lost % 64)));
                matching.add(words, None);
                let is_possible = matching.complete(words);
                debug_assert!(!is_possible, "the value had a support");
                for &position in matching
                    .visited
                    .iter()
                    .filter_map(|&member| members.get(member))
                {
                    let values = word_bits(&matching.seen).map(|bit| windows.value(bit));
                    explain_confined(premises, self.xs[position], values);
                }
            },
        );
    }

    fn reason_cost(&self) -> u32 {
        8 * self.xs.len() as u32
    }

    fn name(&self) -> &'static str {
        "all different on domains"
    }
}
