"""A subject's own seizures against its background, by logistic regression."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...compute.work import Calculation
from ...stats.samples import evenly
from .features import FEATURES, SETS
from .reading import Searched, Values
from .scores import IN_A_ROW, Scores, above_background

VERSION = 1
C = 0.1
BACKGROUND_PERCENTILE = 99
FEWEST_BACKGROUND = 20  # windows
# With less reviewed time than this, the quiet part of the recordings with seizures stands in.
ENOUGH_BACKGROUND = 600
SUSPECTS = 20  # of the stretches that stand out most, which are not quiet
MOST_WINDOWS, MOST_VALUES = 6000, 2_000_000  # of each class
SHARED_CHANNELS = 0.75  # of those trained on, that a recording needs


@dataclass(frozen=True)
class Lessons:
    """The windows to learn from."""

    keys: tuple[str, ...]
    values: Values  # windows × channels × features
    ictal: NDArray[np.bool_]
    recording: NDArray[np.int64]  # ids
    teachers: tuple[Searched, ...]
    borrowed: bool  # whether time that nobody reviewed stands in as background

    @property
    def suffice(self) -> bool:
        return _suffice(self.ictal)

    @property
    def n_seizures(self) -> int:
        return sum(len(each.entry.seizures) for each in self.teachers)

    def fitting(self, feature_set: str, without: Sequence[int] = ()) -> Calculation:
        kept = ~np.isin(self.recording, without)
        used = np.isin(FEATURES, SETS[feature_set])
        arguments = self.values[kept], self.ictal[kept], used
        return Calculation("The detector", fit, arguments, VERSION, cost=100 * self.values.size)


def _suffice(ictal: NDArray[np.bool_]) -> bool:
    return bool(2 * ictal.sum() >= IN_A_ROW and (~ictal).sum() >= FEWEST_BACKGROUND)


def shared_keys(recordings: Sequence[Searched]) -> tuple[str, ...]:
    """The channels in which most seizures were recorded."""
    montages = Counter(each.keys for each in recordings for _ in each.entry.seizures)
    return montages.most_common(1)[0][0] if montages else ()


def suits(recording: Searched, keys: Sequence[str]) -> bool:
    return len({*keys} & {*recording.keys}) >= SHARED_CHANNELS * len(keys) > 0


def teachers_among(recordings: Sequence[Searched]) -> list[Searched]:
    keys = shared_keys(recordings)
    return [
        each
        for each in recordings
        if suits(each, keys)
        and (each.entry.seizures or each.known_background().any() or each.rejected().any())
    ]


def lessons_of(teachers: Sequence[Searched]) -> Lessons:
    keys = shared_keys(teachers)
    background = [each.known_background() for each in teachers]
    borrowed = False
    if sum(map(np.count_nonzero, background)) < ENOUGH_BACKGROUND:
        for each, known in zip(teachers, background, strict=True):
            if each.entry.seizures and not each.is_reviewed:
                known |= each.clear_of_seizures() & _quiet(each)
                borrowed = True
    most = min(MOST_WINDOWS, max(MOST_VALUES // (len(keys) * len(FEATURES)), 500))
    ictal = _thinned([each.ictal() for each in teachers], most)
    rejected = _thinned([each.rejected() for each in teachers], most // 2)
    values, classes, ids = [], [], []
    for each, *wanted in zip(teachers, ictal, rejected, _thinned(background, most), strict=True):
        for rows, block in each.values():
            if block is not None:
                picked = np.any([one[rows] for one in wanted], axis=0)
                picked &= np.isfinite(block).any(axis=(1, 2))
                values.append(_in_order(block[picked], each, keys))
                classes.append(wanted[0][rows][picked])
                ids.append(np.full(picked.sum(), each.entry.id))
    return Lessons(
        keys, np.vstack(values), np.hstack(classes), np.hstack(ids), tuple(teachers), borrowed
    )


def _quiet(recording: Searched) -> NDArray[np.bool_]:
    """All but the stretches that stand out most, where unmarked seizures would be."""
    events = sorted(above_background(recording).events(), key=lambda event: -event.strength)
    return ~recording.touching([(event.onset, event.end) for event in events[:SUSPECTS]])


def _thinned(chosen: Sequence[NDArray[np.bool_]], most: int) -> list[NDArray[np.bool_]]:
    """At most so many windows in all, evenly spread."""
    joined = np.concatenate(chosen)
    rows = np.flatnonzero(joined)
    joined[:] = False
    joined[rows[evenly(len(rows), most)]] = True
    return np.split(joined, np.cumsum([len(each) for each in chosen])[:-1])


def _in_order(block: Values, recording: Searched, keys: Sequence[str]) -> Values:
    """The channels that were trained on. One that the recording lacks is NaN."""
    places = {key: place for place, key in enumerate(recording.keys)}
    padded = np.pad(block, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    return padded[:, [places.get(key, -1) for key in keys]]


def fit(values: Values, ictal: NDArray[np.bool_], used: NDArray[np.bool_]) -> list[Values]:
    """The background's mean and the weights, as channels × features, and the threshold.

    None of them if a class has too few windows.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    if not _suffice(ictal):
        return []
    centre = np.ma.masked_invalid(values[~ictal]).mean(axis=0).filled(np.nan)
    x = np.nan_to_num(values - centre)[..., used]  # a missing value speaks for background
    spread = np.where(x.std(axis=0) > 0, x.std(axis=0), np.inf)
    x = (x / spread).reshape(len(x), -1)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model = LogisticRegression(C=C, class_weight="balanced").fit(x, ictal)
    weights = np.zeros(centre.shape, np.float32)
    weights[:, used] = model.coef_.reshape(spread.shape) / spread
    usual = np.percentile(model.decision_function(x[~ictal]), BACKGROUND_PERCENTILE)
    return [centre, weights, np.array([max(usual, 0) - model.intercept_[0]], np.float32)]


def like_seizures(
    recording: Searched, keys: Sequence[str], models: Sequence[Sequence[Values]]
) -> list[Scores]:
    """By each of the models that `fit` gave, in one pass over the recording."""
    found = [Scores.empty(recording) for _ in models]
    own = np.array([recording.keys.index(key) if key in recording.keys else 0 for key in keys])
    for rows, block in recording.values():
        if block is None:
            continue
        block = _in_order(block, recording, keys)
        lost = np.where(np.isfinite(block).any(axis=(1, 2)), 0, np.nan)
        for scores, (centre, weights, threshold) in zip(found, models, strict=True):
            by_channel = np.einsum("wcf,cf->wc", np.nan_to_num(block - centre), weights)
            scores.excess[rows] = by_channel.sum(axis=1) - threshold + lost
            scores.leader[rows] = own[by_channel.argmax(axis=1)]
    return found
