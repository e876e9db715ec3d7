"""A run's model on the workers, and its claim to more of them."""

import contextlib
import threading
import time
import uuid

from distributed import Client, Future
from distributed.comm.core import CommClosedError

from .remote import Janitor, Workshop

_MAX_VACANCIES = 1000


class Presence:
    """Dask waits for every worker when a plugin comes or goes, so other threads do that here."""

    def __init__(self, client: Client) -> None:
        self.name = f"ozspace-{uuid.uuid4().hex}"
        self._client = client
        self._error: Exception | None = None
        self._departure: threading.Thread | None = None
        self._vacancies: list[Future] = []  # type: ignore[type-arg]

    def arrive(self, model: bytes) -> None:
        self._client.register_plugin(Janitor(self.name, self._client.id))
        threading.Thread(target=self._send, args=[model], daemon=True).start()

    def check(self) -> None:
        """Raises what kept a worker from taking the model."""
        if self._error:
            raise self._error

    def claim(self, seconds: float) -> None:
        """Shows an adaptive cluster about this much work, as tasks that no worker can run.

        The real tasks are few and short, so that each starts with the newest bound. Dask reckons
        half a second for a task of a kind that it has not seen.
        """
        for number in range(len(self._vacancies), min(int(2 * seconds), _MAX_VACANCIES)):
            key = ("ozspace-vacancy", self.name, number)
            self._vacancies.append(self._client.submit(int, key=key, resources={self.name: 1}))

    def leave(self, deadline: float = 0) -> None:
        """Has the workers stop their solvers, and waits for that until the deadline."""
        self._vacancies.clear()
        if not self._departure:
            self._departure = threading.Thread(target=self._remove, daemon=True)
            self._departure.start()
        self._departure.join(max(deadline - time.monotonic(), 0))

    def _send(self, model: bytes) -> None:
        try:
            self._client.register_plugin(Workshop(self.name, model))
        except CommClosedError:
            pass  # A worker has died, and the others have the model all the same.
        except Exception as error:
            self._error = error
        if self._departure:
            self._remove()

    def _remove(self) -> None:
        client = self._client
        for remove in (client.unregister_worker_plugin, client.unregister_scheduler_plugin):
            # The plugin may be gone already, or a worker, the scheduler or the client.
            with contextlib.suppress(Exception):
                if client.status == "running":
                    remove(self.name)
