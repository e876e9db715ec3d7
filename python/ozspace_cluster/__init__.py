"""Runs the search of a FlatZinc model on a Dask cluster. Start with `solve`."""

from .ledger import Progress, Result
from .search import solve
from .solver import ClusterError, Goal

__all__ = ["ClusterError", "Goal", "Progress", "Result", "solve"]
