"""The cluster's answers beside those of one process."""

from pathlib import Path

import pytest
from distributed import Client

from ozspace_cluster import ClusterError, Goal, solve
from support import (
    COMPLETE,
    JOB_SHOP,
    Cluster,
    alone,
    finish,
    listening_hosts,
    queens,
    solutions,
    start,
)


def test_the_cluster_listens_on_loopback(cluster: Cluster, client: Client) -> None:
    for process in [cluster.scheduler, *cluster.workers]:
        assert listening_hosts(process.pid) == {"127.0.0.1"}


@pytest.mark.parametrize("shown", [None, 2, 0])
def test_solutions_and_counts(client: Client, tmp_path: Path, shown: int | None) -> None:
    model = queens(tmp_path, 6 if shown is None else 7, shown)
    expected = solutions(alone("-a", model))
    listed = solve(client, model, "all", parts=3, time_slice=0)
    assert (sorted(listed.solutions), listed.is_complete) == (expected, True)
    counted = solve(client, model, "count")
    assert (counted.count, counted.is_complete, counted.solutions) == (len(expected), True, [])


def test_one_solution(client: Client, tmp_path: Path) -> None:
    model = queens(tmp_path, 8, shown=3)
    result = solve(client, model)
    assert (result.count, len(result.solutions), result.is_complete) == (1, 1, False)
    assert result.solutions[0] in solutions(alone("-a", model))


@pytest.mark.parametrize("goal", ["one", "all"])
def test_no_solution(client: Client, tmp_path: Path, goal: Goal) -> None:
    result = solve(client, queens(tmp_path, 3), goal)
    assert (result.count, result.is_complete) == (0, True)


@pytest.mark.parametrize("free_search", [False, True])
def test_minimum(client: Client, free_search: bool) -> None:
    result = solve(client, JOB_SHOP, time_slice=0.001, free_search=free_search)
    assert (len(result.solutions), result.is_complete) == (1, True)
    assert f"objective={result.objective}\n" in alone("-s", JOB_SHOP)


def test_bounds_reach_later_parts(client: Client, tmp_path: Path) -> None:
    model = tmp_path / "wide.fzn"
    model.write_text(
        "var -50..-1: x :: output_var; var 1..1000: y :: output_var;"
        "solve :: int_search([y,x],input_order,indomain_min,complete) maximize x;"
    )
    journal = tmp_path / "journal"
    result = solve(client, model, "all", parts=12, journal=journal)
    assert (result.objective, result.count, result.is_complete) == (-1, 1, True)
    # Only the two parts that began without a bound can have found anything.
    assert journal.read_text().count('"objective": null') >= 10


def test_a_wrong_model_is_refused_in_the_solver_s_words(client: Client, tmp_path: Path) -> None:
    model = tmp_path / "wrong.fzn"
    model.write_text("var 1..2: x;\nconstraint int_le(x 2);")
    with pytest.raises(ClusterError, match=r"wrong\.fzn:2:21: expected"):
        solve(client, model)


def test_an_error_on_a_worker_ends_the_run(client: Client, tmp_path: Path) -> None:
    model = tmp_path / "unbounded.fzn"
    model.write_text("var int: x :: output_var; solve minimize x;")
    with pytest.raises(ClusterError, match="the objective is unbounded"):
        solve(client, model, parts=1)
    model.write_text(
        "var int: x; var int: y; var int: z; constraint int_times(x, x, y);"
        "constraint int_times(x, y, z); solve maximize z;"
    )
    with pytest.raises(ClusterError, match="overflow"):
        solve(client, model, parts=1)


def test_the_command_prints_what_ozspace_does(cluster: Cluster, tmp_path: Path) -> None:
    free = "".join(f"var 1..1000000000: y{i} :: output_var;" for i in range(500))
    huge, none = queens(tmp_path, 6, more=free), queens(tmp_path, 3)
    cases: list[list[object]] = [["--count", huge], [none]]
    runs = [start("ozspace-cluster", "--scheduler", cluster.address, *case) for case in cases]
    assert [finish(run) for run in runs] == [alone(*case) for case in cases]


def test_the_command_starts_a_local_cluster(tmp_path: Path) -> None:
    def names(out: str) -> set[str]:
        return {line.partition("=")[0] for line in out.partition(COMPLETE)[2].splitlines()}

    model = queens(tmp_path, 8)
    out, expected = finish(start("ozspace-cluster", "-a", "-s", model)), alone("-a", "-s", model)
    assert solutions(out) == solutions(expected)
    added = {"%%%mzn-stat: parts", "%%%mzn-stat: partTime"}
    assert names(out) == names(expected) - {"%%%mzn-stat: solutionWorkers"} | added
    assert "solutions=92\n" in out
