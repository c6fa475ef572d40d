"""Long simulated EDF files, written in pieces so that no benchmark holds one in memory."""

from collections.abc import Sequence
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import lfilter

PIECE_S = 600


def write_long_edf(
    path: Path, labels: Sequence[str], *, hours: float, sfreq: int = 256, seed: int = 0
) -> Path:
    """A plain EDF that repeats ten minutes of coloured noise."""
    piece_s = min(PIECE_S, round(hours * 3600))
    noise = np.random.default_rng(seed).standard_normal((len(labels), piece_s * sfreq))
    signals = [
        edfio.EdfSignal(x, sfreq, label=label, physical_dimension="uV", physical_range=(-800, 800))
        for label, x in zip(labels, lfilter([8], [1, -0.97], noise), strict=True)
    ]
    content = edfio.Edf(signals, data_record_duration=1).to_bytes()
    header_bytes = 256 * (1 + len(labels))
    repeats = round(hours * 3600 / piece_s)
    with path.open("wb") as file:
        file.write(content[:236] + f"{repeats * piece_s:<8}".encode() + content[244:header_bytes])
        for _ in range(repeats):
            file.write(content[header_bytes:])
    return path
