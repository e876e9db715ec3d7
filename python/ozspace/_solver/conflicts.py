"""Why a model has no solution."""

from __future__ import annotations

from typing import NamedTuple

from .._model import CpModel
from .._native import Search
from .run import Run


class Cause(NamedTuple):
    """A constraint, an interval or an assumption that takes part in a conflict."""

    #: Its name, which may be empty. That of an assumption is its literal's.
    name: str
    #: Such as "linear", "no_overlap", "interval" or "assumption".
    kind: str
    #: Where it was added.
    file: str
    line: int

    def __str__(self) -> str:
        place = f"{self.kind} at {self.file}:{self.line}"
        return f"{self.name} ({place})" if self.name else place


def cause_at(model: CpModel, place: int) -> Cause:
    """The assumptions count on from the constraints."""
    if place < model._store.constraint_count():
        return Cause(model._names.get(place, ""), *model._origin_of(place))
    place -= model._store.constraint_count()
    index = model._store.assumptions()[place]
    literal = model._store.variable(index) if index >= 0 else ~model._store.variable(~index)
    return Cause(str(literal), *model._assumption_origins[place])


def core_of(run: Run) -> list[int]:
    """The indices of assumptions that are enough to make the model of a run infeasible."""
    assert run.search is not None
    store = run.search.store()
    assumptions = store.assumptions()
    if not assumptions:
        return []
    # Leaving assumptions out can make a model much harder, and any core is right.
    seconds = min(run.settings.seconds, 1 + 20 * run.response.wall_time)
    settings = run.settings._replace(seconds=seconds, reports=False)
    search = Search(store, "core", settings, False, None)
    try:
        while (ending := search.ending()) is None:
            search.advance()
    finally:
        search.stop()
    if ending["conflict"] is not None:
        first = store.constraint_count()
        assumptions = [assumptions[place - first] for place in ending["conflict"]]
    return list(dict.fromkeys(assumptions))
