"""What runs inside the cluster: on each worker, and on the scheduler."""

import asyncio
import contextlib
import tempfile
import threading
import time
import zlib
from pathlib import Path
from typing import IO, Literal

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from . import solver
from .member import Member, Report
from .solver import Goal, PartResult

NoModel = Literal["no model"]
NO_MODEL: NoModel = "no model"
"""What a task returns if the model has not reached its worker yet, or is gone."""


class Workshop(WorkerPlugin):
    """One run's model and solver processes on a worker.

    Dask sends it to every worker, also to those that join later. Removing it stops the solvers.
    So does the death of the worker, since they are attached to it by their standard input.
    """

    def __init__(self, name: str, model: bytes) -> None:
        self.name, self.is_ready = name, False
        self._packed = zlib.compress(model, 1)

    def setup(self, worker: Worker) -> None:
        self._lock = threading.Lock()
        self._lifelines: set[IO[bytes]] = set()
        self._members: dict[int, Member] = {}
        self._is_open = True
        self._model = Path(worker.local_directory, f"{self.name}.fzn").absolute()
        self._model.write_bytes(zlib.decompress(self._packed))
        self.is_ready = True

    def teardown(self, worker: Worker) -> None:
        with self._lock:
            self._is_open = False
            for lifeline in self._lifelines:
                lifeline.close()
        for member in list(self._members.values()):
            member.stop(wait=0.5)
        self._model.unlink(missing_ok=True)

    def exchange(
        self, number: int, flags: list[str], letters: list[str], wait: float
    ) -> Report | NoModel:
        with self._lock:
            if not self._is_open:
                return NO_MODEL
            if number not in self._members:
                self._members[number] = Member(self._model, number, flags)
        report = self._members[number].exchange(letters, wait)
        if report.has_ended:
            del self._members[number]
        return report

    def solve(self, part: str, goal: Goal, flags: list[str]) -> PartResult | None:
        arguments = ["--part=-", "--attached", "-s", *flags, str(self._model)]
        started = time.monotonic()
        with (
            tempfile.TemporaryFile(dir=self._model.parent) as errors,
            solver.start(arguments, errors) as process,
        ):
            assert process.stdin and process.stdout
            try:
                process.stdin.write(f"{part}\n".encode())
                process.stdin.flush()
            except BrokenPipeError:
                with contextlib.suppress(BrokenPipeError):
                    process.stdin.close()
            with self._lock:
                self._lifelines.add(process.stdin)
                if not self._is_open:
                    process.stdin.close()
            out, code = process.stdout.read(), process.wait()
            with self._lock:
                self._lifelines.remove(process.stdin)
            if code > 0 and self._is_open:
                errors.seek(0)
                raise solver.failure(errors.read().decode(errors="replace"), code)
        seconds = time.monotonic() - started
        return None if code else solver.read_result(out.decode(errors="replace"), goal, seconds)


def _workshop(run: str) -> Workshop | None:
    """Dask lists a plugin just before it sets it up."""
    workshop = get_worker().plugins.get(run)
    if isinstance(workshop, Workshop) and workshop.is_ready:
        return workshop
    time.sleep(0.02)
    return None


def solve_part(run: str, part: str, goal: Goal, flags: list[str]) -> PartResult | NoModel | None:
    """A Dask task. `None` means that nothing was done: the solver or the run was stopped."""
    workshop = _workshop(run)
    return workshop.solve(part, goal, flags) if workshop else NO_MODEL


def exchange(
    run: str, number: int, flags: list[str], letters: list[str], wait: float
) -> Report | NoModel:
    """A Dask task, which starts the member with this number unless it runs already."""
    workshop = _workshop(run)
    return workshop.exchange(number, flags, letters, wait) if workshop else NO_MODEL


class Janitor(SchedulerPlugin):
    """Removes a run's workshops if its client goes away without doing so."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                removal = scheduler.unregister_worker_plugin(None, self.name)
                self._removal = asyncio.ensure_future(removal)
