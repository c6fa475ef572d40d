"""Which of the recordings at hand a row belongs to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..wording import count
from . import names
from .model import Companion
from .source import Source

_EPOCH = datetime(2000, 1, 1)
# A mark this close to the only recording was meant for it, and is kept although it lies outside.
_NEAR_S = 3600.0


@dataclass(frozen=True)
class Match:
    name: str = ""
    companion: Companion | None = None
    remark: str = ""

    @classmethod
    def of(cls, companion: Companion, remark: str = "") -> "Match":
        return cls(companion.name, companion, remark)


class Matcher:
    """Looks among `pool`, by default all the companions."""

    def __init__(self, source: Source, pool: Sequence[Companion] | None = None) -> None:
        self.source = source
        self.pool = source.companions if pool is None else pool
        self._by_stem = defaultdict(list)
        self._named: dict[str, Match] = {}
        for each in self.pool:
            self._by_stem[names.stem(each.name)].append(each)

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], list[Companion]]:
        index = defaultdict(list)
        for each in self.pool:
            index[names.words(each.name)].append(each)
        return index

    def named(self, written: str, *, or_else: str = "") -> Match:
        """The recording that a row names. `or_else` is what a misspelt name may have meant."""
        if written not in self._named:
            self._named[written] = self._look_up(names.base(written), or_else)
        return self._named[written]

    def _look_up(self, name: str, or_else: str) -> Match:
        alike = self._by_stem.get(names.stem(name), [])
        exact = [each for each in alike if names.base(each.name) == name] or [
            each for each in alike if names.base(each.name).casefold() == name.casefold()
        ]
        if exact or (alike and not names.has_extension(name)):
            return Match.of(self.choose(exact or alike, name))
        for spelling in (name, or_else):
            if (key := names.words(spelling)) and (close := alike or self._by_words.get(key)):
                chosen = self.choose(close, name)
                return Match.of(chosen, f"The file name {name} was taken to mean {chosen.name}.")
        return Match(name)

    def choose(self, candidates: Sequence[Companion], what: str = "") -> Companion:
        if len(candidates) == 1:
            return candidates[0]
        return self._ask(candidates, what)

    def _ask(self, candidates: Sequence[Companion], what: str) -> Companion:
        by_id = {str(each.id): each for each in candidates}
        key, given = "recording", str(self.source.answers.get("recording"))
        # One file can raise this doubt several times, and each needs an answer of its own.
        if what and given not in by_id and given in (str(c.id) for c in self.source.companions):
            key = f"recording for {what}"
        why = (
            f"has rows for {what}, which fits {count(len(by_id), 'recording')}."
            if what
            else "does not say which recording it belongs to."
        )
        choices = {number: each.title for number, each in by_id.items()}
        return by_id[self.source.ask(key, f"{why} Choose the one that is meant.", choices)]

    @cached_property
    def beside(self) -> list[Companion]:
        """The recordings whose names go with the name of the file of labels."""
        found = (self._by_stem.get(each) for each in names.siblings(self.source.name))
        return next(filter(None, found), [])

    def answered(self) -> Companion | None:
        if self.pool and "recording" in self.source.answers:
            return self._ask(self.pool, "")
        return None

    def owner(self, *, claimed: str = "", among: Sequence[Companion] | None = None) -> Match:
        """The recording of a file that is about one only.

        `claimed` is the name that the file gives it, if any. `among` are the recordings that fit
        the file's content, and matter only where names do not settle it.
        """
        if chosen := self.answered():
            return Match.of(chosen)
        if self.beside:
            return Match.of(self.choose(self.beside))
        if claimed:
            return self.named(claimed)
        bare = names.without_role(self.source.name)
        pool = self.pool if among is None else among
        possible = [each for each in pool if not names.conflict(bare, each.name)]
        if not possible:
            return Match(bare if pool else "")
        if len(pool) == 1:
            return Match.of(possible[0])
        alike = [each for each in possible if names.contains(bare, each.name)]
        return Match.of(alike[0] if len(alike) == 1 else self._ask(possible, ""))

    @cached_property
    def own(self) -> Match:
        return self.owner()

    @cached_property
    def dated(self) -> list[Companion]:
        return [each for each in self.pool if each.header.start]

    @cached_property
    def _periods(self) -> NDArray[np.float64]:
        headers = (each.header for each in self.dated)
        spans = [(_seconds(h.start), _seconds(h.start) + h.span_s) for h in headers if h.start]
        return np.array(spans).reshape(-1, 2).T

    def during(self, moment: datetime, *, length: float = 0.0) -> list[Companion]:
        """The recordings that were running at a moment, or within `length` seconds after it."""
        starts, ends = self._periods
        at = _seconds(moment)
        return [self.dated[i] for i in np.flatnonzero((starts <= at + length) & (at < ends))]

    def at(self, moment: datetime) -> Match:
        """The recording of a row that has a date and a time."""
        if self.beside or not self.dated:
            return self.own
        if running := self.during(moment):
            bare = names.without_role(self.source.name)
            if running := [each for each in running if not names.conflict(bare, each.name)]:
                return Match.of(self.choose(running, f"{moment:%Y-%m-%d}"))
            return Match(bare)
        if (chosen := self.answered()) and not chosen.header.start:
            return Match.of(chosen)
        start, end = self._periods[:, 0]
        if len(self.pool) == 1 and start - _NEAR_S < _seconds(moment) < end + _NEAR_S:
            return self.own
        return Match()


def _seconds(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
