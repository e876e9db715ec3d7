//! The number of different values.

use ozspace_spaces::{
    Change, Domains, Fail, IntSet, IntVar, Network, Premises, Priority, Progress, Propagator,
    Subscriptions, because,
};

use crate::support::{explain_confined, scratch};

scratch!(WORK: Work);

#[derive(Default)]
struct Work {
    /// The values of fixed variables, ascending, each with one variable that has it.
    taken: Vec<(i64, usize)>,
    /// The variables that can take a value which is not taken yet.
    fresh: Vec<usize>,
    /// Upper bounds, lower bounds and variables.
    spans: Vec<(i64, i64, IntVar)>,
}

pub(super) fn post(network: &mut Network, xs: &[IntVar], count: IntVar) {
    let mut xs = xs.to_vec();
    xs.sort_unstable();
    xs.dedup();
    let values = IntSet::from_ranges(xs.iter().flat_map(|&x| network.ranges(x)));
    network.tell(count.at_most(values.size().min(xs.len() as u64) as i64));
    network.post(Distinct { xs, count });
}

struct Distinct {
    xs: Vec<IntVar>,
    count: IntVar,
}

impl Distinct {
    /// Variables whose ranges do not meet take different values.
    fn raise_count(&self, domains: &mut Domains, work: &mut Work) -> Result<(), Fail> {
        let spans = &mut work.spans;
        spans.clear();
        spans.extend((self.xs.iter()).map(|&x| (domains.max(x), domains.min(x), x)));
        spans.sort_unstable_by_key(|span| span.0);
        spans.dedup_by(|next, kept| next.1 <= kept.0);
        let why = because(|premises| {
            for pair in spans.windows(2) {
                premises.push(pair[0].2.at_most(pair[0].0));
                premises.push(pair[1].2.at_least(pair[0].0 + 1));
            }
        });
        domains.set_min(self.count, spans.len() as i64, why)
    }

    fn filter(&self, domains: &mut Domains, work: &mut Work) -> Result<(), Fail> {
        let Work { taken, fresh, .. } = work;
        let places = || self.xs.iter().enumerate();
        taken.clear();
        taken.extend(places().filter_map(|(place, &x)| Some((domains.value(x)?, place))));
        taken.sort_unstable();
        taken.dedup_by_key(|&mut (value, _)| value);
        let is_fresh = |x: IntVar| {
            let is_taken = |value| taken.binary_search_by_key(&value, |t| t.0).is_ok();
            !domains.is_fixed(x) && !domains.values(x).all(is_taken)
        };
        fresh.clear();
        fresh.extend(
            places()
                .filter(|&(_, &x)| is_fresh(x))
                .map(|(place, _)| place),
        );

        // All variables but the fresh ones share the values that are taken.
        let crowded = |premises: &mut Premises| {
            for (_, &x) in places().filter(|(place, _)| fresh.binary_search(place).is_err()) {
                explain_confined(premises, x, taken.iter().map(|t| t.0));
            }
        };
        let (least, most) = (taken.len() as i64, (taken.len() + fresh.len()) as i64);
        domains.set_max(self.count, most, because(crowded))?;
        let (min, max) = domains.bounds(self.count);
        if max <= least && !fresh.is_empty() {
            let values: IntSet = taken.iter().map(|t| t.0).collect();
            let exhausted = |premises: &mut Premises| {
                premises.push(self.count.at_most(least));
                for &(value, place) in taken.iter() {
                    premises.push(self.xs[place].equals(value));
                }
            };
            for &place in fresh.iter() {
                domains.restrict(self.xs[place], &values, exhausted)?;
            }
        } else if min == most && !fresh.is_empty() {
            let why = domains.share(|premises| {
                premises.push(self.count.at_least(most));
                crowded(premises);
            });
            for &place in fresh.iter() {
                for &(value, _) in taken.iter() {
                    domains.remove(self.xs[place], value, why)?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Distinct {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Domain);
        to.on(self.count, Change::Bounds);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        WORK.with_borrow_mut(|work| {
            self.raise_count(domains, work)?;
            self.filter(domains, work)
        })?;
        Ok(Progress::Rerun)
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    fn name(&self) -> &'static str {
        "distinct count"
    }
}
