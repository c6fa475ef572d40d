"""What a study declares, and what it is given."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..compute.plans import Plan, make_plan
from ..compute.workbench import Workbench
from ..errors import InputError
from ..features.method import Method
from ..features.signal_settings import AVERAGE, BIPOLAR
from ..features.table import FeatureTable
from ..library.records import Entry, Subject
from ..recordings.labels import keys_of
from ..settings import PAPER, Settings, preset_setting, setting
from ..stats.samples import mean_over
from ..tables import Table, Tables
from ..version import VERSION
from ..wording import listing, said_once
from . import masking
from .values import (
    Summary,
    Windows,
    masked_by_state,
    medians_by_subject,
    over_channels,
    tidy_table,
    wide_table,
)

Part = TypeVar("Part")
Cohort = Mapping[Subject, Sequence[Entry]]
Outcome = Literal["above chance", "no evidence", "too little data"]
STILL_TESTING = "The test against chance has not finished. The values are below."


@dataclass(frozen=True)
class SubjectFeatures:
    subject: Subject
    entries: Sequence[Entry]
    plans: Sequence[Plan]  # one for each of the study's methods
    tables: Sequence[FeatureTable]  # likewise
    bench: Workbench  # for whatever else it turns out to need

    @property
    def channels(self) -> tuple[str, ...]:
        """The most that any of the methods has."""
        return max((plan.selection.labels for plan in self.plans), key=len)

    def has(self, feature: str) -> bool:
        return any(table.where([feature]) for table in self.tables)

    def values_of(self, feature: str) -> NDArray[np.float64]:
        """Windows × `channels`. A feature of all channels at once gives each of them its mean."""
        table = next(table for table in self.tables if table.where([feature]))
        places = table.where([feature])
        # A feature's columns stand side by side, so this is a view: a week is not copied.
        values = table.values[:, places[0] : places[-1] + 1]
        labels = [table.columns[place].channel for place in places]
        if tuple(labels) == self.channels:
            return values
        return np.broadcast_to(
            mean_over(values, axis=1)[:, None], (len(values), len(self.channels))
        )

    def windows(
        self,
        states: Sequence[str],
        state_of: NDArray[np.integer],
        features: Sequence[str] = (),
        flags: NDArray[np.uint8] | None = None,
    ) -> tuple[Windows, ...]:
        """For a study's exports: the windows of every table, which must lie on one grid."""
        names, places = {e.id: e.name for e in self.entries}, state_of.astype(np.int16)
        return tuple(
            Windows(
                self.subject,
                names,
                partial(self.bench.reload, plan),
                tuple(states),
                places,
                tuple(features),
                flags,
                masked=masked_by_state(table.masked, states, places),
            )
            for plan, table in zip(self.plans, self.tables, strict=True)
            if not features or table.where(features)
        )


@dataclass(frozen=True)
class Refusal:
    """Why a subject has no result."""

    subject: Subject
    message: str

    def findings(self, **nothing: Any) -> dict[str, Any]:
        return {
            "simulated": self.subject.simulated,
            "outcome": "not studied",
            "verdict": self.message,
            **nothing,
            "messages": [self.message],
        }


def causes_of(refusals: Iterable[Refusal]) -> dict[str, list[Subject]]:
    """Each cause in one sentence, with the subjects that it concerns."""
    alike: dict[str, list[Refusal]] = {}
    for refusal in refusals:
        alike.setdefault(refusal.message.replace(refusal.subject.name, ""), []).append(refusal)
    found = {}
    for first, *others in alike.values():
        also = listing((refusal.subject.title for refusal in others), most=30)
        sentence = f"{first.message} The same holds for {also}." if others else first.message
        found[sentence] = [refusal.subject for refusal in (first, *others)]
    return found


