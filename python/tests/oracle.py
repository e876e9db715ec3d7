"""The answers of OR-Tools.

In a few corners CP-SAT repeats solutions, disagrees with itself or aborts. So it runs in a process
of its own, and is asked both without and with presolve.
"""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from multiprocessing import get_context

from ortools.sat.python import cp_model

from random_models import Draw, Values, drawn, listed


def plain(presolves: bool, seed: str, kinds: list[str]) -> tuple[str, list[Values]]:
    status, found = listed(drawn(cp_model, seed, kinds), presolves)
    return status, sorted(set(found))


def enforced(presolves: bool, seed: str, kind: str) -> list[Values]:
    """CP-SAT loses solutions of enforced divisions and maxima, so it gets the two cases apart."""
    on, off = Draw(cp_model, seed), Draw(cp_model, seed)
    on.add(kind)
    on.model.add_bool_and(on.guards())
    unwanted, guards = off.add(kind).proto, off.guards()
    unwanted.copy_from(type(unwanted)())
    off.model.add(sum(guards) < len(guards))
    return sorted({*listed(on, presolves)[1], *listed(off, presolves)[1]})


class CpSat:
    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._process = ProcessPoolExecutor(1, get_context("spawn"))

    def confirms(self, answer: object, question: Callable[..., object], *arguments: object) -> bool:
        for presolves in (False, True):
            try:
                if self._process.submit(question, presolves, *arguments).result() == answer:
                    return True
            except BrokenExecutor:
                self._start()
        return False

    def close(self) -> None:
        self._process.shutdown()
