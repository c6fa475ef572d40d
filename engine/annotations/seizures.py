"""Which of a recording's annotations are seizures."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..recordings.header import Annotation
from ..wording import count

_SEIZURE = re.compile(
    r"(?<![a-z])(seizures?|seiz|sz|ictal|anfall|anfälle|crises?|crisis?"
    r"|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|tonic.clonic|gtcs?|fbtcs?|fias"
    r"|absences?(?! of)|focal (impaired.awareness|aware))(?![a-z])"
)
# Kinds of seizure whose names only sound like a denial.
_KIND = re.compile(r"non.?(motor|convulsive)|without (impaired|loss|impairment|secondary)")
# A denial stands before the word, in the same clause: "Seizure, no clinical signs" is a seizure.
_DENIED_BEFORE = re.compile(
    r"(?<![a-z])(no|not|non|without|free|pre|post|inter|peri|before|after|kein\w*|pas)"
    r"(?![a-z])[^,;.:]*$"
)
_DENIED_AFTER = re.compile(r"[\W_]*(free|like|(no|none|not seen)\W*$)")
_DOUBTED = re.compile(r"(?<![a-z])(possible|questionable|button|alarm|detector|detection)|\?")
_START = re.compile(r"(?<![a-z])(onset|start|starts|begin|begins|beginn|début|inizio)(?![a-z])")
_END = re.compile(r"(?<![a-z])(end|ends|ended|ende|offset|off|stop|stops|over|fin|fine)(?![a-z])")
# An end mark later than this belongs to a seizure whose start was not marked.
LONGEST_PAIRED_S = 3600.0
# Some formats give every marker the length of a sample, or of a second.
LONGEST_MOMENT_S = 1.0


def names_a_seizure(text: str) -> bool:
    """True for "Seizure, focal" and "sz_gen"; false for "no seizure" and "post-ictal"."""
    text = _KIND.sub("", _folded(text))
    if not (word := _SEIZURE.search(text)) or _DOUBTED.search(text):
        return False
    return not (
        _DENIED_BEFORE.search(text[: word.start()]) or _DENIED_AFTER.match(text, word.end())
    )


def mentions_a_seizure(text: str) -> bool:
    """True even where the text goes on to deny or doubt it."""
    return bool(_SEIZURE.search(_folded(text)))


def names_an_end(text: str) -> bool:
    return bool(_END.search(_folded(text)))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def find_seizures(annotations: Iterable[Annotation]) -> tuple[list[Annotation], list[Annotation]]:
    """The seizures, and the other annotations.

    A moment such as "Seizure onset" lasts until the next one such as "Seizure end".
    """
    seizures: list[Annotation] = []
    others = []
    moments: list[Annotation] = []  # that may yet get an end
    for item in sorted(annotations, key=lambda item: item.onset):
        if not names_a_seizure(item.text):
            others.append(item)
        elif item.duration > LONGEST_MOMENT_S:
            seizures += [*moments, item]
            moments = []
        elif not names_an_end(item.text):
            moments.append(item)
        else:
            near = [m for m in moments if item.onset - m.onset <= LONGEST_PAIRED_S]
            starts = [m for m in near if _START.search(_folded(m.text))]
            if starts := starts or [m for m in near if m.text == near[0].text]:
                start, at = starts[-1], moments.index(starts[-1])
                seizures += [*moments[:at], replace(start, duration=item.onset - start.onset)]
                others += moments[at + 1 :]  # remarks during the seizure
                moments = []
            others.append(item)
    return seizures + moments, others


def doubts(seizures: Sequence[Annotation], others: Sequence[Annotation]) -> list[str]:
    """What the user should check of a reading by `find_seizures`."""
    found = []
    if n := sum(seizure.duration <= LONGEST_MOMENT_S for seizure in seizures):
        found.append(f"The file gives no end for {count(n, 'seizure')}. Set it in the viewer.")
    if n := sum(mentions_a_seizure(m.text) and not names_a_seizure(m.text) for m in others):
        found.append(
            f"Not counted as a seizure, since the text denies or doubts one: "
            f"{count(n, 'annotation')}. The viewer can change that."
        )
    return found
