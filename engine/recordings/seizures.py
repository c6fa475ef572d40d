"""Which of a recording's annotations are seizures."""

import re
import unicodedata
from collections.abc import Iterable

from .recording import Annotation

_SEIZURE = re.compile(
    r"(?<![a-z])(seizures?|seiz|sz|ictal|anfall|anfälle|crises?|crisis?"
    r"|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|tonic.clonic|gtcs?|fbtcs?|fias)(?![a-z])"
)
# Kinds of seizure whose names only sound like a denial.
_KIND = re.compile(r"non.?(motor|convulsive)|without (impaired|loss|impairment|secondary)")
_DENIED = re.compile(
    r"(?<![a-z])(no|not|non|without|free|pre|post|inter|peri|before|after|kein|pas"
    r"|possible|questionable|button|alarm|detector|detection)(?![a-z])|\?"
)
_END = re.compile(r"(?<![a-z])(end|ends|ended|ende|offset|off|stop|stops|over|fin|fine)(?![a-z])")
# An end mark later than this belongs to a seizure whose start was not marked.
LONGEST_PAIRED_S = 3600.0


def names_a_seizure(text: str) -> bool:
    """True for "Seizure, focal" and "sz_gen"; false for "no seizure" and "post-ictal"."""
    return mentions_a_seizure(text) and not _DENIED.search(_KIND.sub("", _folded(text)))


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
    for item in sorted(annotations, key=lambda item: item.onset):
        if not names_a_seizure(item.text):
            others.append(item)
        elif item.duration == 0 and names_an_end(item.text):
            others.append(item)
            if seizures and (start := seizures[-1]).duration == 0:
                length = item.onset - start.onset
                if length <= LONGEST_PAIRED_S:
                    seizures[-1] = Annotation(start.onset, length, start.text)
        else:
            seizures.append(item)
    return seizures, others
