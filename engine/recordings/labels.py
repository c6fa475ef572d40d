"""What a channel's label says: which electrodes, which side, which kind of signal.

Whether T3 is on the scalp or on a shaft follows from all the labels of its recording (`shafts_of`).
`normalise` writes that into the channel's key, T7 or T_3, and the other functions read it there.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from .header import Channel, Kind
from .shafts import has_run, is_row, rows_that_are_shafts
from .units import is_other_quantity, microvolts_per

Side = Literal["left", "right", "midline"]
Shafts = frozenset[str]  # those that are named like a row of scalp electrodes, such as T

_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_ZERO_FOR_O = {"01": "O1", "02": "O2"}
EARS = {"A1", "A2", "M1", "M2"}

# "POL" is Nihon Kohden's prefix for every input that is not a 10-20 electrode.
# Emotiv writes EEG.AF3, and Mind Monitor RAW_TP9.
_PREFIX = re.compile(r"^(EEG|POL)[ _:-]+(?=\w)|^(EEG\.|RAW[ _.])(?=[A-Z]{1,3}[\dZ])")
_SCALP = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I|N)(Z|[1-9]|10)|SP[12]|CB[12]")
_CONTACT = re.compile(r"([A-Z][A-Z'_ ]*?)[ _]?(\d{1,3})")
_NUMBERED = re.compile(r"((EEG|CH|CHAN|CHANNEL|SIG|SIGNAL)[ _#.-]*)?\d+")
# CS2 is the neck electrode to which CHB-MIT refers some recordings.
_REFERENCE = re.compile(r"(AVG?|COM)?_?REF\d*|AVG?\d*|AR|CAR|LE|CS2|GND")
_BRAIN = re.compile(r"[SI]?EEG|ECOG|LFP")

# Tried in this order on each word of a label, without its number.
_WORDS: dict[Kind, re.Pattern[str]] = {
    "ecg": re.compile(r".*E[CK]G.*"),
    "eog": re.compile(r".*EOG.*|[LR]OC|[LR][UL]E|[LR]AE|EYES?"),
    "emg": re.compile(r".*EMG.*|CHIN.?|[LR]?LEGS?|SUBMENTAL|[LR]?DELT?|TIB"),
    "trigger": re.compile(r"STATUS|D?TRIG(GERS?)?|STIM?|MKR?|MARK(ER.*)?|EVENTS?|SYNC|TTL"),
    "other": re.compile(
        r"EXG|DC|AUX|MISC|ERGO?|GSR|EDA|VNS|PHOTIC|RESP.*|.*FLOW|THOR.*|CHEST|ABD.*|SNORE"
        r"|S[AP]O|OSAT|(ET)?CO|PLETH?|PPG|PULSE|HR|PR|BP|TEMP|POS(ITION)?|ACC.?|GYRO.?"
        r"|IBI|BURSTS|SUPPR"
    ),
}
# Amplifiers number these inputs too, so a run of them is no depth electrode.
_INPUTS = re.compile(r".*(E[CKOMX]G|TRIG).*|DC|AUX|MISC|STIM?|MKR|TTL|ERGO?|GSR|RESP|ACC|BP")
# What headsets write beside their EEG. These words outweigh an electrode's name.
_HOUSEKEEPING = re.compile(
    r".*COUNTER.*|COUNT|(SAMPLE|PACKET|PACKAGE|FRAME)?(INDEX|IDX)|PACK(ET|AGE).*|SEQUENCE"
    r"|SAMPLE(NUM(BER)?|NO|ID|COUNT)|.*TIMESTAMPS?|(UNIX|LSL)?TIME|CLOCK|INTERPOLATED.*"
    r"|ACCEL.*|(ACC|MAG)[XYZ]|GYRO.*|MAGNETOM.*|QUATERNION.?|IMU|OPTICS|HEARTRATE"
    r"|RAWCQ|HSI|.*QUALITY|POORSIGNAL.*|IMPEDANCES?|RESISTANCE|HEADBAND(ON)?|VALIDATION|RSSI|BATT.*"
    r"|POW|(LOW|MID|HIGH)?(DELTA|THETA|ALPHA|BETA|GAMMA)([LH]|LOW|MID|HIGH|POWER)?"
    r"|ATTENTION|MEDITATION|MELLOW|CONCENTRATION|ELEMENTS|ANALOG|DIGITAL|OTHER|UNUSED|RESERVED"
)
# Shafts have such short names too (PM1, MOT 2), so here the rest of the label counts.
_HOUSEKEEPING_LABEL = re.compile(
    r"(CQ|EQ)[ _.-][A-Z].*|(MOT|PM|MC|FE)\.[A-Z].*|(ACC|MAG)[ _.-][XYZ]\b.*|NOT[ _]?USED.*"
    r"|SAMPLE[ _.](NUM(BER)?|NO|ID)\b.*|HEART[ _]RATE.*"
)


def shafts_of(labels: Iterable[str]) -> Shafts:
    """Give all the labels of a recording."""
    return _shafts(tuple(labels))


@lru_cache(maxsize=64)
def _shafts(labels: tuple[str, ...]) -> Shafts:
    names = [name for label in labels if not is_housekeeping(label) for name in _parts(label)]
    contacts = [
        (match[1], int(match[2]))
        for name in names
        if (match := _CONTACT.fullmatch(name))
        and not (_INPUTS.fullmatch(match[1]) or _NUMBERED.fullmatch(name))
    ]
    return rows_that_are_shafts(contacts, (n for n in names if _SCALP.fullmatch(n) and "Z" in n))


def keys_of(labels: Sequence[str]) -> list[str]:
    """Of all the labels of a recording."""
    shafts = shafts_of(labels)
    return [normalise(label, shafts) for label in labels]


def with_keys(channels: Iterable[Channel], shafts: Shafts) -> list[Channel]:
    """With their keys for labels, where a label alone would mislead."""
    return [replace(c, label=normalise(c.label, shafts)) if shafts else c for c in channels]


def normalise(label: str, shafts: Shafts = frozenset()) -> str:
    """The key by which channels are matched across recordings.

    "EEG T3-Ref" is "T7", but "T_3" in a recording with a shaft T.
    """
    parts = [
        f"{match[1]}_{match[2]}"
        if (match := _CONTACT.fullmatch(part)) and match[1] in shafts
        else part
        for part in _parts(label)
    ]
    # CHB-MIT writes O1 with a zero, in derivations and on its own.
    if label.strip() == "01" or any(_SCALP.fullmatch(part) or part == "CS2" for part in parts):
        parts = [_ZERO_FOR_O.get(part, part) for part in parts]
    return "-".join(_NEW_NAMES.get(part, part) for part in parts)


def plain_label(label: str) -> str:
    """As a figure names it: "EEG FP1-Ref" and "Fp1." are Fp1. Old names such as T3 stay."""
    parts = _parts(as_written(label))
    if not all(_SCALP.fullmatch(part) or part in EARS for part in parts):
        return as_written(label).strip()
    return "-".join(part.replace("FP", "Fp").replace("Z", "z") for part in parts)


def as_written(key: str) -> str:
    """Without the sign of a shaft: T_3 is T3."""
    return re.sub(r"\b([A-Z]{1,2})_(?=\d)", lambda m: m[1] if is_row(m[1]) else m[0], key)


def bipolar(label: str) -> tuple[str, str] | None:
    """The two normalised electrodes of a derivation, or None for any other label."""
    parts = normalise(label).split("-")
    if len(parts) != 2 or not _is_electrode(parts[0]):
        return None
    first, second = parts
    if second.isdecimal() and (contact := _CONTACT.fullmatch(first)):  # "LA1-2"
        return (first, first[: contact.start(2)] + second) if int(second) else None
    return (first, second) if _is_electrode(second) else None


def side(label: str) -> Side | None:
    """Where a 10-20 or 10-10 channel lies. None if unknown, or if it crosses the midline."""
    first, *rest = normalise(label).split("-")
    names = [name for name in (first, *rest) if _SCALP.fullmatch(name)]
    if not names and first in EARS:
        names = [name for name in (first, *rest) if name in EARS]
    if first not in names and first not in EARS:
        return None
    odd = {int(name[-1]) % 2 for name in names if not name.endswith("Z")}
    if len(odd) == 2:
        return None
    return "midline" if not odd else "left" if odd.pop() else "right"


def is_placeholder(label: str) -> bool:
    """Whether a channel only spaces out a montage, as "-" and "." do in CHB-MIT."""
    return re.fullmatch(r"[-._]+|-+\d", label.strip()) is not None


def is_housekeeping(label: str) -> bool:
    """Whether a label names a counter, a clock, motion, contact quality, band power or the like."""
    text = label.strip().upper()
    words = re.findall(r"[A-Z]+", re.sub(r"TIME[ _]SERIES", "", text))
    return bool(_HOUSEKEEPING_LABEL.fullmatch(text)) or any(map(_HOUSEKEEPING.fullmatch, words))


def kind_of(label: str, unit: str = "uV", labels: Sequence[str] = ()) -> Kind:
    """What a channel records, judged by its label, its unit and all `labels` of its file.

    The others matter because "A1" is an ear among 10-20 names but EEG beside "A2" and "A3", and
    "1" is a spare input among named electrodes but EEG where channels are only numbered.
    """
    if is_housekeeping(label):
        return _stated_kind(label) or "other"
    company = _company(tuple(labels))
    contact = _CONTACT.fullmatch(_parts(label)[0])
    in_run = contact is not None and contact[1] in company.runs
    if not in_run and (stated := _stated_kind(label)):
        return stated
    if is_placeholder(label) or is_other_quantity(unit):
        return "other"

    name = normalise(label)
    parts = name.split("-")
    if any(_SCALP.fullmatch(part) for part in parts):
        return "eeg"
    if _NUMBERED.fullmatch(name):
        return "eeg" if company.n_numbered >= company.n_named else "other"
    if _REFERENCE.fullmatch(re.split(r"[ _-]", name)[0]) or (parts[0] in EARS and not in_run):
        return "other"
    if contact:
        if contact[1] == "Q" and company.has_quaternion:
            return "other"
        if company.on_scalp and parts[0] in ("E1", "E2") and not in_run:
            return "eog"  # their names in sleep scoring
        return "other" if company.on_scalp and contact[1] in ("X", "PG") else "eeg"
    if _BRAIN.match(label.strip().upper()):
        return "eeg"
    nothing_better = company.n_named == company.n_numbered == 0
    return "eeg" if nothing_better and microvolts_per(unit) else "other"


class _Company(NamedTuple):
    """What a file's labels say together."""

    runs: frozenset[str]  # stems with three contacts in a row: shafts, grids, BioSemi's bundles
    on_scalp: bool
    n_named: int
    n_numbered: int
    has_quaternion: bool  # Q0 to Q3, in Emotiv's file of motion


