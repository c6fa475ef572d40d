"""What follows from all the subjects together: who takes part, on which channels, in which band."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...compute.workbench import Workbench
from ...errors import InputError
from ...estimators.eigenwavelet.plan import reach_of
from ...features.channels import Selection
from ...features.derivations import MEAN
from ...features.methods.eigenwavelet import EigenWavelet
from ...features.methods.panel import Eigenvalues, Panel
from ...features.octaves import band_below, centre_hz, octaves_of
from ...features.signal_settings import AVERAGE
from ...features.usable_band import LEAST_RATIO, Usable, past_usable
from ...library.records import Entry, Subject
from ...recordings.labels import plain_label
from ...wording import count, listing
from ..episodes import StateRules
from ..study import Cohort
from .episodes import empty_windows, find_episodes
from .sides import Sides

ENOUGH_CHANNELS = 8  # to share with the usual montage, however large that is
FEWEST_OCTAVES = 3
EIGEN_STRETCHES = (1, 2, 4, 8)  # times the window
MUSCLE_HZ = 45.0


@dataclass(frozen=True)
class Design:
    sides: Sides
    panel: Panel
    eigen: Eigenvalues | None
    channels: tuple[str, ...]  # normalised; none where each subject keeps its own
    eigen_channels: tuple[str, ...]  # likewise
    left_out: tuple[tuple[int, str], ...]  # by subject id; several may share a sentence
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # which no page folds away


def among(selection: Selection, channels: Collection[str]) -> Selection:
    """With those normalised channels alone, if there are any."""
    labels = [label for label in selection.labels if selection.key(label) in channels]
    return selection.only(labels) if channels else selection


def rates_of(entries: Sequence[Entry], selection: Selection) -> dict[int, float]:
    return {
        entry.id: entry.header.channels[indices[0]].sfreq
        for entry in entries
        if (indices := selection.indices.get(entry.id))
    }


def _offered(selection: Selection) -> list[str]:
    """With those that were dropped, unless they were electrodes of bipolar derivations."""
    derived = bool(selection.pairs) and selection.pairs[0][1] != MEAN
    return [*selection.labels, *(() if derived else (item.label for item in selection.dropped))]


def names_of(subjects: Collection[Subject]) -> str:
    return listing((subject.title for subject in subjects), most=5)


class Designer:
    """Narrows the subjects down step by step, and keeps the reasons."""

    def __init__(self, cohort: Cohort, sides: Sides, panel: Panel, bench: Workbench) -> None:
        self.cohort, self.sides, self.panel, self.bench = cohort, sides, panel, bench
        self.selections: dict[Subject, Selection] = {}  # of those who still take part
        self.left_out: dict[int, str] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def design(self, rules: StateRules, *, cut_band: bool) -> Design:
        self._admit(rules)
        channels = self._share_channels()
        if self.selections:
            self._fit_band(cut=cut_band)
        self._match_rates()
        independent = self._independent(channels)
        eigen_channels = self._eigen_channels(channels, independent)
        n_channels = max(map(len, independent), default=1)
        eigen = self._fit_octaves(n_channels) if self.selections else None
        return Design(
            sides=self.sides,
            panel=self.panel,
            eigen=None if eigen_channels is None else eigen,
            eigen_channels=eigen_channels or (),
            channels=channels,
            left_out=tuple(self.left_out.items()),
            notes=tuple(self.notes),
            warnings=tuple(self.warnings),
        )

    def _leave_out(self, subjects: Collection[Subject], why: str) -> None:
        for subject in subjects:
            self.selections.pop(subject, None)
            self.left_out[subject.id] = f"Left out {names_of(subjects)}: {why}"

    def _rates(self, subject: Subject) -> dict[int, float]:
        return rates_of(self.cohort[subject], self.selections[subject])

    def _all_rates(self) -> list[float]:
        return sorted({rate for s in self.selections for rate in self._rates(s).values()})

    def _admit(self, rules: StateRules) -> None:
        reasons: dict[str, list[Subject]] = {}
        for subject in self.cohort:
            try:
                self._check(subject, rules)
            except InputError as error:
                reasons.setdefault(str(error), []).append(subject)
        for why, subjects in reasons.items():
            self._leave_out(subjects, why)

    def _check(self, subject: Subject, rules: StateRules) -> None:
        entries, states = self.cohort[subject], self.sides.states_of(subject)
        if states == (None, None):
            raise InputError(
                f"in the group {subject.group}, while two groups are compared at a time. Choose "
                "it as one of them to see its result."
                if subject.group
                else "in no group. Give each a group in the Library."
            )
        self.selections[subject] = self.bench.select(entries, self.panel)
        table = empty_windows(entries, self._rates(subject), self.panel.window)
        held = {episode.side for episode in find_episodes(states, table, entries, rules, 1)}
        lacking = [
            s or "seizure-free" for n, s in enumerate(states) if s is not None and n not in held
        ]
        if not held or (lacking and not self.sides.between_subjects):
            raise InputError(
                f"no {listing(lacking, joiner='or')} time that holds a window of "
                f"{self.panel.length}. Label, mark or add such EEG, or shorten the window."
            )

    def _share_channels(self) -> tuple[str, ...]:
        """A channel that is flat or bad in one subject costs that subject alone."""
        labels = {
            subject: {found.key(x): x for x in _offered(found)}
            for subject, found in self.selections.items()
        }
        if not labels:
            return ()
        montages = Counter(frozenset(each) for each in labels.values())
        usual = max(montages, key=lambda montage: (montages[montage], len(montage)))
        least = min(len(usual) / 2, ENOUGH_CHANNELS)
        kin = [subject for subject, own in labels.items() if len(usual & set(own)) >= least]
        shared = [key for key in labels[kin[0]] if all(key in labels[s] for s in kin)]
        # Between subjects, a montage that goes with the group would pass for a difference.
        is_usual = 2 * len(kin) > len(labels) or (self.sides.between_subjects and len(kin) > 1)
        if not (shared and is_usual):
            self.warnings.append(
                "These subjects have no montage in common, so each is averaged over its own "
                "channels, and there is no map. Compare subjects of one montage to see where."
            )
            return ()
        self._leave_out(
            [subject for subject in labels if subject not in kin],
            "few or none of the channels that the others have. Compare subjects of that montage "
            "on their own.",
        )
        self._name_unshared({subject: labels[subject] for subject in kin}, shared)
        return tuple(shared)

    def _name_unshared(
        self, labels: Mapping[Subject, Mapping[str, str]], shared: list[str]
    ) -> None:
        rest = {key: x for own in labels.values() for key, x in own.items() if key not in shared}
        if rest and self.panel.montage == AVERAGE and self.sides.between_subjects:
            self.warnings.append(
                "Each subject's average reference is that of all its own channels, and those "
                "differ, which can pass for a difference. Use the bipolar montage instead."
            )
        if rest:
            lacking = [subject for subject, own in labels.items() if not set(rest) <= set(own)]
            self.notes.append(
                f"Only the {count(len(shared), 'channel')} that all subjects have are compared. "
                f"{listing(map(plain_label, rest.values()), most=12)} "
                f"{'is' if len(rest) == 1 else 'are'} missing from {names_of(lacking)}; leave "
                "those subjects out to use more."
            )

    def _fit_band(self, *, cut: bool) -> None:
        tops = {}
        for subject, selection in list(self.selections.items()):
            used = [entry for entry in self.cohort[subject] if entry.id in selection.indices]
            try:
                tops[subject] = self.bench.usable_top(used)
            except InputError as error:
                self._leave_out([subject], str(error))
        low, high = self.panel.band
        if cut:
            self._leave_out(
                [subject for subject, top in tops.items() if top < LEAST_RATIO * low],
                f"no usable signal above {LEAST_RATIO * low:g} Hz, and a slope from {low:g} Hz "
                "needs that. Set a lower band to include them.",
            )
        top = min((tops[subject] for subject in self.selections), default=math.inf)
        self.panel = self.panel.within(Usable(top))
        fitted = band_below(self.panel.band, top, self._all_rates())
        narrow = [s for s in self.selections if tops[s] < max(high, top + 0.5)]
        whose = "these recordings" if len(narrow) == len(self.selections) else names_of(narrow)
        if fitted != self.panel.band and cut:
            self.panel = replace(self.panel, band=fitted)
            self.notes.append(
                f"The band ends at {fitted[1]:g} Hz, not {high:g}, to stay clear of the low-pass "
                f"filter of {whose}."
            )
        elif top < high:
            self.warnings.append(past_usable(high, top, whose))
        elif high > MUSCLE_HZ:
            self.warnings.append(
                f"The fit reaches {high:g} Hz. On the scalp, most power above 30 Hz comes from "
                "muscle and from the amplifier's noise, which the exponents then follow."
            )

    def _match_rates(self) -> None:
        if len(rates := self._all_rates()) < 2:
            return
        differ = f"The recordings differ in sampling rate ({listing(f'{r:g}' for r in rates)} Hz)"
        own = (set(self._rates(subject).values()) for subject in self.selections)
        if self.sides.between_subjects or any(len(each) > 1 for each in own):
            self.panel = replace(self.panel, rate=rates[0])
            self.notes.append(
                f"{differ}, which shifts the features, so all were resampled to {rates[0]:g} Hz. "
                "Their amplifiers may differ in other ways too: check with one rate alone."
            )
        else:
            self.notes.append(
                f"{differ}. Each subject is compared with itself, so the differences hold, but the "
                "subjects' levels are not comparable. Choose subjects of one rate for that."
            )

    def _independent(self, channels: Collection[str]) -> list[set[str]]:
        """Each subject's channels that its eigenvalues can have."""
        found = []
        for subject in list(self.selections):
            try:
                selection = self.bench.select(self.cohort[subject], self.panel.eigenvalues())
            except InputError as error:
                self._leave_out([subject], str(error))
            else:
                found.append(set(among(selection, channels).keys))
        return found

    def _eigen_channels(
        self, channels: tuple[str, ...], independent: Sequence[set[str]]
    ) -> tuple[str, ...] | None:
        """Eigenvalue H rises as channels are dropped, so groups must all have the same."""
        if not self.sides.between_subjects or all(own == independent[0] for own in independent):
            return channels
        common = tuple(key for key in channels if all(key in own for own in independent))
        self.notes.append(
            "Eigenvalue H depends on the channels, so it takes the "
            f"{count(len(common), 'channel')} usable in every subject."
            if common
            else "Eigenvalue H is left out: it depends on the channels, and none is usable in all."
        )
        return common or None

    def _fit_octaves(self, n_channels: int) -> Eigenvalues | None:
        """The eigen-wavelet fits stop where the coefficients become as few as the channels.

        They stop there for all subjects alike, and never with fewer than three octaves.
        """
        rates = [self.panel.rate] if self.panel.rate else self._all_rates()
        asked, facts = self.panel.eigenvalues(), []
        low, high = asked.band
        if (h_from := max(_reach(asked, n_channels, rate).univariate for rate in rates)) > low:
            self.panel = replace(self.panel, h_from=h_from)
            facts.append(f"H is fitted over {h_from:.2g}–{high:g} Hz")
        eigen = None
        for stretch in EIGEN_STRETCHES:
            longer = replace(asked, window=min(asked.window * stretch, 3600))
            if (start := max(_reach(longer, n_channels, rate).eigen for rate in rates)) < math.inf:
                eigen = replace(longer, band=(start, high))
                break
        if not eigen:
            facts.append("eigenvalue H is left out, and needs a longer window")
        elif (eigen.band[0], eigen.window) == (self.panel.h_from, asked.window):
            facts = [f"H and eigenvalue H are fitted over {h_from:.2g}–{high:g} Hz"]
        elif eigen != asked:
            verb = "over" if facts else "is fitted over"
            length = f" in windows of {eigen.length}" if eigen.window != asked.window else ""
            facts.append(f"eigenvalue H {verb} {eigen.band[0]:.2g}–{high:g} Hz{length}")
        if facts:
            self.notes.append(
                f"A window of {asked.length} holds too few slow waves for "
                f"{count(n_channels, 'channel')}, so {' and '.join(facts)}."
            )
        return eigen


class _Reach(NamedTuple):
    """The lowest frequency of each fit, in Hz. Infinite where too few octaves are left."""

    univariate: float
    eigen: float


def _reach(asked: Eigenvalues, n_channels: int, rate: float) -> _Reach:
    method = asked.part(EigenWavelet)
    assert isinstance(method, EigenWavelet)
    first, wanted = octaves_of(method.band, rate)
    least = min(wanted, first + FEWEST_OCTAVES - 1)
    univariate, eigen = reach_of(n_channels, method.n_times(rate), method.wavelet)
    # The eigenvalues skip a moment that is masked in any channel, so they need room to lose half.
    if method.masks:
        eigen = reach_of(n_channels, method.n_times(rate) // 2, method.wavelet)[1]

    def hz(last: int) -> float:
        return method.band[0] if last >= wanted else round(centre_hz(last, rate), 2)

    return _Reach(hz(max(univariate, least)), hz(eigen) if eigen >= least else math.inf)
