"""One search, from its start to its status."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from threading import get_ident
from time import perf_counter, process_time
from typing import TYPE_CHECKING, NamedTuple

from .._enums import CpSolverStatus
from .._model import CpModel
from .._native import Search, Values
from .parameters import Settings, fault_of
from .progress import LiveLine, Log, describe

if TYPE_CHECKING:
    from .._native import Counters, Ending
    from . import CpSolver

#: How long a search that was stopped is waited for. A step of presolve cannot be interrupted.
_GRACE = 0.1
_NO_WORK: Counters = {"nodes": 0, "failures": 0, "propagations": 0, "variables": 0, "bound": None}


class Snapshot(NamedTuple):
    """What is known at one moment of a search."""

    values: Values | None
    counters: Counters
    wall_time: float
    user_time: float
    status: CpSolverStatus


class Run:
    def __init__(self, solver: CpSolver, model: CpModel, question: str, is_lazy: bool) -> None:
        if not isinstance(model, CpModel):
            raise TypeError(f"expected a CpModel of ozspace, not {type(model).__qualname__}")
        parameters = solver.parameters
        self._started = (perf_counter(), process_time())
        self.model, self.question = model, question
        self.response = Snapshot(None, _NO_WORK, 0.0, 0.0, CpSolverStatus.UNKNOWN)
        self.ending: Ending | None = None
        self.core: list[int] | None = None
        #: What makes the model or the parameters invalid.
        self.fault = fault_of(parameters)
        self.log = Log(parameters, solver.log_callback) if parameters.log_search_progress else None
        self._line = LiveLine() if solver.show_progress else None
        self._on_bound: Callable[[float], object] | None = solver.best_bound_callback
        self._optimises = model.has_objective() and question in ("best", "all")
        self._maximises = model._maximises
        self._solutions = 0
        self._best: float | None = None
        self._bound: float | None = None
        #: The thread that is looking at a solution.
        self._reader: int | None = None
        self._is_stopped = False
        #: Whether nothing more is to be read, and whether the caller may have missed a solution.
        self._is_cut = self._has_skipped = False
        self._deadline = math.inf
        self.search: Search | None = None
        if self.fault:
            return
        self.settings = Settings.of(parameters, model._store.variable_count())
        if self.log or self._line or self._on_bound:
            self.settings = self.settings._replace(reports=True)
        recording = None
        if solver.explorer is not None:
            names = [model._describe(index) for index in range(model._store.constraint_count())]
            recording = (solver.explorer._recording, names)
        self.search = Search(model._store, question, self.settings, is_lazy, recording)

    def stop(self) -> None:
        """Called in answer to a solution, it makes that the last, though more may be waiting."""
        self._is_cut = self._is_cut or self._reader == get_ident()
        self._hurry()

    def _hurry(self) -> None:
        self._is_stopped = True
        if self.search:
            self.search.stop()

    def _seconds(self) -> float:
        return perf_counter() - self._started[0]

    def _respond(self, values: Values | None, counters: Counters, status: CpSolverStatus) -> None:
        user_time = process_time() - self._started[1]
        self.response = Snapshot(values, counters, self._seconds(), user_time, status)

    def solutions(self) -> Generator[None, None, None]:
        """Pauses at each solution. However it is left, the search stops and the status is set."""
        try:
            if self.log:
                self.log.begin(self.model.model_stats())
            if self.search:
                yield from self._follow(self.search)
        except BaseException:
            self._has_skipped = True
            raise
        finally:
            self._reader = None
            self._finish()

    def _follow(self, search: Search) -> Iterator[None]:
        while not self._is_stopped and self.ending is None:
            is_solution = search.advance()
            self._hear(search)
            if is_solution:
                yield from self._offer(search)
            else:
                self.ending = search.ending()
            if self._seconds() > self.settings.seconds:
                self._hurry()
        if self._drain(search) and (self._optimises or self.response.values is None):
            yield from self._offer(search)

    def _offer(self, search: Search) -> Iterator[None]:
        self._solutions += 1
        self._respond(search.values(), search.counters(), CpSolverStatus.FEASIBLE)
        self._reader = get_ident()
        yield
        self._reader = None

    def make_way(self) -> None:
        """Takes the live line away, since the user's code may print."""
        if self._line:
            self._line.erase()

    def _drain(self, search: Search) -> bool:
        """Waits a little for the end after a stop, and says whether it passed any solution."""
        has_passed = False
        self._deadline = min(self._deadline, self._seconds() + _GRACE)
        while not self._is_cut and self.ending is None and self._seconds() < self._deadline:
            has_passed |= search.advance()
            self.ending = search.ending()
        self._has_skipped |= has_passed
        return has_passed

    def _hear(self, search: Search) -> None:
        if not self.settings.reports:
            return
        for worker, is_solution, self._best, self._bound in search.take_news():
            if self.log or self._on_bound:
                self.make_way()
            if self.log:
                label = f"#{self._solutions + 1}" if is_solution else "#Bound"
                state = ", ".join(describe(self._best, self._bound))
                self.log.write(f"{label:7}{self._seconds():7.2f}s  {state}  ({worker})")
            if self._on_bound and not is_solution and self._bound is not None:
                self._on_bound(self._bound)
        if self._line and self._line.is_due(self._seconds()):
            self._line.draw(self._seconds(), self._state())

    def _state(self) -> list[str]:
        plural = "" if self._solutions == 1 else "s"
        return [f"{self._solutions} solution{plural}", *describe(self._best, self._bound)]

    def _finish(self) -> None:
        search, (values, counters, *_) = self.search, self.response
        self._hurry()
        if search and not self._is_cut:
            # An exception, such as that of Ctrl-C, can leave the best solution unread.
            self._drain(search)
            counters = search.counters()
            values = search.values() if self._optimises or values is None else values
        if self.ending and self.ending["fault"]:
            self.fault = self.model._describe_fault(*self.ending["fault"])
        status = self._status(values)
        if values and self._optimises:
            self._best, self._bound = values.objective_value(), counters["bound"]
            if status == CpSolverStatus.OPTIMAL and self.ending and self.ending["is_exhausted"]:
                self._bound = counters["bound"] = self._best
        elif self._optimises and status == CpSolverStatus.UNKNOWN and counters["bound"] is None:
            counters = {**counters, "bound": math.inf if self._maximises else -math.inf}
        self._respond(values, counters, status)
        if self._line:
            self._line.finish(self._seconds(), [*self._state(), status.name])
        if self.log:
            self.log.write(self.summary())
        if self.ending and self.ending["error"]:
            raise RuntimeError(self.ending["error"])

    def _status(self, values: Values | None) -> CpSolverStatus:
        if self.fault:
            return CpSolverStatus.MODEL_INVALID
        is_final = bool(self.ending and self.ending["is_final"])
        # A count is not 0, or nothing conflicts.
        if self.ending and self.question in ("count", "conflict"):
            is_feasible = self.ending["conflict"] is None and self.ending["count"] != "0"
            if is_final and is_feasible:
                return CpSolverStatus.OPTIMAL
        if values is None:
            return CpSolverStatus.INFEASIBLE if is_final else CpSolverStatus.UNKNOWN
        if not self._optimises:
            is_final = self.question == "best" or (is_final and not self._has_skipped)
        return CpSolverStatus.OPTIMAL if is_final else CpSolverStatus.FEASIBLE

    def summary(self) -> str:
        values, counters, wall_time, user_time, status = self.response
        entries = {
            "status": status.name,
            "invalid": self.fault or None,
            "objective": f"{values.objective_value():.16g}" if values else "NA",
            "best_bound": "NA" if counters["bound"] is None else f"{counters['bound']:.16g}",
            "conflicts": counters["failures"],
            "branches": counters["nodes"],
            "propagations": counters["propagations"],
            "walltime": f"{wall_time:.6f}",
            "usertime": f"{user_time:.6f}",
        }
        lines = [f"{name}: {value}\n" for name, value in entries.items() if value is not None]
        return "".join(["CpSolverResponse summary:\n", *lines])
