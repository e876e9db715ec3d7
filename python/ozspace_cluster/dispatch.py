"""Keeps the cluster supplied with tasks, and brings their results to the ledger."""

import contextlib
import queue
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from itertools import count

from distributed import Client, KilledWorker, as_completed

from .journal import Journal
from .ledger import Ledger, Progress
from .member import Report
from .pacing import exchange_wait, pace
from .presence import Presence
from .remote import NO_MODEL, exchange, solve_part
from .solver import ClusterError, PartResult
from .team import Seat, Team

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
        has_team: bool,
    ) -> None:
        self._client, self._ledger, self._journal = client, ledger, journal
        self._flags, self._time_slice = list(flags), time_slice
        self._presence = Presence(client)
        self._team = Team(ledger) if has_team else None
        self._started = time.monotonic()
        # A stack, so that the run goes through the tree from left to right.
        self._waiting = sorted(ledger.open, reverse=True)
        # By future: the number of its part, or the seat that it exchanges finds with.
        self._running: dict[object, int | Seat] = {}
        self._finished = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self._attempts: Counter[int | Seat] = Counter()
        self._task_numbers = count()
        self._threads = 0

    def run(
        self, model: bytes, must_stop: Callable[[], bool], report: Callable[[Progress], None]
    ) -> None:
        """Returns when the search is over or must stop, with no solver left on a live worker."""
        ledger, next_census, deadline = self._ledger, 0.0, None
        try:
            self._presence.arrive(model)
            while ledger.open and not ledger.is_satisfied and not must_stop():
                self._presence.check()
                if time.monotonic() >= next_census:
                    self._take_census()
                    next_census = time.monotonic() + 1
                self._submit()
                self._collect(is_stopping=False)
                report(ledger.progress(self._threads))
            self._presence.leave()
            deadline = time.monotonic() + _GRACE
            while self._running and self._threads and time.monotonic() < deadline:
                self._collect(is_stopping=True)
        finally:
            self._presence.leave(deadline or time.monotonic() + _GRACE)
            self._finished.clear()
            self._cancel(list(self._running))

    def _cancel(self, futures: list[object]) -> None:
        for future in futures:
            del self._running[future]
        if futures and self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.cancel(futures)

    def _take_census(self) -> None:
        threads = threads_by_worker(self._client)
        self._threads = sum(threads.values())
        self._presence.claim(time.monotonic() - self._started)
        lost = self._team.arrange(threads) if self._team else []
        self._cancel([future for future, task in self._running.items() if task in lost])

    def _submit(self) -> None:
        if self._team:
            self._start_exchanges(self._team)
        # A second task for each thread hides the round trip, but would miss the newest bound.
        window = self._threads if self._team else max(self._threads, 1)
        window *= 1 if self._ledger.sign else 2
        while self._waiting and len(self._running) < window:
            number = self._waiting.pop()
            part = self._ledger.open[number]
            self._start(number, solve_part, part, self._ledger.goal, self._part_flags())

    def _start_exchanges(self, team: Team) -> None:
        wait, busy = exchange_wait(time.monotonic() - self._started), set(self._running.values())
        for seat in team.seats:
            if seat not in busy:
                self._start(seat, exchange, seat.number, self._flags, team.letters_to(seat), wait)

    def _start(self, task: int | Seat, function: Callable[..., object], *arguments: object) -> None:
        name, workers = self._presence.name, [task.worker] if isinstance(task, Seat) else None
        key = (name, next(self._task_numbers))
        future = self._client.submit(function, name, *arguments, key=key, workers=workers)
        self._running[future] = task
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
        task = self._running.pop(future, None)
        if isinstance(task, Seat):
            self._hear(task, outcome, is_stopping)
        elif task is None or task not in self._ledger.open:
            pass  # Its seat is lost, or a member has closed all parts.
        elif isinstance(outcome, PartResult):
            if self._journal:
                self._journal.record(task, outcome)
            self._waiting.extend(reversed(self._ledger.close(task, outcome)))
        elif not is_stopping:
            self._count_failure(task, outcome)
            self._waiting.append(task)

    def _hear(self, seat: Seat, outcome: object, is_stopping: bool) -> None:
        if isinstance(outcome, Report):
            if outcome.has_refused:
                self._team = None
                return
            if self._ledger.take(outcome.finds) and self._journal:
                self._journal.record_finds(outcome.finds)
            if outcome.finds.objective is not None:
                seat.objective = outcome.finds.objective
            if not outcome.has_ended or not self._ledger.open:
                return
        # The next task starts a new solver, which knows nothing.
        seat.objective = seat.bound = None
        if not is_stopping:
            self._count_failure(seat, outcome)

    def _count_failure(self, task: int | Seat, outcome: object) -> None:
        """Raises an error unless the task is worth trying again."""
        error = outcome[1] if isinstance(outcome, tuple) else outcome
        if isinstance(error, ClusterError):
            raise error
        if isinstance(error, CancelledError):
            raise ClusterError("the scheduler is lost, or has cancelled a part") from error
        if isinstance(error, BaseException) and not isinstance(error, KilledWorker):
            raise ClusterError(f"the cluster could not run a part: {error!r}") from error
        self._attempts[task] += outcome != NO_MODEL
        if self._attempts[task] >= _MAX_ATTEMPTS:
            what = "" if isinstance(task, Seat) else f" on the part {self._ledger.open[task]}"
            raise ClusterError(f"the solver was killed {_MAX_ATTEMPTS} times{what}")


def threads_by_worker(client: Client) -> dict[str, int]:
    """The number of solvers that each worker can run at once."""
    if client.status != "running":
        raise ClusterError("the connection to the scheduler is lost")
    return dict(client.nthreads())
