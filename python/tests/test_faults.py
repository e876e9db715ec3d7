"""Runs that are killed, stopped and resumed."""

import contextlib
import os
import signal
import threading
from pathlib import Path

import psutil
import pytest
from distributed import Client

from ozspace_cluster import ClusterError, Goal, Progress, solve
from support import (
    COMPLETE,
    JOB_SHOP,
    Cluster,
    alone,
    finish,
    is_gone,
    listening_hosts,
    queens,
    solutions,
    solvers_under,
    start,
    wait_until,
)

ENDLESS = ["--count", "--slice=600000"]


@pytest.mark.parametrize("goal", ["all", "one"])
def test_a_killed_worker_loses_nothing(
    cluster: Cluster, client: Client, tmp_path: Path, goal: Goal
) -> None:
    model = queens(tmp_path, 8) if goal == "all" else JOB_SHOP
    victim = cluster.workers[0]
    address = next(key for key, pid in client.run(os.getpid).items() if pid == victim.pid)

    def kill_in_mid_run(progress: Progress) -> None:
        if progress.closed_parts >= 5 and victim.poll() is None:
            # Frozen first, so that it is sure to die with a part in its hands.
            victim.send_signal(signal.SIGSTOP)
            if client.processing()[address]:
                victim.kill()
                victim.wait()
                cluster.workers.remove(victim)
                cluster.add_worker()
            else:
                victim.send_signal(signal.SIGCONT)

    # A run can end with the other worker having done all its late parts.
    for _ in range(20):
        result = solve(client, model, goal, parts=30, time_slice=0.005, on_progress=kill_in_mid_run)
        assert result.is_complete
        if goal == "all":
            assert (sorted(result.solutions), result.count) == (solutions(alone("-a", model)), 92)
        else:
            assert f"objective={result.objective}\n" in alone("-s", model)
        if victim.poll() is not None:
            break
    assert victim.poll() == -signal.SIGKILL


@pytest.mark.parametrize("flag", ["-a", "--count", "-s"])
def test_a_killed_client_resumes(cluster: Cluster, tmp_path: Path, flag: str) -> None:
    model, journal = JOB_SHOP if flag == "-s" else queens(tmp_path, 8), tmp_path / "journal"
    arguments = ["--scheduler", cluster.address, "--journal", journal, flag, model]
    first = start("ozspace-cluster", "--parts=20", "--slice=0", *arguments)
    wait_until(lambda: journal.exists() and journal.read_text().count("\n") > 10)
    first.kill()
    assert COMPLETE not in first.communicate()[0]
    journal.write_bytes(journal.read_bytes()[:-9])

    out, expected = finish(start("ozspace-cluster", *arguments)), alone(flag, model)
    assert COMPLETE in out
    if flag == "-s":
        assert "objective=40\n" in out and "objective=40\n" in expected
    else:
        assert sorted(out.split("----------\n")) == sorted(expected.split("----------\n"))


