"""The `ozspace` program: finding it, calling `split`, and reading what a part prints."""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

Goal = Literal["one", "all", "count"]
"""What is wanted. With an objective, "one" and "all" both find the best solution."""

SOLUTION_END = "----------\n"
_REST = "% parts left: "
_STATISTIC = "%%%mzn-stat: "
_PART_FORMAT = "part1"
_OF_ONE_PROCESS = {
    *("solutions", "objective", "objectiveBound", "gap", "solutionWorkers", "boundWorkers")
}


class ClusterError(Exception):
    """The run cannot go on. The message is meant for the user."""


@dataclass(frozen=True)
class PartResult:
    """What one solver process found in a part, and what it left."""

    solutions: str
    """As printed, each closed by `SOLUTION_END`."""
    count: str
    """In decimal, since JSON and Python refuse very long integers."""
    objective: int | None
    rest: list[str]
    statistics: dict[str, float]
    seconds: float
    """From the start of the process to its end."""


def executable() -> str:
    """`$OZSPACE`, or the program installed with this package, or the one on the path."""
    if chosen := os.environ.get("OZSPACE"):
        found = shutil.which(chosen)
    else:
        found = shutil.which("ozspace", path=sysconfig.get_path("scripts"))
        found = found or shutil.which("ozspace")
    if found is None:
        raise ClusterError(f"cannot find the program {chosen or 'ozspace'}")
    return found


def start(arguments: list[str], errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    """A solver on a worker, with pipes to and from it."""
    pipe = subprocess.PIPE
    # A terminal's Ctrl-C is for the client, which then stops all solvers in order.
    return subprocess.Popen(
        [executable(), *arguments], stdin=pipe, stdout=pipe, stderr=errors, start_new_session=True
    )


def failure(stderr: str, code: int) -> ClusterError:
    """The solver's own message, without the warnings before it."""
    _, marker, message = ("\n" + stderr).partition("\nerror: ")
    return ClusterError((message if marker else f"ozspace ended with {code}: {stderr}").strip())


def split(model: Path, goal: Goal, parts: int, must_stop: Callable[[], bool]) -> list[str] | None:
    """Parts that cover the search, or `None` if it had to stop first."""
    flags = {"one": ["--first"], "all": [], "count": ["--count"]}[goal]
    command = [executable(), "split", f"--parts={parts}", *flags, "--", str(model)]
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            while not must_stop():
                try:
                    out, warnings = process.communicate(timeout=0.02)
                except subprocess.TimeoutExpired:
                    continue
                if process.returncode == 0:
                    sys.stderr.write(warnings)
                    return out.split()
                # Ctrl-C in a terminal reaches the solver too.
                if not must_stop():
                    raise failure(warnings, process.returncode)
        finally:
            process.kill()
    return None


def objective_sign(part: str) -> int:
    """1 if the part's search minimises, -1 if it maximises, and otherwise 0."""
    version, goal, *_ = [*part.split(":"), ""]
    if version != _PART_FORMAT:
        raise ClusterError(f"expected parts of the format {_PART_FORMAT}, found {version[:20]!r}")
    return {"min": 1, "max": -1}.get(goal, 0)


def read_statistics(lines: list[str]) -> dict[str, str]:
    found = (line.removeprefix(_STATISTIC) for line in lines if line.startswith(_STATISTIC))
    return {name: value.strip() for name, _, value in (line.partition("=") for line in found)}


def counters(statistics: dict[str, str]) -> dict[str, float]:
    """Those statistics that mean something for many processes together."""
    kept = ((name, value) for name, value in statistics.items() if name not in _OF_ONE_PROCESS)
    return {name: float(value) if "." in value else int(value) for name, value in kept}


def read_result(out: str, goal: Goal, seconds: float) -> PartResult | None:
    """`None` if the solver was stopped before it could say what is left."""
    found, marker, tail = out.rpartition(_REST)
    if not marker or not tail.endswith("%%%mzn-stat-end\n"):
        return None
    number, *lines = tail.splitlines(keepends=True)
    rest, lines = lines[: int(number)], lines[int(number) :]
    statistics = read_statistics(lines)
    count, objective = statistics["solutions"], statistics.get("objective")
    if goal == "count":
        count, found = found.split()[-2], ""
    # The best solution comes after the rest.
    found += "".join(line for line in lines if not line.startswith(("%", "=====")))
    return PartResult(
        solutions=found,
        count=count,
        objective=None if objective is None else int(objective),
        rest=[line.removeprefix("% ").strip() for line in rest],
        statistics=counters(statistics),
        seconds=seconds,
    )
