"""Which of one recording's marks are seizures, and how long each lasts.

A seizure is a mark with a length, or the time from a moment such as "onset" to one such as "end".
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..wording import duration, elapsed
from .words import Words, names_a_seizure, words_of

# An end mark later than this belongs to a seizure whose start was not marked.
LONGEST_PAIRED_S = 3600.0
# Some formats give every marker the length of a sample, or of a second.
_SAMPLE_S, LONGEST_MOMENT_S = 0.02, 1.0
# Few seizures last longer, so marks further apart than this need more to belong together.
USUAL_LONGEST_S = 300.0
# Without a word of seizures, more or shorter pairs of "onset" and "offset" are stimuli.
MOST_BARE, SHORTEST_BARE_S = 12, 5.0

# Lists give whole seconds, so a mark that ends with the recording may overshoot it.
OVERSHOOT_S = 1.0

NO_END = "The seizure's end is missing, so none of it counts as ictal. Set its end in the Viewer."
_ABOUT_SEIZURES = re.compile(r"(?i)(?<!inter)ictal|seiz|epilep|(?<![a-z])sz")


class Written(NamedTuple):
    """A mark as its file has it."""

    onset: float
    duration: float | None
    text: str
    seizure: bool  # by its own words, or by what the file says of all its rows


class Reading(NamedTuple):
    seizure: bool
    duration: float | None
    doubt: str = ""


@dataclass(frozen=True)
class _Moment:
    place: int
    onset: float
    text: str
    words: Words
    named: bool  # else it is a bare edge

    @property
    def rank(self) -> int:
        """Of the marks at a seizure's beginning, the lowest is its onset."""
        if not (self.named or self.words.technical):
            return 3
        if self.words.role == "during":
            return 2
        return 0 if self.words.role == "start" and not self.words.clinical else 1

    @property
    def end_rank(self) -> int:
        return 2 if not (self.named or self.words.technical) else int(self.words.clinical)


@dataclass
class _Seizure:
    moments: list[_Moment]
    end: _Moment | None = None

    @property
    def start(self) -> _Moment:
        return min(self.moments, key=lambda moment: moment.rank)

    @property
    def length(self) -> float:
        return round(self.end.onset - self.start.onset, 9) if self.end else 0.0


def read_marks(
    marks: Sequence[Written], file_name: str = "", *, lengths_are_meant: bool = False
) -> list[Reading]:
    """How each mark is to be taken, in their order.

    In a list, unlike in a recording, `lengths_are_meant`: a seizure may last just a second.
    """
    about_seizures = bool(_ABOUT_SEIZURES.search(file_name)) or any(
        mark.seizure or words_of(mark.text).mentioned for mark in marks
    )
    moments = _moments(marks, lengths_are_meant)
    readings = [Reading(mark.seizure, mark.duration) for mark in marks]
    for moment in moments:
        readings[moment.place] = Reading(False, marks[moment.place].duration)
    spans = [(n, m) for n, m in enumerate(marks) if readings[n].seizure]
    seizures, stray_ends = _joined(moments)
    if not about_seizures and len(seizures) > MOST_BARE:
        return readings
    for seizure in seizures:
        start = seizure.start
        if not seizure.end and any(_within(start.onset, 0, m.onset, m.duration) for _, m in spans):
            continue
        readings[start.place] = _reading(seizure, marks[start.place].duration, about_seizures)
        for place, span in spans if readings[start.place].seizure else ():
            if _within(span.onset, span.duration, start.onset, seizure.length):
                readings[place] = Reading(False, span.duration)
    for end in stray_ends:
        is_plain = end.named or (about_seizures and end.words.technical)
        if is_plain and not any(_within(end.onset, 0, m.onset, m.duration) for _, m in spans):
            doubt = "It ends a seizure whose start is not marked, so it counts as none."
            readings[end.place] = readings[end.place]._replace(doubt=doubt)
    for place, mark in enumerate(marks):
        words = words_of(mark.text)
        speaks = words.mentioned or (words.only_edge and words.technical)
        if speaks and words.doubted and not mark.seizure:
            doubt = f"{mark.text!r} is not counted as a seizure, since it doubts one."
            readings[place] = readings[place]._replace(doubt=doubt)
    return readings


def read_texts(marks: Sequence[tuple[float, float, str]], file_name: str = "") -> list[Reading]:
    """Like `read_marks`, where the words alone decide."""
    return read_marks([Written(*mark, names_a_seizure(mark[2])) for mark in marks], file_name)


def hour_earlier(onset: float, length: float, span_s: float) -> float | None:
    """A seizure's end, if a slip in its hour would explain why it outlasts its recording."""
    end = onset + length - 3600
    return end if onset < end <= span_s else None


