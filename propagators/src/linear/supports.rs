//! Domain propagation for equations of two or three variables, such as the index of a matrix.

use ozspace_spaces::{
    Change, Domains, Fail, IntVar, Lazy, Network, Premises, Priority, Progress, Propagator,
    Subscriptions,
};
use smallvec::{SmallVec, smallvec};

use super::sum::{Sum, Term};

/// Beyond these, listing supports costs more than it saves, and bounds propagation stands alone.
const MAX_PAIRS: u64 = 1 << 16;
const MAX_SPAN: i64 = 1 << 16;

/// Adds domain propagation to a sum that fits `i64`, if it is small enough.
pub(super) fn post(network: &mut Network, sum: &Sum) {
    let mut terms: Vec<Term> = sum.narrow_terms(network).collect();
    if terms.len() == 2 {
        terms.push(Term {
            coefficient: 1,
            x: IntVar::ZERO,
            first_min: 0,
            first_max: 0,
        });
    }
    terms.sort_by_key(|term| network.size(term.x));
    let Ok(mut terms) = <[Term; 3]>::try_from(terms) else {
        return;
    };
    // Bit windows are fastest on variables that are not negated.
    for term in terms.iter_mut().filter(|term| term.x.is_negated()) {
        *term = Term {
            coefficient: -term.coefficient,
            ..term.negated()
        };
    }
    if network
        .size(terms[0].x)
        .saturating_mul(network.size(terms[1].x))
        <= MAX_PAIRS
        && terms
            .iter()
            .all(|term| term.first_max - term.first_min <= MAX_SPAN)
    {
        network.post(Supports {
            terms,
            constant: sum.constant as i64,
        });
    }
}

/// `terms = constant`, by trying all pairs of values of the two smaller variables. Unlike
/// elsewhere, coefficients may be negative.
struct Supports {
    terms: [Term; 3],
    constant: i64,
}

/// The value of the term's variable at which the term is `rest`.
#[inline]
fn solve(term: &Term, rest: i64) -> Option<i64> {
    match term.coefficient {
        1 | -1 => Some(rest * term.coefficient),
        coefficient => (rest % coefficient == 0).then(|| rest / coefficient),
    }
}

impl Propagator for Supports {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.terms
            .iter()
            .for_each(|term| to.on(term.x, Change::Domain));
    }

    fn propagate(&self, domains: &mut Domains) -> Result<Progress, Fail> {
        let bounds = self.terms.map(|term| domains.bounds(term.x));
        let mut supported: [SmallVec<[u64; 8]>; 3] =
            bounds.map(|(min, max)| smallvec![0; (max - min) as usize / 64 + 1]);
        let [first, second, third] = &self.terms;
        for a in domains.values(first.x) {
            for b in domains.values(second.x) {
                let rest = self.constant - first.coefficient * a - second.coefficient * b;
                if let Some(c) = solve(third, rest).filter(|&c| domains.contains(third.x, c)) {
                    for (position, value) in [a, b, c].into_iter().enumerate() {
                        let bit = (value - bounds[position].0) as usize;
                        supported[position][bit / 64] |= 1 << (bit % 64);
                    }
                }
            }
        }
        for (position, words) in supported.iter().enumerate() {
            for (from, word) in (bounds[position].0..).step_by(64).zip(words) {
                domains.remove_window(
                    self.terms[position].x,
                    from,
                    !word,
                    Lazy(position as u32),
                )?;
            }
        }
        Ok(Progress::Fixpoint)
    }

    fn priority(&self) -> Priority {
        Priority::Quadratic
    }

    /// Each value of one other variable is gone, or needs a value of the last that is gone.
    fn explain(&self, pruned: u32, premises: &mut Premises) {
        let term = &self.terms[pruned as usize];
        let Some(value) = premises.goal().as_removal_from(term.x) else {
            return premises.all_domains();
        };
        let [listed, solved] = [[1, 2], [0, 2], [0, 1]][pruned as usize].map(|i| &self.terms[i]);
        premises.bounds(listed.x);
        for other in premises.min(listed.x)..=premises.max(listed.x) {
            let rest = self.constant - term.coefficient * value - listed.coefficient * other;
            match solve(solved, rest) {
                Some(last) if premises.contains(solved.x, last) => {
                    premises.push(listed.x.differs(other));
                }
                Some(last) => premises.push(solved.x.differs(last)),
                None => {}
            }
        }
    }

    fn name(&self) -> &'static str {
        "linear on domains"
    }
}
