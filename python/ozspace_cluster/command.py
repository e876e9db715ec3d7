"""The command `ozspace-cluster`."""

import argparse
import contextlib
import logging
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from .ledger import Progress, Result
from .search import solve
from .solver import SOLUTION_END, ClusterError, Goal

if TYPE_CHECKING:
    from distributed import Client

_LOOPBACK = "127.0.0.1"


def _between(least: int, most: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not in {least}..{most}")
        return int(text)

    return integer


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="ozspace-cluster", description="Search a FlatZinc model on a Dask cluster."
    )
    add, span = parser.add_argument, _between(0, 2**53)
    add("model", metavar="MODEL.fzn")
    add("-a", "--all-solutions", action="store_true", help="every solution, or every improvement")
    add("--count", action="store_true", help="the number of solutions, ignoring any objective")
    add(
        "-t",
        "--time-limit",
        metavar="MS",
        type=span,
        help="stop after MS milliseconds; 0 for never",
    )
    add("-s", "--statistics", action="store_true", help="print statistics")
    add("-f", "--free-search", action="store_true", help="may depart from the model's search")
    add("--learning", choices=["auto", "on", "off"], default="auto", help="learn from failures")
    add("--journal", metavar="FILE", help="record finished parts here, and resume from them")
    add("--progress", action="store_true", help="show progress even without a terminal")
    add("--parts", metavar="N", type=_between(1, 2**20), help="begin with N parts")
    add("--slice", metavar="MS", type=span, help="a part hands back its rest after MS milliseconds")
    add("--scheduler", metavar="ADDRESS", help="use this Dask scheduler, not a local cluster")
    add("--workers", metavar="N", type=_between(1, 1024), help="local workers; default: all cores")
    add("--dashboard", metavar="PORT", type=_between(1, 65535), help="the local cluster's port")
    arguments = parser.parse_args()
    if arguments.scheduler and (arguments.workers or arguments.dashboard):
        parser.error("--workers and --dashboard are for a local cluster; leave out --scheduler")
    return arguments


@contextlib.contextmanager
def _connect(arguments: argparse.Namespace) -> Iterator["Client"]:
    import dask.config
    from dask.system import CPU_COUNT
    from distributed import Client, LocalCluster

    # What goes wrong reaches the user as one error, without Dask's tracebacks.
    logging.disable()
    with contextlib.ExitStack() as stack:
        cluster = arguments.scheduler
        if not cluster:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="ozspace-"))
            settings = {
                "temporary-directory": folder,
                "distributed.worker.profile.enabled": False,
                "distributed.admin.tick.interval": "500ms",
            }
            stack.enter_context(dask.config.set(settings))
            # The solvers are processes already, so the workers that wait for them need not be.
            local = LocalCluster(
                n_workers=arguments.workers or CPU_COUNT,
                threads_per_worker=1,
                processes=False,
                protocol="tcp",
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:{arguments.dashboard or 0}",
                scheduler_kwargs={"dashboard": bool(arguments.dashboard)},
                memory_limit=None,
            )
            cluster = stack.enter_context(local)
        try:
            client = Client(cluster, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(f"cannot reach the scheduler {cluster}: {error}") from error
        yield stack.enter_context(client)


class _Display:
    """Solutions on standard output, and a line of progress on standard error."""

    def __init__(self, always_shows_progress: bool) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._shows_progress = always_shows_progress or self._is_terminal
        self._is_drawn = False
        self._next = 0.0

    def solution(self, text: str) -> None:
        self.erase()
        sys.stdout.write(text + SOLUTION_END)

    def progress(self, progress: Progress) -> None:
        sys.stdout.flush()
        if not self._shows_progress or time.monotonic() < self._next:
            return
        self._next = time.monotonic() + (0.2 if self._is_terminal else 5)
        found = f"{Decimal(progress.count):.15g} solutions"
        if progress.objective is not None:
            found = f"objective {progress.objective}"
        if progress.bound is not None:
            found += f", bound {progress.bound}"
        where = f"{progress.threads} threads" if progress.threads else "waiting for workers"
        line = f"% {progress.closed_parts} parts done, {progress.open_parts} open, {found}, {where}"
        self.erase()
        print(line, end="" if self._is_terminal else "\n", file=sys.stderr, flush=True)
        self._is_drawn = self._is_terminal

    def erase(self) -> None:
        if self._is_drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_drawn = False


def _print_ending(result: Result, arguments: argparse.Namespace) -> None:
    if arguments.count:
        bound, plural = "" if result.is_complete else "at least ", "s" * (result.count != 1)
        print(f"% {bound}{Decimal(result.count)} solution{plural}")
    if result.is_complete:
        print("==========" if result.count else "=====UNSATISFIABLE=====")
    elif not result.count:
        print("=====UNKNOWN=====")
    if arguments.statistics and result.statistics:
        for name, value in result.statistics.items():
            print(f"%%%mzn-stat: {name}={f'{value:.6f}' if isinstance(value, float) else value}")
        print("%%%mzn-stat-end")
    sys.stdout.flush()


def _run(arguments: argparse.Namespace) -> None:
    started, stop = time.monotonic(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    goal: Goal = "count" if arguments.count else "all" if arguments.all_solutions else "one"
    display, limit = _Display(arguments.progress), arguments.time_limit
    with _connect(arguments) as client:
        try:
            result = solve(
                client,
                arguments.model,
                goal,
                time_limit=limit / 1000 - (time.monotonic() - started) if limit else None,
                journal=arguments.journal,
                parts=arguments.parts,
                time_slice=None if arguments.slice is None else arguments.slice / 1000,
                free_search=arguments.free_search,
                learning=arguments.learning,
                on_solution=display.solution,
                on_progress=display.progress,
                stop=stop,
            )
        finally:
            display.erase()
        _print_ending(result, arguments)


def main() -> int:
    """Runs the command, and returns its exit code."""
    try:
        _run(_parse_arguments())
    except BrokenPipeError:
        # The reader has all that it wants. Python would try to flush again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except ModuleNotFoundError as error:
        print(f'error: {error}; install with `pip install ".[cluster]"`', file=sys.stderr)
        return 1
    except (ClusterError, OSError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        print(f"error: {cause}", file=sys.stderr)
        return 1
    return 0
