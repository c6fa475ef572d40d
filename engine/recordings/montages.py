"""Montages: the rows of a page, each a weighted sum of recorded channels.

Every channel measures one electrode against another, or against the common reference. Following
those links gives any derivation whose electrodes are connected, so bipolar recordings can be
re-montaged too.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError
from ..wording import count, listing
from .header import Channel
from .labels import Shafts, Side, as_written, bipolar, normalise, shafts_of, side, with_keys
from .shafts import has_run

Weights = dict[int, float]  # by channel index
Pair = tuple[str, str]

AVERAGE = "AVG"
_COMMON = "(reference)"
_EARS = {"left": ("A1", "M1"), "right": ("A2", "M2")}
_CONTACT = re.compile(r"(.*?\D)\s*(\d+)")


def _chains(*chains: str) -> list[Pair]:
    return [pair for chain in chains for pair in pairwise(chain.split())]


LONGITUDINAL = _chains(
    "FP1 F7 T7 P7 O1", "FP2 F8 T8 P8 O2", "FP1 F3 C3 P3 O1", "FP2 F4 C4 P4 O2", "FZ CZ PZ"
)
TRANSVERSE = _chains(
    "F7 FP1 FP2 F8", "F7 F3 FZ F4 F8", "T7 C3 CZ C4 T8", "P7 P3 PZ P4 P8", "P7 O1 O2 P8"
)
_USUAL_ORDER = "FP1 F7 T7 P7 O1 FP2 F8 T8 P8 O2 F3 C3 P3 F4 C4 P4 FZ CZ PZ".split()  # noqa: SIM905


@dataclass(frozen=True)
class Derivation:
    label: str
    weights: Weights
    side: Side | None = None


@dataclass(frozen=True)
class Montage:
    rows: tuple[Derivation, ...]
    notice: str = ""  # what could not be formed


class _Electrodes:
    """Each electrode's potential, against the first electrode of its connected group."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        wanted = [
            (index, channel)
            for index, channel in enumerate(channels)
            if channel.usable and (channel.kind == "eeg" or _is_ear(channel))
        ]
        usual = Counter((c.sfreq, c.in_microvolts) for _, c in wanted).most_common(1)
        self.direct: dict[Pair, Weights] = {}
        links: dict[str, list[str]] = {}
        # Sound channels first, so that a path avoids a bad one where it can.
        for index, channel in sorted(wanted, key=lambda item: item[1].bad):
            if (channel.sfreq, channel.in_microvolts) != usual[0][0]:
                continue
            a, b = bipolar(channel.label) or (_electrode(channel.label), _COMMON)
            self.direct.setdefault((a, b), {index: 1.0})
            self.direct.setdefault((b, a), {index: -1.0})
            links.setdefault(a, []).append(b)
            links.setdefault(b, []).append(a)
        self._links, self._channels = links, channels
        self.names = [name for name in links if name != _COMMON]

    def paths_from(self, start: str) -> dict[str, Weights]:
        """Every connected electrode minus `start`, over the fewest channels."""
        found: dict[str, Weights] = {start: {}} if start in self._links else {}
        waiting = deque(found)
        while waiting:
            here = waiting.popleft()
            for there in self._links[here]:
                if there not in found:
                    found[there] = _sum([(1, found[here]), (1, self.direct[there, here])])
                    waiting.append(there)
        return found

    def between(self, a: str, b: str) -> Weights | None:
        if (a, b) in self.direct:
            return self.direct[a, b]
        if {(a, _COMMON), (b, _COMMON)} <= self.direct.keys():
            return _sum([(1, self.direct[a, _COMMON]), (-1, self.direct[b, _COMMON])])
        return self.paths_from(b).get(a)

    def against_average(self) -> dict[str, Weights]:
        """The largest connected group against the mean of its sound EEG electrodes."""
        groups, seen = [], set[str]()
        for name in sorted(self._links, key=lambda name: name != _COMMON):
            if name not in seen:
                groups.append(self.paths_from(name))
                seen |= groups[-1].keys()
        group = max(groups, key=len, default={})
        group = {name: group[name] for name in self.on_the_head() if name in group}
        sound = [w for w in group.values() if not any(self._channels[index].bad for index in w)]
        if len(sound) < 2:
            return {}
        mean = _sum([(1 / len(sound), weights) for weights in sound])
        return {name: _sum([(1, weights), (-1, mean)]) for name, weights in group.items()}

    def on_the_head(self) -> list[str]:
        """All but the ears: the 10-20 electrodes in their usual order, then the others."""
        in_eeg = {
            name
            for (name, _), weights in self.direct.items()
            if all(self._channels[index].kind == "eeg" for index in weights)
        }
        names = [
            n for n in self.names if (n in in_eeg and (n, _COMMON) in self.direct) or self._scalp(n)
        ]
        usual = [name for name in _USUAL_ORDER if name in names]
        return usual + [name for name in names if name not in usual]

    def _scalp(self, name: str) -> bool:
        return (name, _COMMON) not in self.direct and not any(name in e for e in _EARS.values())


