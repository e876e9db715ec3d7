//! Which literals make another true, through the Booleans that flattening puts between them.

use ozspace_propagators::{Clause, Constraint};
use ozspace_spaces::{Domains, Lit};
use rustc_hash::FxHashMap;

/// The most causes of a literal that are followed.
const MAX_CAUSES: usize = 32;

pub struct Implications<'a> {
    domains: &'a Domains,
    causes: FxHashMap<Lit, Vec<Lit>>,
}

impl<'a> Implications<'a> {
    pub fn new(constraints: &[Constraint], domains: &'a Domains) -> Self {
        let mut causes = FxHashMap::<Lit, Vec<Lit>>::default();
        let mut add = |a: Lit, b: Lit| {
            for (other, effect) in [(a, b), (b, a)].into_iter().filter(|_| a != Lit::TRUE) {
                causes
                    .entry(domains.simplest(effect))
                    .or_default()
                    .push(domains.simplest(!other));
            }
        };
        for constraint in constraints {
            let Constraint::Clause(Clause { lits, condition }) = constraint else {
                continue;
            };
            let (enforcing, denying) = condition.guards();
            match lits[..] {
                [a, b] if enforcing == Lit::TRUE => add(a, b),
                [only] => add(!enforcing, only),
                _ => {}
            }
            lits.iter().for_each(|&lit| add(!denying, !lit));
        }
        Implications { domains, causes }
    }

    /// The literals that have a cause.
    pub fn effects(&self) -> impl Iterator<Item = Lit> {
        self.causes.keys().copied()
    }

    /// A literal and its causes, the nearest first. Those of an `is_final` one are not followed.
    pub fn causes(&self, lit: Lit, is_final: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let (mut found, mut done) = (vec![self.domains.simplest(lit)], 0);
        while let Some(&effect) = found.get(done) {
            for &cause in self
                .causes
                .get(&effect)
                .filter(|_| !is_final(effect))
                .into_iter()
                .flatten()
                .take(MAX_CAUSES)
            {
                if found.len() < MAX_CAUSES && !found.contains(&cause) {
                    found.push(cause);
                }
            }
            done += 1;
        }
        found
    }
}