@dataclass(frozen=True, kw_only=True)
class StudyResult(ABC):
    study: str
    settings: dict[str, Any]
    refusals: tuple[Refusal, ...]
    feature_methods: tuple[Method, ...] = ()  # as they were fitted to the data
    about_marks: tuple[str, ...] = ()  # what the user must settle before it is used
    unfinished: bool = False  # it is on a page while a slow step is still computed

    @property
    @abstractmethod
    def empty(self) -> bool:
        """True if nothing could be studied."""

    @abstractmethod
    def findings(self) -> dict[str, Any]:
        """The study's own keys of `to_dict`."""

    @abstractmethod
    def own_tables(self) -> dict[str, Table]:
        """By name. Columns are named as the keys of `findings` are."""

    @abstractmethod
    def sources(self) -> Sequence[Windows]:
        """The windows that the figures are drawn from."""

    def files(self) -> dict[str, bytes]:
        """What ``--tables`` writes besides the tables, by name."""
        return {}

    def summaries(self) -> dict[Subject, Summary]:
        """By default, the median over a state's windows."""
        return medians_by_subject(self.sources())

    def means(self) -> dict[Subject, Summary]:
        """By default, the mean of `summaries` over the channels."""
        return {subject: over_channels(each) for subject, each in self.summaries().items()}

    @property
    def tables(self) -> Tables:
        values = {
            "values": tidy_table(self.sources()),
            "wide": wide_table("A row for each subject", self.means),
            "wide_channels": wide_table("A row for each subject, by channel", self.summaries),
        }
        return Tables(self.own_tables() | values)

    @abstractmethod
    def text(self) -> str:
        """The result as a terminal shows it."""

    @abstractmethod
    def notes(self) -> list[str]:
        """What was left out, and other cautions."""

    def masked(self) -> dict[str, float]:
        """By state, the share of the signal that cleaning left out."""
        return masking.masked_shares(self.sources())

    def cleaning_notes(self) -> list[str]:
        return [*masking.left_out(self.masked()), *masking.uneven(self.masked())]

    def all_notes(self) -> list[str]:
        return list(dict.fromkeys([*self.about_marks, *self.notes(), *self.cleaning_notes()]))

    def cleaning_methods(self) -> list[str]:
        """For a methods paragraph."""
        montages = {AVERAGE: "an average reference", BIPOLAR: "a bipolar montage"}
        found = []
        if montage := montages.get(self.settings.get("montage", "")):
            found.append(f"Channels were taken in {montage}, where it could be formed.")
        if done := masking.METHODS.get(self.settings.get("clean", "")):
            found += [done, masking.SKIPPING, *masking.left_out(self.masked())]
        return found

    def particulars(self) -> list[str]:
        """What a methods paragraph must say of this run, beyond its settings."""
        return []

    def notes_of(self, parts: Iterable[Any], cautions: Sequence[str] = ()) -> list[str]:
        """Each part's own notes under its subject, then the cautions, then the refusals."""
        own = said_once((part.subject.title, note) for part in parts for note in part.notes)
        return [*own, *cautions, *causes_of(self.refusals)]

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. A number that does not exist is None."""
        head = {"study": self.study, "version": VERSION, "settings": self.settings}
        found = head | self.findings()
        if masked := self.masked():
            found["masked"] = masked
        if shared := [*self.about_marks, *self.cleaning_notes()]:
            found["messages"] = list(dict.fromkeys([*found.get("messages", ()), *shared]))
        return {key: _strict(value) for key, value in found.items()}


def common_flags(tables: Sequence[FeatureTable]) -> NDArray[np.uint8]:
    """For tables on one grid: a window that is flagged in any is flagged in all."""
    flags: NDArray[np.uint8] = np.max([table.flags for table in tables], axis=0)
    return flags


def unlike_subjects(
    rates_hz: Sequence[Collection[float]], channels: Sequence[Collection[str]]
) -> list[str]:
    """What makes subjects with these rates and channels hard to compare with each other."""
    cautions = []
    if len(rates := sorted({rate for each in rates_hz for rate in each})) > 1:
        cautions.append(
            f"These recordings differ in rate ({listing(f'{r:g}' for r in rates)} Hz), which "
            "shifts the features. Compare at one rate only."
        )
    if len({frozenset(keys_of(list(each))) for each in channels}) > 1:
        cautions.append(
            "These subjects differ in their channels. Trust what changes within each subject, "
            "not the levels between subjects."
        )
    return cautions


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


@dataclass(frozen=True, kw_only=True)
class Study(Settings, ABC, Generic[Part]):
    """A study works on each subject alone, then concludes from those parts."""

    name: ClassVar[str]
    paragraph: ClassVar[str]  # on its method, for a report, with its settings in braces
    source: ClassVar[str]  # the work that it follows
    takes_subjects: ClassVar[bool] = True  # else it simulates all that it needs
    needs_every_method: ClassVar[bool] = True  # else it goes on without those that fit no window
    pools_subjects: ClassVar[bool] = False  # so that there is no result until all are ready
    # With more subjects than this, a page waits for a choice before it starts any job.
    most_unasked: ClassVar[int] = 12
    mixes_simulated_unasked: ClassVar[bool] = True  # else "all subjects" means the real ones
    concluding: ClassVar[tuple[str, ...]] = ()  # the settings that no part depends on

    preset: str = preset_setting(PAPER)
    seed: int = setting(0, "Seed of every random draw", between=(0, 2**32 - 1))

    def fitted_to(self, cohort: Cohort, bench: Workbench) -> Self:
        """With the defaults filled in that depend on all the subjects' recordings."""
        return self

    def of_parts(self) -> Self:
        """The same for all studies whose parts are the same."""
        declared = self.declared()
        return replace(self, **{name: declared[name].default for name in self.concluding})

    @abstractmethod
    def methods(self) -> tuple[Method, ...]:
        """The features that it needs."""

    def check(self, subject: Subject, entries: Sequence[Entry]) -> None:
        """Raise `InputError` if the labels alone rule the subject out, before any computing."""

    def plans(self, bench: Workbench, subject: Subject, entries: Sequence[Entry]) -> list[Plan]:
        """By default each method, on all of a subject's recordings."""
        plans, errors = [], []
        for method in self.methods():
            try:
                plans.append(make_plan(entries, bench.select(entries, method), method))
            except InputError as error:
                errors.append(error)
        if errors and (self.needs_every_method or not plans):
            raise errors[0]
        return plans

    @abstractmethod
    def analyse(self, data: SubjectFeatures) -> Part:
        """One subject's part. Raise `InputError` if it has none."""

    @abstractmethod
    def conclude(
        self, parts: Sequence[Part], refusals: Sequence[Refusal], bench: Workbench
    ) -> StudyResult: ...

    def heading(self, refusals: Sequence[Refusal]) -> dict[str, Any]:
        """The fields that every `StudyResult` has."""
        return {
            "study": self.name,
            "settings": self.values(),
            "refusals": tuple(refusals),
            "feature_methods": self.methods(),
        }