def _is_ear(channel: Channel) -> bool:
    return set(normalise(channel.label).split("-")) <= {*_EARS["left"], *_EARS["right"]}


def _electrode(label: str) -> str:
    """The electrode of a referential channel: "F7-CS2" and "F7-AVG" are F7."""
    name = normalise(label)
    first, _, rest = name.partition("-")
    return first if rest and not rest.isdecimal() else name


def _sum(terms: Iterable[tuple[float, Weights]]) -> Weights:
    total: Weights = {}
    for factor, weights in terms:
        for index, weight in weights.items():
            total[index] = total.get(index, 0.0) + factor * weight
    return {index: weight for index, weight in total.items() if abs(weight) > 1e-12}


def _spelt(name: str) -> str:
    if (written := as_written(name)) != name:
        return written
    return re.sub(r"(?<=^[A-Z])Z$|(?<=^[A-Z]{2})Z$", "z", name.replace("FP", "Fp"))


def _pairs(electrodes: _Electrodes, pairs: Sequence[Pair], *, referential: bool = False) -> Montage:
    averaged = electrodes.against_average() if any(b == AVERAGE for _, b in pairs) else {}
    rows, lacking = [], []
    for a, b in pairs:
        weights = averaged.get(a) if b == AVERAGE else electrodes.between(a, b)
        label = f"{_spelt(a)}-{_spelt(b)}"
        if weights:
            rows.append(Derivation(label, weights, side(a if referential else label)))
        else:
            lacking.append((a, b))
    if not lacking:
        return Montage(tuple(rows))
    known = {*electrodes.names, AVERAGE}
    missing = list(dict.fromkeys(_spelt(n) for pair in lacking for n in pair if n not in known))
    apart = listing((f"{_spelt(a)}-{_spelt(b)}" for a, b in lacking), most=4)
    verb = "is" if len(missing) == 1 else "are"
    why = (
        f"{listing(missing, most=19)} {verb} missing" if missing else f"no channels connect {apart}"
    )
    return Montage(tuple(rows), f"{count(len(lacking), 'derivation')} cannot be formed: {why}.")


def _against(reference: str) -> Callable[[_Electrodes], Montage]:
    def form(electrodes: _Electrodes) -> Montage:
        pairs = [(name, reference) for name in electrodes.on_the_head() if name != reference]
        return _pairs(electrodes, pairs, referential=True)

    return form


def _ears(electrodes: _Electrodes) -> Montage:
    """Each electrode against the ear of its own side; the midline against the left one."""
    ear = {
        where: next((name for name in names if name in electrodes.names), names[0])
        for where, names in _EARS.items()
    }
    names = [name for name in electrodes.on_the_head() if name not in ear.values()]
    pairs = [(name, ear["right" if side(name) == "right" else "left"]) for name in names]
    return _pairs(electrodes, pairs, referential=True)


