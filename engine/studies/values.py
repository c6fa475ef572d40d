"""The values behind a study's figures: tidy, and wide with a row for each subject."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features import tidy
from ..features.table import FeatureTable
from ..library.records import Subject
from ..stats.samples import mean_over, median_over
from ..tables import GROUP, SUBJECT, Field, Table, from_rows

if TYPE_CHECKING:
    from pandas import DataFrame

LONGEST_NAME = 60  # SPSS allows 64 bytes, and a repeated name gets a number

# A subject's value, by feature, state and channel.
Summary = dict[tuple[str, str, str], float]


class Masked(NamedTuple):
    state: str
    mean: float  # share of the signal
    n_windows: int


def masked_by_state(
    masked: NDArray[np.float64] | None, states: Sequence[str], state_of: NDArray[np.integer]
) -> tuple[Masked, ...]:
    """From a table's share for each window, which it has only with cleaning."""
    if masked is None:
        return ()
    own = {state: masked[state_of == place] for place, state in enumerate(states)}
    return tuple(Masked(state, float(x.mean()), len(x)) for state, x in own.items() if len(x))


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows of one subject, each with its state. Their values stay in the cache until asked."""

    subject: Subject
    recordings: Mapping[int, str]  # names, by id
    load: Callable[[], FeatureTable]
    states: tuple[str, ...]
    state_of: NDArray[np.integer]  # for each window a place in `states`; negative if not studied
    features: tuple[str, ...] = ()  # those of the table that the study uses; by default all
    flags: NDArray[np.uint8] | None = None  # where the study's differ from the table's
    suffix: str = ""  # tells apart features that a study computes in several ways
    masked: tuple[Masked, ...] = ()

    def studied(self) -> tuple[FeatureTable, NDArray[np.integer]]:
        """The windows that have a state, and those states. A flagged one has no values."""
        table, rows = self.load(), np.flatnonzero(self.state_of >= 0)
        if self.flags is not None:
            table = replace(table, flags=self.flags)
        table = table.take(rows, self.features)
        table.values[table.flags != 0] = np.nan
        named = tuple(c._replace(feature=c.feature + self.suffix) for c in table.columns)
        return replace(table, columns=named), self.state_of[rows]

    def tidy(self) -> Iterator["DataFrame"]:
        table, state_of = self.studied()
        states = np.array(self.states, object)[state_of]
        return tidy.frames(table, self.recordings, (self.subject.title, self.subject.group), states)

    def medians(self) -> Summary:
        table, state_of = self.studied()
        return {
            (column.feature, state, column.channel): value
            for place, state in enumerate(self.states)
            if np.any(state_of == place)
            for column, value in zip(
                table.columns, median_over(table.values[state_of == place], axis=0), strict=True
            )
        }


def tidy_table(sources: Sequence[Windows]) -> Table:
    def pieces() -> Iterator["DataFrame"]:
        yield from_rows(tidy.STUDY_FIELDS, [])
        for source in sources:
            yield from source.tidy()

    return Table("Every window's values", pieces)


def medians_by_subject(sources: Sequence[Windows]) -> dict[Subject, Summary]:
    found: dict[Subject, Summary] = {}
    for source in sources:
        found.setdefault(source.subject, {}).update(source.medians())
    return found


def over_channels(summary: Summary) -> Summary:
    grouped: dict[tuple[str, str, str], list[float]] = {}
    for (feature, state, _), value in summary.items():
        grouped.setdefault((feature, state, ""), []).append(value)
    return {key: float(mean_over(np.array(values), axis=0)) for key, values in grouped.items()}


def wide_table(title: str, summaries: Callable[[], Mapping[Subject, Summary]]) -> Table:
    def pieces() -> Iterator["DataFrame"]:
        found = summaries()
        keys = list(dict.fromkeys(key for summary in found.values() for key in summary))
        # A feature's states stand side by side, as a paired test wants them.
        features = list(dict.fromkeys(feature for feature, _, _ in keys))
        keys.sort(key=lambda key: features.index(key[0]))
        titles = [", ".join(filter(None, key)) for key in keys]
        names = variable_names(titles, taken=(SUBJECT.name, GROUP.name))
        fields = [Field(name, text, shown=".3f") for name, text in zip(names, titles, strict=True)]
        rows = [
            [subject.title, subject.group, *(summary.get(key) for key in keys)]
            for subject, summary in found.items()
        ]
        yield from_rows([SUBJECT, GROUP, *fields], rows)

    return Table(title, pieces)


def variable_names(titles: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Letters, digits and underscores, and distinct in any letter case, as SPSS needs."""
    names, used = [], set(taken)
    for title in titles:
        words = re.sub(r"[\W_]+", "_", title).encode()[:LONGEST_NAME].decode(errors="ignore")
        name = stem = words.strip("_")
        number = 1
        while name.casefold() in used:
            number += 1
            name = f"{stem}_{number}"
        used.add(name.casefold())
        names.append(name)
    return names
