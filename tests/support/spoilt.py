"""A small recording whose artefacts lie at known places."""

import numpy as np
from making import ELECTRODES, SFREQ, eeg_like, write_edf
from planting import blink

MUSCLE_S, POP_S, BLINK_S, FLAT_S = (13, 14), 22.1, 26.1, (33, 36)


def spoilt_eeg(seconds=60, *, mains=True):
    """Muscle on C3, a pop on P4, a blink, O1 flat for a while, O2 unlike the rest, and 50 Hz."""
    rng = np.random.default_rng(0)
    own = eeg_like(len(ELECTRODES) + 1, seconds)
    x = 0.3 * own[1:] + 0.4 * own[0]
    row = dict(zip(ELECTRODES, x, strict=True))

    def add(target, onset, wave):
        target[..., round(onset * SFREQ) :][..., : wave.shape[-1]] += wave

    row["O2"][:] = 0.5 * own[-1]
    add(row["C3"], MUSCLE_S[0], np.diff(rng.normal(0, 11, SFREQ + 1)))
    add(row["P4"], POP_S, 300 * np.exp(-np.arange(SFREQ) / (0.1 * SFREQ)))
    add(x, BLINK_S, blink(rng, ELECTRODES, SFREQ))
    if mains:
        x += 10 * np.sin(2 * np.pi * 50 * np.arange(x.shape[1]) / SFREQ)
    row["O1"][FLAT_S[0] * SFREQ : FLAT_S[1] * SFREQ] = 0
    return x


def add_spoilt(library, folder, seconds=60, **options):
    return library.add(write_edf(folder / "spoilt.edf", spoilt_eeg(seconds, **options)), "s").entry
