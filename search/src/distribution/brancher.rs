//! The distributors that choose a variable and then split its domain.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ozspace_spaces::{Cell, Distributor, Domains, IntVar, Lit, Network, Stop};

use super::branch::Branch;
use super::random_state::RandomState;
use super::select::{FewestValues, Selector, least};
use super::unfixed::Unfixed;
use super::wide;

/// A pair of FlatZinc's variable and value choices.
pub(super) struct Brancher<S> {
    selector: S,
    vars: Unfixed,
    branch: Branch,
    random_state: RandomState,
    /// A variable to stay with until it is fixed: 0 for none, `1 + place` to go on as usual, and
    /// `-1 - place` for one that was unbounded and is searched outwards from zero.
    held: Cell,
}

impl<S: Selector> Brancher<S> {
    pub fn new(
        selector: S,
        network: &mut Network,
        vars: &[IntVar],
        branch: Branch,
        random_state: RandomState,
    ) -> Brancher<S> {
        Brancher {
            selector,
            vars: Unfixed::new(network, vars),
            branch,
            random_state,
            held: network.new_cells([0]).at(0),
        }
    }

    #[inline]
    fn next(&self, network: &mut Network) -> Option<Lit> {
        let (vars, held) = (self.vars.all(), network.get(self.held));
        let place = (held.unsigned_abs() as usize).checked_sub(1);
        let place = match place.filter(|&place| !network.is_fixed(vars[place])) {
            Some(place) if held < 0 => return Some(wide::towards_zero(network, vars[place])),
            Some(place) => place,
            None => {
                let first = self.vars.first(network)?;
                let place = self.selector.select(network, vars, first);
                if self.branch == Branch::Ascending {
                    network.set(self.held, 1 + place as i64);
                }
                place
            }
        };
        let lit = self.branch.split(network, vars[place], self.random_state);
        lit.or_else(|| {
            network.set(self.held, -1 - place as i64);
            Some(wide::towards_zero(network, vars[place]))
        })
    }
}

impl<S: Selector> Distributor for Brancher<S> {
    fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
        Ok(self.next(network))
    }

    fn on_failure(&self, network: &Network) {
        self.selector.on_failure(network);
    }

    fn depends_on_history(&self) -> bool {
        S::IS_ADAPTIVE
    }
}

/// The default strategy.
pub(super) struct Fallback(pub Unfixed);

impl Fallback {
    /// It looks no further ahead, which keeps a dive through a huge model linear.
    const HORIZON: usize = 1024;
}

impl Distributor for Fallback {
    fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
        Ok(self.0.first(network).map(|first| {
            let vars = self.0.all();
            let near = &vars[..vars.len().min(first + Fallback::HORIZON)];
            let x = near[FewestValues.select(network, near, first)];
            wide::towards_zero(network, x)
        }))
    }
}

/// Leads to the least values first, however wide the domains.
pub(super) struct Lowest(pub Unfixed);

impl Distributor for Lowest {
    fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
        let first = self.0.first(network);
        Ok(first.map(|first| wide::downwards(network, self.0.all()[first])))
    }
}

/// A strategy from a closure that ranks variables and one that splits them.
pub(super) struct Generic<R, B> {
    pub vars: Unfixed,
    pub closures: Arc<(R, B)>,
}

impl<K: Ord, R, B> Distributor for Generic<R, B>
where
    R: Fn(&Domains, IntVar) -> K + Send + Sync + 'static,
    B: Fn(&Domains, IntVar) -> Lit + Send + Sync + 'static,
{
    fn choose(&self, network: &mut Network, _: &AtomicBool) -> Result<Option<Lit>, Stop> {
        let ((rank, branch), vars) = (&*self.closures, self.vars.all());
        Ok(self.vars.first(network).map(|first| {
            let x = vars[least(network, vars, first, |_, x| rank(network, x))];
            let lit = branch(network, x);
            assert!(
                !network.is_true(lit) && !network.is_false(lit),
                "a generic distribution chose {lit:?}, which is already decided"
            );
            lit
        }))
    }
}
