//! The ways to say why a value goes. None of them costs anything unless reasons are recorded.

use super::{Domains, Premises, Why};
use crate::fd::lit::Lit;

/// Why a pruning or a failure is right: literals that hold now and, with the constraint, imply it.
///
/// | Reason | Use |
/// |---|---|
/// | `[lit, ...]` | a few literals at hand |
/// | [`because`]`(\|premises\| ...)` | literals worked out on the spot |
/// | [`Lazy`]`(hint)` | worked out by [`Propagator::explain`](crate::Propagator::explain), if ever needed |
/// | [`Shared`] | one reason for many prunings |
///
/// These are all the reasons: the trait is not for other types to implement.
pub trait Reason {
    /// Stores the reason for `goal`.
    #[doc(hidden)]
    fn record(self, goal: Lit, domains: &mut Domains) -> Shared;
}

/// A reason that [`Propagator::explain`](crate::Propagator::explain) gives later, from this hint.
///
/// `Lazy(0)` with the default `explain` is sound for any propagator.
#[derive(Clone, Copy, Debug)]
pub struct Lazy(pub u32);

/// A reason from [`because`].
#[derive(Clone, Copy, Debug)]
pub struct Because<F>(F);

/// A reason that is already stored, from [`Domains::share`]. It lasts for the current run.
#[derive(Clone, Copy, Debug)]
pub struct Shared(pub(crate) Why);

/// A reason whose premises a closure lists. The closure runs only if reasons are recorded and the
/// pruning removes something.
#[inline]
pub fn because<F: FnOnce(&mut Premises)>(premises: F) -> Because<F> {
    Because(premises)
}

impl Reason for Lazy {
    #[inline]
    fn record(self, _: Lit, domains: &mut Domains) -> Shared {
        Shared(Why::Propagator {
            id: domains.graph.as_ref().map_or(0, |graph| graph.running),
            hint: self.0,
        })
    }
}

impl<const N: usize> Reason for [Lit; N] {
    #[inline]
    fn record(self, _: Lit, domains: &mut Domains) -> Shared {
        Shared(domains.graph.as_mut().map_or(Why::Told, |p| p.list(&self)))
    }
}

impl<F: FnOnce(&mut Premises)> Reason for Because<F> {
    fn record(self, goal: Lit, domains: &mut Domains) -> Shared {
        domains.link_events();
        let Some(graph) = &mut domains.graph else {
            return Shared(Why::Told);
        };
        let mut lits = std::mem::take(&mut graph.spare);
        lits.clear();
        let now = domains.log.len() as u32;
        (self.0)(&mut Premises::new(domains, now, goal, None, &mut lits));
        Shared(domains.graph.as_mut().map_or(Why::Told, |graph| {
            let why = graph.list(&lits);
            graph.spare = lits;
            why
        }))
    }
}

impl Reason for Shared {
    #[inline]
    fn record(self, _: Lit, _: &mut Domains) -> Shared {
        self
    }
}

impl Reason for Why {
    #[inline]
    fn record(self, _: Lit, _: &mut Domains) -> Shared {
        Shared(self)
    }
}

impl Domains {
    /// Whether reasons are being recorded.
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.graph.is_some()
    }

    /// Stores premises once, to serve as the reason of several prunings.
    #[inline]
    pub fn share(&mut self, premises: impl FnOnce(&mut Premises)) -> Shared {
        if self.is_explaining() {
            because(premises).record(Lit::FALSE, self)
        } else {
            Shared(Why::Told)
        }
    }

    /// Records why `lit` is about to be made true.
    #[inline(always)]
    pub(crate) fn note(&mut self, lit: Lit, why: impl Reason) {
        if self.is_explaining() {
            self.record(lit, why);
        }
    }

    /// Kept out of line, so that it does not weigh on a search that does not learn.
    #[inline(never)]
    fn record(&mut self, lit: Lit, why: impl Reason) {
        let why = why.record(lit, self).0;
        self.deduce(lit, why);
    }
}
