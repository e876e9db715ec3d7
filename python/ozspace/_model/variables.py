"""The state of a model, and its variables."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from types import FrameType
from typing import TYPE_CHECKING, TypeAlias

from .._domain import Domain, ranges_of
from .._expressions import BoolVarT, IntegralT, LiteralT, getter, spread
from .._native import IntVar, NotBooleanVariable, Store, truth_of
from .._unsupported import LeftOut, refuse

if TYPE_CHECKING:
    from .scheduling import Span

#: The kind of a constraint, and the file and line that added it.
Origin: TypeAlias = tuple[str, str, int]


class Handle:
    """What a model has at an index among its constraints."""

    __slots__ = ("_index", "_model")

    def __init__(self, model: VariableMethods, index: int) -> None:
        self._model = model
        self._index = index

    @property
    def index(self) -> int:
        """Its place among the constraints of its model, which include the intervals."""
        return self._index

    @property
    def name(self) -> str:
        """What explanations and the explorer call it. It can be changed."""
        return self._model._names.get(self._index, "")

    @name.setter
    def name(self, name: str) -> None:
        self._model._names[self._index] = name

    proto, Proto, model_proto = (LeftOut() for _ in range(3))
    Index, Name = getter("index"), getter("name")


class Constraint(Handle):
    """A constraint that has been added to a model."""

    __slots__ = ()

    def only_enforce_if(self, *literals: LiteralT | Iterable[LiteralT]) -> Constraint:
        """Has it hold only if all these literals do. This works for every kind of constraint."""
        self._model._store.enforce(self._index, spread(literals))
        return self

    def with_name(self, name: str) -> Constraint:
        """Sets its name, and returns it."""
        self.name = name
        return self

    def __repr__(self) -> str:
        return f"Constraint({self._model._describe(self._index)})"

    OnlyEnforceIf = only_enforce_if
    WithName = with_name


class VariableMethods:
    def __init__(self, model_proto: None = None) -> None:
        if model_proto is not None:
            refuse("CpModel(model_proto)", "use clone()")
        self.name = ""
        self._store = Store()
        self._maximises = False
        self._constants: dict[IntegralT, int] = {}
        # These three go by the index of a constraint.
        self._origins: dict[int, Origin] = {}
        self._names: dict[int, str] = {}
        self._spans: dict[int, Span] = {}
        self._assumption_origins: list[Origin] = []

    def _copy_to(self, other: VariableMethods) -> None:
        other.name, other._maximises = self.name, self._maximises
        for part in ("store", "constants", "origins", "names", "spans", "assumption_origins"):
            setattr(other, f"_{part}", getattr(self, f"_{part}").copy())

    @staticmethod
    def _origin(kind: str) -> Origin:
        frame: FrameType = sys._getframe(1)
        while frame.f_globals.get("__package__") == __package__ and frame.f_back:
            frame = frame.f_back
        return kind, frame.f_code.co_filename, frame.f_lineno

    def _added(self, kind: str, index: int) -> Constraint:
        self._origins[index] = self._origin(kind)
        return Constraint(self, index)

    def _origin_of(self, index: int) -> Origin:
        # Ctrl-C can come between the adding and the noting.
        return self._origins.get(index, ("constraint", "<unknown>", 0))

    def _describe(self, index: int) -> str:
        kind, file, line = self._origin_of(index)
        return self._names.get(index) or f"{kind} at {file}:{line}"

    def _describe_fault(self, index: int | None, cause: str) -> str:
        return cause if index is None else f"{self._describe(index)}: {cause}"

    def _literal(self, literal: LiteralT) -> BoolVarT:
        """The literal itself, or a constant for a truth value."""
        if isinstance(literal, IntVar | NotBooleanVariable):
            return literal
        return self.new_constant(truth_of(literal))

    def new_int_var(self, lb: IntegralT, ub: IntegralT, name: str) -> IntVar:
        """A new variable with the values from `lb` to `ub`, both included."""
        return self._store.new_variable([(lb, ub)], name)

    def new_int_var_from_domain(self, domain: Domain, name: str) -> IntVar:
        """A new variable with the values of a `Domain`."""
        return self._store.new_variable(ranges_of(domain), name)

    def new_bool_var(self, name: str) -> IntVar:
        """A new variable with the values 0 and 1, which can be used as a literal."""
        return self._store.new_variable([(0, 1)], name)

    def new_constant(self, value: IntegralT) -> IntVar:
        """The model's variable that has only this value."""
        if value not in self._constants:
            self._constants[value] = self.new_int_var(value, value, "").index
        return self._store.variable(self._constants[value])

    def get_int_var_from_proto_index(self, index: int) -> IntVar:
        """The variable with this `index`."""
        return self._store.variable(index)

    def get_bool_var_from_proto_index(self, index: int) -> IntVar:
        """The Boolean variable with this `index`."""
        variable = self._store.variable(index)
        if not variable.is_boolean:
            raise TypeError(f"variable {index}, `{variable}`, is not Boolean")
        return variable

    def negated(self, index: int) -> int:
        """The `index` of the negation of the literal that has this one."""
        return ~index

    GetBoolVarFromProtoIndex = get_bool_var_from_proto_index
    GetIntVarFromProtoIndex = get_int_var_from_proto_index
    Negated = negated
    NewBoolVar = new_bool_var
    NewConstant = new_constant
    NewIntVar = new_int_var
    NewIntVarFromDomain = new_int_var_from_domain
