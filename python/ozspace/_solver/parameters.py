"""The parameters of a solver."""

from __future__ import annotations

import math
import sys
from functools import cache
from operator import index
from typing import Any, NamedTuple

from .._enums import Named, SearchBranching
from .parameter_table import CHOICES, LISTS, SCALARS

#: The nodes that count as one unit of deterministic time.
NODES_PER_UNIT = 100_000
_ENTRY = r"""[\s,;]*(?:#.*|(\w+)\s*:\s*("[^"]*"|'[^']*'|[^\s,;#]+)|$)"""


@cache
def _enum(name: str) -> type[Named]:
    if name == SearchBranching.__name__:
        return SearchBranching
    members = (member.split("=") for member in CHOICES[name].split())
    functional: Any = Named
    enum: type[Named] = functional(name, {member: int(value) for member, value in members})
    return enum


def _literal(text: str) -> object:
    """The value that a word of the text format stands for."""
    if text[0] in "\"'":
        return text[1:-1]
    for read in (int, float):
        try:
            return read(text)
        except ValueError:
            pass
    return {"true": True, "false": False}.get(text.lower(), text)


_DEFAULTS = dict(entry.split("=") for entry in SCALARS.split())


@cache
def _default(name: str) -> object:
    enum, _, member = _DEFAULTS[name].partition(":")
    return _enum(enum)[member] if member else _literal(enum)


def _converted(name: str, value: Any) -> object:  # noqa: ANN401
    """The value in the type of the parameter."""
    kind = type(_default(name))
    try:
        if issubclass(kind, Named):
            if isinstance(value, str):
                return kind[value]
            # Earlier releases had more choices, which tuners still try.
            return kind(value) if value in list(kind) else index(value)
        if isinstance(value, str) != (kind is str) or value is None:
            raise TypeError
        return index(value) if kind is int else kind(value)  # type: ignore[call-arg]
    except (KeyError, TypeError, ValueError):
        raise TypeError(f"the parameter {name} takes {kind.__name__}, not {value!r}") from None


def _unknown(name: str) -> AttributeError:
    from difflib import get_close_matches

    advice = [
        f"; did you mean {near}?" for near in get_close_matches(name, [*_DEFAULTS, *LISTS], 1)
    ]
    return AttributeError(f"there is no parameter {name}{''.join(advice)}")


class _Choices(type):
    """Finds the enumerations of the parameters, and their members, on the class."""

    def __getattr__(cls, name: str) -> Any:  # noqa: ANN401
        enums = {enum: _enum(enum) for enum in (SearchBranching.__name__, *CHOICES)}
        for scope in (enums, *(enum.__members__ for enum in enums.values())):
            if name in scope:
                return scope[name]
        raise AttributeError(f"SatParameters has no attribute {name}")


