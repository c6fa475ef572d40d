"""What a study declares, and what it is given."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..features.method import Method
from ..features.table import FeatureTable
from ..library.plans import Plan
from ..library.records import Entry, Subject
from ..settings import Settings, setting
from ..version import VERSION

Part = TypeVar("Part")


@dataclass(frozen=True)
class SubjectFeatures:
    subject: Subject
    entries: Sequence[Entry]
    plans: Sequence[Plan]  # one for each of the study's methods
    tables: Sequence[FeatureTable]  # likewise


@dataclass(frozen=True)
class Refusal:
    """Why a subject has no result."""

    subject: Subject
    message: str


@dataclass(frozen=True, kw_only=True)
class StudyResult(ABC):
    study: str
    settings: dict[str, Any]
    refusals: tuple[Refusal, ...]

    @property
    @abstractmethod
    def empty(self) -> bool:
        """True if nothing could be studied."""

    @abstractmethod
    def findings(self) -> dict[str, Any]:
        """The study's own keys of `to_dict`."""

    @abstractmethod
    def text(self) -> str:
        """The result as a terminal shows it."""

    @abstractmethod
    def notes(self) -> list[str]:
        """What was left out, and other cautions."""

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. A number that does not exist is None."""
        head = {"study": self.study, "version": VERSION, "settings": self.settings}
        return {key: _strict(value) for key, value in (head | self.findings()).items()}


def common_flags(tables: Sequence[FeatureTable]) -> NDArray[np.uint8]:
    """For tables on one grid: a window that is flagged in any is flagged in all."""
    flags: NDArray[np.uint8] = np.max([table.flags for table in tables], axis=0)
    return flags


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


@dataclass(frozen=True, kw_only=True)
class Study(Settings, ABC, Generic[Part]):
    """A study works on each subject alone, then concludes from those parts."""

    name: ClassVar[str]
    takes_subjects: ClassVar[bool] = True  # else it simulates all that it needs
    needs_every_method: ClassVar[bool] = True  # else it goes on without those that fit no window

    seed: int = setting(0, "Seed of every random draw", between=(0, 2**32 - 1))

    @abstractmethod
    def methods(self) -> tuple[Method, ...]:
        """The features that it needs."""

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        """Raise `InputError` if the labels alone rule the subject out, before any computing."""

    @abstractmethod
    def analyse(self, data: SubjectFeatures) -> Part:
        """One subject's part. Raise `InputError` if it has none."""

    @abstractmethod
    def conclude(self, parts: Sequence[Part], refusals: Sequence[Refusal]) -> StudyResult: ...
