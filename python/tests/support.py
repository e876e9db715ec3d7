"""Models, the two commands, and a cluster of real processes on loopback."""

import contextlib
import json
import os
import subprocess
import sysconfig
import time
from collections.abc import Callable
from pathlib import Path

import psutil

SCRIPTS = Path(sysconfig.get_path("scripts"))
JOB_SHOP = Path(__file__).parents[2] / "examples" / "job_shop.fzn"
COMPLETE = "==========\n"
_ON_LOOPBACK = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]


def queens(folder: Path, n: int, shown: int | None = None, more: str = "") -> Path:
    """Only the last `shown` queens are output, while the search starts with the first."""
    hidden = 0 if shown is None else n - shown
    lines = [f"var 1..{n}: q{i}{' :: output_var' * (i >= hidden)};" for i in range(n)]
    lines += [more]
    lines += [
        f"constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});"
        for i in range(n)
        for j in range(i)
        for gap in (0, i - j, j - i)
    ]
    names = ",".join(f"q{i}" for i in range(n))
    lines += [f"solve :: int_search([{names}],first_fail,indomain_min,complete) satisfy;"]
    path = folder / f"queens-{n}.fzn"
    path.write_text("\n".join(lines))
    return path


def start(program: str, *arguments: object) -> "subprocess.Popen[str]":
    command = [str(SCRIPTS / program), *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True)


def finish(process: "subprocess.Popen[str]") -> str:
    """The output of a run that has nothing to complain of."""
    try:
        out, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, errors) == (0, "")
    return out


def alone(*arguments: object) -> str:
    return finish(start("ozspace", *arguments))


def solutions(out: str) -> list[str]:
    return sorted(out.split("----------\n")[:-1])


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def solvers_under(pid: int) -> list[psutil.Process]:
    found = []
    for child in psutil.Process(pid).children():
        with contextlib.suppress(psutil.NoSuchProcess):
            if any(flag.startswith(("--attached", "--member")) for flag in child.cmdline()):
                found.append(child)
    return found


def is_gone(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def listening_hosts(pid: int) -> set[str]:
    sockets = psutil.Process(pid).net_connections()
    return {socket.laddr[0] for socket in sockets if socket.status == "LISTEN" and socket.laddr}


class Cluster:
    """A scheduler and its workers, which work in a folder of their own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.workers: list[subprocess.Popen[bytes]] = []
        self.scheduler = self._start("scheduler", "--port=0")

    @property
    def address(self) -> str:
        file = self.folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        return str(json.loads(file.read_text())["address"])

    def add_worker(self) -> None:
        self.workers.append(self._start("worker", "--no-nanny", "--nthreads=1"))

    def solvers(self) -> list[psutil.Process]:
        return [solver for worker in self.workers for solver in solvers_under(worker.pid)]

    def close(self) -> None:
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()

    def _start(self, role: str, *options: str) -> "subprocess.Popen[bytes]":
        command = [str(SCRIPTS / "dask"), role, "--scheduler-file=scheduler.json"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        command += [*_ON_LOOPBACK, *options]
        return subprocess.Popen(command, cwd=self.folder, env=environment)
