"""The independent things that are counted: subjects, pairs of episodes or recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...features.method import Column
from ...stats.differences import FEWEST_IN_GROUP, FEWEST_PAIRS
from ...stats.samples import mean_over
from ...wording import elapsed
from ..episodes import SEIZURE_STATES
from .episodes import BEFORE_ONSET, Episode, Pair, comes_first, pairs_for_show
from .measures import Measured
from .sides import Sides

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Unit:
    name: str
    part: Measured
    episodes: tuple[Sequence[Episode], Sequence[Episode]]  # by side; one may have none

    @cached_property
    def values(self) -> Floats:
        """Sides × the part's columns. In a pair, a channel counts only if both sides have it."""
        values = np.array([self.part.value(each) for each in self.episodes])
        if all(self.episodes):
            values[:, np.isnan(values).any(axis=0)] = np.nan
        return values

    def at(self, keys: Sequence[Column]) -> Floats:
        """Sides × those columns."""
        return taken(self.values, self.part, keys)

    def mean(self, feature: str) -> Floats:
        """By side, over the channels."""
        return mean_over(self.values[:, self.part.table.where([feature])], axis=1)

    def rows(self, side: int) -> NDArray[np.intp]:
        return np.concatenate([np.empty(0, np.intp), *(e.rows for e in self.episodes[side])])


def taken(values: Floats, part: Measured, keys: Sequence[Column]) -> Floats:
    """Of rows × a part's columns, those with these keys. NaN for one that the part lacks."""
    place = {key: n for n, key in enumerate(part.keys)}
    padded = np.hstack([values, np.full((len(values), 1), np.nan)])
    return padded[:, [place.get(key, -1) for key in keys]]


def whole_subject(part: Measured) -> Unit:
    return Unit(part.subject.title, part, (part.on_side(0), part.on_side(1)))


@dataclass(frozen=True)
class Units:
    kind: Literal["subjects", "episodes", "recordings"]
    paired: bool
    members: tuple[Unit, ...]
    n: int  # that are independent; fewer than the members if those share a reference

    @property
    def second(self) -> NDArray[np.bool_]:
        """Without pairs: which members are on the second side."""
        return np.array([bool(unit.episodes[1]) for unit in self.members], bool)

    @property
    def sizes(self) -> tuple[int, int]:
        n_second = int(self.second.sum())
        return (self.n, self.n) if self.paired else (self.n - n_second, n_second)

    @property
    def lacking(self) -> tuple[int, int]:
        """By side, how many more a test needs."""
        least = FEWEST_PAIRS if self.paired else FEWEST_IN_GROUP
        first, second = (max(0, least - size) for size in self.sizes)
        return first, second

    @property
    def always_first(self) -> int | None:
        """The side that comes before the other throughout, where the order is known."""
        if self.kind == "recordings":
            spans = [[self.members[0].part.on_side(side) for side in (0, 1)]]
        elif self.kind == "subjects" and self.paired:
            pairs = [pair for unit in self.members for pair in unit.part.pairs]
            spans = [[(pair.reference,), pair.targets] for pair in pairs]
        else:
            spans = [[tuple(each) for each in u.episodes] for u in self.members if self.paired]
        known = [s for s in spans if len({e.track for each in s for e in each}) == 1]
        for side in (0, 1):
            if 2 * len(known) > len(spans) and all(
                comes_first(s[side], s[1 - side]) for s in known
            ):
                return side
        return None


def make_units(parts: Sequence[Measured], sides: Sides) -> Units:
    if len(parts) != 1 or sides.between_subjects:
        members = tuple(map(whole_subject, parts))
        return Units("subjects", not sides.between_subjects, members, len(members))
    (part,) = parts
    if _are_whole_recordings(part, sides):
        by_recording: dict[int, list[Episode]] = {}
        for episode in part.episodes:
            by_recording.setdefault(episode.entry.id, []).append(episode)
        members = tuple(
            Unit(own[0].entry.name, part, ((), own) if own[0].side else (own, ()))
            for own in by_recording.values()
        )
        return Units("recordings", False, members, len(members))
    pairs = part.pairs
    shown = pairs if len(pairs) >= FEWEST_PAIRS else pairs_for_show(part.episodes, pairs)
    members = tuple(Unit(_name(part, p), part, ((p.reference,), p.targets)) for p in shown)
    return Units("episodes", True, members, len(pairs))


def _are_whole_recordings(part: Measured, sides: Sides) -> bool:
    names = [name.casefold() for name in sides.names]
    around_seizures = {*SEIZURE_STATES, BEFORE_ONSET}.intersection(names)
    return all(
        e.entry.label.casefold() == names[e.side]
        and not (around_seizures and e.entry.marked_seizures)
        for e in part.episodes
    )


def _name(part: Measured, pair: Pair) -> str:
    target = pair.targets[0]
    start = part.table.start[target.rows[0]]
    return f"{target.entry.name} at {elapsed(start)}" if start else target.entry.name
