"""Lets a long loop end early once nobody waits for its result."""

from collections.abc import Callable
from contextvars import ContextVar

still_wanted: ContextVar[Callable[[], bool]] = ContextVar("still_wanted", default=lambda: True)


class Unwanted(BaseException):
    """Like an interrupt, it passes whatever handles errors."""


def stop_if_unwanted() -> None:
    if not still_wanted.get()():
        raise Unwanted