def test_a_killed_solver_is_started_again(cluster: Cluster, client: Client, tmp_path: Path) -> None:
    killed: list[psutil.Process] = []

    def kill_one(_: Progress) -> None:
        for solver in cluster.solvers()[: 1 - len(killed)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                solver.kill()
                killed.append(solver)

    result = solve(client, queens(tmp_path, 12), "count", parts=2, on_progress=kill_one)
    assert (len(killed), result.count, result.is_complete) == (1, 14200, True)


def test_a_frozen_worker_does_not_hold_the_run(
    cluster: Cluster, client: Client, tmp_path: Path
) -> None:
    stop, frozen = threading.Event(), cluster.workers[0]
    frozen.send_signal(signal.SIGSTOP)
    try:
        result = solve(
            client,
            queens(tmp_path, 18),
            "count",
            on_progress=lambda progress: stop.set() if progress.count else None,
            stop=stop,
        )
    finally:
        frozen.send_signal(signal.SIGCONT)
    assert result.count > 0 and not result.is_complete
    wait_until(lambda: not cluster.solvers() and not list(cluster.folder.rglob("*.fzn")))


def test_a_worker_may_die_while_the_model_is_sent(
    cluster: Cluster, client: Client, tmp_path: Path
) -> None:
    victim = cluster.workers.pop()
    victim.send_signal(signal.SIGSTOP)

    def kill_once_under_way(progress: Progress) -> None:
        if progress.closed_parts:
            victim.kill()

    try:
        result = solve(client, queens(tmp_path, 8), "count", on_progress=kill_once_under_way)
    finally:
        victim.kill()
        victim.wait()
        cluster.add_worker()
    assert (result.count, result.is_complete) == (92, True)


def test_an_adaptive_cluster_is_asked_for_more_workers(client: Client, tmp_path: Path) -> None:
    stop, targets = threading.Event(), [0]

    def watch(_: Progress) -> None:
        assert client.scheduler
        targets.append(client.sync(client.scheduler.adaptive_target, target_duration="100ms"))
        if targets[-1] > 6:
            stop.set()

    solve(client, queens(tmp_path, 20), "count", on_progress=watch, stop=stop, time_limit=60)
    assert targets[-1] > 6


def test_a_killed_client_leaves_nothing(cluster: Cluster, client: Client, tmp_path: Path) -> None:
    run = start("ozspace-cluster", "--scheduler", cluster.address, *ENDLESS, queens(tmp_path, 20))
    try:
        wait_until(cluster.solvers)
    finally:
        run.kill()
        run.communicate()
    wait_until(lambda: not cluster.solvers() and not list(cluster.folder.rglob("*.fzn")))


def test_a_time_limit_keeps_results(cluster: Cluster, client: Client, tmp_path: Path) -> None:
    result = solve(client, queens(tmp_path, 18), "count", time_limit=1.5, time_slice=600)
    assert (result.count > 0, result.is_complete, cluster.solvers()) == (True, False, [])


def test_the_first_solution_stops_the_rest(
    cluster: Cluster, client: Client, tmp_path: Path
) -> None:
    # With b = 0, which comes first, 20 pigeons must share 19 holes.
    pigeons = [f"p{i}" for i in range(20)]
    lines = ["var 0..1: b :: output_var;", *(f"var 1..20: {p};" for p in pigeons)]
    lines += [f"constraint int_lin_le([1,-1],[{p},b],19);" for p in pigeons]
    lines += [f"constraint int_ne({p},{q});" for p in pigeons for q in pigeons if p < q]
    lines += ["solve :: int_search([b],input_order,indomain_min,complete) satisfy;"]
    model = tmp_path / "pigeons.fzn"
    model.write_text("\n".join(lines))
    result = solve(client, model, parts=2, time_slice=600, time_limit=60)
    assert (result.solutions, cluster.solvers()) == (["b = 1;\n"], [])
    assert result.statistics["solveTime"] < 60


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_local_cluster_ends_with_the_command(tmp_path: Path, number: int) -> None:
    run = start("ozspace-cluster", "--workers=2", *ENDLESS, queens(tmp_path, 20))
    try:
        wait_until(lambda: len(solvers_under(run.pid)) == 2)
        solvers = solvers_under(run.pid)
        assert listening_hosts(run.pid) == {"127.0.0.1"}
    finally:
        run.send_signal(number)
    if number == signal.SIGINT:
        out = finish(run)
        assert out.startswith("% at least ") and COMPLETE not in out
        assert all(map(is_gone, solvers))
    else:
        run.communicate()
        wait_until(lambda: all(map(is_gone, solvers)))


def test_a_journal_may_be_torn_anywhere(client: Client, tmp_path: Path) -> None:
    model, journal = queens(tmp_path, 6), tmp_path / "journal"
    solve(client, model, "count", parts=3, journal=journal)
    whole = journal.read_bytes()
    header = whole.index(b"\n")
    for length in [0, 5, header, header + 1, header + 30, len(whole) - 1, len(whole)]:
        journal.write_bytes(whole[:length])
        for _ in range(2):
            result = solve(client, model, "count", parts=3, journal=journal)
            assert (result.count, result.is_complete, result.statistics["parts"]) == (4, True, 3)


def test_a_journal_of_format_1_resumes(client: Client, tmp_path: Path) -> None:
    stored, journal = Path(__file__).parents[2] / "tests/command/stored", tmp_path / "journal"
    journal.write_bytes((stored / "journal.log").read_bytes())
    result = solve(client, stored / "model.fzn", "count", journal=journal)
    assert (result.count, result.is_complete) == (46, True)


def test_a_journal_that_does_not_fit_is_refused_and_kept(client: Client, tmp_path: Path) -> None:
    model, journal = queens(tmp_path, 6), tmp_path / "journal"
    solve(client, model, "count", parts=3, journal=journal)
    whole = journal.read_text()
    cases: list[tuple[Path, Goal, str, str]] = [
        (queens(tmp_path, 5), "count", whole, "another model"),
        (model, "all", whole, "goal is 'count'"),
        (model, "count", whole.replace('"count": "', '"count": "1', 1), "line 2 is damaged"),
        (model, "count", whole + whole.splitlines(keepends=True)[1], "line 5 closes a part"),
        (model, "count", "some notes", "not a journal"),
    ]
    for other_model, goal, text, message in cases:
        journal.write_text(text)
        with pytest.raises(ClusterError, match=message):
            solve(client, other_model, goal, journal=journal)
        assert journal.read_text() == text


def test_a_lost_scheduler_is_an_error(tmp_path: Path) -> None:
    cluster, journal = Cluster(tmp_path), tmp_path / "journal"
    try:
        arguments = ["--scheduler", cluster.address, "--journal", journal, "--progress"]
        run = start("ozspace-cluster", *arguments, JOB_SHOP)
        assert run.stderr and "waiting for workers" in run.stderr.readline()
    finally:
        cluster.close()
    try:
        out, errors = run.communicate(timeout=60)
    finally:
        run.kill()
    assert (run.returncode, out) == (1, "")
    assert errors.splitlines()[-1].startswith("error: ") and "Traceback" not in errors
