"""fooof with our defaults, and real spectra to give it."""

import warnings

import numpy as np
from scipy.signal import welch

import fractaleeg as fe

# On import it announces its successor, and resets the filters to do so.
with warnings.catch_warnings(record=True):
    from fooof import FOOOF

SETS = ("chbmit-18ch", "eegmat", "eegmmidb", "guinea-bissau", "siena", "sleep")


def fooof_fits(freqs, spectra, *, knee=False):
    """A fitted model for each. One that failed has NaN as its parameters."""
    models = []
    for power in spectra:
        model = FOOOF(
            peak_width_limits=(1, 12),
            max_n_peaks=3,
            min_peak_height=0.1,
            aperiodic_mode="knee" if knee else "fixed",
            verbose=False,
        )
        with warnings.catch_warnings(action="ignore"):
            model.fit(freqs, power, (1, 40))
        models.append(model)
    return models


def real_spectra(data, *, each, window, segment):
    """From `each` windows of every set, drawn at random over its files, channels and times."""
    rng, spectra = np.random.default_rng(0), []
    freqs = np.arange(40 * segment + 1) / segment
    for name in SETS:
        files, wanted = sorted((data / name).rglob("*.edf")), len(spectra) + each
        while len(spectra) < wanted:
            recording = fe.read(files[rng.integers(len(files))])
            header = recording.header
            channel = rng.choice([n for n, c in enumerate(header.channels) if c.kind == "eeg"])
            sfreq = round(header.channels[channel].sfreq)
            if (room := int((header.duration_s - window) * sfreq)) > 0:
                x = recording.block_at([int(channel)], int(rng.integers(room)), window * sfreq)[0]
                if np.ptp(x) > 0:
                    spectra.append(welch(x, sfreq, nperseg=segment * sfreq)[1][: len(freqs)])
    return freqs, np.array(spectra)
