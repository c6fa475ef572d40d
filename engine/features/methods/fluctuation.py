"""DFA, MF-DFA and MF-DMA as features (França et al. 2018)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...errors import SettingError
from ...estimators.fluctuation.estimator import DfaResult, FluctuationResult, dfa, mfdfa, mfdma
from ...estimators.fluctuation.sizes import (
    FEWEST_BOXES,
    THESIS_SIZES,
    doubling,
    growing,
    log_spaced,
)
from ...estimators.lanes import require_length
from ...settings import setting
from ...wording import count
from ..method import Column, Estimate, Method, epoch_setting


def _sizes_setting(default: tuple[int, int] | None, remark: str) -> Any:
    text = f"Smallest and largest box; {remark}"
    return setting(default, text, unit="samples", between=(3, 2**22))


def _q_max_setting(least: int) -> Any:
    return setting(15, "Orders q run from minus this to this", between=(least, 50))


def _allowed(sizes: NDArray[np.int64], n_times: int) -> NDArray[np.int64]:
    """Those of the `sizes` that the window holds enough boxes of."""
    require_length(n_times, FEWEST_BOXES * sizes[1], f"a fit from boxes of {sizes[0]:,}")
    return sizes[FEWEST_BOXES * sizes <= n_times]


def _notes(fitted: int, wanted: int, n_times: int) -> list[str]:
    if fitted == wanted:
        return []
    return [
        f"Boxes are fitted up to {count(fitted, 'sample')}, not {wanted:,}: a window of "
        f"{n_times:,} holds too few larger ones. A longer window restores the full range."
    ]


def _width_and_h2(result: FluctuationResult) -> NDArray[np.float64]:
    return np.hstack([result.width, result.h[..., np.searchsorted(result.q, 2)]])


@dataclass(frozen=True, kw_only=True)
class _Fluctuation(Method):
    epoch: int = epoch_setting(1024)

    def columns(self, labels: Sequence[str]) -> list[Column]:
        return [Column(feature, label) for feature in self.features for label in labels]


@dataclass(frozen=True, kw_only=True)
class MfDfa(_Fluctuation):
    name = "mfdfa"
    title = "MF-DFA"
    version = 1
    features: ClassVar = {"mfdfa_width": "MF-DFA width", "mfdfa_h2": "MF-DFA h(2)"}
    estimates = (
        Estimate("mfdfa_width", "MF-DFA width", ("mfdfa_width",), "Δα"),
        Estimate("mfdfa_h2", "MF-DFA h(2)", ("mfdfa_h2",), "h(2)"),
    )

    # In quantised EEG a box of 4 is often exactly flat, which leaves negative q without a moment.
    sizes: tuple[int, int] = _sizes_setting((8, 256), "the powers of two between are fitted")
    order: int = setting(1, "Degree of the trend removed from a box", between=(1, 5))
    q_max: int = _q_max_setting(2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(doubling(*self.sizes, self.order)) < 2:
            raise SettingError(
                f"The sizes {self.sizes[0]}–{self.sizes[1]} hold fewer than two powers of two that "
                f"are long enough for order {self.order}. Raise the largest size."
            )

    def sizes_for(self, n_times: int) -> NDArray[np.int64]:
        return _allowed(doubling(*self.sizes, self.order), n_times)

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times = self.n_times(sfreq)
        return _notes(self.sizes_for(n_times)[-1], doubling(*self.sizes, self.order)[-1], n_times)

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> FluctuationResult:
        q = np.arange(-self.q_max, self.q_max + 1)
        return mfdfa(x, sizes=self.sizes_for(x.shape[-1]), q=q, order=self.order)

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return _width_and_h2(self.estimate(windows, sfreq))


@dataclass(frozen=True, kw_only=True)
class MfDma(_Fluctuation):
    """Each epoch's mean is removed first: an amplifier's offset would pull h towards 1."""

    name = "mfdma"
    title = "MF-DMA"
    version = 1
    features: ClassVar = {"mfdma_width": "MF-DMA width", "mfdma_h2": "MF-DMA h(2)"}
    estimates = (
        Estimate("mfdma_width", "MF-DMA width", ("mfdma_width",), "Δα"),
        Estimate("mfdma_h2", "MF-DMA h(2)", ("mfdma_h2",), "h(2)"),
    )

    sizes: tuple[int, int] = _sizes_setting(THESIS_SIZES, "up to 31 in even ratio are fitted")
    q_max: int = _q_max_setting(4)

    def sizes_for(self, n_times: int) -> NDArray[np.int64]:
        smallest, largest = self.sizes
        require_length(n_times, FEWEST_BOXES * (smallest + 1), f"a fit from boxes of {smallest:,}")
        return log_spaced(smallest, min(largest, n_times // FEWEST_BOXES))

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times = self.n_times(sfreq)
        return _notes(self.sizes_for(n_times)[-1], self.sizes[1], n_times)

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> FluctuationResult:
        sizes = self.sizes_for(x.shape[-1])
        # NumPy sums rows in one order only if they are contiguous.
        centred = np.array(x, dtype=np.float64, order="C")
        with np.errstate(invalid="ignore"):
            centred -= centred.mean(axis=-1, keepdims=True)
        return mfdma(centred, sizes=sizes, q=np.arange(-self.q_max, self.q_max + 1))

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return _width_and_h2(self.estimate(windows, sfreq))


@dataclass(frozen=True, kw_only=True)
class Dfa(_Fluctuation):
    name = "dfa"
    title = "DFA"
    version = 1
    features: ClassVar = {"dfa_alpha": "DFA exponent"}
    estimates = (Estimate("dfa_alpha", "DFA exponent", ("dfa_alpha",), "α"),)

    sizes: tuple[int, int] | None = _sizes_setting(None, "by default 4 to a tenth of the window")
    boxes: tuple[float, float] | None = setting(
        None, "Shortest and longest box, unless sizes are given", unit="s", between=(1e-5, 3600)
    )

    @classmethod
    def over(cls, band: tuple[float, float]) -> dict[str, Any]:
        """A box holds two cycles."""
        return {"boxes": (round(2 / band[1], 5), round(2 / band[0], 5))}

    def sizes_at(self, sfreq: float) -> NDArray[np.int64] | None:
        if self.sizes or not self.boxes:
            return growing(*self.sizes) if self.sizes else None
        smallest = max(THESIS_SIZES[0], round(self.boxes[0] * sfreq))
        return growing(smallest, max(1.5 * smallest, self.boxes[1] * sfreq))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sizes and len(growing(*self.sizes)) < 2:
            raise SettingError(
                f"The sizes {self.sizes[0]}–{self.sizes[1]} hold a single box length, and a slope "
                f"needs two. Raise the largest to {math.ceil(1.5 * self.sizes[0])} or more."
            )

    def check(self, n_channels: int, sfreq: float, lowpass: float | None) -> list[str]:
        n_times = self.n_times(sfreq)
        # An empty batch meets the estimator's own checks at no cost.
        fitted = self.estimate(np.empty((0, n_times)), sfreq).sizes
        wanted = self.sizes_at(sfreq)
        return [] if wanted is None else _notes(fitted[-1], wanted[-1], n_times)

    def estimate(self, x: NDArray[np.float64], sfreq: float) -> DfaResult:
        sizes = self.sizes_at(sfreq)
        return dfa(x, sizes=None if sizes is None else _allowed(sizes, x.shape[-1]))

    def compute(self, windows: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
        return self.estimate(windows, sfreq).alpha
