//! The greatest or least of some variables, and where it stands.

use ozspace_spaces::kernel::Inequalities;
use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lazy, Lit, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};

use crate::Element;
use crate::Linearisation;
use crate::family::{Assignment, Family, Strength, Visitor};
use crate::support::{confine_index, negated, settled};

/// Declares the constraints on one extreme, given the view that makes it the maximum.
macro_rules! extreme {
    ($word:literal, $value:ident, $position:ident, $pick:ident, $views:expr, $view:expr) => {
        #[doc = concat!("`result` is the ", $word, " of `xs`. With no `xs` it fails.")]
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $value {
            /// The candidates.
            pub xs: Vec<IntVar>,
            #[doc = concat!("The ", $word, " of their values.")]
            pub result: IntVar,
        }

        impl Family for $value {
            fn post(&self, network: &mut Network) {
                post_maximum(network, $views(&self.xs), $view(self.result));
            }

            fn holds(&self, assignment: &Assignment) -> bool {
                let extreme = assignment.values(&self.xs).into_iter().$pick();
                extreme == Some(assignment.value(self.result))
            }

            fn linearise(&self, rows: &mut Linearisation) {
                linearise_maximum(&$views(&self.xs), $view(self.result), rows);
            }

            fn visit(&mut self, visitor: &mut dyn Visitor) {
                visitor.vars(&mut self.xs);
                visitor.var(&mut self.result);
            }
        }

        #[doc = concat!("`index` is the first position of the ", $word, " of `xs`.")]
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $position {
            /// The candidates. With none, the constraint fails.
            pub xs: Vec<IntVar>,
            /// The position of the winner.
            pub index: IntVar,
            /// The position of `xs[0]`.
            pub first: i64,
        }

        impl Family for $position {
            fn post(&self, network: &mut Network) {
                post_arg_max(network, $views(&self.xs), self.index, self.first);
            }

            fn holds(&self, assignment: &Assignment) -> bool {
                let values = assignment.values(&self.xs);
                let extreme = values.iter().$pick();
                let place = values.iter().position(|value| Some(value) == extreme);
                let index = place.and_then(|place| self.first.checked_add(place as i64));
                index == Some(assignment.value(self.index))
            }

            fn visit(&mut self, visitor: &mut dyn Visitor) {
                visitor.vars(&mut self.xs);
                visitor.var(&mut self.index);
            }
        }
    };
}

fn linearise_maximum(xs: &[IntVar], result: IntVar, rows: &mut Linearisation) {
    xs.iter()
        .for_each(|&x| rows.at_most([(1, x), (-1, result)], 0));
    // The result rises above the greatest least value by no more than all of them rise together.
    let minima = xs.iter().map(|&x| rows.domains.min(x));
    let most = minima
        .clone()
        .max()
        .and_then(|most| minima.clone().try_fold(most, i64::checked_sub));
    if let Some(constant) = most.filter(|_| xs.iter().all(|&x| rows.domains.is_bounded(x))) {
        rows.at_most(xs.iter().map(|&x| (-1, x)).chain([(1, result)]), constant);
    }
}

extreme!(
    "greatest",
    Maximum,
    ArgMax,
    max,
    <[IntVar]>::to_vec,
    IntVar::from
);
extreme!("least", Minimum, ArgMin, min, negated, std::ops::Neg::neg);

fn post_maximum(network: &mut Network, mut xs: Vec<IntVar>, result: IntVar) {
    xs.sort_unstable();
    xs.dedup();
    for &x in &xs {
        network.post_at_most(Lit::TRUE, x, 0, result);
    }
    xs.retain(|&x| network.max(x) >= network.min(result));
    let is_boolean = |x: &IntVar| network.min(*x) >= 0 && network.max(*x) <= 1;
    match xs[..] {
        [] => network.fail(),
        [only] => network.equate(only, result),
        _ if xs.iter().all(is_boolean) => {
            network.tell(result.at_most(1));
            network.post_clause(xs.iter().map(|x| x.lit()).chain([!result.lit()]));
        }
        _ => network.post(Attained { xs, result }),
    }
}

