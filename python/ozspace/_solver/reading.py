"""Reading a solution and the statistics, alike from a solver, a callback and a solution."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from .._expressions import LinearExprT, LiteralT, ObjLinearExprT, getter
from .._native import Values as NativeValues
from .._unsupported import LeftOut
from .parameters import NODES_PER_UNIT
from .run import Snapshot

if TYPE_CHECKING:
    from pandas import Series


def _series(read: Callable[[Any], object], items: Iterable[object], dtype: str) -> Series:
    import pandas

    labels = items.index if isinstance(items, pandas.Series) else items
    if not isinstance(labels, pandas.Index):
        items = labels = pandas.Index(list(items), dtype=object)
    return pandas.Series([read(item) for item in items], index=labels, dtype=dtype)


class Reading:
    # Users' subclasses have names of their own, so those here are mangled or unusual.
    def _ozspace_response(self) -> Snapshot:
        raise NotImplementedError

    def __values(self) -> NativeValues:
        response = self._ozspace_response()
        if response.values is None:
            raise RuntimeError(
                f"there is no solution to read: the status is {response.status.name}"
            )
        return response.values

    def value(self, expression: LinearExprT) -> int:
        """The value of a variable or of an integer expression."""
        return self.__values().value(expression)

    def float_value(self, expression: ObjLinearExprT) -> float:
        """The value of an expression that may have decimals."""
        return self.__values().float_value(expression)

    def boolean_value(self, literal: LiteralT) -> bool:
        """Whether a literal holds."""
        return self.__values().boolean_value(literal)

    def values(self, variables: Iterable[LinearExprT]) -> Series:
        """The values of a pandas series or index of variables, as a series."""
        return _series(self.__values().value, variables, "int64")

    def float_values(self, expressions: Iterable[ObjLinearExprT]) -> Series:
        """`values` for expressions that may have decimals."""
        return _series(self.__values().float_value, expressions, "float64")

    def boolean_values(self, variables: Iterable[LiteralT]) -> Series:
        """`values` for literals."""
        return _series(self.__values().boolean_value, variables, "bool")

    @property
    def objective_value(self) -> float:
        """The objective in the solution. It is 0 if there is no objective or no solution."""
        values = self._ozspace_response().values
        return 0.0 if values is None else values.objective_value()

    @property
    def best_objective_bound(self) -> float:
        """A value that no solution's objective beats. It is 0 if there is no objective."""
        return self._ozspace_response().counters["bound"] or 0.0

    @property
    def num_branches(self) -> int:
        """The nodes of the search."""
        return self._ozspace_response().counters["nodes"]

    @property
    def num_conflicts(self) -> int:
        """The nodes that failed."""
        return self._ozspace_response().counters["failures"]

    @property
    def num_booleans(self) -> int:
        """The variables after presolve. Booleans are not told from the others."""
        return self._ozspace_response().counters["variables"]

    @property
    def num_integer_propagations(self) -> int:
        """The runs of propagators."""
        return self._ozspace_response().counters["propagations"]

    @property
    def num_binary_propagations(self) -> int:
        """Always 0, since clauses are not counted as they propagate."""
        return 0

    @property
    def wall_time(self) -> float:
        """The seconds since the solve began."""
        return self._ozspace_response().wall_time

    @property
    def user_time(self) -> float:
        """The seconds that the process has computed meanwhile."""
        return self._ozspace_response().user_time

    @property
    def deterministic_time(self) -> float:
        """The nodes, in units of 100,000."""
        return self._ozspace_response().counters["nodes"] / NODES_PER_UNIT

    response_proto, ResponseProto, Response = (LeftOut("read the properties") for _ in range(3))

    BooleanValue = boolean_value
    BooleanValues = boolean_values
    FloatValue = float_value
    Value = value
    Values = values
    BestObjectiveBound = getter("best_objective_bound")
    DeterministicTime = getter("deterministic_time")
    NumBinaryPropagations = getter("num_binary_propagations")
    NumBooleans = getter("num_booleans")
    NumBranches = getter("num_branches")
    NumConflicts = getter("num_conflicts")
    NumIntegerPropagations = getter("num_integer_propagations")
    ObjectiveValue = getter("objective_value")
    UserTime = getter("user_time")
    WallTime = getter("wall_time")


class Solution(Reading):
    """One solution, which stays valid when the search goes on. `solution[x]` is its `value`."""

    def __init__(self, response: Snapshot) -> None:
        self._response = response

    def _ozspace_response(self) -> Snapshot:
        return self._response

    __getitem__ = Reading.value
    # Otherwise Python would iterate by indexing, for ever.
    __iter__ = None
