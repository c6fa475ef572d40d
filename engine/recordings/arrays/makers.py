"""The layouts in which headsets' programs save their samples."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .contents import CLOCK, COUNTER


class Layout(NamedTuple):
    """Every one of them holds its EEG in microvolts."""

    maker: str
    eeg: Collection[int] | None = None  # the series that are EEG; None where their names tell
    rate: float | None = None  # nominal, for want of a better


_EXG = re.compile(r"EXG Channel \d+", re.IGNORECASE)
_MUSE = ("TP9", "AF7", "AF8", "TP10")
# By the number of BrainFlow's rows: the board, its counter and its EEG. Times are last but one.
_BRAINFLOW = {
    8: ("Muse or BrainBit", 0, range(1, 5)),
    15: ("Ganglion", 0, range(1, 5)),
    19: ("Unicorn", 15, range(8)),
    24: ("Cyton", 0, range(1, 9)),
    25: ("Ganglion", 0, range(1, 5)),
    32: ("Cyton with Daisy", 0, range(1, 17)),
}
_GANGLION_HZ = 200


def find_layout(
    title: str, headings: Sequence[str], held: Sequence[str | None], rate: float | None
) -> Layout | None:
    """By the text above the numbers, the headings, and what the series were found to hold."""
    if exg := [at for at, heading in enumerate(headings) if _EXG.fullmatch(heading)]:
        return Layout("OpenBCI", exg)
    if re.search(r"OpenBCI Raw|OBCI SD", title) and not any(headings):
        return Layout("OpenBCI", range(1, 1 + _openbci_channels(title, held, rate)))
    if all(f"RAW_{name}" in headings for name in _MUSE):
        return Layout("Mind Monitor")
    if tuple(headings[:5]) == ("timestamps", *_MUSE):
        return Layout("muse-lsl")
    if "headset" in title and any(heading.startswith("EEG.") for heading in headings):
        stated = re.search(r"sampling rate: ?(?:eeg_)?([1-9]\d{1,3})\b", title)
        return Layout("Emotiv", rate=float(stated[1]) if stated else None)
    if not any(headings) and len(held) in _BRAINFLOW and held[-2] == CLOCK:
        board, counter, eeg = _BRAINFLOW[len(held)]
        rest = [held[at] for at in range(len(held) - 2) if at not in eeg and at != counter]
        # Another board may have as many rows, and more EEG.
        if held[counter] == COUNTER and 3 * sum(map(bool, rest)) >= len(rest):
            return Layout(f"BrainFlow ({board})", eeg)
    return None


def interval_rate(headings: Sequence[str]) -> float | None:
    """PhysioNet heads its count of samples with their interval, to six digits."""
    match = re.fullmatch(r"sample interval \((0?\.\d{0,6}[1-9]\d{0,9}) sec\)", headings[0])
    return float(f"{1 / float(match[1]):.5g}") if match else None


def _openbci_channels(title: str, held: Sequence[str | None], rate: float | None) -> int:
    if stated := re.search(r"Number of channels\W+([1-9]\d?)\b", title):
        return int(stated[1])
    n_signals = len(held) - 1 - held.count(CLOCK)
    if rate == _GANGLION_HZ and n_signals < 11:
        return 4
    return next((n for n in (16, 8, 4) if n <= n_signals), n_signals)
