"""`CpSolver`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from .._enums import CpSolverStatus
from .._model import CpModel
from .callbacks import CpSolverSolutionCallback
from .conflicts import Cause, cause_at, core_of
from .explorer import Explorer
from .parameters import SatParameters
from .reading import Reading, Solution
from .run import Run, Snapshot

if TYPE_CHECKING:
    from .._native import Ending


class CpSolver(Reading):
    """Searches models as its `parameters` say, and keeps the last answer for reading."""

    #: Whether a line on standard error shows the best solution, the bound and the gap.
    show_progress: bool = False
    #: Records each search.
    explorer: Explorer | None = None

    def __init__(self) -> None:
        self.parameters = SatParameters()
        #: Is given each line of the log.
        self.log_callback: Callable[[str], object] | None = None
        #: Is given each better bound on the objective.
        self.best_bound_callback: Callable[[float], object] | None = None
        self.__run: Run | None = None

    def __latest(self) -> Run:
        if self.__run is None:
            raise RuntimeError("solve() has not been called")
        return self.__run

    def _ozspace_response(self) -> Snapshot:
        return self.__latest().response

    def __start(self, model: CpModel, question: str, is_lazy: bool = False) -> Run:
        self.__run = Run(self, model, question, is_lazy)
        return self.__run

    def solve(
        self, model: CpModel, solution_callback: CpSolverSolutionCallback | None = None
    ) -> CpSolverStatus:
        """Looks for a solution, for the best, or with `enumerate_all_solutions` for all.

        Other threads run meanwhile. Ctrl-C ends it as a time limit would.
        """
        question = "all" if self.parameters.enumerate_all_solutions else "best"
        return self.__solve(model, question, solution_callback)

    def __solve(
        self, model: CpModel, question: str, callback: CpSolverSolutionCallback | None
    ) -> CpSolverStatus:
        if not isinstance(callback, CpSolverSolutionCallback | None):
            raise TypeError(f"expected a CpSolverSolutionCallback, not {type(callback).__name__}")
        run = self.__start(model, question)
        if callback is not None:
            callback._ozspace_run = run
        try:
            with closing(run.solutions()) as solutions:
                for _ in solutions:
                    if callback is not None:
                        run.make_way()
                        callback.OnSolutionCallback()
        except KeyboardInterrupt:
            if not self.parameters.catch_sigint_signal:
                raise
        return run.response.status

    def stop_search(self) -> None:
        """Stops the search that is running. A callback or any thread may call it."""
        if self.__run is not None:
            self.__run.stop()

    def solutions(self, model: CpModel) -> Iterator[Solution]:
        """Every solution, or with an objective ever better ones, each found when it is asked for.

        A limit ends them early, and then `status_name()` is not "OPTIMAL" or "INFEASIBLE".
        """
        run = self.__start(model, "all", is_lazy=True)

        def each() -> Iterator[Solution]:
            with closing(run.solutions()) as solutions:
                for _ in solutions:
                    run.make_way()
                    yield Solution(run.response)
            _require_valid(run)

        return each()

    def __ask(self, model: CpModel, question: str) -> Ending | None:
        run = self.__start(model, question)
        for _ in run.solutions():
            pass
        _require_valid(run)
        return run.ending

    def count(self, model: CpModel) -> int:
        """The number of solutions, whatever the objective. Independent parts are counted apart.

        Raises `TimeoutError` if a limit or `stop_search` comes first.
        """
        ending = self.__ask(model, "count")
        if ending is None or not ending["is_final"] or ending["count"] is None:
            raise TimeoutError("the search was stopped before all solutions were counted")
        return int(ending["count"], 16)

    def explain(self, model: CpModel) -> list[Cause]:
        """Constraints that have no solution together, but have one if any is left out.

        The list is empty if the model has a solution. If a limit comes first, it raises
        `TimeoutError`, or warns if it has a conflict that may not be minimal.
        """
        ending = self.__ask(model, "conflict")
        if ending is None or not (ending["is_final"] or ending["conflict"]):
            raise TimeoutError("the search was stopped before it found a solution or a conflict")
        if not ending["is_final"]:
            message = "the search was stopped, so the conflict may not be minimal"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return [cause_at(model, place) for place in ending["conflict"] or []]

    def explore(
        self, model: CpModel, solution_callback: CpSolverSolutionCallback | None = None
    ) -> Explorer:
        """Solves the model, and returns the search as a page to show or to save."""
        before, self.explorer = self.explorer, Explorer(getattr(model, "name", "") or "search")
        try:
            self.solve(model, solution_callback)
            return self.explorer
        finally:
            self.explorer = before

    def sufficient_assumptions_for_infeasibility(self) -> list[int]:
        """After INFEASIBLE, the `index` of each assumption in a set that is enough to cause it."""
        run = self.__latest()
        if run.core is None:
            run.core = core_of(run) if run.response.status == CpSolverStatus.INFEASIBLE else []
        return list(run.core)

    def status_name(self, status: CpSolverStatus | int | None = None) -> str:
        """The name of a status, by default that of the last solve."""
        return CpSolverStatus(self._ozspace_response().status if status is None else status).name

    def response_stats(self) -> str:
        """The status and the statistics, as text."""
        return self.__latest().summary()

    def solution_info(self) -> str:
        """After MODEL_INVALID, the cause. Otherwise it is empty."""
        return self.__latest().fault

    @property
    def solve_info(self) -> str:
        """The same as `solution_info()`."""
        return self.solution_info()

    @property
    def solve_log(self) -> str:
        """The log, if the parameters `log_search_progress` and `log_to_response` were set."""
        log = self.__latest().log
        return "".join(f"{line}\n" for line in log.kept) if log else ""

    def Solve(
        self,
        model: CpModel,
        callback: CpSolverSolutionCallback | None = None,
        *,
        solution_callback: CpSolverSolutionCallback | None = None,
    ) -> CpSolverStatus:
        """The older spelling of `solve`."""
        return self.solve(model, solution_callback if callback is None else callback)

    def SearchForAllSolutions(
        self, model: CpModel, callback: CpSolverSolutionCallback
    ) -> CpSolverStatus:
        """`solve`, as if `enumerate_all_solutions` were set."""
        return self.__solve(model, "all", callback)

    SolveWithSolutionCallback = Solve
    ResponseStats = response_stats
    SolutionInfo = solution_info
    StatusName = status_name
    StopSearch = stop_search
    SufficientAssumptionsForInfeasibility = sufficient_assumptions_for_infeasibility


def _require_valid(run: Run) -> None:
    if run.fault:
        raise ValueError(f"the model is invalid: {run.fault}")