def _within(onset: float, length: float | None, outer: float, outer_length: float | None) -> bool:
    slack = LONGEST_MOMENT_S
    return outer - slack <= onset and onset + (length or 0) <= outer + (outer_length or 0) + slack


def _moments(marks: Sequence[Written], lengths_are_meant: bool) -> list[_Moment]:
    """The marks that may be an edge of a seizure or a remark on one, in order of time."""
    found = [
        _Moment(place, mark.onset, mark.text, words, mark.seizure)
        for place, mark in enumerate(marks)
        if (words := words_of(mark.text))
        and (mark.seizure or (words.only_edge and not words.doubted))
    ]
    # Where ends have marks of their own, the length of an edge's mark means nothing.
    has_ends = any(moment.words.only_edge and moment.words.role == "end" for moment in found)
    has_starts = any(moment.words.only_edge and moment.words.role == "start" for moment in found)
    longest = _SAMPLE_S if lengths_are_meant and not has_ends else LONGEST_MOMENT_S
    return sorted(
        (
            moment
            for moment in found
            if (marks[moment.place].duration or 0) <= longest
            or (has_starts and has_ends and moment.words.only_edge)
        ),
        key=lambda moment: moment.onset,
    )


def _joined(moments: Sequence[_Moment]) -> tuple[list[_Seizure], list[_Moment]]:
    """The seizures, and the ends that belong to none."""
    seizures: list[_Seizure] = []
    waiting: list[_Moment] = []
    stray = []
    for moment in moments:
        if moment.words.role != "end":
            waiting.append(moment)
            continue
        begun = _grouped(waiting, will_end=True)
        earlier = seizures[-1] if seizures else None
        if begun and _is_end_of(begun[-1], moment):
            begun[-1].end = moment
            seizures += [*_grouped(waiting[: -len(begun[-1].moments)], will_end=False), begun[-1]]
            waiting = []
        elif earlier and earlier.end and moment.onset - earlier.end.onset <= USUAL_LONGEST_S:
            if moment.end_rank < earlier.end.end_rank:
                earlier.end = moment
            elif moment.text == earlier.end.text and moment.onset > earlier.end.onset:
                stray.append(moment)
        else:
            stray.append(moment)
    return seizures + _grouped(waiting, will_end=False), stray


def _is_end_of(seizure: _Seizure, end: _Moment) -> bool:
    numbers = {seizure.start.words.number, end.words.number} - {None}
    return len(numbers) < 2 and 0 < end.onset - seizure.start.onset <= LONGEST_PAIRED_S


def _grouped(moments: Sequence[_Moment], *, will_end: bool) -> list[_Seizure]:
    seizures: list[_Seizure] = []
    for moment in moments:
        if seizures and _continues(seizures[-1], moment, will_end):
            seizures[-1].moments.append(moment)
        else:
            seizures.append(_Seizure([moment]))
    return seizures


def _continues(seizure: _Seizure, moment: _Moment, will_end: bool) -> bool:
    """Whether a moment speaks of the seizure that has begun, and not of another."""
    start, role = seizure.start, moment.words.role
    numbers = {start.words.number, moment.words.number}
    if None not in numbers:
        return len(numbers) == 1 and moment.onset - start.onset <= LONGEST_PAIRED_S
    pause = moment.onset - seizure.moments[-1].onset
    has_onset = start.words.role == "start" and start.rank < 3
    if pause > USUAL_LONGEST_S:
        return will_end and role != "start" and has_onset and pause <= LONGEST_PAIRED_S
    if role == "during" or pause <= LONGEST_MOMENT_S:
        return True
    if moment.text.casefold() == start.text.casefold():
        return False
    return will_end or has_onset or role == "start"


def _reading(seizure: _Seizure, written: float | None, about_seizures: bool) -> Reading:
    start, end = seizure.start, seizure.end
    named = any(moment.named for moment in (*seizure.moments, end) if moment)
    if not end:
        if named or (about_seizures and start.words.technical):
            return Reading(True, written, NO_END)
        doubt = f"{start.text!r} may be a seizure's onset. It has no end, and counts as none."
        return Reading(False, written, doubt if start.words.technical else "")
    pair = f"{start.text!r} to {end.text!r} at {elapsed(end.onset)}"
    if not (named or start.words.technical):
        doubt = f"{pair} is not counted as a seizure, since the words name none."
        return Reading(False, written, doubt if about_seizures else "")
    if not (named or about_seizures):
        if seizure.length < SHORTEST_BARE_S:
            return Reading(False, written)
        return Reading(True, seizure.length, f"{pair} was taken for a seizure. Check that it is.")
    is_vague = start.rank == 3 or end.end_rank == 2
    if is_vague and seizure.length > USUAL_LONGEST_S:
        doubt = f"{pair} was taken for one seizure of {duration(seizure.length)}. Check its edges."
        return Reading(True, seizure.length, doubt)
    return Reading(True, seizure.length)
