//! The ways to split the domain of a chosen variable.

use ozspace_spaces::{Domains, INFINITY, IntVar, Lit, Network};

use super::random_state::RandomState;
use super::wide::middle;

/// Beyond this span, trying values one by one gives way to halving, in the same order.
const ENUMERABLE: u64 = 1 << 32;

/// Excluding values takes a level for each before the first solution, so it halves far sooner.
const EXCLUDABLE: u64 = 1 << 12;

/// Which values of a variable to try first. The second alternative has all the others.
///
/// A variable that lacks the bound which the choice needs is searched outwards from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branch {
    /// The least value.
    Min,
    /// The greatest value.
    Max,
    /// Each value from the least up, before any other variable is chosen.
    Ascending,
    /// The value nearest to the mean of the bounds, or the lower of two.
    Middle,
    /// The middle value, or the lower of two.
    Median,
    /// Any value, with equal chances.
    Random,
    /// The values up to the mean of the bounds.
    Split,
    /// The values above the mean of the bounds.
    ReverseSplit,
    /// Either half, with equal chances.
    SplitRandom,
    /// The first unbroken run of values, or the lower half if there is only one.
    Interval,
    /// All but the least value.
    ExcludeMin,
    /// All but the greatest value.
    ExcludeMax,
    /// All but the median.
    ExcludeMedian,
    /// All but a random value.
    ExcludeRandom,
}

impl Branch {
    /// Every choice, with its name in FlatZinc.
    pub const ALL: &[(&str, Branch)] = &[
        ("indomain_min", Branch::Min),
        ("indomain_max", Branch::Max),
        ("indomain", Branch::Ascending),
        ("indomain_middle", Branch::Middle),
        ("indomain_median", Branch::Median),
        ("indomain_random", Branch::Random),
        ("indomain_split", Branch::Split),
        ("indomain_reverse_split", Branch::ReverseSplit),
        ("indomain_split_random", Branch::SplitRandom),
        ("indomain_interval", Branch::Interval),
        ("outdomain_min", Branch::ExcludeMin),
        ("outdomain_max", Branch::ExcludeMax),
        ("outdomain_median", Branch::ExcludeMedian),
        ("outdomain_random", Branch::ExcludeRandom),
    ];

    /// The choice with this name in FlatZinc.
    pub fn from_name(name: &str) -> Option<Branch> {
        let found = Branch::ALL.iter().find(|(known, _)| *known == name);
        found.map(|&(_, branch)| branch)
    }

    pub(super) fn is_random(self) -> bool {
        matches!(
            self,
            Branch::Random | Branch::SplitRandom | Branch::ExcludeRandom
        )
    }

    fn excludes(self) -> bool {
        use Branch::{ExcludeMax, ExcludeMedian, ExcludeMin, ExcludeRandom};
        matches!(
            self,
            ExcludeMin | ExcludeMax | ExcludeMedian | ExcludeRandom
        )
    }

    /// The first alternative for an open variable, unless it lacks a bound for that.
    #[inline]
    pub(super) fn split(
        self,
        network: &mut Network,
        x: IntVar,
        random_state: RandomState,
    ) -> Option<Lit> {
        let (min, max) = network.bounds(x);
        if max.abs_diff(min) > ENUMERABLE || min <= -INFINITY || max >= INFINITY {
            return self.split_wide(network, x, random_state);
        }
        Some(match self {
            Branch::Min | Branch::Ascending => x.at_most(min),
            Branch::Max => x.at_least(max),
            Branch::Split => x.at_most(middle(min, max)),
            _ if self.excludes() && network.size(x) > EXCLUDABLE => {
                return self.split_wide(network, x, random_state);
            }
            _ => self.split_bounded(network, x, random_state),
        })
    }

    #[cold]
    fn split_wide(
        self,
        network: &mut Network,
        x: IntVar,
        random_state: RandomState,
    ) -> Option<Lit> {
        let (min, max) = network.bounds(x);
        let is_bounded = network.is_bounded(x);
        let halving = match self {
            Branch::Min | Branch::Ascending | Branch::ExcludeMax => Branch::Split,
            Branch::ExcludeMedian => Branch::Split,
            Branch::Max | Branch::ExcludeMin => Branch::ReverseSplit,
            Branch::Random | Branch::ExcludeRandom => Branch::SplitRandom,
            other => other,
        };
        match self {
            _ if is_bounded => Some(halving.split_bounded(network, x, random_state)),
            Branch::Min | Branch::Ascending if min > -INFINITY => Some(x.at_most(min)),
            Branch::Max if max < INFINITY => Some(x.at_least(max)),
            _ => None,
        }
    }

    fn split_bounded(self, network: &mut Network, x: IntVar, random_state: RandomState) -> Lit {
        let (min, max) = network.bounds(x);
        let lower_half = x.at_most(middle(min, max));
        match self {
            Branch::Min | Branch::Ascending => x.at_most(min),
            Branch::Max => x.at_least(max),
            Branch::Middle => x.equals(nearest_to_mean(network, x)),
            Branch::Median => x.equals(nth_value(network, x, (network.size(x) - 1) / 2)),
            Branch::Random => {
                let size = network.size(x);
                let n = random_state.draw(network, ..size);
                x.equals(nth_value(network, x, n))
            }
            Branch::Split => lower_half,
            Branch::SplitRandom if random_state.draw(network, ..2) == 0 => lower_half,
            Branch::ReverseSplit | Branch::SplitRandom => !lower_half,
            Branch::Interval => match network.run_end(x, min) {
                end if end < max => x.at_most(end),
                _ => lower_half,
            },
            Branch::ExcludeMin => !x.at_most(min),
            Branch::ExcludeMax => !x.at_least(max),
            Branch::ExcludeMedian => !Branch::Median.split_bounded(network, x, random_state),
            Branch::ExcludeRandom => !Branch::Random.split_bounded(network, x, random_state),
        }
    }
}

fn nearest_to_mean(domains: &Domains, x: IntVar) -> i64 {
    let (min, max) = domains.bounds(x);
    let below = domains.previous_value(x, middle(min, max)).unwrap_or(min);
    let above = domains.next_value(x, middle(min, max) + 1).unwrap_or(max);
    if below.abs_diff(min) >= max.abs_diff(above) {
        below
    } else {
        above
    }
}

/// The value with `n` others below it.
fn nth_value(domains: &Domains, x: IntVar, mut n: u64) -> i64 {
    for (first, last) in domains.ranges(x) {
        match n.checked_sub(last.abs_diff(first) + 1) {
            Some(rest) => n = rest,
            None => return first.wrapping_add_unsigned(n),
        }
    }
    domains.max(x)
}
