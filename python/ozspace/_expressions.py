"""The native classes of expressions, with the members that need not be fast."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias, TypeVar

from ._domain import Domain, ranges_of
from ._native import BoundedLinearExpression, IntVar, LinearExpr, NotBooleanVariable
from ._unsupported import LeftOut

IntegralT: TypeAlias = int | SupportsIndex
NumberT: TypeAlias = IntegralT | float | SupportsFloat
BoolVarT: TypeAlias = IntVar | NotBooleanVariable
LiteralT: TypeAlias = BoolVarT | IntegralT
VariableT: TypeAlias = IntVar | IntegralT
LinearExprT: TypeAlias = LinearExpr | IntegralT
ObjLinearExprT: TypeAlias = LinearExpr | NumberT
ArcT: TypeAlias = tuple[IntegralT, IntegralT, LiteralT]

Item = TypeVar("Item")


def spread(arguments: tuple[Item | Iterable[Item], ...]) -> Iterable[Item]:
    """The arguments, or the items of the only one."""
    items: Any = arguments
    if len(arguments) == 1 and hasattr(arguments[0], "__iter__"):
        items = arguments[0]
    return items  # type: ignore[no-any-return]


def getter(name: str) -> Callable[[Any], Any]:
    """A method for a property, as the older spelling has them."""
    return lambda instance: getattr(instance, name)


class FlatIntExpr:
    """An expression as `vars`, each once, their `coeffs`, and an `offset`."""

    def __init__(self, expression: LinearExpr) -> None:
        self.vars, self.coeffs, self.offset = expression._flattened()
        self.ok = expression.is_integer()


class FlatFloatExpr:
    """A `FlatIntExpr` whose numbers are floats."""

    def __init__(self, expression: LinearExpr) -> None:
        self.vars, coefficients, offset = expression._flattened()
        self.coeffs, self.offset = [float(number) for number in coefficients], float(offset)


def _extending(native: type) -> Callable[[type], None]:
    """Gives a native class the public members of the decorated one. The stubs list them."""

    def extend(members: type) -> None:
        for name, member in vars(members).items():
            if not name.startswith("_"):
                setattr(native, name, member)

    return extend


@_extending(LinearExpr)
class _LinearExpr:
    Sum = staticmethod(LinearExpr.sum)
    Term = staticmethod(LinearExpr.term)
    WeightedSum = ScalProd = staticmethod(LinearExpr.weighted_sum)


@_extending(IntVar)
class _IntVar:
    _ranges: list[tuple[int, int]]

    @property
    def domain(self) -> Domain:
        """Its values, which can be changed."""
        return Domain.from_intervals(self._ranges)

    @domain.setter
    def domain(self, domain: Domain) -> None:
        self._ranges = ranges_of(domain)

    def with_domain(self, domain: Domain) -> _IntVar:
        """Sets its values, and returns it."""
        self.domain = domain
        return self

    def with_name(self, name: str) -> _IntVar:
        """Sets its name, and returns it."""
        self.name = name
        return self

    Index, Name = getter("index"), getter("name")
    Not = IntVar.negated
    proto, Proto, model_proto = (LeftOut("use its domain, name and index") for _ in range(3))


@_extending(NotBooleanVariable)
class _NotBooleanVariable:
    Index, Name = getter("index"), getter("name")
    Not = NotBooleanVariable.negated


@_extending(BoundedLinearExpression)
class _BoundedLinearExpression:
    vars = property(lambda self: FlatIntExpr(self._parts()[0]).vars)
    coeffs = property(lambda self: FlatIntExpr(self._parts()[0]).coeffs)
    offset = property(lambda self: FlatIntExpr(self._parts()[0]).offset)
    ok = property(lambda self: self._parts()[0].is_integer())
    bounds = property(lambda self: Domain.from_intervals(self._parts()[1]))
