//! Constant sets of integers.

use std::ops::{Range, RangeInclusive};

/// A set of integers, kept as sorted ranges that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntSet {
    ranges: Vec<(i64, i64)>,
}

impl IntSet {
    /// The union of inclusive `(first, last)` ranges, in any order. Reversed ones are empty.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> IntSet {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(from, to)| from <= to).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        IntSet { ranges }
    }

    /// The inclusive `(first, last)` ranges, ascending.
    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.ranges
    }

    /// The values, ascending.
    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.ranges.iter().flat_map(|&(from, to)| from..=to)
    }

    /// Whether it has no value.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The number of values, saturating.
    pub fn size(&self) -> u64 {
        let sizes = self.ranges.iter();
        sizes.fold(0, |size: u64, &(from, to)| {
            size.saturating_add(to.abs_diff(from)).saturating_add(1)
        })
    }

    /// The least and the greatest value, unless it is empty.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.ranges.first()?.0, self.ranges.last()?.1))
    }

    /// Whether it has this value.
    pub fn contains(&self, value: i64) -> bool {
        let candidate = self.ranges.partition_point(|&(_, to)| to < value);
        self.ranges.get(candidate).is_some_and(|r| r.0 <= value)
    }

    /// All other integers.
    pub fn complement(&self) -> IntSet {
        let mut ranges = Vec::with_capacity(self.ranges.len() + 1);
        let mut next = Some(i64::MIN);
        for &(from, to) in &self.ranges {
            ranges.extend(
                next.filter(|&next| next < from)
                    .map(|next| (next, from - 1)),
            );
            next = to.checked_add(1);
        }
        ranges.extend(next.map(|next| (next, i64::MAX)));
        IntSet { ranges }
    }

    /// The values in both sets.
    pub fn intersection(&self, other: &IntSet) -> IntSet {
        let outside = [self.complement().ranges, other.complement().ranges];
        IntSet::from_ranges(outside.into_iter().flatten()).complement()
    }
}

impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> IntSet {
        IntSet::from_ranges(values.into_iter().map(|value| (value, value)))
    }
}

impl From<RangeInclusive<i64>> for IntSet {
    fn from(range: RangeInclusive<i64>) -> IntSet {
        IntSet::from_ranges([range.into_inner()])
    }
}

impl From<Range<i64>> for IntSet {
    fn from(range: Range<i64>) -> IntSet {
        IntSet::from_ranges(range.end.checked_sub(1).map(|last| (range.start, last)))
    }
}

impl<const N: usize> From<[i64; N]> for IntSet {
    fn from(values: [i64; N]) -> IntSet {
        values.into_iter().collect()
    }
}

impl From<Vec<i64>> for IntSet {
    fn from(values: Vec<i64>) -> IntSet {
        values.into_iter().collect()
    }
}

impl From<&[i64]> for IntSet {
    fn from(values: &[i64]) -> IntSet {
        values.iter().copied().collect()
    }
}
