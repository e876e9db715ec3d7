"""A constraint solver that runs programs for OR-Tools' CP-SAT: `from ozspace import cp_model`."""

from ._native import VERSION as __version__
from ._stand_in import stand_in

__all__ = ["__version__", "stand_in"]