/// A new variable for the greatest of `xs`, of which there is at least one.
pub(crate) fn maximum_of(network: &mut Network, xs: Vec<IntVar>) -> IntVar {
    let result = var_for_maximum(network, &xs);
    post_maximum(network, xs, result);
    result
}

fn var_for_maximum(network: &mut Network, xs: &[IntVar]) -> IntVar {
    let bounds = xs.iter().map(|&x| network.bounds(x));
    let (min, max) = bounds.fold((i64::MIN, i64::MIN), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    network.new_var(min, max)
}

fn post_arg_max(network: &mut Network, items: Vec<IntVar>, index: IntVar, first: i64) {
    if !confine_index(network, index, first, items.len()) {
        return;
    }
    // The element constraint sees to it that an item attains this. `Attained` would run before it,
    // and wear down a loser that must stay below the result one value at a time.
    let result = var_for_maximum(network, &items);
    for (position, &x) in (first..).zip(&items) {
        network.post_at_most(Lit::TRUE, x, 0, result);
        network.post_at_most(index.at_least(position + 1), x, 1, result);
    }
    let winner = Element {
        index,
        first,
        items,
        result,
        strength: Strength::Bounds,
    };
    winner.post(network);
}

/// Some `x` is at least `result`. The kernel's differences see to it that none is greater.
struct Attained {
    xs: Vec<IntVar>,
    result: IntVar,
}

/// The hint for the result's upper bound. Any other is the position of the only candidate.
const RESULT: u32 = u32::MAX;

impl Propagator for Attained {
    fn subscribe(&self, to: &mut Subscriptions) {
        to.on_each(&self.xs, Change::Max);
        to.on(self.result, Change::Min);
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let (min, max) = domains.bounds(self.result);
        let (mut top, mut second, mut leader) = (i64::MIN, i64::MIN, 0);
        for (position, &x) in self.xs.iter().enumerate() {
            let reach = domains.max(x);
            second = second.max(reach.min(top));
            if reach > top {
                (top, leader) = (reach, position);
            }
            if top >= max && second >= min {
                return Ok(settled(domains.min(self.xs[leader]) >= max));
            }
        }
        domains.set_max(self.result, top, Lazy(RESULT))?;
        if second < min {
            domains.set_min(self.xs[leader], min, Lazy(leader as u32))?;
        }
        Ok(settled(domains.min(self.xs[leader]) >= max))
    }

    fn priority(&self) -> Priority {
        match self.xs.len() {
            ..=3 => Priority::Constant,
            _ => Priority::Linear,
        }
    }

    fn explain(&self, hint: u32, premises: &mut Premises) {
        let goal = premises.goal();
        let others = (0..).zip(&self.xs).filter(|&(place, _)| place != hint);
        let ceiling = match self.xs.get(hint as usize) {
            None => goal.as_max_of(self.result),
            Some(&leader) => goal.as_min_of(leader).map(|min| {
                let reaches = others.clone().map(|(_, &x)| premises.max(x));
                let ceiling = reaches.fold(min - 1, i64::max);
                premises.push(self.result.at_least(ceiling + 1));
                ceiling
            }),
        };
        let ceiling = ceiling.expect("the goal is a bound that was set");
        others.for_each(|(_, x)| premises.push(x.at_most(ceiling)));
    }

    fn inequalities(&self, to: &mut Inequalities) {
        let min = to.domains.min(self.result);
        let (leaders, others): (Vec<IntVar>, Vec<_>) =
            self.xs.iter().partition(|&&x| to.domains.max(x) >= min);
        let lagging = others.iter().map(|x| x.at_most(min - 1));
        let is_lagging = (!others.is_empty()).then(|| self.result.at_least(min));
        to.one_of(lagging.chain(is_lagging).collect(), self.result, &leaders);
    }

    fn name(&self) -> &'static str {
        "maximum"
    }
}
