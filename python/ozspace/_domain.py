"""Sets of integers."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import index
from typing import SupportsIndex

INT_MIN = -(2**63)
INT_MAX = 2**63 - 1


def _whole(number: SupportsIndex | float) -> int:
    return int(number) if isinstance(number, float) and number.is_integer() else index(number)  # type: ignore[arg-type]


def _clamped(value: int) -> int:
    return max(INT_MIN, min(value, INT_MAX))


class Domain:
    """A set of 64-bit integers. `Domain(lb, ub)` has those from `lb` to `ub`, both included."""

    __slots__ = ("_ranges",)

    def __init__(self, lb: SupportsIndex, ub: SupportsIndex) -> None:
        self._ranges = _normalised([(lb, ub)])

    @staticmethod
    def from_intervals(intervals: Iterable[Sequence[SupportsIndex]]) -> Domain:
        """The union of intervals `[lb, ub]`, or `[value]`."""
        pairs = []
        for interval in intervals:
            if len(interval) not in (1, 2):
                raise ValueError(f"an interval is [lb, ub] or [value], not {interval}")
            pairs.append((interval[0], interval[-1]))
        domain = object.__new__(Domain)
        domain._ranges = _normalised(pairs)
        return domain

    @staticmethod
    def from_flat_intervals(flat_intervals: Iterable[SupportsIndex]) -> Domain:
        """The union of intervals whose ends are listed as `[lb, ub, lb, ub, ...]`."""
        ends = list(flat_intervals)
        if len(ends) % 2:
            raise ValueError(f"{len(ends)} ends do not make whole intervals")
        return Domain.from_intervals(zip(ends[::2], ends[1::2], strict=True))

    @staticmethod
    def from_values(values: Iterable[SupportsIndex]) -> Domain:
        """The set of these values."""
        return Domain.from_intervals((value,) for value in values)

    @staticmethod
    def all_values() -> Domain:
        """All 64-bit integers."""
        return Domain(INT_MIN, INT_MAX)

    @staticmethod
    def greater_or_equal(value: SupportsIndex) -> Domain:
        """The integers from `value` up."""
        return Domain(value, INT_MAX)

    @staticmethod
    def lower_or_equal(value: SupportsIndex) -> Domain:
        """The integers up to `value`."""
        return Domain(INT_MIN, value)

    def flattened_intervals(self) -> list[int]:
        """The ends of its intervals, ascending."""
        return [end for ends in self._ranges for end in ends]

    def is_empty(self) -> bool:
        """Whether it has no value."""
        return not self._ranges

    def size(self) -> int:
        """The number of its values, up to `INT_MAX`."""
        return _clamped(sum(ub - lb + 1 for lb, ub in self._ranges))

    def min(self) -> int:
        """Its least value."""
        return self._range(0)[0]

    def max(self) -> int:
        """Its greatest value."""
        return self._range(-1)[1]

    def _range(self, place: int) -> tuple[int, int]:
        if not self._ranges:
            raise ValueError("the domain is empty")
        return self._ranges[place]

    def contains(self, value: SupportsIndex) -> bool:
        """Whether it has this value."""
        after = bisect_right(self._ranges, (_whole(value), INT_MAX))
        return after > 0 and _whole(value) <= self._ranges[after - 1][1]

    def complement(self) -> Domain:
        """All other 64-bit integers."""
        ends = [INT_MIN - 1, *self.flattened_intervals(), INT_MAX + 1]
        gaps = zip(ends[::2], ends[1::2], strict=True)
        return Domain.from_intervals((below + 1, above - 1) for below, above in gaps)

    def negation(self) -> Domain:
        """The negations of its values."""
        return Domain.from_intervals((-ub, _clamped(-lb)) for lb, ub in self._ranges)

    def union_with(self, domain: Domain) -> Domain:
        """The values in either."""
        return Domain.from_intervals(self._ranges + domain._ranges)

    def intersection_with(self, domain: Domain) -> Domain:
        """The values in both."""
        return self.complement().union_with(domain.complement()).complement()

    def addition_with(self, domain: Domain) -> Domain:
        """The sums of a value of each."""
        return Domain.from_intervals(
            (_clamped(a + c), _clamped(b + d)) for a, b in self._ranges for c, d in domain._ranges
        )

    def is_included_in(self, domain: Domain) -> bool:
        """Whether the other has all its values."""
        return not self.overlaps_with(domain.complement())

    def overlaps_with(self, domain: Domain) -> bool:
        """Whether they share a value."""
        return not self.intersection_with(domain).is_empty()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._ranges == other._ranges

    def __hash__(self) -> int:
        return hash(tuple(self._ranges))

    def __str__(self) -> str:
        parts = (f"[{lb}]" if lb == ub else f"[{lb},{ub}]" for lb, ub in self._ranges)
        return "".join(parts) or "[]"

    def __repr__(self) -> str:
        return f"Domain({self})"

    AllValues = all_values
    FlattenedIntervals = flattened_intervals
    FromFlatIntervals = from_flat_intervals
    FromIntervals = from_intervals
    FromValues = from_values


def _normalised(pairs: Iterable[tuple[SupportsIndex, SupportsIndex]]) -> list[tuple[int, int]]:
    """Sorted ranges that neither overlap nor touch."""
    ranges: list[tuple[int, int]] = []
    for lb, ub in sorted((_whole(lb), _whole(ub)) for lb, ub in pairs):
        if lb > ub:
            continue
        if lb < INT_MIN or ub > INT_MAX:
            raise OverflowError(f"the interval [{lb}, {ub}] does not fit in 64 bits")
        if ranges and lb <= ranges[-1][1] + 1:
            ranges[-1] = (ranges[-1][0], max(ub, ranges[-1][1]))
        else:
            ranges.append((lb, ub))
    return ranges


def ranges_of(domain: Domain) -> list[tuple[int, int]]:
    if not isinstance(domain, Domain):
        raise TypeError(f"expected a Domain, not {type(domain).__name__}")
    return domain._ranges
