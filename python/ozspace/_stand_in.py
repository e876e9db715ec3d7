"""Answering imports of OR-Tools' CP-SAT with ozspace."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MAIN = "ortools.sat.python.cp_model"
#: Programs take a few of the same names from these: `Domain`, `SatParameters`, the statuses.
_OTHERS = (
    "ortools.sat.cp_model_pb2",
    "ortools.sat.python.cp_model_helper",
    "ortools.sat.sat_parameters_pb2",
    "ortools.util.python.sorted_interval_list",
)
_PACKAGES = ("ortools", "ortools.sat", "ortools.sat.python", "ortools.util", "ortools.util.python")


class _Modules:
    """Comes before all other finders."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name == _MAIN or name in _OTHERS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module("ozspace.cp_model")


class _Packages:
    """Comes last, so that the other solvers of an installed OR-Tools are still found."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, None, is_package=True) if name in _PACKAGES else None


def stand_in() -> None:
    """Has later imports of OR-Tools' `cp_model` give that of ozspace, in this process.

    Call it before importing a library that uses CP-SAT. OR-Tools need not be installed.
    """
    if any(isinstance(finder, _Modules) for finder in sys.meta_path):
        return
    loaded = sys.modules.get(_MAIN)
    if loaded is not None and loaded.__name__ == _MAIN:
        raise RuntimeError(f"{_MAIN} is already imported: call ozspace.stand_in() before that")
    sys.meta_path.insert(0, _Modules())
    sys.meta_path.append(_Packages())
