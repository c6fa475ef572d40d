"""Small simulated recordings, written by edfio."""

from datetime import datetime

import edfio
import numpy as np

SFREQ = 256
ELECTRODES = ["Fp1", "F3", "C3", "P3", "O1", "Fp2", "F4", "C4", "P4", "O2"]


def eeg_like(n_channels, seconds, *, seed=0, sfreq=SFREQ):
    """Independent channels of 30 µV whose power falls with frequency."""
    n_times = round(seconds * sfreq)
    noise = np.fft.rfft(np.random.default_rng(seed).standard_normal((n_channels, n_times)))
    x = np.fft.irfft(noise / np.hypot(np.fft.rfftfreq(n_times, 1 / sfreq), 2), n_times)
    return 30 * x / x.std(axis=1, keepdims=True)


def write_edf(path, samples, labels=None, *, sfreq=SFREQ, marks=(), start=None, **signal_options):
    """`marks` are (onset, duration, text). Without `start` the date is withheld."""
    options = {"physical_dimension": "uV", "physical_range": (-1000, 1000)} | signal_options
    labels = labels or ELECTRODES[: len(samples)]
    start = start and datetime.fromisoformat(start)
    edfio.Edf(
        [
            edfio.EdfSignal(x, sfreq, label=s, **options)
            for x, s in zip(samples, labels, strict=True)
        ],
        patient=edfio.Patient(name="Surname_Secret"),
        recording=edfio.Recording(startdate=start.date()) if start else None,
        starttime=start.time() if start else None,
        annotations=[edfio.EdfAnnotation(*mark) for mark in marks],
    ).write(path)
    return path


def add_subject(library, folder, name, *, quiet=3, seizures=1, seconds=60, seed=0):
    """Undated recordings of four channels; in those with a seizure it fills the second half."""
    for n in range(quiet + seizures):
        marks = [(seconds / 2, seconds / 2, "Seizure")] if n >= quiet else []
        samples = eeg_like(4, seconds, seed=100 * seed + n)
        library.add(write_edf(folder / f"{seed}_{n}.edf", samples, marks=marks), name)
    return library.catalog.subject(name)
