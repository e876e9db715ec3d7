"""Variables and intervals for each label of a pandas index. Only these methods import pandas."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .._expressions import IntegralT, LinearExprT, LiteralT
from .scheduling import SchedulingMethods

if TYPE_CHECKING:
    from pandas import Index, Series


def _series(make: Callable[..., object], name: str, index: Index, *arguments: object) -> Series:
    """Calls `make` for each label, with its entry of each argument that is a series."""
    import pandas

    if not isinstance(index, pandas.Index):
        raise TypeError(f"expected a pandas Index, not {type(index).__name__}")
    if not name.isidentifier():
        raise ValueError(f"the name of a series must be an identifier, not {name!r}")
    columns = []
    for argument in arguments:
        if not isinstance(argument, pandas.Series):
            columns.append([argument] * len(index))
        elif argument.index.equals(index):
            columns.append(argument.tolist())
        else:
            raise ValueError(f"a series for {name} has another index than the one given")
    rows = zip(index, *columns, strict=True)
    made = [make(*entries, f"{name}[{label}]") for label, *entries in rows]
    return pandas.Series(made, index=index, dtype=object)


class SeriesMethods(SchedulingMethods):
    def new_int_var_series(
        self,
        name: str,
        index: Index,
        lower_bounds: IntegralT | Series,
        upper_bounds: IntegralT | Series,
    ) -> Series:
        """A variable for each label. A bound is one for all, or a series with the same index."""

        def make(lb: int, ub: int, name: str) -> object:
            if lb > ub:
                raise ValueError(f"{name} has the lower bound {lb} and the upper bound {ub}")
            return self.new_int_var(lb, ub, name)

        return _series(make, name, index, lower_bounds, upper_bounds)

    def new_bool_var_series(self, name: str, index: Index) -> Series:
        """A Boolean variable for each label."""
        return _series(self.new_bool_var, name, index)

    def new_interval_var_series(
        self,
        name: str,
        index: Index,
        starts: LinearExprT | Series,
        sizes: LinearExprT | Series,
        ends: LinearExprT | Series,
    ) -> Series:
        """`new_interval_var` for each label."""
        return _series(self.new_interval_var, name, index, starts, sizes, ends)

    def new_fixed_size_interval_var_series(
        self, name: str, index: Index, starts: LinearExprT | Series, sizes: IntegralT | Series
    ) -> Series:
        """`new_fixed_size_interval_var` for each label."""
        return _series(self.new_fixed_size_interval_var, name, index, starts, sizes)

    def new_optional_interval_var_series(
        self,
        name: str,
        index: Index,
        starts: LinearExprT | Series,
        sizes: LinearExprT | Series,
        ends: LinearExprT | Series,
        are_present: LiteralT | Series,
    ) -> Series:
        """`new_optional_interval_var` for each label."""
        make = self.new_optional_interval_var
        return _series(make, name, index, starts, sizes, ends, are_present)

    def new_optional_fixed_size_interval_var_series(
        self,
        name: str,
        index: Index,
        starts: LinearExprT | Series,
        sizes: IntegralT | Series,
        are_present: LiteralT | Series,
    ) -> Series:
        """`new_optional_fixed_size_interval_var` for each label."""
        make = self.new_optional_fixed_size_interval_var
        return _series(make, name, index, starts, sizes, are_present)

    NewBoolVarSeries = new_bool_var_series
    NewFixedSizeIntervalVarSeries = new_fixed_size_interval_var_series
    NewIntervalVarSeries = new_interval_var_series
    NewIntVarSeries = new_int_var_series
    NewOptionalFixedSizeIntervalVarSeries = new_optional_fixed_size_interval_var_series
    NewOptionalIntervalVarSeries = new_optional_interval_var_series