def _neighbours(channels: Sequence[Channel], shafts: Shafts) -> Montage:
    """Each contact against the next of its shaft or grid. Labels are taken as they are written."""
    contacts: dict[tuple[str, float], dict[int, int]] = {}
    for index, channel in enumerate(channels):
        label = re.sub(r"(?i)^(EEG|POL) |-(REF|LE)$", "", channel.label.strip())
        if channel.kind == "eeg" and not bipolar(label) and (match := _CONTACT.fullmatch(label)):
            contacts.setdefault((match[1], channel.sfreq), {}).setdefault(int(match[2]), index)
    rows = [
        Derivation(f"{stem}{n}-{stem}{n + 1}", {shaft[n]: 1.0, shaft[n + 1]: -1.0})
        for (stem, _), shaft in contacts.items()
        if has_run(shaft) and not _on_scalp(stem, channels, shafts)
        for n in sorted(shaft)
        if n + 1 in shaft
    ]
    why = "It needs numbered contacts in a row, such as LA1, LA2 and LA3."
    return Montage(tuple(rows), "" if rows else why)


def _on_scalp(stem: str, channels: Sequence[Channel], shafts: Shafts) -> bool:
    scalp = any(side(channel.label) == "midline" for channel in channels)
    return scalp and side(normalise(f"{stem}1", shafts)) is not None


MONTAGES = {
    "recorded": "As recorded",
    "longitudinal": "Longitudinal bipolar",
    "transverse": "Transverse bipolar",
    "average": "Average reference",
    "cz": "Cz reference",
    "ears": "Ear reference",
    "neighbours": "Neighbouring contacts",
}
_FORMERS: dict[str, Callable[[_Electrodes], Montage]] = {
    "longitudinal": lambda electrodes: _pairs(electrodes, LONGITUDINAL),
    "transverse": lambda electrodes: _pairs(electrodes, TRANSVERSE),
    "average": _against(AVERAGE),
    "cz": _against("CZ"),
    "ears": _ears,
}


def parse_derivations(text: str) -> list[str]:
    """The lines of a user's own montage, checked."""
    lines = [line.strip() for line in re.split(r"[\n,;]", text) if line.strip()]
    if not lines:
        raise InputError("The montage is empty. Give one derivation a line, such as Fp1-F7.")
    for line in lines:
        if len(normalise(line).split("-")) > 2 or len(line) > 80:
            raise InputError(f"{line[:80]!r} is no derivation. Give A-B, A-AVG or one label.")
    return lines


def _own(keyed: Sequence[Channel], recorded: Sequence[Derivation], keys: Sequence[str]) -> Montage:
    by_key = {normalise(c.label): row for c, row in zip(keyed[::-1], recorded[::-1], strict=True)}
    electrodes = _Electrodes(keyed)
    rows: list[Derivation] = []
    pairs = []
    for key in keys:
        a, _, b = key.partition("-")
        if key in by_key:
            rows.append(by_key[key])
        else:
            pairs.append((a, b or _COMMON))
            rows += _pairs(electrodes, pairs[-1:], referential=b == AVERAGE).rows
    return Montage(tuple(rows), _pairs(electrodes, pairs).notice)


def form_montage(
    channels: Sequence[Channel], name: str, own: Sequence[str] = (), shafts: Shafts | None = None
) -> Montage:
    """A montage of `MONTAGES`, or the user's `own` lines. Signals other than EEG follow it.

    If none of it can be formed, the channels show as recorded, and the notice says why.
    `shafts` are needed where `channels` are only some of their recording's.
    """
    shafts = shafts_of(channel.label for channel in channels) if shafts is None else shafts
    keyed = with_keys(channels, shafts)
    recorded = tuple(
        Derivation(channels[index].label, {index: 1.0}, side(c.label) if c.kind == "eeg" else None)
        for index, c in enumerate(keyed)
    )
    if name == "recorded":
        return Montage(recorded)
    if name == "neighbours":
        formed = _neighbours(channels, shafts)
    elif name in _FORMERS:
        formed = _FORMERS[name](_Electrodes(keyed))
    else:
        formed = _own(keyed, recorded, [normalise(line, shafts) for line in own])
    if not formed.rows:
        why = formed.notice or "It needs EEG channels with electrode names."
        return Montage(recorded, f"Shown as recorded, not as {MONTAGES.get(name, name)}. {why}")
    used = {index for row in formed.rows for index in row.weights}
    others = [
        recorded[index]
        for index, channel in enumerate(keyed)
        if channel.kind != "eeg" and channel.usable and index not in used and not _is_ear(channel)
    ]
    return Montage((*formed.rows, *(others if name in MONTAGES else ())), formed.notice)
