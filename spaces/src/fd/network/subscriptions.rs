//! Posting a propagator, and what it asks to be woken by.

use std::sync::Arc;

use easy_ext::ext;
use smallvec::SmallVec;

use super::Network;
use super::program::{Program, SumTerm, Trigger};
use super::queue::Wake;
use crate::fd::domains::{Cell, Domains};
use crate::fd::lit::Lit;
use crate::fd::propagator::{Change, Propagator};
use crate::fd::var::{IntVar, Slot};

/// Takes the subscriptions of a propagator that is being posted.
///
/// They are numbered from 0 in the order given; [`Domains::woken_by`] tells which have fired.
pub struct Subscriptions<'a> {
    domains: &'a Domains,
    program: &'a mut Program,
    wake: Wake,
    scope: SmallVec<[IntVar; 8]>,
}

impl Subscriptions<'_> {
    /// Wakes the propagator when `x` changes in this way.
    pub fn on(&mut self, x: IntVar, change: Change) {
        let (min, max) = (x.slot, x.slot.opposite());
        // With two values left all changes are alike, and bounds are the cheapest to watch.
        let is_boolean = self.domains.min(x) + 1 == self.domains.max(x);
        let slots: &[Slot] = match change {
            Change::Fixed | Change::Domain if is_boolean => &[min, max],
            Change::Fixed => &[min.with(Slot::EQUAL)],
            Change::Min => &[min],
            Change::Max => &[max],
            Change::Bounds => &[min, max],
            Change::Domain => &[min, max, min.with(Slot::UNEQUAL)],
        };
        if let Some(wake) = self.next(x) {
            for &slot in slots {
                self.program.add_wake(slot, wake);
            }
        }
    }

    /// [`on`](Self::on) for each variable.
    pub fn on_each(&mut self, xs: &[IntVar], change: Change) {
        for &x in xs {
            self.on(x, change);
        }
    }

    /// Wakes the propagator when the literal becomes true.
    pub fn on_true(&mut self, lit: Lit) {
        self.on_any(lit.var(), &[lit]);
    }

    /// Wakes the propagator when the literal becomes true or false.
    pub fn on_decided(&mut self, lit: Lit) {
        self.on_any(lit.var(), &[lit, !lit]);
    }

    fn on_any(&mut self, x: IntVar, lits: &[Lit]) {
        let Some(wake) = self.next(x) else { return };
        for lit in lits.iter().map(|&lit| self.domains.simplest(lit)) {
            if lit.slot.var() != 0 {
                self.program.add_trigger(lit, Trigger::Wake(wake));
            }
        }
    }

    /// Declares a variable that the propagator reads or narrows, but need not be woken by.
    pub fn uses(&mut self, x: IntVar) {
        self.next(x);
    }

    /// Numbers a subscription to `x`. A fixed variable cannot change, and needs none.
    fn next(&mut self, x: IntVar) -> Option<Wake> {
        let wake = self.wake;
        self.wake.bit = wake.bit.wrapping_add(1);
        if self.domains.is_fixed(x) {
            return None;
        }
        self.scope.push(x);
        Some(wake)
    }
}

impl Network {
    /// Adds a propagator. It first runs at the next [`propagate`](Network::propagate).
    pub fn post(&mut self, propagator: impl Propagator) {
        self.post_shared(Arc::new(propagator));
    }

    /// [`post`](Network::post) for a propagator that is already behind a pointer.
    pub fn post_shared(&mut self, propagator: Arc<dyn Propagator>) {
        let aliases = &self.program.aliases;
        if !aliases.is_empty() && !propagator.tolerates(aliases) {
            return self.fail();
        }
        let priority = propagator.priority();
        let id = self.install(propagator);
        self.queue.wake_fully(id, priority);
    }

    pub(super) fn install(&mut self, propagator: Arc<dyn Propagator>) -> u32 {
        self.program_mut();
        let wake = Wake {
            id: self.queue.add(),
            bit: 0,
            priority: propagator.priority(),
        };
        let mut subscriptions = Subscriptions {
            domains: &self.domains,
            program: Arc::make_mut(&mut self.program),
            wake,
            scope: SmallVec::new(),
        };
        propagator.subscribe(&mut subscriptions);
        let Subscriptions {
            program, mut scope, ..
        } = subscriptions;
        let subscribed = scope.len();
        scope.sort_unstable();
        scope.dedup_by_key(|x| x.index());
        for x in &scope {
            program.add_degree(x.index());
        }
        program.add_propagator(propagator, &scope, scope.len() < subscribed);
        wake.id
    }
}

/// Subscriptions of long sums.
#[ext(SlackWatching)]
pub impl Subscriptions<'_> {
    /// Keeps a sum up to date without running the propagator.
    ///
    /// Whenever the least value of `x` rises by `d`, the cell `slack` falls by `coefficient * d`,
    /// and the propagator is woken if `slack` is then below the next cell of its row. It must
    /// compute `slack` in its first run, and rule out overflow.
    fn on_slack(&mut self, x: IntVar, coefficient: i64, slack: Cell) {
        if let Some(wake) = self.next(x) {
            let term = SumTerm {
                coefficient,
                slack,
                wake,
            };
            self.program.add_sum_term(x.slot, term);
        }
    }
}
