"""The solver: its parameters, callbacks and ways to stop, and what CP-SAT lacks."""

import itertools
import math
import os
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

import pytest

from ozspace import cp_model
from ozspace.cp_model import CpModel, CpSolver, IntVar, SatParameters


class Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, react: Callable[["Listener"], object] = id) -> None:
        super().__init__()
        self.react = react
        self.objectives: list[float] = []

    def on_solution_callback(self) -> None:
        self.objectives.append(self.objective_value)
        self.react(self)


def solver_with(**parameters: object) -> CpSolver:
    solver = CpSolver()
    solver.parameters = SatParameters(**parameters)
    return solver


def digits(count: int) -> tuple[CpModel, list[IntVar]]:
    model = CpModel()
    return model, [model.new_int_var(0, 9, f"x{i}") for i in range(count)]


def ruler(marks: int = 14) -> tuple[CpModel, IntVar]:
    """The shortest Golomb ruler. With this many marks solutions come at once, and no proof."""
    model = CpModel()
    xs = [model.new_int_var(0, marks**3, f"x{i}") for i in range(marks)]
    for a, b in itertools.pairwise(xs):
        model.add(a < b)
    model.add_all_different(b - a for a, b in itertools.combinations(xs, 2))
    model.minimize(xs[-1] + 1000)
    model.add_decision_strategy(xs, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
    return model, xs[-1]


@pytest.mark.parametrize(
    "limit",
    [
        {"max_time_in_seconds": 2},
        {"max_deterministic_time": 0.01},
        {"max_number_of_conflicts": 500},
        {"stop_after_first_solution": True},
    ],
)
def test_a_limit_keeps_the_best_solution(limit: dict[str, object]) -> None:
    (model, length), solver, listener = ruler(), solver_with(**limit), Listener()
    assert solver.solve(model, listener) == cp_model.FEASIBLE
    assert listener.objectives == sorted(set(listener.objectives), reverse=True)
    assert listener.objectives[-1] == solver.objective_value == solver.value(length) + 1000
    assert 1000 < solver.best_objective_bound < solver.objective_value
    assert solver.num_branches > 0


def test_no_time_gives_no_solution() -> None:
    (model, length), solver = ruler(), solver_with(max_time_in_seconds=0)
    assert solver.solve(model) == cp_model.UNKNOWN
    assert solver.best_objective_bound in (-math.inf, 1013)
    with pytest.raises(RuntimeError, match="the status is UNKNOWN"):
        solver.value(length)
    for question in (solver.count, solver.explain):
        with pytest.raises(TimeoutError):
            question(model)


@pytest.mark.parametrize("gap", [{"relative_gap_limit": 0.6}, {"absolute_gap_limit": 1500}])
def test_a_gap_limit_counts_as_optimal(gap: dict[str, object]) -> None:
    solver = solver_with(**gap)
    assert solver.solve(ruler()[0]) == cp_model.OPTIMAL
    best, bound = solver.objective_value, solver.best_objective_bound
    assert 0 < best - bound <= max(0.6 * best, 1500)


def test_a_listing_that_time_cuts_short_is_not_complete() -> None:
    # The search itself is over long before the first callback.
    solver, listener = solver_with(max_time_in_seconds=1), Listener(lambda _: time.sleep(1))
    assert solver.SearchForAllSolutions(digits(2)[0], listener) == cp_model.FEASIBLE
    assert len(listener.objectives) == 1


def test_a_callback_makes_its_solution_the_last() -> None:
    (model, xs), solver = digits(8), CpSolver()
    listener = Listener(lambda own: own.stop_search() if len(own.objectives) == 3 else None)
    assert solver.SearchForAllSolutions(model, listener) == cp_model.FEASIBLE
    assert len(listener.objectives) == 3
    assert [solver.value(x) for x in xs] == [listener.value(x) for x in xs]
    listener = Listener(lambda _: solver.stop_search())
    assert solver.SolveWithSolutionCallback(ruler()[0], listener) == cp_model.FEASIBLE
    assert listener.objectives == [solver.objective_value]


@pytest.mark.parametrize("by_signal", [False, True])
def test_another_thread_or_ctrl_c_stops_it(by_signal: bool) -> None:
    solver = CpSolver()
    stop = (lambda: os.kill(os.getpid(), signal.SIGINT)) if by_signal else solver.stop_search
    timer = threading.Timer(0.2, stop)
    listener = Listener(lambda own: timer.start() if len(own.objectives) == 1 else None)
    assert solver.solve(ruler()[0], listener) == cp_model.FEASIBLE
    assert solver.objective_value <= listener.objectives[-1]
    assert solver.solve(ruler(4)[0]) == cp_model.OPTIMAL


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_a_callback_reaches_the_caller(error: type[BaseException]) -> None:
    def fail(_: object) -> None:
        raise error

    solver = solver_with(catch_sigint_signal=False)
    with pytest.raises(error):
        solver.solve(ruler()[0], Listener(fail))
    assert solver.status_name() == "FEASIBLE"


def test_a_callback_may_change_the_model_and_solve_it() -> None:
    (model, [x]), counts = digits(1), []

    def exclude(listener: Listener) -> None:
        model.add(x != listener.value(x))
        counts.append(CpSolver().count(model))

    assert CpSolver().SearchForAllSolutions(model, Listener(exclude)) == cp_model.OPTIMAL
    assert counts == list(range(9, -1, -1))


def test_fixed_search_follows_the_strategies() -> None:
    model, (x, y, z) = digits(3)
    model.add(x + y + z == 25)
    model.add_decision_strategy([y], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    solver = solver_with(search_branching=cp_model.FIXED_SEARCH)
    found = [(solution[y], solution[x]) for solution in solver.solutions(model)]
    assert found == [(9, 7), (9, 8), (9, 9), (8, 8), (8, 9), (7, 9)]
    solver.solve(model)
    assert (solver.value(y), solver.value(x)) == found[0]


def test_hints_come_first_and_can_be_fixed() -> None:
    model, (x, y) = digits(2)
    model.add(x != y)
    model.add_hint(x, 4)
    model.add_hint(y, 7)
    model.maximize(2 * x - y)
    listener, solver = Listener(), solver_with(fix_variables_to_their_hinted_value=True)
    assert CpSolver().solve(model, listener) == solver.solve(model) == cp_model.OPTIMAL
    assert (listener.objectives[0], listener.objectives[-1], solver.objective_value) == (1, 18, 1)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_repeats_a_run(workers: int) -> None:
    def objectives(seed: int) -> list[float]:
        listener = Listener()
        solver = solver_with(random_seed=seed, num_workers=workers, interleave_search=workers > 1)
        solver.solve(ruler(8)[0], listener)
        return listener.objectives

    runs = [objectives(seed) for seed in (0, 0, 1, 2, 3)]
    assert runs[0] == runs[1]
    assert any(run != runs[0] for run in runs)


def test_parameters_are_checked() -> None:
    solver = solver_with(linearization_level=2, initial_polarity=SatParameters.POLARITY_TRUE)
    solver.parameters.subsolvers.append("core")
    solver.parameters.merge_text_format("num_workers:1, search_branching: FIXED_SEARCH # why")
    solver.parameters.minimization_algorithm = 3
    copy = SatParameters()
    copy.parse_text_format(str(solver.parameters))
    assert vars(copy) == vars(solver.parameters)
    assert (copy.num_workers, copy.cp_model_presolve, copy.subsolvers) == (1, True, ["core"])
    with pytest.raises(AttributeError, match="did you mean max_time_in_seconds"):
        solver.parameters.max_time_in_second = 1
    with pytest.raises(TypeError, match="num_workers takes int"):
        solver_with(num_workers="8")
    solver.parameters.max_time_in_seconds = -1
    assert solver.solve(CpModel()) == cp_model.MODEL_INVALID
    assert "max_time_in_seconds" in solver.solution_info()


def test_progress_is_logged_and_shown(capsys: pytest.CaptureFixture[str]) -> None:
    solver = solver_with(log_search_progress=True, log_to_response=True)
    lines: list[str] = []
    bounds: list[float] = []
    solver.log_callback, solver.best_bound_callback = lines.append, bounds.append
    solver.show_progress = True
    solver.solve(ruler(6)[0])
    printed = capsys.readouterr()
    assert printed.out == solver.solve_log == "".join(f"{line}\n" for line in lines)
    assert "best 1017" in printed.out
    assert "status: OPTIMAL" in lines
    assert bounds == sorted(bounds)
    assert bounds[-1] == 1017
    assert printed.err.endswith("| best 1017 | bound 1017 | gap 0.00% | OPTIMAL\n")


def test_solutions_are_lazy_and_counts_are_exact() -> None:
    (model, xs), solver = digits(5000), CpSolver()
    first = list(itertools.islice(solver.solutions(model), 3))
    assert len({tuple(solution[x] for x in xs) for solution in first}) == 3
    model.add(xs[0] < xs[1])
    model.minimize(xs[0])
    assert solver.count(model) == 45 * 10**4998


def test_an_explanation_gives_names_and_places() -> None:
    model, (x, y, z) = digits(3)
    rush = model.new_bool_var("rush")
    model.add(x + 5 <= y).with_name("dry first")
    model.add(z != x)
    model.add(y <= 4).only_enforce_if(rush)
    assert CpSolver().explain(model) == []
    model.add_assumption(rush)
    causes = CpSolver().explain(model)
    assert [(cause.name, cause.kind) for cause in causes] == [
        *[("dry first", "linear"), ("", "linear"), ("rush", "assumption")]
    ]
    assert "y <= 4" in Path(causes[1].file).read_text().splitlines()[causes[1].line - 1]
    assert str(causes[1]) == f"linear at {__file__}:{causes[1].line}"


def test_the_explorer_shows_names(tmp_path: Path) -> None:
    model, length = ruler(5)
    length.name = "the length"
    solver = CpSolver()
    explorer = solver.explore(model)
    explorer.save(tmp_path / "page.html")
    assert solver.value(length) == 11
    assert "the length" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert explorer._repr_html_().startswith("<iframe")


def finders(model: CpModel) -> str:
    solver = solver_with(log_search_progress=True, log_to_response=True, log_to_stdout=False)
    solver.parameters.merge_text_format("num_workers: 1 max_deterministic_time: 0.2")
    solver.solve(model)
    return solver.solve_log


def test_a_job_shop_reaches_its_worker() -> None:
    model, random, size = CpModel(), Random(1), 12
    makespan = model.new_int_var(0, 9999, "")
    machines: list[list[cp_model.IntervalVar]] = [[] for _ in range(size)]
    for _ in range(size):
        ready: cp_model.LinearExprT = 0
        for machine in random.sample(machines, size):
            start, end = model.new_int_var(0, 9999, ""), model.new_int_var(0, 9999, "")
            machine.append(model.new_interval_var(start, random.randint(1, 60), end, ""))
            model.add(start >= ready)
            ready = end
        model.add(makespan >= ready)
    for machine in machines:
        model.add_no_overlap(machine)
    model.minimize(makespan)
    assert "(schedule)" in finders(model)


@pytest.mark.parametrize("has_depot", [False, True])
def test_a_circuit_reaches_its_worker(has_depot: bool) -> None:
    model, random, stops = CpModel(), Random(1), range(25)
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(stops, 2)]
    (model.add_multiple_circuit if has_depot else model.add_circuit)(arcs)
    loads = [model.new_int_var(0, 5, "") for _ in stops]
    for a, b, arc in arcs:
        if has_depot and a and b:
            model.add(loads[b] > loads[a]).only_enforce_if(arc)
    model.minimize(sum(random.randint(1, 99) * arc for _, _, arc in arcs))
    assert "(routes)" in finders(model)
