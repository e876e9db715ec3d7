"""The one account of a run: which parts are open, and what the closed ones have found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from .member import Finds
from .solver import SOLUTION_END, Goal, PartResult, objective_sign

_SUMMED = {"propagations", "nodes", "failures", "restarts", "nogoods", "backjumps"}


@dataclass(frozen=True)
class Result:
    """What a run found."""

    is_complete: bool = False
    """Whether every part is accounted for: there is no other solution, or no better one."""
    count: int = 0
    """The number of solutions, or with an objective, of improvements."""
    solutions: list[str] = field(default_factory=list)
    """As `ozspace` prints them, without the dashes. Empty if `on_solution` was given them."""
    objective: int | None = None
    """Its value in the best solution."""
    statistics: dict[str, float] = field(default_factory=dict)
    """Under the names of `ozspace -s`, with `parts` and `partTime`."""


@dataclass(frozen=True)
class Progress:
    """How far a run is. Parts are cut as it goes, so `open_parts` can grow."""

    closed_parts: int
    open_parts: int
    threads: int
    count: int
    objective: int | None
    bound: int | None = None
    """No objective beats it."""


class Ledger:
    """A part is closed once, by one result, which opens its rest in the same step.

    Parts are numbered in the order of opening, so the same results give the same numbers again.
    """

    def __init__(self, goal: Goal, parts: list[str], emit: Callable[[str], None]) -> None:
        self.goal = goal
        self.sign = objective_sign(parts[0])
        self.open = dict(enumerate(parts))
        self.closed = 0
        self.count = 0
        self.objective: int | None = None
        self.bound: int | None = None
        self.letter: tuple[int, str] | None = None
        """The objective of the members' best solution, and that solution as they read it."""
        self.statistics: dict[str, float] = {}
        self._emit = emit
        self._unshown: str | None = None

    @property
    def is_satisfied(self) -> bool:
        """Whether it has the one solution that was wanted."""
        return self.goal == "one" and not self.sign and self.count > 0

    def close(self, number: int, result: PartResult) -> range:
        """Takes the result of an open part, and returns the numbers of its rest."""
        first = self.closed + len(self.open)
        del self.open[number]
        self.closed += 1
        self.open.update(enumerate(result.rest, first))
        self._add_statistics(result.statistics)
        self.statistics["partTime"] = self.statistics.get("partTime", 0) + result.seconds
        self._take_solutions(result)
        return range(first, first + len(result.rest))

    def take(self, finds: Finds) -> bool:
        """Takes what a member has found in the whole problem, and says whether any of it is new."""
        before = (self.letter, self.bound, len(self.open))
        self._add_statistics(finds.statistics)
        if finds.objective is not None and finds.solution is not None and finds.letter:
            self._offer(finds.objective, finds.solution)
            if self.letter is None or self._beats(finds.objective, self.letter[0]):
                self.letter = (finds.objective, finds.letter)
        if finds.bound is not None and (self.bound is None or self._beats(self.bound, finds.bound)):
            self.bound = finds.bound
        if finds.is_proof or (self.bound is not None and self.bound == self.objective):
            self.open.clear()
        return before != (self.letter, self.bound, len(self.open))

    def _beats(self, objective: int, other: int) -> bool:
        return self.sign * (objective - other) < 0

    def _add_statistics(self, statistics: dict[str, float]) -> None:
        for name, value in statistics.items():
            old = self.statistics.get(name, 0)
            self.statistics[name] = old + value if name in _SUMMED else max(old, value)

    def _offer(self, objective: int, solution: str) -> None:
        if self.objective is None or self._beats(objective, self.objective):
            self.objective, self._unshown = objective, solution
            self.count += 1
            if self.goal == "all":
                self.show_best()

    def _take_solutions(self, result: PartResult) -> None:
        solutions = result.solutions.split(SOLUTION_END)[:-1]
        if result.objective is not None:
            self._offer(result.objective, solutions[-1])
        elif not self.is_satisfied:
            self.count += int(Decimal(result.count))
            for solution in solutions:
                self._emit(solution)

    def show_best(self) -> None:
        """Emits the best solution, unless that has been done."""
        best, self._unshown = self._unshown, None
        if best is not None:
            self._emit(best)

    def progress(self, threads: int) -> Progress:
        return Progress(
            self.closed, len(self.open), threads, self.count, self.objective, self.bound
        )

    def result(self, solutions: list[str], seconds: float) -> Result:
        is_complete = not self.open and not self.is_satisfied
        statistics = self.statistics | {
            "solveTime": seconds,
            "openNodes": len(self.open),
            "solutions": min(self.count, 2**64 - 1),
            "parts": self.closed,
        }
        if self.objective is not None:
            statistics["objective"] = self.objective
            if (bound := self.objective if is_complete else self.bound) is not None:
                statistics["objectiveBound"] = bound
        return Result(is_complete, self.count, solutions, self.objective, statistics)
