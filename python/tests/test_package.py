"""The package as a program meets it: importing it, and `python -m ozspace`."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ozspace import cp_model

ROOT = Path(__file__).parents[2]
PROGRAM = """
import sys
import ortools.sat.python.cp_model
from ortools.sat import sat_parameters_pb2
from ortools.sat.python.cp_model import CpModel, CpSolver
from ortools.util.python.sorted_interval_list import Domain
from neighbour import LIMIT

model, solver = CpModel(), CpSolver()
x = model.NewIntVarFromDomain(Domain(0, LIMIT), "quantity")
model.Maximize(x)
solver.parameters.search_branching = sat_parameters_pb2.SatParameters.FIXED_SEARCH
solver.Solve(model)
print(__name__, ortools.sat.python.cp_model.__name__, solver.Value(x), *sys.argv[1:])
"""


def python(*arguments: str | Path, folder: Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_importing_needs_no_other_package(tmp_path: Path) -> None:
    code = "import sys, ozspace.cp_model; print({'numpy', 'pandas', 'ortools'} & {*sys.modules})"
    assert python("-c", code, folder=tmp_path).stdout == "set()\n"


def test_a_program_runs_unchanged(tmp_path: Path) -> None:
    (tmp_path / "own").mkdir()
    (tmp_path / "own/program.py").write_text(PROGRAM)
    (tmp_path / "own/neighbour.py").write_text("LIMIT = 7")
    options = ["-m", "ozspace", "--progress", "--explore", "page.html"]
    done = python(*options, "own/program.py", "--progress", folder=tmp_path)
    assert done.stdout == "__main__ ozspace.cp_model 7 --progress\n", done.stderr
    assert "best 7 | bound 7" in done.stderr
    assert "quantity" in (tmp_path / "page.html").read_text(encoding="utf-8")
    done = python("-m", "ozspace", "-m", "program", folder=tmp_path / "own")
    assert done.stdout == "__main__ ozspace.cp_model 7\n", done.stderr


def test_standing_in_needs_no_or_tools(tmp_path: Path) -> None:
    (tmp_path / "neighbour.py").write_text("LIMIT = 7")
    code = f"import sys, ozspace.cp_model; ozspace.stand_in(); sys.path[:] = ['']\n{PROGRAM}"
    done = python("-c", code, folder=tmp_path)
    assert done.stdout == "__main__ ozspace.cp_model 7\n", done.stderr


def test_a_failure_is_the_program_s_own(tmp_path: Path) -> None:
    (tmp_path / "fails.py").write_text("1 / 0")
    (tmp_path / "exits.py").write_text("raise SystemExit(5)")
    failed = python("-m", "ozspace", "fails.py", folder=tmp_path)
    assert (failed.returncode, re.findall('File "(.*)"', failed.stderr)) == (1, ["fails.py"])
    assert python("-m", "ozspace", "exits.py", folder=tmp_path).returncode == 5
    assert "no file absent.py" in python("-m", "ozspace", "absent.py", folder=tmp_path).stderr


@pytest.mark.parametrize(
    ("example", "answer"),
    [("job_shop.py", "makespan 40, OPTIMAL"), ("deliveries.py", "distance 106, OPTIMAL")],
)
def test_the_examples(example: str, answer: str, tmp_path: Path) -> None:
    assert python(ROOT / "examples" / example, folder=tmp_path).stdout.startswith(answer)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page: str, tmp_path: Path) -> None:
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    done = python("-c", "\n".join(snippets), folder=tmp_path)
    promised = re.findall(r"print\(.*\) +# (.*)", "".join(snippets))
    assert (done.stdout.splitlines(), done.returncode) == (promised, 0), done.stderr
    assert promised


def test_the_docstring() -> None:
    assert doctest.testmod(cp_model) == (0, 4)
