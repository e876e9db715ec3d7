"""Times the building of models of a million terms, in ozspace and in OR-Tools if it is there."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from time import perf_counter
from types import ModuleType

TERMS = 1_000_000


def rows_by_sum(cp_model: ModuleType) -> None:
    model = cp_model.CpModel()
    xs = [model.new_bool_var(f"x{i}") for i in range(1000)]
    for row in range(TERMS // len(xs)):
        model.add(sum((2 + (row + i) % 9) * x for i, x in enumerate(xs)) <= 99)


def rows_by_weighted_sum(cp_model: ModuleType) -> None:
    model = cp_model.CpModel()
    xs = [model.new_bool_var(f"x{i}") for i in range(1000)]
    weights = [2 + i % 9 for i in range(len(xs))]
    for row in range(TERMS // len(xs)):
        model.add(cp_model.LinearExpr.weighted_sum(xs, weights) <= row)


def one_objective(cp_model: ModuleType) -> None:
    model = cp_model.CpModel()
    model.minimize(sum((2 + i % 9) * model.new_bool_var(f"x{i}") for i in range(TERMS)))


def enforced_pairs(cp_model: ModuleType) -> None:
    model = cp_model.CpModel()
    xs = [model.new_int_var(0, 99, f"x{i}") for i in range(1000)]
    flag = model.new_bool_var("flag")
    for i in range(TERMS // 2):
        model.add(xs[i % 1000] + 3 <= xs[i % 997]).only_enforce_if(~flag)


def clauses(cp_model: ModuleType) -> None:
    model = cp_model.CpModel()
    xs = [model.new_bool_var(f"x{i}") for i in range(1000)]
    for i in range(TERMS // 4):
        model.add_bool_or([xs[i % 1000], ~xs[i % 997], xs[i % 991], ~xs[i % 983]])


def seconds(build: Callable[[ModuleType], None], module: ModuleType) -> float:
    start = perf_counter()
    build(module)
    return perf_counter() - start


def main() -> None:
    names = {"ozspace": "ozspace.cp_model", "ortools": "ortools.sat.python.cp_model"}
    modules = {
        package: import_module(name) for package, name in names.items() if find_spec(package)
    }
    print(f"{'':24}", *(f"{package:>9}" for package in modules))
    for build in (rows_by_sum, rows_by_weighted_sum, one_objective, enforced_pairs, clauses):
        times = (min(seconds(build, module) for _ in range(2)) for module in modules.values())
        print(f"{build.__name__:24}", *(f"{time:8.2f}s" for time in times))


if __name__ == "__main__":
    main()
