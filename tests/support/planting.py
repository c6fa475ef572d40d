"""Simulated artefacts, to add to EEG in µV. Each comes with the channel-windows that it hits."""

import mne
import numpy as np
from making import eeg_like
from scipy.signal import butter, sosfilt

import fractaleeg as fe
from fractaleeg.engine.recordings.labels import normalise

# How much of a blink reaches each electrode.
BLINK_FIELD = {
    "FP1": 1,
    "FP2": 1,
    "AF3": 0.8,
    "AF4": 0.8,
    "F7": 0.4,
    "F8": 0.4,
    "F3": 0.35,
    "F4": 0.35,
    "FZ": 0.3,
}


def read_eeg(path):
    recording = fe.read(path)
    eeg = [n for n, channel in enumerate(recording.header.channels) if channel.kind == "eeg"]
    x = recording.block(eeg, 0, recording.duration_s)
    return x, [recording.labels[n] for n in eeg], recording.rates_hz[eeg[0]]


def as_raw(x, labels, sfreq):
    return mne.io.RawArray(x * 1e-6, mne.create_info(list(labels), sfreq, "eeg"), verbose=False)


def muscle(rng, labels, sfreq):
    """One second of 10 to 40 µV above 20 Hz, on half of the channels."""
    band = butter(4, [20, min(150, 0.45 * sfreq)], "bandpass", fs=sfreq, output="sos")
    noise = sosfilt(band, rng.standard_normal((len(labels), round(2 * sfreq))))[:, round(sfreq) :]
    some = rng.permutation(len(labels)) < max(1, len(labels) // 2)
    return some[:, None] * rng.uniform(10, 40) * noise / noise.std(axis=1, keepdims=True)


def pop(rng, labels, sfreq):
    """A step of 100 to 400 µV on one channel, which decays in a tenth of a second."""
    shape = np.exp(-np.arange(round(sfreq)) / (0.1 * sfreq))
    one = rng.permutation(len(labels)) == 0
    return np.outer(one, rng.choice([-1, 1]) * rng.uniform(100, 400) * shape)


def blink(rng, labels, sfreq):
    """70 to 280 µV for a third of a second."""
    field = [BLINK_FIELD.get(normalise(label), 0.0) for label in labels]
    return np.outer(field, rng.uniform(70, 280) * np.hanning(round(0.35 * sfreq)))


def mains(rng, labels, sfreq, n_times):
    """20 to 80 µV a little off 50 Hz, with a wandering amplitude and a harmonic."""
    t, hz = np.arange(n_times) / sfreq, 50 + rng.uniform(-0.1, 0.1)
    wave = np.sin(2 * np.pi * hz * t) + 0.2 * np.sin(4 * np.pi * hz * t) * (sfreq > 220)
    return np.outer(rng.uniform(20, 80, len(labels)), wave * (1 + 0.2 * np.sin(t / 3)))


def planted(x, labels, sfreq, artefact, rng, *, window=4, every=12):
    """One every so many seconds, anywhere within a window of 4 s. Also windows × channels hit."""
    hit = np.zeros((int(x.shape[1] / sfreq / window), len(labels)), bool)
    if artefact is mains:
        return x + mains(rng, labels, sfreq, x.shape[1]), ~hit
    y = x.copy()
    for start in np.arange(every - 4, len(hit) * window - 3, every):
        added = artefact(rng, labels, sfreq)
        first = round(start * sfreq) + rng.integers(round(4 * sfreq) - added.shape[1])
        y[:, first : first + added.shape[1]] += added
        size = np.abs(added).max(axis=1)
        hit[int(start // window)] |= size > size.max() / 2
    return y, hit


def values_of(x, labels, sfreq, method, feature, **settings):
    """Windows × channels. A channel that is left out is NaN, and eigenvalues give their mean."""
    table = fe.features(as_raw(x, labels, sfreq), method, workers=1, **settings)
    values = table[table.feature == feature].pivot(index="start", columns="channel", values="value")
    if feature == "h_eigen":
        return values.mean(axis=1).to_numpy()[:, None]
    return values.reindex(columns=labels).to_numpy()


def scalp_like(labels, seconds, *, seed=0, sfreq=256):
    """Simulated EEG of 30 µV whose channels resemble each other, as electrodes on one head do."""
    own = eeg_like(len(labels) + 1, seconds, seed=seed, sfreq=sfreq)
    return 0.6 * own[1:] + 0.8 * own[0]


def with_muscle(x, rng, *, every, sfreq=256):
    """A second of 25 µV on all channels, every so many seconds."""
    y = x.copy()
    for start in range(every // 2, x.shape[1] // sfreq, every):
        bursts = np.vstack([muscle(rng, ["one"], sfreq) for _ in x])
        y[:, start * sfreq : (start + 1) * sfreq] += 25 * bursts / bursts.std(axis=1, keepdims=True)
    return y