class SatParameters(metaclass=_Choices):
    """All parameters of CP-SAT, as attributes. Those that only tune it do nothing here."""

    max_time_in_seconds: float
    max_deterministic_time: float
    max_number_of_conflicts: int
    max_memory_in_mb: int
    relative_gap_limit: float
    absolute_gap_limit: float
    stop_after_first_solution: bool
    enumerate_all_solutions: bool
    num_workers: int
    num_search_workers: int
    interleave_search: bool
    random_seed: int
    search_branching: SearchBranching
    fix_variables_to_their_hinted_value: bool
    catch_sigint_signal: bool
    log_search_progress: bool
    log_to_stdout: bool
    log_to_response: bool
    log_prefix: str

    def __init__(self, **values: object) -> None:
        for name, value in values.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        if name in _DEFAULTS:
            return _default(name)
        if name in LISTS:
            return vars(self).setdefault(name, [])
        field = name.removeprefix("clear_")
        if field in _DEFAULTS or field in LISTS:
            return lambda: vars(self).pop(field, None)
        if name[:1].isupper():
            return getattr(SatParameters, name)
        raise AttributeError(name) if name.startswith("_") else _unknown(name)

    def __setattr__(self, name: str, value: Any) -> None:  # noqa: ANN401
        if name not in _DEFAULTS and name not in LISTS:
            raise _unknown(name)
        vars(self)[name] = list(value) if name in LISTS else _converted(name, value)

    def __dir__(self) -> list[str]:
        return [*dir(SatParameters), *_DEFAULTS, *LISTS]

    def merge_from(self, other: SatParameters) -> None:
        """Takes the parameters that are set in `other`."""
        for name, value in list(vars(other).items()):
            setattr(self, name, getattr(self, name) + value if name in LISTS else value)

    def copy_from(self, other: SatParameters) -> None:
        """Takes all parameters from `other`."""
        copy = SatParameters(**vars(other))
        vars(self).clear()
        self.merge_from(copy)

    def merge_text_format(self, text: str) -> bool:
        """Takes the parameters of a text such as `num_workers: 4, log_search_progress: true`."""
        import re

        place, entry = 0, re.compile(_ENTRY)
        while place < len(text):
            match = entry.match(text, place)
            if not match:
                raise ValueError(f"expected `name: value` at {text[place:].strip()[:40]!r}")
            place, name = match.end(), match[1]
            if name in LISTS:
                getattr(self, name).append(_literal(match[2]))
            elif name:
                setattr(self, name, _literal(match[2]))
        return True

    def parse_text_format(self, text: str) -> bool:
        """`merge_text_format`, with all other parameters back at their defaults."""
        vars(self).clear()
        return self.merge_text_format(text)

    def __str__(self) -> str:
        def word(value: object) -> str:
            if isinstance(value, Named):
                return value.name
            return f'"{value}"' if isinstance(value, str) else str(value).lower()

        lists = {name: value if name in LISTS else [value] for name, value in vars(self).items()}
        return "\n".join(f"{name}: {word(value)}" for name in lists for value in lists[name])

    CopyFrom = copy_from
    MergeFrom = merge_from


def fault_of(parameters: SatParameters) -> str:
    """What makes the parameters that take effect invalid, if anything does."""
    for name, value in vars(parameters).items():
        if name in _NATURAL and not value >= 0:
            return f"the parameter {name} must be at least 0, not {value}"
    return ""


_NATURAL = (
    "absolute_gap_limit",
    "max_deterministic_time",
    "max_memory_in_mb",
    "max_number_of_conflicts",
    "max_time_in_seconds",
    "num_search_workers",
    "num_workers",
    "relative_gap_limit",
)


class Settings(NamedTuple):
    """Valid parameters, as a search takes them."""

    seconds: float
    nodes: int | None
    solutions: int | None
    bytes: int
    relative_gap: float
    absolute_gap: float
    #: The most threads, or 0 for as many as there are processors.
    threads: int
    seed: int
    is_fixed: bool
    is_deterministic: bool
    fixes_hints: bool
    reports: bool = False

    @staticmethod
    def of(parameters: SatParameters, variables: int) -> Settings:
        is_fixed = parameters.search_branching == SearchBranching.FIXED_SEARCH
        workers = parameters.num_workers or parameters.num_search_workers
        # A tree has two nodes for each failure, and those on the way to a solution.
        nodes = min(
            2 * parameters.max_number_of_conflicts + variables + 1,
            parameters.max_deterministic_time * NODES_PER_UNIT,
        )
        return Settings(
            seconds=parameters.max_time_in_seconds,
            nodes=math.ceil(nodes) if nodes < 2**63 else None,
            solutions=1 if parameters.stop_after_first_solution else None,
            bytes=min(parameters.max_memory_in_mb << 20, sys.maxsize),
            relative_gap=parameters.relative_gap_limit,
            absolute_gap=vars(parameters).get("absolute_gap_limit", 0.0),
            threads=1 if is_fixed else workers,
            seed=parameters.random_seed % 2**64,
            is_fixed=is_fixed,
            is_deterministic=parameters.interleave_search,
            fixes_hints=parameters.fix_variables_to_their_hinted_value,
        )
