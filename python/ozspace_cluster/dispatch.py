"""Keeps the cluster supplied with parts, and brings their results to the ledger."""

import contextlib
import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any

from distributed import Client, KilledWorker, as_completed

from .journal import Journal
from .ledger import Ledger, Progress
from .pacing import pace
from .remote import Janitor, Workshop, solve_part
from .solver import ClusterError, PartResult

_TICK = 0.05
_GRACE = 2.0
"""How long stopped solvers have to hand in what they found, in seconds."""
_MAX_ATTEMPTS = 5
_MAX_SOLUTIONS = 50_000
"""A part hands back its rest after this many, which bounds the size of a message."""


class Dispatcher:
    """Dask places and retries the tasks. This decides which parts go next, and for how long."""

    def __init__(
        self,
        client: Client,
        ledger: Ledger,
        journal: Journal | None,
        flags: Sequence[str],
        time_slice: float | None,
    ) -> None:
        self._client, self._ledger, self._journal = client, ledger, journal
        self._flags, self._time_slice = flags, time_slice
        self._name = f"ozspace-{uuid.uuid4().hex}"
        self._started = time.monotonic()
        # A stack, so that the run goes through the tree from left to right.
        self._waiting = sorted(ledger.open, reverse=True)
        self._running: dict[object, int] = {}
        self._finished = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self._attempts: Counter[int] = Counter()
        self._threads = 0
        self._has_stopped = False

    def run(
        self, model: bytes, must_stop: Callable[[], bool], report: Callable[[Progress], None]
    ) -> None:
        """Returns when the search is over or must stop, with no solver left running."""
        ledger, next_census = self._ledger, 0.0
        try:
            self._client.register_plugin(Janitor(self._name, self._client.id))
            self._client.register_plugin(Workshop(self._name, model))
            while ledger.open and not ledger.is_satisfied and not must_stop():
                if time.monotonic() >= next_census:
                    self._threads = count_threads(self._client)
                    next_census = time.monotonic() + 1
                self._submit()
                self._collect(is_stopping=False)
                report(ledger.progress(self._threads))
            self._stop_solvers()
            deadline = time.monotonic() + _GRACE
            while self._running and self._threads and time.monotonic() < deadline:
                self._collect(is_stopping=True)
        finally:
            self._stop_solvers()
            self._finished.clear()
            if self._running and self._client.status == "running":
                with contextlib.suppress(OSError):
                    self._client.cancel(list(self._running))

    def _stop_solvers(self) -> None:
        if self._has_stopped:
            return
        client, self._has_stopped = self._client, True
        for remove in (client.unregister_worker_plugin, client.unregister_scheduler_plugin):
            # The plugin may be gone already, or the scheduler.
            with contextlib.suppress(ValueError, OSError):
                if client.status == "running":
                    remove(self._name)

    def _submit(self) -> None:
        # A second task for each thread hides the round trip, but would miss the newest bound.
        window = max(self._threads, 1) * (1 if self._ledger.sign else 2)
        while self._waiting and len(self._running) < window:
            number = self._waiting.pop()
            future = self._client.submit(
                solve_part,
                self._name,
                self._ledger.open[number],
                self._ledger.goal,
                self._part_flags(),
                key=(self._name, number, self._attempts[number]),
            )
            self._running[future] = number
            self._finished.add(future)

    def _part_flags(self) -> list[str]:
        ledger, elapsed = self._ledger, time.monotonic() - self._started
        load_time = ledger.statistics.get("initTime", 0)
        seconds, rest = pace(elapsed, self._threads, len(self._waiting), load_time)
        if self._time_slice is not None:
            seconds = self._time_slice
        flags = [*self._flags, f"--slice={round(1000 * seconds)}", f"--rest={rest}"]
        if ledger.objective is not None:
            flags.append(f"--bound={ledger.objective}")
        if ledger.goal == "count":
            flags.append("--count")
        elif ledger.goal == "all" and not ledger.sign:
            flags.append(f"--num-solutions={_MAX_SOLUTIONS}")
        return flags

    def _collect(self, is_stopping: bool) -> None:
        """Waits a moment for one task to end."""
        try:
            future, outcome = self._finished.queue.get(timeout=_TICK)
        except queue.Empty:
            return
        number = self._running.pop(future)
        if isinstance(outcome, PartResult):
            if self._journal:
                self._journal.record(number, outcome)
            self._waiting.extend(reversed(self._ledger.close(number, outcome)))
        elif not is_stopping:
            self._retry(number, outcome)

    def _retry(self, number: int, outcome: CancelledError | tuple[Any, ...] | None) -> None:
        error = outcome[1] if isinstance(outcome, tuple) else outcome
        if isinstance(error, ClusterError):
            raise error
        if isinstance(error, CancelledError):
            raise ClusterError("the scheduler is lost, or has cancelled a part") from error
        if error is not None and not isinstance(error, KilledWorker):
            raise ClusterError(f"the cluster could not run a part: {error!r}") from error
        self._attempts[number] += 1
        if self._attempts[number] >= _MAX_ATTEMPTS:
            part = self._ledger.open[number]
            raise ClusterError(f"the solver was killed {_MAX_ATTEMPTS} times on the part {part}")
        self._waiting.append(number)


def count_threads(client: Client) -> int:
    """The number of parts that the cluster can solve at once."""
    if client.status != "running":
        raise ClusterError("the connection to the scheduler is lost")
    return int(sum(client.nthreads().values()))
