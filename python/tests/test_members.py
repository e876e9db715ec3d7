"""Optimising with a portfolio on each worker."""

import json
import random
import subprocess
import threading
from pathlib import Path

from distributed import Client

from ozspace_cluster import Progress, solve
from support import COMPLETE, SCRIPTS, Cluster, alone, wait_until


def knapsack(folder: Path, items: int, limits: int) -> Path:
    """Has no search annotation. With many limits, no proof is in reach."""
    draw, names = random.Random(1), ",".join(f"x{i}" for i in range(items))
    rows = [[draw.randint(1, 999) for _ in range(items)] for _ in range(limits)]
    values = [sum(column) // limits + draw.randint(1, 500) for column in zip(*rows, strict=True)]
    lines = [f"var 0..1: x{i};" for i in range(items)] + ["var 0..999999: v :: output_var;"]
    lines += [f"constraint int_lin_le({row},[{names}],{sum(row) // 2});" for row in rows]
    lines += [f"constraint int_lin_eq({[*values, -1]},[{names},v],0);", "solve maximize v;"]
    path = folder / "knapsack.fzn"
    path.write_text("\n".join(lines))
    return path


def test_members_prove_the_optimum_and_the_journal_keeps_it(client: Client, tmp_path: Path) -> None:
    model, journal = knapsack(tmp_path, 30, 2), tmp_path / "journal"
    expected = alone(model).partition("----------")[0]
    for _ in range(2):
        result = solve(client, model, journal=journal)
        assert (result.solutions, result.is_complete) == ([expected], True)
        assert (result.statistics["parts"], result.statistics["objectiveBound"]) == (
            0,
            result.objective,
        )
    assert json.loads(journal.read_text().partition("\t")[0])["ozspaceJournal"] == 2


def test_a_journal_of_format_2_resumes(client: Client, tmp_path: Path) -> None:
    stored, journal = Path(__file__).parents[2] / "tests/command/stored", tmp_path / "journal"
    whole = (stored / "journal-2.log").read_bytes()
    journal.write_bytes(whole)
    result = solve(client, stored / "knapsack.fzn", journal=journal)
    assert (result.solutions, result.is_complete) == (["value = 51;\n"], True)
    assert journal.read_bytes() == whole


def test_members_differ_and_one_that_is_killed_comes_back(
    cluster: Cluster, client: Client, tmp_path: Path
) -> None:
    numbers: dict[int, str] = {}
    last = Progress(0, 0, 0, 0, None)

    def watch(progress: Progress) -> None:
        nonlocal last
        last, solvers = progress, cluster.solvers()
        numbers.update({solver.pid: solver.cmdline()[1] for solver in solvers})
        if len(numbers) == len(solvers) == 2 and progress.bound is not None:
            solvers[0].kill()
            wait_until(lambda: len(cluster.solvers()) < 2)
        if len(numbers) == 3:
            stop.set()

    stop = threading.Event()
    model = knapsack(tmp_path, 150, 20)
    result = solve(client, model, on_progress=watch, stop=stop, time_limit=60)
    assert (len(numbers), set(numbers.values())) == (3, {"--member=1", "--member=2"})
    assert result.objective and last.bound and result.objective <= last.bound
    assert not result.is_complete and not cluster.solvers()


def test_a_member_takes_a_solution_only_if_it_is_one(tmp_path: Path) -> None:
    model = knapsack(tmp_path, 150, 20)

    def hear(flags: list[str], letters: str) -> str:
        command = [str(SCRIPTS / "ozspace"), "--member=1", "-a", "-s", *flags, str(model)]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as member:
            assert member.stdin and member.stdout
            member.stdin.write(letters)
            member.stdin.flush()
            return member.stdout.read()

    # The bound is a lie, so that the run ends at the solution that it is sent.
    best = [line[2:] for line in hear(["-n", "5"], "").splitlines() if "% solution" in line][-1]
    objective = best.split()[1]
    forged = " ".join(["solution", objective, "0", *["1"] * (len(best.split()) - 3)])
    out = hear(["-t", "60000"], f"{forged}\n{best}\nbound {objective}\n")
    assert f"v = {objective};\n----------\n{COMPLETE}" in out and "v = 1;" not in out


def test_a_model_with_its_own_search_is_cut_into_parts(client: Client, tmp_path: Path) -> None:
    model = knapsack(tmp_path, 12, 2)
    search = ":: int_search([x0,x1,x2],input_order,indomain_max,complete) maximize"
    model.write_text(model.read_text().replace("maximize", search))
    result = solve(client, model)
    assert result.is_complete and result.statistics["parts"] > 0
    assert f"objective={result.objective}\n" in alone("-s", model)
