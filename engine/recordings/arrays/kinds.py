"""Which series of a table are EEG: by their names, their maker's layout and their values."""

import re
from collections.abc import Sequence

from ...wording import listing
from ..header import Kind
from ..labels import kind_of, side
from .contents import CLOCK, COUNTER
from .makers import Layout

_BY_NAME = "by name"
_NUMBERED = re.compile(r"(?!(col(umn)?|var|unnamed:?)[ _]?\d+$)\D.*\d.*", re.IGNORECASE)
_MOST_NAMED = 8


def is_electrode(label: str, held: str | None) -> bool:
    """Whether a name outweighs the values. "LA3" may be dead, but it cannot count packets."""
    if side(label) is not None:
        return True
    return held not in (COUNTER, CLOCK) and _NUMBERED.fullmatch(label) is not None


def find_kinds(
    labels: Sequence[str],
    units: Sequence[str],
    held: Sequence[str | None],
    in_layout: Sequence[bool] | None,
    layout: Layout | None,
) -> tuple[list[Kind], list[str]]:
    """The kinds, and a sentence on those set aside. `in_layout` is the EEG by the maker's word."""
    kinds: list[Kind] = []
    aside: dict[str, list[str]] = {}
    for at, label in enumerate(labels):
        kind, reason = kind_of(label, units[at] or "uV", labels), _BY_NAME
        if layout and in_layout is not None:
            kind = "eeg" if in_layout[at] else "other" if kind == "eeg" else kind
            reason = f"by the layout of {layout.maker}"
        elif kind == "eeg" and (found := held[at]):
            kind, reason = "other", found
        if kind != "eeg" and held[at] in (COUNTER, CLOCK):
            reason = str(held[at])
        if kind in ("other", "trigger"):
            aside.setdefault(reason, []).append(label)
        kinds.append(kind)
    if not aside:
        return kinds, []
    parts = [f"{listing(names, most=_MOST_NAMED)} ({reason})" for reason, names in aside.items()]
    return kinds, [f"Set aside as not EEG: {'; '.join(parts)}."]
