"""Which channels of a subject's recordings are analysed, and why the others are not."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..recordings.header import Header
from ..recordings.labels import Shafts, keys_of, normalise, shafts_of
from ..wording import count, listing
from .cleaning.rules import Findings
from .dependence import Probe, closing_a_cycle, dependent_in_numbers
from .derivations import MEAN, Pairs, derivations, weights_of
from .signal_settings import RECORDED
from .usable_band import Usable

MOST_FAULTY = 0.25  # of a subject's time, before a channel is left out altogether


class Dropped(NamedTuple):
    label: str
    reason: str  # completes "LABEL is left out because it …"


@dataclass(frozen=True)
class Selection:
    labels: tuple[str, ...]
    indices: dict[int, tuple[int, ...]]  # of those labels, in each recording that is used
    dropped: tuple[Dropped, ...]
    left_out: dict[int, str]  # a sentence for each recording that is not used
    # In another montage than the recorded one, each label's places in `indices`.
    pairs: Pairs = ()
    remark: str = ""  # on that montage
    findings: Mapping[int, Findings] = field(default_factory=dict)  # by recording, for clean=auto
    usable: Usable = field(default_factory=Usable)  # for a method that fits the spectrum
    shafts: Shafts = frozenset()

    def key(self, label: str) -> str:
        """By which a channel of these recordings is matched with others."""
        return normalise(label, self.shafts)

    @property
    def keys(self) -> list[str]:
        return [self.key(label) for label in self.labels]

    def only(self, labels: Collection[str]) -> "Selection":
        kept = [n for n, label in enumerate(self.labels) if label in labels]
        fewer = replace(self, labels=tuple(self.labels[n] for n in kept))
        if self.pairs:
            return replace(fewer, pairs=tuple(self.pairs[n] for n in kept))
        indices = {id_: tuple(each[n] for n in kept) for id_, each in self.indices.items()}
        return replace(fewer, indices=indices)

    def without(self, labels: Sequence[str], reason: str) -> "Selection":
        dropped = (*self.dropped, *(Dropped(label, reason) for label in labels))
        return replace(self.only(set(self.labels) - set(labels)), dropped=dropped)

    def of_recording(self, id_: int) -> "Selection":
        findings = {key: found for key, found in self.findings.items() if key == id_}
        return replace(self, indices={id_: self.indices[id_]}, left_out={}, findings=findings)

    def in_montage(self, headers: Mapping[int, Header], montage: str) -> "Selection":
        id_, indices = next(iter(self.indices.items()))
        channels = [headers[id_].channels[index] for index in indices]
        found, remark = derivations(channels, montage, self.shafts)
        return replace(
            self, labels=tuple(found) or self.labels, pairs=tuple(found.values()), remark=remark
        )

    def notes(self) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for label, reason in self.dropped:
            by_reason.setdefault(reason, []).append(label)
        return [
            *(
                f"{listing(labels, most=24)} "
                f"{'is left out: it' if len(labels) == 1 else 'are left out: each'} {reason}."
                for reason, labels in by_reason.items()
            ),
            *self.left_out.values(),
            *filter(None, [self.remark]),
        ]


class _Offer(NamedTuple):
    """One recording's EEG channels."""

    by_key: dict[str, int]
    dropped: list[Dropped]


def _offer(header: Header) -> _Offer:
    eeg = [(i, channel) for i, channel in enumerate(header.channels) if channel.kind == "eeg"]
    rates = Counter(channel.sfreq for _, channel in eeg if channel.usable)
    offer, keys = _Offer({}, []), keys_of(header.labels)
    for index, channel in eeg:
        key = keys[index]
        if channel.bad:
            offer.dropped.append(Dropped(channel.label, "is marked bad"))
        elif not channel.usable:
            offer.dropped.append(Dropped(channel.label, "cannot be calibrated"))
        elif channel.sfreq != rates.most_common(1)[0][0]:
            offer.dropped.append(Dropped(channel.label, "has another rate than the rest"))
        elif key in offer.by_key:
            offer.dropped.append(
                Dropped(channel.label, "repeats an earlier label, whose channel is kept")
            )
        else:
            offer.by_key[key] = index
    return offer


