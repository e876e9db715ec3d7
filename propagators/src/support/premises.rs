//! Reasons about whole domains.

use ozspace_spaces::{IntVar, Premises};

/// Adds that `x` had only these ascending values.
pub(crate) fn explain_confined(
    premises: &mut Premises,
    x: IntVar,
    values: impl IntoIterator<Item = i64>,
) {
    let (min, max) = (premises.min(x), premises.max(x));
    // The premises reach out to the ends of the unbroken runs that hold the bounds.
    let (mut floor, mut last) = (min, None);
    for value in values {
        match last {
            Some(last) if last + 1 == value => {}
            _ if value > max => break,
            _ if value <= min => floor = value,
            Some(last) => premises.holes_between(x, last + 1, value - 1),
            None => {}
        }
        last = Some(value);
    }
    premises.push(x.at_least(floor));
    premises.push(x.at_most(last.unwrap_or(max)));
}

/// Adds that `x` and `y` had no value in common.
pub(crate) fn explain_disjoint(premises: &mut Premises, x: IntVar, y: IntVar) {
    for (low, high) in [(x, y), (y, x)] {
        let top = premises.max(low);
        if top < premises.min(high) {
            // A border that one side had from the start costs nothing.
            let border = top.max(premises.root_min(high).saturating_sub(1));
            premises.push(low.at_most(border));
            return premises.push(high.at_least(border + 1));
        }
    }
    for (fixed, other) in [(x, y), (y, x)] {
        if let Some(value) = premises.value(fixed) {
            premises.push(fixed.equals(value));
            return premises.push(other.differs(value));
        }
    }
    let min = premises.min(x).max(premises.min(y));
    let max = premises.max(x).min(premises.max(y));
    premises.lower(if premises.min(x) == min { x } else { y });
    premises.upper(if premises.max(x) == max { x } else { y });
    premises.holes_between(x, min, max);
    premises.holes_between(y, min, max);
}
