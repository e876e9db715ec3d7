"""The parts of OR-Tools' interface that ozspace leaves out."""

from typing import Any, NoReturn


class UnsupportedError(NotImplementedError, AttributeError):
    """A program has asked for protocol buffers. To `hasattr`, they are simply absent."""


def refuse(name: str, advice: str = "") -> NoReturn:
    message = f"{name} is not supported: ozspace has no protocol buffers"
    raise UnsupportedError(f"{message}; {advice}" if advice else message)


class LeftOut:
    """An attribute that names itself in an error when it is used."""

    def __init__(self, advice: str = "") -> None:
        self._advice = advice
        self._name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:  # noqa: ANN401
        if instance is None:
            return self
        refuse(f"{owner.__name__}.{self._name}", self._advice)
