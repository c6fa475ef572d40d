"""Eigen-wavelet exponents from batched NumPy and PyWavelets. It imports nothing of ours."""

import numpy as np
import pywt
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def baseline(windows: Floats, batch_size: int, first: int = 1, last: int = 4) -> dict[str, Floats]:
    """The same exponents and spectra from library calls, without any checks of the input."""
    counts = [(windows.shape[-1] >> j) - min(j, 2) for j in range(1, last + 1)]
    starts = range(0, len(windows), batch_size)
    parts = [spectra(windows[w : w + batch_size], counts, first) for w in starts]
    cross, plain, corrected = (np.concatenate(part) for part in zip(*parts, strict=True))
    octaves = np.arange(first, last + 1)
    weights = np.array(counts[first - 1 :])
    lever = weights * (octaves - np.average(octaves, weights=weights))

    def exponents(log2_power: Floats) -> Floats:
        return np.tensordot(log2_power, lever / (lever @ octaves), axes=(1, 0)) / 2 - 0.5

    h_cross = exponents(cross)
    return {
        "h_univariate": np.diagonal(h_cross, axis1=-2, axis2=-1),
        "h_cross": h_cross,
        "h_eigen": exponents(corrected),
        "h_eigen_plain": exponents(plain),
        "log2_diagonal": np.diagonal(cross, axis1=-2, axis2=-1),
        "log2_eigenvalues": corrected,
        "log2_eigenvalues_plain": plain,
    }


def spectra(approximation: Floats, counts: list[int], first: int) -> tuple[Floats, Floats, Floats]:
    """No product is computed twice: an octave's spectrum is summed from those of its blocks."""
    length = counts[-1]
    cross, plain, corrected = [], [], []
    for octave, count in enumerate(counts, 1):
        padded = pywt.dwt(approximation, "db2", mode="zero")
        approximation, detail = (part[..., 1 : count + 1] for part in padded)
        if octave < first:
            continue
        n_blocks = count // length
        blocks = detail[..., : n_blocks * length].reshape(*detail.shape[:2], n_blocks, length)
        blocks, rest = blocks.swapaxes(1, 2), detail[..., n_blocks * length :]
        products = blocks @ blocks.mT
        whole = (products.sum(axis=1) + rest @ rest.mT) / count
        cross.append(np.log2(np.abs(whole)))
        plain.append(np.log2(np.linalg.eigvalsh(whole)))
        if n_blocks > 1:
            corrected.append(np.log2(np.linalg.eigvalsh(products / length)).mean(axis=1))
        else:
            corrected.append(plain[-1])
    return np.stack(cross, axis=1), np.stack(plain, axis=1), np.stack(corrected, axis=1)
