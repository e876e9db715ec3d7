"""One portfolio of a run: a solver process that lives on a worker from task to task."""

import contextlib
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from . import solver
from .solver import SOLUTION_END

_LEAST_WAIT = 0.05
"""The seconds for which finds gather, since each report costs a round trip."""


@dataclass
class Finds:
    """What a member has found since its last report."""

    solution: str | None = None
    """The best, as printed, without the dashes."""
    objective: int | None = None
    letter: str | None = None
    """That solution as the other members read it."""
    bound: int | None = None
    is_proof: bool = False
    """Whether there is no better solution than the best that any member has reported."""
    statistics: dict[str, float] = field(default_factory=dict)
    """Only in its last report."""


@dataclass(frozen=True)
class Report:
    finds: Finds
    has_ended: bool
    has_refused: bool
    """Whether the model is not one for a portfolio."""


class Member:
    def __init__(self, model: Path, number: int, flags: list[str]) -> None:
        own = [f"--member={number}", f"--random-seed={number}", "-a", "-s"]
        self._errors = tempfile.TemporaryFile(dir=model.parent)  # noqa: SIM115
        self._process = solver.start([*own, *flags, str(model)], self._errors)
        self._changed = threading.Condition()
        self._finds = Finds()
        self._has_ended = self._has_refused = False
        threading.Thread(target=self._read, daemon=True).start()

    def exchange(self, letters: list[str], wait: float) -> Report:
        """Passes on the others' finds, and waits this long at most for a solution of its own."""
        assert self._process.stdin
        # A closed pipe means that the solver is ending, which the report will say.
        with contextlib.suppress(BrokenPipeError, ValueError):
            self._process.stdin.write("".join(f"{letter}\n" for letter in letters).encode())
            self._process.stdin.flush()
        started = time.monotonic()
        with self._changed:
            self._changed.wait_for(lambda: self._has_ended, _LEAST_WAIT)
            left = started + wait - time.monotonic()
            self._changed.wait_for(lambda: self._has_ended or self._finds.solution, left)
            finds, self._finds = self._finds, Finds()
            report = Report(finds, self._has_ended, self._has_refused)
        if report.has_ended:
            with self._errors:
                if (code := self._process.returncode) > 0:
                    self._errors.seek(0)
                    raise solver.failure(self._errors.read().decode(errors="replace"), code)
        return report

    def stop(self, wait: float = 0) -> None:
        assert self._process.stdin
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(wait)

    def _read(self) -> None:
        assert self._process.stdout
        letter, lines = "", list[str]()
        for line in (raw.decode(errors="replace") for raw in self._process.stdout):
            with self._changed:
                finds = self._finds
                if line.startswith("% solution "):
                    letter, lines = line[2:].strip(), []
                elif line.startswith("% bound "):
                    finds.bound = int(line.split()[2])
                elif line == "% refusal\n":
                    self._has_refused = True
                elif line == SOLUTION_END:
                    finds.solution, finds.letter = "".join(lines), letter
                    finds.objective = int(letter.split(maxsplit=2)[1])
                    self._changed.notify_all()
                elif line in ("==========\n", "=====UNSATISFIABLE=====\n"):
                    finds.is_proof = True
                else:
                    lines.append(line)
        self._process.stdout.close()
        self.stop()
        self._process.wait()
        with self._changed:
            self._finds.statistics = solver.counters(solver.read_statistics(lines))
            self._has_ended = True
            self._changed.notify_all()
