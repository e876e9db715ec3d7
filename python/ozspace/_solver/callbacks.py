"""The classes whose subclasses hear of each solution."""

from __future__ import annotations

from collections.abc import Iterable

from .._native import LinearExpr
from .reading import Reading
from .run import Run, Snapshot


class CpSolverSolutionCallback(Reading):
    """Define `on_solution_callback` in a subclass, and give an instance to `CpSolver.solve`.

    It is called on the thread that solves, and an exception from it ends the solve.
    """

    _ozspace_run: Run | None = None

    def _ozspace_response(self) -> Snapshot:
        if self._ozspace_run is None:
            raise RuntimeError("the callback has not been given to solve()")
        return self._ozspace_run.response

    def on_solution_callback(self) -> None:
        """Is called with each solution, which the other methods read."""
        raise NotImplementedError(f"{type(self).__name__} must define on_solution_callback")

    def OnSolutionCallback(self) -> None:
        """The older name of `on_solution_callback`. A subclass may define either."""
        self.on_solution_callback()

    def has_response(self) -> bool:
        """Whether it has had a solution."""
        return self._ozspace_run is not None and self._ozspace_run.response.values is not None

    def stop_search(self) -> None:
        """Makes this solution the last."""
        if self._ozspace_run is not None:
            self._ozspace_run.stop()

    HasResponse = has_response
    StopSearch = stop_search


class _Printer(CpSolverSolutionCallback):
    _shows_objective = True

    def __init__(self, variables: Iterable[LinearExpr] = ()) -> None:
        self.__variables = list(variables)
        self._printed = 0

    def on_solution_callback(self) -> None:
        objective = f", objective = {self.objective_value:.12g}" if self._shows_objective else ""
        print(f"Solution {self._printed}, time = {self.wall_time:.2f} s{objective}", flush=True)
        if self.__variables:
            print("".join(f"  {x} = {self.value(x)}" for x in self.__variables), flush=True)
        self._printed += 1


class ObjectiveSolutionPrinter(_Printer):
    """Prints the objective of each solution."""

    def solution_count(self) -> int:
        """The solutions so far."""
        return self._printed


class VarArrayAndObjectiveSolutionPrinter(_Printer):
    """Prints the objective and some variables of each solution."""

    @property
    def solution_count(self) -> int:
        """The solutions so far."""
        return self._printed


class VarArraySolutionPrinter(VarArrayAndObjectiveSolutionPrinter):
    """Prints some variables of each solution."""

    _shows_objective = False