@lru_cache(maxsize=8)
def _company(labels: tuple[str, ...]) -> _Company:
    labels = tuple(label for label in labels if not is_housekeeping(label))
    parts = [_parts(label) for label in labels]
    names = {name for each in parts for name in each}
    contacts = {(match[1], int(match[2])) for name in names if (match := _CONTACT.fullmatch(name))}
    runs = frozenset(
        stem
        for stem in {stem for stem, _ in contacts}
        if has_run(n for own, n in contacts if own == stem) and not _INPUTS.fullmatch(stem)
    )
    if runs and ("ACC", 4) in contacts:  # a shaft in the anterior cingulate, not three axes
        runs |= {"ACC"}
    unstated = [each for each, label in zip(parts, labels, strict=True) if not _stated_kind(label)]
    numbered = [_NUMBERED.fullmatch("-".join(each)) is not None for each in unstated]
    return _Company(
        runs=runs,
        on_scalp=any(
            match[1] not in runs or match[2] == "Z"
            for name in names
            if (match := _SCALP.fullmatch(name))
        ),
        n_named=sum(
            _is_electrode(each[0]) and not number
            for each, number in zip(unstated, numbered, strict=True)
        ),
        n_numbered=sum(numbered),
        has_quaternion={n for stem, n in contacts if stem == "Q"} == {0, 1, 2, 3},
    )


def _parts(label: str) -> list[str]:
    """The names either side of each dash, without what vendors put around them."""
    text = label.strip().upper()
    parts = [
        _PREFIX.sub("", part.strip()).rstrip(". ")
        for part in re.split(r"[-:]", _PREFIX.sub("", text))
    ]
    if len(parts) > 1 and parts[-1] in ("REF", "LE"):
        parts.pop()
    return parts if all(parts) else [text]


def _is_electrode(name: str) -> bool:
    return bool(_SCALP.fullmatch(name) or _CONTACT.fullmatch(name)) and not _REFERENCE.fullmatch(
        name
    )


def _stated_kind(label: str) -> Kind | None:
    words = re.findall(r"[A-Z]+", label.upper())
    return next((kind for kind, known in _WORDS.items() if any(map(known.fullmatch, words))), None)
