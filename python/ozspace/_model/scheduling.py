"""Intervals, and the constraints on them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .._expressions import BoolVarT, LinearExprT, LiteralT
from .._native import LinearExpr
from .constraints import ConstraintMethods
from .variables import Constraint, Handle, VariableMethods


class Span(NamedTuple):
    """The parts of an interval. A model and its clones know their own by identity."""

    start: LinearExpr | int
    size: LinearExpr | int
    end: LinearExpr | int
    presence: tuple[BoolVarT, ...]


def _part(expression: LinearExprT) -> LinearExpr | int:
    return expression if isinstance(expression, LinearExpr) else int(expression)


class IntervalVar(Handle):
    """A stretch of time from its start up to, but not at, its end.

    While it is present, `start + size == end` and the size is not negative. Constraints ignore an
    interval that is absent.
    """

    __slots__ = ("_span",)

    def __init__(self, model: VariableMethods, index: int) -> None:
        super().__init__(model, index)
        self._span = model._spans[index]

    def start_expr(self) -> LinearExpr | int:
        """Its start."""
        return self._span.start

    def size_expr(self) -> LinearExpr | int:
        """Its size."""
        return self._span.size

    def end_expr(self) -> LinearExpr | int:
        """Its end."""
        return self._span.end

    def presence_literals(self) -> list[BoolVarT]:
        """The literal that it is present, in a list that is empty unless it is optional."""
        return list(self._span.presence)

    def __deepcopy__(self, memo: object) -> IntervalVar:
        # A copy of a model takes the intervals of the original.
        return self

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        start, size, end, presence = self._span
        optional = "".join(f", is_present = {literal}" for literal in presence)
        return f"{self.name}(start = {start}, size = {size}, end = {end}{optional})"

    EndExpr = end_expr
    SizeExpr = size_expr
    StartExpr = start_expr


class SchedulingMethods(ConstraintMethods):
    def _new_interval(
        self,
        parts: tuple[LinearExprT, LinearExprT, LinearExprT],
        presence: tuple[BoolVarT, ...],
        name: str,
    ) -> IntervalVar:
        index = self._store.add_interval(*parts, presence)
        self._added("interval", index).name = name
        start, size, end = map(_part, parts)
        self._spans[index] = Span(start, size, end, presence)
        return IntervalVar(self, index)

    def new_interval_var(
        self, start: LinearExprT, size: LinearExprT, end: LinearExprT, name: str
    ) -> IntervalVar:
        """A new interval, which requires `start + size == end`."""
        return self._new_interval((start, size, end), (), name)

    def new_fixed_size_interval_var(
        self, start: LinearExprT, size: LinearExprT, name: str
    ) -> IntervalVar:
        """A new interval whose end is `start + size`."""
        return self._new_interval((start, size, LinearExpr.sum(start, size)), (), name)

    def new_optional_interval_var(
        self,
        start: LinearExprT,
        size: LinearExprT,
        end: LinearExprT,
        is_present: LiteralT,
        name: str,
    ) -> IntervalVar:
        """A new interval that is present only if the literal holds."""
        return self._new_interval((start, size, end), (self._literal(is_present),), name)

    def new_optional_fixed_size_interval_var(
        self, start: LinearExprT, size: LinearExprT, is_present: LiteralT, name: str
    ) -> IntervalVar:
        """A new optional interval whose end is `start + size`."""
        end = LinearExpr.sum(start, size)
        return self.new_optional_interval_var(start, size, end, is_present, name)

    def get_interval_var_from_proto_index(self, index: int) -> IntervalVar:
        """The interval with this `index`."""
        if index not in self._spans:
            raise ValueError(f"the model has no interval at index {index}")
        return IntervalVar(self, index)

    def _indices(self, intervals: Iterable[IntervalVar]) -> list[int]:
        indices = []
        for interval in intervals:
            if not isinstance(interval, IntervalVar):
                raise TypeError(f"expected an interval, not {type(interval).__name__}")
            if self._spans.get(interval.index) is not interval._span:
                raise ValueError(f"the interval `{interval}` belongs to another model")
            indices.append(interval.index)
        return indices

    def add_no_overlap(self, intervals: Iterable[IntervalVar]) -> Constraint:
        """Of any two intervals, one ends before the other starts, even if its size is 0."""
        return self._added("no_overlap", self._store.add_no_overlap(self._indices(intervals)))

    def add_no_overlap_2d(
        self, x_intervals: Iterable[IntervalVar], y_intervals: Iterable[IntervalVar]
    ) -> Constraint:
        """Of any two boxes, one ends before the other starts along some axis."""
        xs, ys = self._indices(x_intervals), self._indices(y_intervals)
        return self._added("no_overlap_2d", self._store.add_no_overlap_2d(xs, ys))

    def add_cumulative(
        self,
        intervals: Iterable[IntervalVar],
        demands: Iterable[LinearExprT],
        capacity: LinearExprT,
    ) -> Constraint:
        """At no time do the running intervals demand more than the capacity."""
        index = self._store.add_cumulative(self._indices(intervals), demands, capacity)
        return self._added("cumulative", index)

    AddCumulative = add_cumulative
    AddNoOverlap = add_no_overlap
    AddNoOverlap2D = AddNoOverlap2d = add_no_overlap_2d
    GetIntervalVarFromProtoIndex = get_interval_var_from_proto_index
    NewFixedSizeIntervalVar = new_fixed_size_interval_var
    NewIntervalVar = new_interval_var
    NewOptionalFixedSizeIntervalVar = new_optional_fixed_size_interval_var
    NewOptionalIntervalVar = new_optional_interval_var
