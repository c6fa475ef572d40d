"""Units of work. Each can go to a worker, and its result is cached under its key."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..version import VERSION
from .cache import cache_key, pack


class Work(Protocol):
    @property
    def key(self) -> str: ...

    @property
    def name(self) -> str:
        """What to call it when it fails."""

    @property
    def cost(self) -> int:
        """About how many samples an estimator would get through in the same time."""

    def compute(self) -> bytes: ...


class Dependent(Protocol):
    """Work that starts from the results of other work."""

    @property
    def needs(self) -> Sequence[Work]: ...

    def given(self, results: Sequence[Sequence[NDArray[Any]]]) -> Work:
        """The same work, ready for a worker, which has no cache."""


def needs_of(work: Work) -> Sequence[Work]:
    return getattr(work, "needs", ())


class Batch(Protocol):
    """Work that one job does."""

    @property
    def key(self) -> str: ...

    @property
    def title(self) -> str: ...

    @property
    def chunks(self) -> Sequence[Work]: ...


def perform(work: Work) -> bytes:
    return work.compute()


@dataclass(frozen=True, eq=False)
class Calculation:
    """A study's own slow step: a function of arrays and plain values that gives arrays."""

    name: str
    function: Callable[..., Sequence[NDArray[Any]]]
    arguments: tuple[Any, ...]
    version: int  # raise it with any change to the function's numbers
    cost: int

    @cached_property
    def key(self) -> str:
        described = [
            (a.dtype.str, a.shape, hashlib.sha256(a.tobytes()).hexdigest())
            if isinstance(a, np.ndarray)
            else a
            for a in self.arguments
        ]
        return cache_key(VERSION, self.function.__qualname__, self.version, described)

    def compute(self) -> bytes:
        return pack(self.function(*self.arguments))


@dataclass(frozen=True)
class Bundle:
    """Any work, as one job."""

    title: str
    chunks: tuple[Work, ...]

    @cached_property
    def key(self) -> str:
        return cache_key([chunk.key for chunk in self.chunks])
