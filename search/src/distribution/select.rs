//! The ways to choose the next variable.

use std::cmp::Reverse;
use std::sync::Arc;

use easy_ext::ext;
use ozspace_spaces::{Distributor, Domains, IntVar, Network};

use super::branch::Branch;
use super::brancher::Brancher;
use super::random_state::RandomState;
use super::scores::{Impacts, Weights};

/// Which open variable to split next. It is chosen anew at every node, and the first wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Select {
    /// The first.
    InputOrder,
    /// The one with the fewest values.
    FirstFail,
    /// The one with the most values.
    AntiFirstFail,
    /// The one with the least value.
    Smallest,
    /// The one with the greatest value.
    Largest,
    /// The one in the most constraints.
    Occurrence,
    /// The one with the fewest values, and of those the one in the most constraints.
    MostConstrained,
    /// The one with the widest gap between its two least values.
    MaxRegret,
    /// The one with the fewest values for the number of its constraints and their failures.
    DomWDeg,
    /// The one whose choices have so far shrunk the domains most.
    Impact,
    /// Any, with equal chances.
    Random,
}

impl Select {
    /// Every choice, with its name in FlatZinc.
    pub const ALL: &[(&str, Select)] = &[
        ("input_order", Select::InputOrder),
        ("first_fail", Select::FirstFail),
        ("anti_first_fail", Select::AntiFirstFail),
        ("smallest", Select::Smallest),
        ("largest", Select::Largest),
        ("occurrence", Select::Occurrence),
        ("most_constrained", Select::MostConstrained),
        ("max_regret", Select::MaxRegret),
        ("dom_w_deg", Select::DomWDeg),
        ("impact", Select::Impact),
        ("random", Select::Random),
    ];

    /// The choice with this name in FlatZinc.
    pub fn from_name(name: &str) -> Option<Select> {
        let found = Select::ALL.iter().find(|(known, _)| *known == name);
        found.map(|&(_, select)| select)
    }

    pub(super) fn distributor(
        self,
        network: &mut Network,
        vars: &[IntVar],
        branch: Branch,
        random_state: RandomState,
    ) -> Arc<dyn Distributor> {
        // Each selector is a type of its own, so that its loop is compiled for it.
        macro_rules! using {
            ($selector:expr) => {
                Arc::new(Brancher::new(
                    $selector,
                    network,
                    vars,
                    branch,
                    random_state,
                ))
            };
        }
        match self {
            Select::InputOrder => using!(First),
            Select::FirstFail => using!(FewestValues),
            Select::DomWDeg => using!(Weights::new(vars)),
            Select::Impact => using!(Impacts::new(network, vars)),
            Select::Random => using!(Any(random_state)),
            _ => using!(self),
        }
    }
}

pub(super) trait Selector: Send + Sync + 'static {
    const IS_ADAPTIVE: bool = false;

    /// The place of an open variable, given that of the first.
    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize;

    fn on_failure(&self, _: &Network) {}
}

/// The place of the first open variable with the least rank.
#[inline]
pub(super) fn least<K: PartialOrd>(
    domains: &Domains,
    vars: &[IntVar],
    first: usize,
    rank: impl Fn(usize, IntVar) -> K,
) -> usize {
    let (mut best, mut best_rank) = (first, rank(first, vars[first]));
    for (place, &x) in (first + 1..).zip(&vars[first + 1..]) {
        if !domains.is_fixed(x) {
            let rank = rank(place, x);
            if rank < best_rank {
                (best, best_rank) = (place, rank);
            }
        }
    }
    best
}

fn regret(domains: &Domains, x: IntVar) -> u64 {
    let min = domains.min(x);
    (domains.next_value(x, min + 1)).map_or(0, |second| second.abs_diff(min))
}

struct First;

impl Selector for First {
    #[inline]
    fn select(&self, _: &mut Network, _: &[IntVar], first: usize) -> usize {
        first
    }
}

pub(super) struct FewestValues;

impl Selector for FewestValues {
    #[inline]
    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize {
        fewest_values(network, vars, first)
    }
}

#[inline]
fn fewest_values(network: &Domains, vars: &[IntVar], first: usize) -> usize {
    let (mut best, mut fewest) = (first, u64::MAX);
    for (place, &x) in (first..).zip(&vars[first..]) {
        if network.is_fixed(x) {
            continue;
        }
        let size = network.size(x);
        if size == 2 {
            return place;
        }
        if size < fewest {
            (best, fewest) = (place, size);
        }
    }
    best
}

impl Selector for Select {
    #[inline]
    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize {
        self.among(network, vars, first)
    }
}

/// Choosing a variable without a distributor.
#[ext(Selecting)]
pub impl Select {
    /// The place of the variable to split, given that of the first open one. A choice that needs
    /// state of its own takes the first.
    #[inline]
    fn among(self, network: &Network, vars: &[IntVar], first: usize) -> usize {
        macro_rules! least {
            ($rank:expr) => {
                least(network, vars, first, |_, x| $rank(x))
            };
        }
        match self {
            Select::FirstFail => fewest_values(network, vars, first),
            Select::AntiFirstFail => least!(|x| Reverse(network.size(x))),
            Select::Smallest => least!(|x| network.min(x)),
            Select::Largest => least!(|x| Reverse(network.max(x))),
            Select::Occurrence => least!(|x| Reverse(network.degree(x))),
            Select::MostConstrained => least!(|x| (network.size(x), Reverse(network.degree(x)))),
            Select::MaxRegret => least!(|x| Reverse(regret(network, x))),
            Select::InputOrder | Select::DomWDeg | Select::Impact | Select::Random => first,
        }
    }
}

struct Any(RandomState);

impl Selector for Any {
    fn select(&self, network: &mut Network, vars: &[IntVar], first: usize) -> usize {
        let open = vars[first..].iter().filter(|&&x| !network.is_fixed(x));
        let count = open.count() as u64;
        let n = self.0.draw(network, ..count) as usize;
        let mut places = (first..vars.len()).filter(|&place| !network.is_fixed(vars[place]));
        places.nth(n).unwrap_or(first)
    }
}
