"""What runs inside the cluster: on each worker, and on the scheduler."""

import asyncio
import contextlib
import subprocess
import tempfile
import threading
import time
import zlib
from pathlib import Path
from typing import IO

from distributed import Scheduler, SchedulerPlugin, Worker, WorkerPlugin, get_worker

from . import solver
from .solver import Goal, PartResult


class Workshop(WorkerPlugin):
    """One run's model and solver processes on a worker.

    Dask sends it to every worker, also to those that join later. Removing it stops the solvers.
    So does the death of the worker, since they are attached to it by their standard input.
    """

    def __init__(self, name: str, model: bytes) -> None:
        self.name = name
        self._packed = zlib.compress(model, 1)

    def setup(self, worker: Worker) -> None:
        self._lock = threading.Lock()
        self._lifelines: set[IO[bytes]] = set()
        self._is_open = True
        self._model = Path(worker.local_directory, f"{self.name}.fzn").absolute()
        self._model.write_bytes(zlib.decompress(self._packed))

    def teardown(self, worker: Worker) -> None:
        with self._lock:
            self._is_open = False
            for lifeline in self._lifelines:
                lifeline.close()
        self._model.unlink(missing_ok=True)

    def solve(self, part: str, goal: Goal, flags: list[str]) -> PartResult | None:
        command = [solver.executable(), "--part=-", "--attached", "-s", *flags, str(self._model)]
        started = time.monotonic()
        with (
            tempfile.TemporaryFile(dir=self._model.parent) as errors,
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                # A terminal's Ctrl-C is for the client, which then stops all parts in order.
                start_new_session=True,
            ) as process,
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


def solve_part(run: str, part: str, goal: Goal, flags: list[str]) -> PartResult | None:
    """The Dask task. `None` means that nothing was done: the solver or the run was stopped."""
    workshop = get_worker().plugins.get(run)
    return workshop.solve(part, goal, flags) if isinstance(workshop, Workshop) else None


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
