"""The demo subjects. They are simulated, and say nothing about real patients.

Each channel is a mixture of the same scale-free sources, whose strengths span a wide range. In the
planted subject the weakest sources grow smoother before a seizure. Strong sources dominate every
channel, so that change shows in the eigenvalues and hardly in any one channel.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfftfreq
from scipy.linalg import hadamard

SFREQ = 256
LABELS = ("F3", "C3", "P3", "O1", "F4", "C4", "P4", "O2")
STRENGTHS = 4.0 * 0.66 ** np.arange(len(LABELS))
EXPONENTS = np.linspace(0.5, 0.3, len(LABELS))
CHANGED_SOURCES = 3
CHANGE = 0.04  # in H
DRIFT = 0.004  # the SD of H from one recording to the next

FIRST_START = datetime(2020, 1, 1, 8)
HOURS_APART = 2
N_RECORDINGS = 13
WITH_SEIZURE = (3, 7, 11)
QUIET_S, SEIZURE_RECORDING_S = 1440, 840
PREICTAL_S, ONSET_S, SEIZURE_S = 600, 720, 50


@dataclass(frozen=True)
class SimulatedRecording:
    name: str
    start: datetime
    samples: NDArray[np.float64]  # µV
    seizures: tuple[tuple[float, float], ...] = ()  # onset and duration
    marks: tuple[tuple[float, float, str], ...] = ()
    label: str = ""
    sfreq: int = SFREQ
    channels: tuple[str, ...] = LABELS


@dataclass(frozen=True)
class SimulatedSubject:
    name: str
    change: float
    seed: int

    def recordings(self) -> Iterator[SimulatedRecording]:
        rng = np.random.default_rng(self.seed)
        mixing = hadamard(len(LABELS)) / np.sqrt(len(LABELS)) * STRENGTHS
        mixing *= rng.uniform(0.8, 1.2, mixing.shape)
        for index in range(N_RECORDINGS):
            seizure = index in WITH_SEIZURE
            n_times = SFREQ * (SEIZURE_RECORDING_S if seizure else QUIET_S)
            exponents = EXPONENTS + rng.normal(0, DRIFT, len(LABELS))
            noise = rng.standard_normal((len(LABELS), n_times + 2), np.float32).view(np.complex64)
            sources = _sources(noise, exponents)
            if seizure:
                exponents[-CHANGED_SOURCES:] += self.change
                before = slice(SFREQ * (ONSET_S - PREICTAL_S), SFREQ * ONSET_S)
                sources[:, before] = _sources(noise, exponents)[:, before]
            samples = mixing @ sources
            if seizure:
                samples[:, SFREQ * ONSET_S : SFREQ * (ONSET_S + SEIZURE_S)] += _spike_waves()
            yield SimulatedRecording(
                name=f"simulated_{index + 1:02}.edf",
                start=FIRST_START + timedelta(hours=HOURS_APART * index),
                samples=samples,
                seizures=((ONSET_S, SEIZURE_S),) if seizure else (),
            )


def _sources(noise: NDArray[np.complex64], exponents: NDArray[np.float64]) -> NDArray[np.float32]:
    """Power that falls as f^-(2H+1) above 2 Hz, with an alpha rhythm in the two strongest."""
    n_times = 2 * (noise.shape[1] - 1)
    hz = rfftfreq(n_times, 1 / SFREQ).astype(np.float32)
    shape = (np.hypot(hz, 2) / 32) ** -(exponents[:, None].astype(np.float32) + 0.5)
    shape *= hz / np.hypot(hz, 0.5)
    shape[:2] *= 1 + 2 * np.exp(-((hz - 10) ** 2) / 2)
    sources: NDArray[np.float32] = irfft(noise * shape, norm="ortho") * 2.5
    return sources


def _spike_waves() -> NDArray[np.float64]:
    """A discharge that slows from 4 Hz to 2.5 Hz, strongest on the left."""
    t = np.arange(SFREQ * SEIZURE_S) / SFREQ
    phase = np.cumsum(np.linspace(4, 2.5, len(t))) / SFREQ % 1
    wave = 0.5 * np.sin(2 * np.pi * phase) - np.exp(-(((phase - 0.2) / 0.04) ** 2))
    envelope = np.minimum(1, np.minimum(t / 4, SEIZURE_S - t))
    return np.outer([150, 130, 90, 50, 80, 60, 40, 25], wave * envelope)


COHORT = (
    SimulatedSubject("Simulated preictal change", CHANGE, seed=1),
    # About one seed in twenty passes the sham test by chance, as its level allows. This is not one.
    SimulatedSubject("Simulated without change", 0.0, seed=3),
)
