//! Decisions, domains and lists of names as short texts.

use ozspace_spaces::{Comparison, INFINITY, IntVar, Lit, Network};

/// A domain with more runs of values than this is shortened.
const MAX_RUNS: usize = 32;
/// A longer list of names is shortened.
const MAX_LISTED: usize = 6;

pub fn list(names: impl ExactSizeIterator<Item = impl Into<String>>) -> String {
    let more = names.len().saturating_sub(MAX_LISTED);
    let listed: Vec<String> = names.take(MAX_LISTED).map(Into::into).collect();
    match more {
        0 => listed.join(", "),
        _ => format!("{} and {more} more", listed.join(", ")),
    }
}

/// The constraints that a step may have come from.
pub fn either(names: impl Iterator<Item = impl Into<String>>) -> String {
    let mut listed: Vec<String> = names.take(MAX_LISTED).map(Into::into).collect();
    listed.dedup();
    listed.join(" or ")
}

/// Distributors say `x ≤ 1` for `x = 1` when 1 is the least value, because that is cheaper.
pub fn as_written(lit: Lit, network: &Network) -> Lit {
    let (x, value) = (lit.var(), lit.value());
    match lit.comparison() {
        Comparison::AtMost if network.min(x) == value => x.equals(value),
        Comparison::AtLeast if network.max(x) == value => x.equals(value),
        _ => lit,
    }
}

/// A literal as a comparison of `name`, which stands for a view of the literal's variable.
pub fn describe(name: &str, view: IntVar, lit: Lit) -> String {
    let sign = match (lit.comparison(), view.is_negated()) {
        (Comparison::AtLeast, false) | (Comparison::AtMost, true) => '≥',
        (Comparison::AtLeast | Comparison::AtMost, _) => '≤',
        (Comparison::Equals, _) => '=',
        (Comparison::Differs, _) => '≠',
    };
    let value = if view.is_negated() {
        -lit.value()
    } else {
        lit.value()
    };
    format!("{name} {sign} {}", value + view.offset())
}

/// Appends a domain, given as its unbroken runs of values.
pub fn write_runs(mut runs: impl Iterator<Item = (i64, i64)>, text: &mut String) {
    let mut digits = itoa::Buffer::new();
    let mut write = |before: &str, value: i64| {
        text.push_str(before);
        text.push_str(match value {
            INFINITY.. => "∞",
            _ if value <= -INFINITY => "-∞",
            _ => digits.format(value),
        });
    };
    for (place, (min, max)) in runs.by_ref().take(MAX_RUNS).enumerate() {
        write(if place == 0 { "" } else { ", " }, min);
        if min < max {
            write("..", max);
        }
    }
    let (more, last) = runs.fold((0, 0), |(count, _), (_, max)| (count + 1, max));
    if more > 0 {
        write(&format!(" and {more} more runs up to "), last);
    }
}
