"""The statuses, and the choices of a search."""

from enum import IntEnum


class Named(IntEnum):
    """Prints as its name under every version of Python."""

    def __str__(self) -> str:
        return f"{type(self).__name__}.{self.name}"

    def __format__(self, spec: str) -> str:
        return format(int(self), spec) if spec.endswith("d") else format(str(self), spec)


class CpSolverStatus(Named):
    """How a solve has ended."""

    UNKNOWN = 0
    MODEL_INVALID = 1
    FEASIBLE = 2
    INFEASIBLE = 3
    OPTIMAL = 4


class VariableSelectionStrategy(Named):
    """Which variable a decision strategy takes next."""

    CHOOSE_FIRST = 0
    CHOOSE_LOWEST_MIN = 1
    CHOOSE_HIGHEST_MAX = 2
    CHOOSE_MIN_DOMAIN_SIZE = 3
    CHOOSE_MAX_DOMAIN_SIZE = 4


class DomainReductionStrategy(Named):
    """Which of its values a decision strategy tries first."""

    SELECT_MIN_VALUE = 0
    SELECT_MAX_VALUE = 1
    SELECT_LOWER_HALF = 2
    SELECT_UPPER_HALF = 3
    SELECT_MEDIAN_VALUE = 4
    SELECT_RANDOM_HALF = 5


class SearchBranching(Named):
    """`FIXED_SEARCH` follows the decision strategies. All others mean free search."""

    AUTOMATIC_SEARCH = 0
    FIXED_SEARCH = 1
    PORTFOLIO_SEARCH = 2
    LP_SEARCH = 3
    PSEUDO_COST_SEARCH = 4
    PORTFOLIO_WITH_QUICK_RESTART_SEARCH = 5
    HINT_SEARCH = 6
    PARTIAL_FIXED_SEARCH = 7
    RANDOMIZED_SEARCH = 8
