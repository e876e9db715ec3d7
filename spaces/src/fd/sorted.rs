//! Searching lists that are sorted by distinct values.

/// The place of the first item whose value is at least `value`.
#[inline(always)]
pub(super) fn first_from<T>(items: &[T], value: i64, value_of: impl Fn(&T) -> i64) -> usize {
    match items.first().map(&value_of) {
        Some(first) if first < value => {
            // Values are often consecutive, and then their place is known.
            let guess = value.abs_diff(first) as usize;
            match items.get(guess) {
                Some(item) if value_of(item) == value => guess,
                _ => items.partition_point(|item| value_of(item) < value),
            }
        }
        _ => 0,
    }
}
