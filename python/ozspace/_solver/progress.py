"""What a search tells while it runs: a log, and a live line."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

from .._native import VERSION
from .parameters import SatParameters

#: Seconds before the live line appears, and between two drawings of it.
_DELAY, _PERIOD = 0.2, 0.1


def describe(best: float | None, bound: float | None) -> list[str]:
    parts = [
        f"{word} {value:.12g}"
        for word, value in (("best", best), ("bound", bound))
        if value is not None
    ]
    if best is not None and bound is not None:
        # Rounded up, so that only a proof shows as none.
        gap = math.ceil(1e4 * abs(best - bound) / max(1, abs(best))) / 100
        parts.append(f"gap {gap:.2f}%")
    return parts


class Log:
    """The lines of `log_search_progress`, wherever the parameters send them."""

    def __init__(self, parameters: SatParameters, callback: Callable[[str], object] | None) -> None:
        self.kept: list[str] = []
        self._parameters = str(parameters).replace("\n", " ")
        self._prefix = parameters.log_prefix
        self._readers: list[Callable[[str], object]] = [callback] if callback else []
        if parameters.log_to_stdout:
            self._readers.append(lambda line: print(line, flush=True))
        if parameters.log_to_response:
            self._readers.append(self.kept.append)

    def begin(self, summary: str) -> None:
        self.write(f"ozspace {VERSION}\nParameters: {self._parameters}\n{summary}")

    def write(self, text: str) -> None:
        for line in text.splitlines():
            for reader in self._readers:
                reader(self._prefix + line)


class LiveLine:
    """One line on standard error that is drawn over, in a terminal or in a notebook."""

    def __init__(self) -> None:
        self._due = _DELAY
        self._width = 0

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due

    def draw(self, seconds: float, parts: list[str]) -> None:
        self._due = seconds + _PERIOD
        self._write(" | ".join([f"{seconds:.1f} s", *parts]))

    def erase(self) -> None:
        """Makes way for what a callback prints."""
        if self._width:
            self._write("", end="\r")

    def finish(self, seconds: float, parts: list[str]) -> None:
        """Leaves the last state on the screen."""
        self.draw(seconds, parts)
        print(file=sys.stderr, flush=True)

    def _write(self, text: str, end: str = "") -> None:
        print(f"\r{text:{self._width or 1}}", end=end, file=sys.stderr, flush=True)
        self._width = len(text)
