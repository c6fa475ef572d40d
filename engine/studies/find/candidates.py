"""What a person should look at in one recording, best first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...library.records import REJECTED, REVIEWED, Entry
from ...stats.spans import union
from ...wording import duration, listing
from .learning import like_seizures, suits
from .reading import Searched, Values
from .scores import Event, Scores, above_background

Rule = Literal["learned", "background"]

BRIDGED_S = 10  # events with a shorter pause between them are one candidate
HALF_SCORE = 10.0  # the strength that scores a half
NO_PROOF = "That does not show that it is free of seizures"


@dataclass(frozen=True)
class Candidate:
    entry: Entry
    onset: float
    duration: float
    score: float  # under 1 by the background, and from 1 to 2 if it is like the marked seizures
    rule: Rule
    channels: tuple[str, ...]

    @classmethod
    def of(cls, entry: Entry, event: Event, rule: Rule) -> "Candidate":
        score = (rule == "learned") + event.strength / (event.strength + HALF_SCORE)
        return cls(entry, event.onset, event.end - event.onset, score, rule, event.channels)

    @property
    def end(self) -> float:
        return self.onset + self.duration


def search(
    recording: Searched, keys: Sequence[str], model: Sequence[Values], most: int
) -> tuple[list[Candidate], list[str], Scores]:
    """The candidates, what must be said of them, and the scores that lead them.

    Those like the marked seizures come first. The others stay: a seizure may be of a new kind.
    """
    entry, notes = recording.entry, []
    scores: dict[Rule, Scores] = {"background": above_background(recording)}
    if model and suits(recording, keys):
        scores = {"learned": like_seizures(recording, keys, [model])[0], **scores}
    elif model:
        notes.append(
            f"{entry.name} has other channels than the marked seizures ({listing(keys, most=4)}), "
            "so it is searched against its own background only."
        )
    found: list[Candidate] = []
    decided = [(m.onset - BRIDGED_S, m.end + BRIDGED_S) for m in entry.marked_seizures]
    decided += recording.marked(REJECTED)
    reviewed = union(recording.marked(REVIEWED))
    for rule, each in scores.items():
        taken = [*decided, *((one.onset, one.end) for one in found)]
        found += [
            Candidate.of(entry, event, rule)
            for event in each.events(BRIDGED_S)
            if not any(onset < event.end and event.onset < end for onset, end in taken)
            and not any(onset <= event.onset and event.end <= end for onset, end in reviewed)
        ]
    leading = next(iter(scores.values()))
    if entry.corrections.reviewed:
        return [], [], leading
    found.sort(key=lambda candidate: -candidate.score)
    if len(found) > most:
        notes.append(f"{entry.name}: {len(found) - most:,} weaker stretches are not listed yet.")
    return found[:most], [*notes, *_coverage(recording, leading, bool(found))], leading


def _coverage(recording: Searched, scores: Scores, any_found: bool) -> list[str]:
    entry, usable = recording.entry, np.isfinite(scores.excess)
    if not usable.any():
        return [
            f"{entry.name} is flat, missing or marked as artefact throughout, so nothing in it "
            "could be searched."
        ]
    notes = []
    if gaps := entry.header.gaps:
        missing = duration(sum(gap.duration for gap in gaps))
        notes.append(f"{entry.name} has gaps of {missing} in all, in which nothing can be found.")
    if np.mean(~usable) > 0.01:
        notes.append(
            f"{entry.name}: {np.mean(~usable):.0%} is flat, missing or marked as artefact, and was "
            "not searched."
        )
    if recording.ictal().mean() > 0.9:
        notes.append(f"{entry.name} is marked as seizure throughout, so nothing is left to find.")
    elif not (any_found or entry.marked_seizures):
        notes.append(
            f"Nothing stands out in {entry.name}. {NO_PROOF}: one that is seizure or artefact "
            "throughout looks the same."
        )
    return notes
