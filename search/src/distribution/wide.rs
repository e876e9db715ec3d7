//! Splitting domains that are too wide to enumerate, or have no bound at all.

use ozspace_spaces::{Domains, INFINITY, IntVar, Lit, MAX_VALUE};

/// A span that is small enough to try value by value.
const SMALL: i64 = 1 << 8;

/// The mean of two bounds, rounded down, which for `min < max` is below `max`.
#[inline]
pub(super) fn middle(min: i64, max: i64) -> i64 {
    (min >> 1) + (max >> 1) + (min & max & 1)
}

/// A split of an open variable that leads to the values nearest to zero first.
#[inline]
pub(super) fn towards_zero(domains: &Domains, x: IntVar) -> Lit {
    let (min, max) = domains.bounds(x);
    if min >= 0 {
        return upwards(x, min, max);
    }
    if max <= 0 {
        return upwards(-x, -max, -min);
    }
    // Nested boxes, entered from the outside. On the way back the two signs take turns, so an
    // endless positive side cannot hide a small negative solution.
    for size in [1 << 60, 1 << 32, 1 << 16, SMALL] {
        if min < -size {
            return x.at_least(-size);
        }
        if max > size {
            return x.at_most(size);
        }
    }
    x.at_least(0)
}

/// Doubles away from `min >= 0`, then halves what it has enclosed.
#[inline]
fn upwards(x: IntVar, min: i64, max: i64) -> Lit {
    if max - min <= SMALL {
        return x.at_most(min);
    }
    let doubled = min.saturating_mul(2).saturating_add(SMALL).min(MAX_VALUE);
    x.at_most(doubled.min(middle(min, max)))
}

/// A split of an open variable that leads to its least value first.
///
/// Without a lower bound it doubles downwards, so that an unbounded objective soon ends in an
/// overflow instead of improving by one for ever.
pub(super) fn downwards(domains: &Domains, x: IntVar) -> Lit {
    match domains.bounds(x) {
        (min, max) if min > -INFINITY => x.at_most(middle(min, max)),
        (_, max) if max == -MAX_VALUE => x.at_least(max),
        (_, max) if max > 0 => x.at_most(0),
        (_, max) => x.at_most((2 * max - 1).max(-MAX_VALUE)),
    }
}
