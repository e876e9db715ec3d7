"""The record of a run, from which it can resume: a header, then a line for each result."""

import fcntl
import hashlib
import json
import os
import zlib
from pathlib import Path
from typing import Any

from .ledger import Ledger
from .member import Finds
from .solver import ClusterError, Goal, PartResult, objective_sign

FORMAT = 2
"""It adds to format 1 the lines with what members found. A run without any writes format 1."""
_START = b'{"ozspaceJournal": '


class Journal:
    """Each line is JSON, a tab and a checksum. Only the last may be damaged, and is dropped."""

    def __init__(self, path: Path, model: bytes, goal: Goal) -> None:
        self._path, self._goal = path, goal
        self._model = hashlib.sha256(model).hexdigest()
        if path.exists() and not path.is_file():
            raise self._error("not a regular file")
        self._file = path.open("a+b")
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise self._error("another run is using this journal") from None
        self._file.seek(0)
        self.takes_finds = False

    def close(self) -> None:
        self._file.close()

    def first_parts(self) -> list[str] | None:
        """The parts that the recorded run began with, if there is one."""
        if not _START.startswith(self._file.read(len(_START))):
            raise self._error("not a journal of ozspace-cluster")
        self._file.seek(0)
        header = self._read(1)
        if header is None:
            return None
        if (version := header["ozspaceJournal"]) not in (1, FORMAT):
            known = f"this version reads up to {FORMAT}"
            raise self._error(f"the journal has format {version}, and {known}")
        self.takes_finds = version == FORMAT
        if header["model"] != self._model:
            raise self._error("the journal is from another model")
        parts: list[str] = header["parts"]
        is_optimising = objective_sign(parts[0]) != 0 and self._goal != "count"
        if header["goal"] != self._goal and not is_optimising:
            raise self._error(f"the journal's goal is {header['goal']!r}, not {self._goal!r}")
        return parts

    def replay(self, ledger: Ledger) -> None:
        """Closes the recorded parts. It follows `first_parts`."""
        line = 2
        while (record := self._read(line)) is not None:
            if (number := record.pop("part", None)) is None:
                ledger.take(Finds(**record))
            elif number in ledger.open:
                ledger.close(number, PartResult(**record))
            else:
                raise self._error(f"line {line} closes a part that is not open")
            line += 1

    def begin(self, parts: list[str], takes_finds: bool) -> None:
        version = FORMAT if takes_finds else 1
        header = {"ozspaceJournal": version, "model": self._model, "goal": self._goal}
        self._write({**header, "parts": parts})

    def record(self, number: int, result: PartResult) -> None:
        self._write({"part": number, **vars(result)})

    def record_finds(self, finds: Finds) -> None:
        self._write(vars(finds))

    def _read(self, number: int) -> dict[str, Any] | None:
        start, line = self._file.tell(), self._file.readline()
        text = line.rpartition(b"\t")[0]
        if line == _sealed(text):
            record: dict[str, Any] = json.loads(text)
            return record
        if self._file.read(1):
            raise self._error(f"line {number} is damaged")
        self._file.seek(start)
        self._file.truncate()
        return None

    def _write(self, record: dict[str, Any]) -> None:
        # Unbuffered, so that a full disk fails here and not again on closing.
        line = memoryview(_sealed(json.dumps(record).encode()))
        try:
            while line:
                line = line[os.write(self._file.fileno(), line) :]
        except OSError as error:
            raise self._error(f"cannot write: {error.strerror}") from error

    def _error(self, cause: str) -> ClusterError:
        return ClusterError(f"{self._path}: {cause}")


def _sealed(text: bytes) -> bytes:
    return b"%s\t%08x\n" % (text, zlib.crc32(text))
