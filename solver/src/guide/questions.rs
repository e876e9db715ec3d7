//! What to ask the oracle about an alternative of the plain search.

use ozspace_spaces::{Comparison, Domains, IntVar, Lit};

/// The most holes of one variable that a question assumes.
const MAX_HOLES: usize = 1 << 10;

/// Describes the nodes of a search by literals.
#[derive(Default)]
pub struct Assumptions {
    /// Values that the search had lost when a witness took them, and others like them.
    holes: Vec<Lit>,
}

impl Assumptions {
    /// The bounds of the variables. Holes can be many, so they are assumed only where a witness has
    /// fallen into one.
    pub fn at(&mut self, domains: &Domains, vars: &[IntVar], witness: Option<&[i64]>) -> Vec<Lit> {
        let mut assumptions = Vec::new();
        for (place, &x) in vars.iter().enumerate() {
            let (min, max) = domains.bounds(x);
            assumptions.extend([x.at_least(min), x.at_most(max)]);
            let fallen = witness.map(|values| values[place]);
            if fallen.is_some_and(|value| {
                min < value
                    && value < max
                    && !domains.contains(x, value)
                    && !self.holes.contains(&x.differs(value))
            }) {
                let (ranges, next) = (domains.ranges(x), domains.ranges(x).skip(1));
                let holes = ranges
                    .zip(next)
                    .flat_map(|(below, above)| below.1 + 1..above.0);
                self.holes.extend(
                    fallen
                        .into_iter()
                        .chain(holes.take(MAX_HOLES))
                        .map(|value| x.differs(value)),
                );
            }
        }
        assumptions.extend(self.holes.iter().filter(|&&hole| domains.is_true(hole)));
        assumptions
    }
}

/// The least and the greatest value of its variable that a literal leaves.
fn span(lit: Lit, domains: &Domains) -> (i64, i64) {
    let (min, max) = domains.bounds(lit.var());
    let (low, high) = (lit.accepts(min), lit.accepts(max));
    (
        if low { min } else { lit.value() },
        if high { max } else { lit.value() },
    )
}

pub fn implies(lit: Lit, other: Lit, domains: &Domains) -> bool {
    let (low, high) = span(lit, domains);
    let is_interval = other.comparison() != Comparison::Differs;
    lit == other
        || (lit.var() == other.var() && is_interval && other.accepts(low) && other.accepts(high))
}

/// The question to ask for an alternative that a witness's `value` does not satisfy. Asking for
/// any value on that side of it settles all the alternatives in between at once. If witnesses creep
/// towards the alternative, it halves the distance.
pub fn widened(lit: Lit, value: i64, misses: u32, domains: &Domains) -> Lit {
    let (x, (low, high)) = (lit.var(), span(lit, domains));
    let step = |distance: u64| if misses < 3 { 1 } else { distance.div_ceil(2) };
    if (low..=high).contains(&value) {
        lit
    } else if low == domains.min(x) {
        x.at_most(value.saturating_sub_unsigned(step(value.abs_diff(high))))
    } else if high == domains.max(x) {
        x.at_least(value.saturating_add_unsigned(step(value.abs_diff(low))))
    } else {
        lit
    }
}
