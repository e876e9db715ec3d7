#!/usr/bin/env python3
"""Shows how time and memory grow when a file grows tenfold: scaling.py OZSPACE SIZE [SHAPE...]

Each shape is solved at SIZE and at ten times SIZE. All are easy, so the figures are those of
reading, simplifying, posting, one descent and printing. Times are processor times. Needs GNU time.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

MAX_SECONDS = 120
SATISFY = "solve satisfy;\n"


def variables(n: int, domain: str = "0..9") -> str:
    return "".join(f"var {domain}: x{i};\n" for i in range(n))


def listed(items: Iterable[object]) -> str:
    return f"[{','.join(map(str, items))}]"


def xs(n: int) -> str:
    return listed(f"x{i}" for i in range(n))


def constraints(calls: Iterable[str]) -> str:
    return "".join(f"constraint {call};\n" for call in calls)


def text(n: int) -> str:
    sums = (f"int_lin_le([1,2,-1],[x{i},x{i - 1},x{i // 2}],20)" for i in range(1, n))
    return variables(n) + constraints(sums) + SATISFY


def as_json(n: int) -> str:
    def call(i: int) -> object:
        return {"id": "int_lin_le", "args": [[1, 2, -1], [f"x{i}", f"x{i - 1}", f"x{i // 2}"], 20]}

    model = {
        "variables": {f"x{i}": {"type": "int", "domain": [[0, 9]]} for i in range(n)},
        "constraints": [call(i) for i in range(1, n)],
        "solve": {"method": "satisfy"},
    }
    return json.dumps(model)


def dimacs(n: int) -> str:
    clauses = (f"-{i} {i + 1} {i // 2 + 1} 0\n" for i in range(1, n))
    return f"p cnf {n} {n - 1}\n" + "".join(clauses)


def one_clause(n: int) -> str:
    return f"p cnf {n} 1\n{' '.join(map(str, range(1, n + 1)))} 0\n"


def one_array(n: int) -> str:
    values = f"array [1..{n}] of int: a = {listed(i * 7919 % n for i in range(n))};\n"
    return values + variables(2, "int") + constraints(["array_int_element(x0,a,x1)"]) + SATISFY


def one_sum(n: int) -> str:
    total = f"int_lin_le({listed(1 + i % 3 for i in range(n))},{xs(n)},{n})"
    return variables(n) + constraints([total]) + SATISFY


def one_table(n: int) -> str:
    rows = listed(f"{i % 1000},{i // 1000},{i * 7 % 1000}" for i in range(n))
    return variables(3, "int") + constraints([f"ozspace_table({xs(3)},{rows})"]) + SATISFY


def one_domain(n: int) -> str:
    values = listed(range(0, 3 * n, 3))[1:-1]
    return variables(2, f"{{{values}}}") + constraints(["int_lt(x0,x1)"]) + SATISFY


def hub(n: int) -> str:
    pairs = (f"{('int_ne', 'int_le')[i % 2]}(x0,x{i})" for i in range(1, n))
    return variables(n) + constraints(pairs) + SATISFY


def aliases(n: int) -> str:
    chain = "".join(f"var 0..{n - i}: x{i} = x{i - 1};\n" for i in range(1, n))
    return variables(1) + chain + SATISFY


def equalities(n: int) -> str:
    steps = (f"int_lin_eq([1,-1],[x{i},x{i - 1}],1)" for i in range(1, n))
    return variables(n, f"0..{2 * n}") + constraints(steps) + SATISFY


def precedences(n: int) -> str:
    steps = (f"int_lt(x{i - 1},x{i})" for i in range(1, n))
    return variables(n, f"0..{2 * n}") + constraints(steps) + SATISFY


def output(n: int) -> str:
    shown = f"array [1..{n}] of var int: x :: output_array([1..{n}]) = {xs(n)};\n"
    return variables(n) + shown + SATISFY


SHAPES: dict[str, tuple[str, Callable[[int], str]]] = {
    "text": (".fzn", text),
    "json": (".fzn.json", as_json),
    "dimacs": (".cnf", dimacs),
    "one-clause": (".cnf", one_clause),
    "one-array": (".fzn", one_array),
    "one-sum": (".fzn", one_sum),
    "one-table": (".fzn", one_table),
    "one-domain": (".fzn", one_domain),
    "hub": (".fzn", hub),
    "aliases": (".fzn", aliases),
    "equalities": (".fzn", equalities),
    "precedences": (".fzn", precedences),
    "output": (".fzn", output),
}


def measure(ozspace: str, file: Path) -> tuple[float, float] | None:
    """Seconds and peak megabytes, unless no solution came in time."""
    # GNU time, because a child of this process would start with its peak memory.
    command = ["time", "-f", "%U %S %M", ozspace, "-t", str(1000 * MAX_SECONDS), str(file)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    user, system, kilobytes = map(float, run.stderr.split()[-3:])
    is_solved = "----------" in run.stdout or "s SATISFIABLE" in run.stdout
    return (user + system, kilobytes / 1000) if is_solved else None


def main() -> None:
    ozspace, size, *chosen = sys.argv[1:]
    print("| Shape | File, MB | Seconds | Memory, MB |\n|---|---|---|---|")
    for name in chosen or SHAPES:
        suffix, make = SHAPES[name]
        columns: list[list[str]] = [[], [], []]
        for n in (int(size), 10 * int(size)):
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, name + suffix)
                megabytes = file.write_text(make(n)) / 1e6
                figures = measure(ozspace, file)
            columns[0].append(f"{megabytes:.1f}")
            columns[1].append(f"{figures[0]:.2f}" if figures else "no solution")
            columns[2].append(f"{figures[1]:.0f}" if figures else "")
        print(f"| `{name}` |", *(f"{' → '.join(column)} |" for column in columns), flush=True)


if __name__ == "__main__":
    main()
