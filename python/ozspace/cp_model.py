"""The interface of OR-Tools' `cp_model`, on ozspace.

>>> model = CpModel()
>>> x, y = model.new_int_var(0, 9, "x"), model.new_int_var(0, 9, "y")
>>> _ = model.add(2 * x + 3 * y == 12)
>>> sorted((solution[x], solution[y]) for solution in CpSolver().solutions(model))
[(0, 4), (3, 2), (6, 0)]
"""

from numbers import Integral, Real
from typing import TYPE_CHECKING

from ._domain import INT_MAX, INT_MIN, Domain
from ._enums import (
    CpSolverStatus,
    DomainReductionStrategy,
    SearchBranching,
    VariableSelectionStrategy,
)
from ._expressions import (
    ArcT,
    BoolVarT,
    FlatFloatExpr,
    FlatIntExpr,
    IntegralT,
    LinearExprT,
    LiteralT,
    NumberT,
    ObjLinearExprT,
    VariableT,
)
from ._model import CpModel
from ._model.scheduling import IntervalVar
from ._model.variables import Constraint
from ._native import BoundedLinearExpression, IntVar, LinearExpr, NotBooleanVariable, truth_of
from ._solver import CpSolver
from ._solver.callbacks import (
    CpSolverSolutionCallback,
    ObjectiveSolutionPrinter,
    VarArrayAndObjectiveSolutionPrinter,
    VarArraySolutionPrinter,
)
from ._solver.conflicts import Cause
from ._solver.explorer import Explorer
from ._solver.parameters import SatParameters
from ._solver.reading import Solution
from ._unsupported import refuse

INT32_MIN = -(2**31)
INT32_MAX = 2**31 - 1
IntegralTypes = (Integral,)
NumberTypes = (Real,)

UNKNOWN = CpSolverStatus.UNKNOWN
MODEL_INVALID = CpSolverStatus.MODEL_INVALID
FEASIBLE = CpSolverStatus.FEASIBLE
INFEASIBLE = CpSolverStatus.INFEASIBLE
OPTIMAL = CpSolverStatus.OPTIMAL

CHOOSE_FIRST = VariableSelectionStrategy.CHOOSE_FIRST
CHOOSE_LOWEST_MIN = VariableSelectionStrategy.CHOOSE_LOWEST_MIN
CHOOSE_HIGHEST_MAX = VariableSelectionStrategy.CHOOSE_HIGHEST_MAX
CHOOSE_MIN_DOMAIN_SIZE = VariableSelectionStrategy.CHOOSE_MIN_DOMAIN_SIZE
CHOOSE_MAX_DOMAIN_SIZE = VariableSelectionStrategy.CHOOSE_MAX_DOMAIN_SIZE

SELECT_MIN_VALUE = DomainReductionStrategy.SELECT_MIN_VALUE
SELECT_MAX_VALUE = DomainReductionStrategy.SELECT_MAX_VALUE
SELECT_LOWER_HALF = DomainReductionStrategy.SELECT_LOWER_HALF
SELECT_UPPER_HALF = DomainReductionStrategy.SELECT_UPPER_HALF
SELECT_MEDIAN_VALUE = DomainReductionStrategy.SELECT_MEDIAN_VALUE
SELECT_RANDOM_HALF = DomainReductionStrategy.SELECT_RANDOM_HALF

AUTOMATIC_SEARCH = SearchBranching.AUTOMATIC_SEARCH
FIXED_SEARCH = SearchBranching.FIXED_SEARCH
PORTFOLIO_SEARCH = SearchBranching.PORTFOLIO_SEARCH
LP_SEARCH = SearchBranching.LP_SEARCH
PSEUDO_COST_SEARCH = SearchBranching.PSEUDO_COST_SEARCH
PORTFOLIO_WITH_QUICK_RESTART_SEARCH = SearchBranching.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
HINT_SEARCH = SearchBranching.HINT_SEARCH
PARTIAL_FIXED_SEARCH = SearchBranching.PARTIAL_FIXED_SEARCH
RANDOMIZED_SEARCH = SearchBranching.RANDOMIZED_SEARCH


def _fixed_truth(literal: LiteralT) -> bool | None:
    if isinstance(literal, NotBooleanVariable):
        truth = _fixed_truth(~literal)
        return None if truth is None else not truth
    if isinstance(literal, IntVar):
        return {Domain(0, 0): False, Domain(1, 1): True}.get(literal.domain)
    return truth_of(literal)


def object_is_a_true_literal(literal: LiteralT) -> bool:
    """Whether a literal is true by its domain."""
    return _fixed_truth(literal) is True


def object_is_a_false_literal(literal: LiteralT) -> bool:
    """Whether a literal is false by its domain."""
    return _fixed_truth(literal) is False


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name.endswith(("Proto", "_pb2")) or name == "CpSolverResponse":
            refuse(f"cp_model.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "AUTOMATIC_SEARCH",
    "CHOOSE_FIRST",
    "CHOOSE_HIGHEST_MAX",
    "CHOOSE_LOWEST_MIN",
    "CHOOSE_MAX_DOMAIN_SIZE",
    "CHOOSE_MIN_DOMAIN_SIZE",
    "FEASIBLE",
    "FIXED_SEARCH",
    "HINT_SEARCH",
    "INFEASIBLE",
    "INT32_MAX",
    "INT32_MIN",
    "INT_MAX",
    "INT_MIN",
    "LP_SEARCH",
    "MODEL_INVALID",
    "OPTIMAL",
    "PARTIAL_FIXED_SEARCH",
    "PORTFOLIO_SEARCH",
    "PORTFOLIO_WITH_QUICK_RESTART_SEARCH",
    "PSEUDO_COST_SEARCH",
    "RANDOMIZED_SEARCH",
    "SELECT_LOWER_HALF",
    "SELECT_MAX_VALUE",
    "SELECT_MEDIAN_VALUE",
    "SELECT_MIN_VALUE",
    "SELECT_RANDOM_HALF",
    "SELECT_UPPER_HALF",
    "UNKNOWN",
    "ArcT",
    "BoolVarT",
    "BoundedLinearExpression",
    "Cause",
    "Constraint",
    "CpModel",
    "CpSolver",
    "CpSolverSolutionCallback",
    "CpSolverStatus",
    "Domain",
    "DomainReductionStrategy",
    "Explorer",
    "FlatFloatExpr",
    "FlatIntExpr",
    "IntVar",
    "IntegralT",
    "IntegralTypes",
    "IntervalVar",
    "LinearExpr",
    "LinearExprT",
    "LiteralT",
    "NotBooleanVariable",
    "NumberT",
    "NumberTypes",
    "ObjLinearExprT",
    "ObjectiveSolutionPrinter",
    "SatParameters",
    "SearchBranching",
    "Solution",
    "VarArrayAndObjectiveSolutionPrinter",
    "VarArraySolutionPrinter",
    "VariableSelectionStrategy",
    "VariableT",
    "object_is_a_false_literal",
    "object_is_a_true_literal",
]