def select_channels(
    headers: Mapping[int, Header],
    names: Mapping[int, str],
    probe: Callable[[int, Sequence[int]], Probe],
    *,
    independent: bool,
    montage: str = RECORDED,
    findings: Mapping[int, Findings] | None = None,
) -> Selection:
    """The live EEG channels that the recordings share, less the dependent ones if `independent`.

    Recordings are known by an id. `probe` looks at the given channels of one.
    """
    offers = {id_: _offer(header) for id_, header in headers.items()}
    left_out = {
        id_: f"{names[id_]} has no EEG channel, so it is left out. "
        "If it does have one, say so under Channels on the Library page."
        for id_, offer in offers.items()
        if not offer.by_key
    }
    offers = {id_: offer for id_, offer in offers.items() if offer.by_key}
    if not offers:
        raise InputError(" ".join(list(left_out.values())[:3]))
    left_out |= _strangers(offers, headers, names)
    offers = {id_: offer for id_, offer in offers.items() if id_ not in left_out}

    label = {
        key: headers[id_].channels[index].label
        for id_, offer in reversed(offers.items())
        for key, index in offer.by_key.items()
    }
    keys = list(next(iter(offers.values())).by_key)
    dropped = list(dict.fromkeys(item for offer in offers.values() for item in offer.dropped))

    def drop(gone: Sequence[str], reason: str) -> None:
        dropped.extend(Dropped(label[key], reason) for key in gone)
        keys[:] = [key for key in keys if key not in gone]

    lacking = [key for key in label if any(key not in offer.by_key for offer in offers.values())]
    shafts = Shafts().union(*(shafts_of(headers[id_].labels) for id_ in offers))
    explained = {normalise(item.label, shafts) for item in dropped}
    drop([key for key in lacking if key not in explained], "is missing from some of the recordings")
    keys[:] = [key for key in keys if key not in lacking]
    probes = {id_: probe(id_, list(offer.by_key.values())) for id_, offer in offers.items()}
    place = {id_: {key: n for n, key in enumerate(offer.by_key)} for id_, offer in offers.items()}
    # A channel that is dead in a few recordings costs their windows, not the channel.
    weights = [headers[id_].duration_s for id_ in offers]
    dead = [[probes[id_].dead[place[id_][key]] for id_ in offers] for key in keys]
    drop(
        [
            k
            for k, d in zip(keys, dead, strict=True)
            if np.average(d, weights=weights) >= MOST_FAULTY
        ],
        "is flat or holds no numbers",
    )
    if not keys:
        raise InputError(
            f"No live EEG channel is common to {listing((names[id_] for id_ in offers), most=3)}: "
            "they are flat, hold no numbers or differ. Check the traces in the Viewer."
        )
    if independent and findings:
        # Elsewhere a bad channel costs its own values. Here it would cost every window.
        bad = {id_: dict(findings[id_].bad) for id_ in offers}
        hit = {key: [o.by_key[key] in bad[id_] for id_, o in offers.items()] for key in keys}
        gone = [key for key in keys if np.average(hit[key], weights=weights) >= MOST_FAULTY]
        drop(gone if len(gone) < len(keys) else [], "counts as a bad channel")
    selection = Selection(
        labels=tuple(label[key] for key in keys),
        indices={id_: tuple(offer.by_key[key] for key in keys) for id_, offer in offers.items()},
        dropped=tuple(dropped),
        left_out=left_out,
        findings=findings or {},
        shafts=shafts,
    ).in_montage(headers, montage)
    if not independent:
        return selection
    looks = {id_: (probes[id_], list(offer.by_key.values())) for id_, offer in offers.items()}
    return _independent(selection, looks, headers, names)


def _independent(
    selection: Selection,
    probes: Mapping[int, tuple[Probe, list[int]]],
    headers: Mapping[int, Header],
    names: Mapping[int, str],
) -> Selection:
    """`probes` have the indices of the channels that they looked at."""
    cycles = [selection.labels[n] for n in closing_a_cycle(selection.keys)]
    selection = selection.without(cycles, "follows from the other bipolar channels")
    if selection.pairs and selection.pairs[0][1] == MEAN:
        selection = selection.without(
            selection.labels[-1:], "follows from the others and their average"
        )
    for id_, (probe, probed) in probes.items():
        indices = selection.indices[id_]
        rows = [probed.index(index) for index in indices]
        weights = weights_of(selection.pairs, len(rows))
        live = np.flatnonzero(~(np.abs(weights[:, probe.dead[rows]]) > 0.5).any(axis=1))
        weights = weights[live]
        steps = np.sqrt(weights**2 @ [headers[id_].channels[index].step ** 2 for index in indices])
        found = dependent_in_numbers(
            weights @ probe.covariance[np.ix_(rows, rows)] @ weights.T, steps
        )
        selection = selection.without(
            [selection.labels[live[n]] for n in found],
            f"is a combination of other channels in {names[id_]} "
            "(an average reference, bridged electrodes or removed components do that)",
        )
    return selection


def _strangers(
    offers: Mapping[int, _Offer], headers: Mapping[int, Header], names: Mapping[int, str]
) -> dict[int, str]:
    """Recordings that would cost the subject more than half of its usual channels."""
    seconds: dict[frozenset[str], float] = {}
    for id_, offer in offers.items():
        montage = frozenset(offer.by_key)
        seconds[montage] = seconds.get(montage, 0.0) + headers[id_].duration_s
    usual = max(seconds, key=seconds.__getitem__)
    shared = {id_: len(usual & set(offer.by_key)) for id_, offer in offers.items()}
    strangers = [id_ for id_, n in shared.items() if 2 * n < len(usual)]
    return {
        id_: f"{names[id_]} shares {count(shared[id_], 'channel') if shared[id_] else 'no channel'}"
        f" with this subject's other {count(len(offers) - len(strangers), 'recording')}, so it "
        "is left out. To analyse it, move it to a subject of its own."
        for id_ in strangers
    }
