"""`python -m ozspace program.py` runs a program for OR-Tools' CP-SAT on ozspace."""

import argparse
import os
import runpy
import sys
from types import TracebackType

from . import __version__, stand_in
from .cp_model import CpSolver, Explorer


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m ozspace",
        description="Runs a Python program, in which OR-Tools' cp_model is that of ozspace.",
    )
    add = parser.add_argument
    add("--version", action="version", version=f"ozspace {__version__}")
    add("--progress", action="store_true", help="show a live line while solving")
    add("--explore", metavar="PAGE", help="write the last search as a web page")
    add("-m", dest="is_module", action="store_true", help="the program is a module's name")
    add("program", help="the file to run")
    add("arguments", nargs=argparse.REMAINDER, help="its arguments")
    return parser


def own_frames(trace: TracebackType | None) -> TracebackType | None:
    """A traceback from the program's first frame on."""
    outer = (globals(), vars(runpy))
    while trace and any(trace.tb_frame.f_globals is names for names in outer):
        trace = trace.tb_next
    return trace


def run(program: str, is_module: bool) -> None:
    if is_module:
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        if not getattr(sys.flags, "safe_path", sys.flags.isolated):
            sys.path[0] = os.path.dirname(os.path.realpath(program))
        runpy.run_path(program, run_name="__main__")


def main() -> int:
    command = parser()
    options = command.parse_args()
    if not options.is_module and not os.path.exists(options.program):
        command.error(f"there is no file {options.program}")
    page = options.explore and os.path.abspath(options.explore)
    if page and not page.lower().endswith((".html", ".htm")):
        command.error(f"the page {options.explore} must end in .html")
    if page and not os.path.isdir(os.path.dirname(page)):
        command.error(f"there is no folder for the page {options.explore}")
    stand_in()
    CpSolver.show_progress = options.progress
    explorer = CpSolver.explorer = Explorer(options.program) if page else None
    sys.argv = [options.program, *options.arguments]
    try:
        run(options.program, options.is_module)
    except Exception as error:
        trace = own_frames(error.__traceback__)
        sys.excepthook(type(error), error.with_traceback(trace), trace)
        return 1
    finally:
        if explorer:
            explorer.save(page)
    return 0


if __name__ == "__main__":
    sys.exit(main())
