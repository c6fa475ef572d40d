"""How much each scale-free feature repeats the plain ones (França 2020, chapter 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ...compute.workbench import Workbench
from ...errors import InputError
from ...features.method import Column, Method
from ...features.quality import Flag
from ...features.registry import method_with
from ...features.signal_settings import SignalSettings
from ...features.table import flagged_note
from ...settings import setting
from ...stats.samples import median_over
from ...wording import count
from ..publications import FRANCA
from ..study import Refusal, Study, SubjectFeatures, common_flags
from .result import PLAIN, SCALE_FREE, Overlap, RedundancyResult

Floats = NDArray[np.float64]

FEWEST_EPOCHS = 20


def dependence(x: Floats, y: Floats) -> tuple[float, float]:
    """Pearson's r, and the Gaussian-copula mutual information in bits. NaN for a constant."""
    both = np.isfinite(x) & np.isfinite(y)
    pair = np.array([x[both], y[both]])
    if both.sum() < FEWEST_EPOCHS or not np.ptp(pair, axis=1).all():
        return np.nan, np.nan
    # Ties share their mean rank.
    ranks = [sum(np.sort(v).searchsorted(v, side) for side in ("left", "right")) + 1 for v in pair]
    normal = np.corrcoef(ndtri(np.array(ranks) / (2 * (both.sum() + 1))))[0, 1]
    return float(np.corrcoef(pair)[0, 1]), float(-np.log2(max(1 - normal**2, 1e-12)) / 2)


@dataclass(frozen=True, kw_only=True)
class Redundancy(SignalSettings, Study[Overlap]):
    name = "redundancy"
    source = FRANCA
    paragraph = (
        "Following França (2020), each feature was set against plain features over a subject's "
        "epochs, by Pearson's r and the Gaussian-copula mutual information, as the median over "
        "channels. Chance was taken from plain features shifted in time."
    )

    epoch: int = setting(1024, "Samples in an epoch", between=(256, 2**16))

    def methods(self) -> tuple[Method, ...]:
        kinds = dict.fromkeys(method_with(feature) for feature in SCALE_FREE + PLAIN)
        return tuple(kind(epoch=self.epoch, **self.signal) for kind in kinds)

    def analyse(self, data: SubjectFeatures) -> Overlap:
        flags = common_flags(data.tables)
        sound = flags == Flag.NONE
        if sound.sum() < FEWEST_EPOCHS:
            raise InputError(
                f"{data.subject.name} has {count(int(sound.sum()), 'usable epoch')}, and "
                f"{FEWEST_EPOCHS} are needed. Add recordings, or set epoch={self.epoch // 2}."
            )
        series = {
            column: table.values[sound, n]
            for table in data.tables
            for n, column in enumerate(table.columns)
            if column.feature in SCALE_FREE + PLAIN
        }
        labels = [column.channel for column in series if column.feature == SCALE_FREE[0]]

        def measured(shift: int) -> Floats:
            found = [
                dependence(series[Column(a, label)], np.roll(series[Column(b, label)], shift))
                for label in labels
                for a in SCALE_FREE
                for b in PLAIN
            ]
            by_channel = np.reshape(found, (len(labels), len(SCALE_FREE), len(PLAIN), 2))
            return median_over(by_channel, axis=0)

        real, shifted = measured(0), measured(int(sound.sum()) // 3)
        chance = float(np.nanquantile(np.abs(shifted[..., 0]), 0.95))
        notes = dict.fromkeys(note for plan in data.plans for note in plan.notes)
        return Overlap(
            data.subject,
            int(sound.sum()),
            real[..., 0],
            real[..., 1],
            chance,
            (*notes, *flagged_note(flags)),
            data.windows([""], np.zeros(len(flags), int), SCALE_FREE + PLAIN, flags),
        )

    def conclude(
        self, parts: Sequence[Overlap], refusals: Sequence[Refusal], bench: Workbench
    ) -> RedundancyResult:
        return RedundancyResult(**self.heading(refusals), overlaps=tuple(parts))
