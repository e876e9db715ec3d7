"""One run from start to end."""

import contextlib
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from . import solver
from .journal import Journal
from .ledger import Ledger, Progress, Result
from .pacing import first_part_count
from .solver import ClusterError, Goal

if TYPE_CHECKING:
    from distributed import Client


def solve(
    client: "Client",
    model: str | os.PathLike[str],
    goal: Goal = "one",
    *,
    time_limit: float | None = None,
    journal: str | os.PathLike[str] | None = None,
    parts: int | None = None,
    time_slice: float | None = None,
    free_search: bool = False,
    learning: Literal["auto", "on", "off"] = "auto",
    on_solution: Callable[[str], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Searches a FlatZinc file on the workers of a synchronous Dask client.

    Args:
        goal: "one" for a solution or the best one, "all" for every solution or improvement, or
            "count" for their number, whatever the objective.
        time_limit: Seconds after which to stop, and return what has been found.
        journal: A file that records the run. If it has one already, that run resumes, and its
            solutions are given again.
        parts: How many parts to begin with. The default is 2 to 8 for each worker thread.
        time_slice: Seconds after which a part hands back its rest. By default it grows with the
            run, from 1 to 30. With this or `parts`, an optimisation runs no portfolios.
        free_search: As `ozspace -f`.
        learning: As `ozspace --learning`.
        on_solution: Gets each solution as it arrives, in place of `Result.solutions`.
        on_progress: Called after each part, and several times a second.
        stop: Setting it ends the run as the time limit does.

    Raises:
        ClusterError: The model or the journal is refused, or the cluster fails.
        OSError: A file cannot be opened, or the scheduler cannot be reached.
    """
    # Dask takes long to import, and the command wants its signal handlers in place first.
    from .dispatch import Dispatcher, threads_by_worker

    if goal not in get_args(Goal):
        raise ValueError(f"the goal is one of {get_args(Goal)}, not {goal!r}")
    started, path = time.monotonic(), Path(model)

    def must_stop() -> bool:
        is_late = time_limit is not None and time.monotonic() - started >= time_limit
        return is_late or (stop is not None and stop.is_set())

    text = read_model(path)
    solutions: list[str] = []
    with contextlib.ExitStack() as cleanup:
        record = Journal(Path(journal), text, goal) if journal is not None else None
        if record:
            cleanup.callback(record.close)
        recorded = record.first_parts() if record else None
        wanted = parts or first_part_count(max(sum(threads_by_worker(client).values()), 1))
        first_parts = recorded or solver.split(path, goal, wanted, must_stop)
        if first_parts is None:
            return Result()
        ledger = Ledger(goal, first_parts, on_solution or solutions.append)
        # What was found before an error is still right.
        cleanup.callback(ledger.show_best)
        has_team = ledger.sign != 0 and (parts, time_slice) == (None, None) and learning != "off"
        if record and recorded:
            record.replay(ledger)
            has_team &= record.takes_finds
        elif record:
            record.begin(first_parts, takes_finds=has_team)
        flags = [f"--learning={learning}", *(["--free-search"] if free_search else [])]
        dispatcher = Dispatcher(client, ledger, record, flags, time_slice, has_team)
        dispatcher.run(text, must_stop, on_progress or (lambda _: None))
    return ledger.result(solutions, time.monotonic() - started)


def read_model(path: Path) -> bytes:
    # The solver reads it again to split it, which a pipe would not allow.
    if path.exists() and not path.is_file():
        raise ClusterError(f"{path}: the model must be a regular file")
    return path.read_bytes()
