"""A search as a web page."""

from __future__ import annotations

from os import PathLike

from .._native import Recording


class Explorer:
    """Records the tree of a search, with its schedules and routes. A notebook shows it.

    Set it as the `explorer` of a solver, or call `CpSolver.explore`. It holds the latest search,
    of which it records the first `nodes` nodes.
    """

    def __init__(self, title: str = "search", nodes: int = 200_000) -> None:
        self._recording = Recording(title, nodes)

    def html(self) -> str:
        """The page, which needs nothing but a browser."""
        return self._recording.html()

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the page to a file."""
        page = self.html()
        with open(path, "w", encoding="utf-8") as file:
            file.write(page)

    def _repr_html_(self) -> str:
        from html import escape

        style = "width: 100%; height: 680px; border: 0"
        return f'<iframe style="{style}" srcdoc="{escape(self.html())}"></iframe>'
