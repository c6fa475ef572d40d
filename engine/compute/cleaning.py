"""What a recording's cleaning needs from the cache and the catalog: survey, masks and marks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from ..annotations.artefacts import takes_back
from ..errors import InputError
from ..features.cleaning import masks, survey
from ..features.cleaning.cells import BLOCK, CELL_S, Kinds, touched_by
from ..features.cleaning.cleaning import Cleaning, Edit
from ..features.cleaning.rules import Findings, Rules, findings_of
from ..library.files import open_file
from ..library.records import ARTEFACT, Entry, Mark, StoredFile
from ..recordings.header import Header
from ..recordings.labels import bipolar, keys_of, normalise, shafts_of, with_keys
from ..wording import listing
from .cache import FeatureCache, cache_key, pack, unpack


def eeg_channels(header: Header) -> tuple[int, ...]:
    """Those that are cleaned: all at the usual rate, so that marking one bad changes no other."""
    eeg = {n: c.sfreq for n, c in enumerate(header.channels) if c.kind == "eeg" and c.usable}
    usual = Counter(eeg.values()).most_common(1)
    return tuple(index for index, sfreq in eeg.items() if sfreq == usual[0][0])


def survey_of(cache: FeatureCache, entry: Entry) -> survey.Survey:
    if not (channels := eeg_channels(entry.header)):
        raise InputError(f"{entry.name} has no EEG channel. If it has, say so under Channels.")
    key = cache_key("survey", survey.VERSION, entry.file.sha256, entry.file.answers, channels)
    if (stored := cache.get(key)) is not None:
        return survey.Survey(*stored)
    found = survey.survey(open_file(entry.file, entry.name), channels)
    cache.put(key, pack(found))
    return found


def unjudged_findings(cache: FeatureCache, entry: Entry) -> Findings:
    """What the rules find, whatever the user has said of a channel."""
    indices = eeg_channels(entry.header)
    keyed = with_keys((entry.header.channels[n] for n in indices), shafts_of(entry.header.labels))
    return findings_of(survey_of(cache, entry), indices, keyed)


def findings_for(cache: FeatureCache, entry: Entry) -> Findings:
    """What `clean=auto` does. A channel that the user has judged is not judged again."""
    found = unjudged_findings(cache, entry)
    judged = {*entry.corrections.good, *(n for n in found.channels if entry.header.channels[n].bad)}
    return replace(found, bad=tuple(b for b in found.bad if b[0] not in judged))


def findings_by_recording(cache: FeatureCache, entries: Sequence[Entry]) -> dict[int, Findings]:
    return {entry.id: findings_for(cache, entry) for entry in entries if eeg_channels(entry.header)}


@dataclass(frozen=True)
class MaskWork:
    """One block of one recording's masks, which all methods share."""

    name: str
    file: StoredFile
    channels: tuple[int, ...]
    sfreq: float
    rules: Rules
    block: int

    @cached_property
    def key(self) -> str:
        source = self.file.sha256, self.file.answers, self.channels
        return cache_key("masks", masks.VERSION, *source, astuple(self.rules), self.block)

    @property
    def cost(self) -> int:
        return round(BLOCK * CELL_S * self.sfreq) * len(self.channels)

    def compute(self) -> bytes:
        recording = open_file(self.file, self.name)
        found = masks.block_masks(recording, self.channels, self.rules, self.block)
        return pack([*np.nonzero(found), found[found != 0]])  # few cells hold anything

    def unpacked(self, arrays: Sequence[np.ndarray], channels: Sequence[int]) -> Kinds:
        """For those of its channels."""
        kinds = np.zeros((len(self.channels), BLOCK), np.uint8)
        kinds[arrays[0], arrays[1]] = arrays[2]
        return kinds[[self.channels.index(index) for index in channels]]


class Cleaner:
    """For some channels of a recording. Without `findings`, only marks and faults count."""

    def __init__(self, entry: Entry, channels: Sequence[int], findings: Findings | None) -> None:
        self.entry, self.channels = entry, tuple(channels)
        self.masked, self.rules = (
            eeg_channels(entry.header),
            findings.rules if findings else Rules(),
        )
        if not set(channels) <= set(self.masked):  # of another rate, which no rule has looked at
            self.masked, self.rules, findings = self.channels, Rules(), None
        bad = dict(findings.bad) if findings else {}
        places = tuple(place for place, index in enumerate(channels) if index in bad)
        self.unmarked = Cleaning(self.rules.lines_hz, places)
        self.edits = _edits(entry, channels)
        self._works: dict[int, MaskWork] = {}

    def identity(self) -> list[object]:
        """For a cache key: all that the values depend on, but for the marks."""
        return [masks.VERSION, self.masked, astuple(self.rules), self.unmarked.bad]

    def works(self, blocks: Sequence[int]) -> tuple[MaskWork, ...]:
        entry, sfreq = self.entry, self.entry.header.channels[self.channels[0]].sfreq
        for block in blocks:
            self._works.setdefault(
                block, MaskWork(entry.name, entry.file, self.masked, sfreq, self.rules, block)
            )
        return tuple(self._works[block] for block in blocks)

    def now(self, cache: FeatureCache, blocks: Sequence[int]) -> Cleaning:
        """With the marks, and the masks of a few blocks, which are computed here if need be."""
        found = {}
        for work in self.works(blocks):
            if (arrays := cache.get(work.key)) is None:
                cache.put(work.key, packed := work.compute())
                arrays = unpack(packed)
            found[work.block] = work.unpacked(arrays, self.channels)
        return replace(self.unmarked, edits=self.edits, masks=found)


def edits_masks(mark: Mark) -> bool:
    return not mark.seizure and (takes_back(mark.text) or mark.type == ARTEFACT)


def _edits(entry: Entry, channels: Sequence[int]) -> tuple[Edit, ...]:
    shafts, keys = shafts_of(entry.header.labels), keys_of(entry.header.labels)
    known = set(keys)
    edits = []
    for mark in entry.marks:
        if edits_masks(mark):
            marked = [normalise(label, shafts) for label in mark.channels]
            places = [n for n, at in enumerate(channels) if _concerns(marked, keys[at], known)]
            edits.append(
                Edit(*touched_by(mark.onset, mark.end), tuple(places), takes_back(mark.text))
            )
    return tuple(sorted(edit for edit in edits if edit.places))


def _concerns(marked: Sequence[str], key: str, recorded: set[str]) -> bool:
    """A mark on a row of another montage concerns the channels that share an electrode with it."""

    def electrodes(name: str) -> set[str]:
        return set(bipolar(name) or name.split("-")[:1])

    return not marked or any(
        name == key if name in recorded else not electrodes(name).isdisjoint(electrodes(key))
        for name in marked
    )


def cleaning_notes(findings: Mapping[int, Findings], entries: Sequence[Entry]) -> list[str]:
    """The bad channels and the skipped rules of one subject's recordings, each said once."""
    bad: dict[str, list[str]] = {}
    notes: list[str] = []
    for entry in (entry for entry in entries if entry.id in findings):
        notes += findings[entry.id].skipped
        for index, why in findings[entry.id].bad:
            label = entry.header.channels[index].label
            bad.setdefault(f"{label} {why}", []).append(entry.name)
    notes += [
        f"{fact} in {listing(names, most=3)}, so it counts as a bad channel there. To keep it, "
        "open Channels in the Viewer."
        for fact, names in bad.items()
    ]
    return list(dict.fromkeys(notes))
