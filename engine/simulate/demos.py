"""Simulated subjects for every study but compare.

Each has a planted effect, and says nothing about real patients. `planted=False` leaves it out.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfftfreq

from .cohort import FIRST_START, SEIZURE_S, SimulatedRecording

Floats = NDArray[np.float64]

HOUR_S = 3600
EPOCH_S = 30  # of a hypnogram
SLOWNESS = {"W": 0.15, "R": 0.3, "N1": 0.4, "N2": 0.6, "N3": 0.95}
ONSET_S = 150  # of a simulated patient's seizure
# With each electrode's share in that seizure.
SCALP = dict.fromkeys(("Fp1", "F3", "C3", "P3", "O1"), 0.6) | dict.fromkeys(("F7", "T7", "P7"), 1.0)
SCALP |= dict.fromkeys(("Fp2", "F4", "C4", "P4", "O2", "F8", "T8", "P8"), 0.0)
SCALP |= dict.fromkeys(("Fz", "Cz", "Pz"), 0.25)
CYCLE = {"N1": 5, "N2": 20, "N3": 20, "R": 12, "W": 3}  # typical minutes


def background(shape: tuple[int, int], sfreq: float, rng: np.random.Generator) -> Floats:
    """Channels × time with an SD of 1, and power that falls as f^-1.6 above 2 Hz."""
    noise = rng.standard_normal((shape[0], shape[1] // 2 + 1, 2)) @ [1, 1j]
    x = irfft(noise * np.hypot(rfftfreq(shape[1], 1 / sfreq), 2) ** -0.8, shape[1])
    return np.asarray(x / x.std(axis=1, keepdims=True))


def slowed(slowness: Floats, n_channels: int, sfreq: float, rng: np.random.Generator) -> Floats:
    """Background in white noise. `slowness` is its share of the variance at each sample.

    The multifractal spectrum widens with it.
    """
    x = background((n_channels, len(slowness)), sfreq, rng)
    return np.asarray(np.sqrt(slowness) * x + np.sqrt(1 - slowness) * rng.standard_normal(x.shape))


def patient(seed: int, *, marked: bool) -> Iterator[SimulatedRecording]:
    """Five minutes, with a left temporal seizure: slow waves, and a rhythm that slows down."""
    rng, sfreq = np.random.default_rng(seed), 256
    length, t = int(rng.integers(35, 60)), np.arange(300 * sfreq) / sfreq - ONSET_S
    shape, share = (len(SCALP), len(t)), np.array(list(SCALP.values()))[:, None]
    strength = share * np.clip(t / 3, 0, 1) * (t < length) * rng.uniform(0.6, 1.2)
    phase = 2 * np.pi * np.cumsum(5 - 2 * np.clip(t / length, 0, 1)) / sfreq
    phase = phase + rng.uniform(0, 1, (len(SCALP), 1))
    noise = rng.standard_normal((shape[0], shape[1] // 2 + 1, 2)) @ [1, 1j]
    slow = irfft(noise * np.hypot(rfftfreq(shape[1], 1 / sfreq), 3) ** -2, shape[1])
    seizure = 30 * slow / slow.std() + 35 * np.sin(phase) + 12 * np.sin(2 * phase)
    yield SimulatedRecording(
        name=f"simulated_patient_{seed}.edf",
        start=FIRST_START,
        samples=14 * background(shape, sfreq, rng) + strength * seizure,
        seizures=((ONSET_S, length),) if marked else (),
        sfreq=sfreq,
        channels=tuple(SCALP),
    )


def two_kinds_of_seizure(
    seed: int, *, planted: bool = True, n_seizures: int = 16
) -> Iterator[SimulatedRecording]:
    """Of any length. Every other one starts slow and ends fast; the rest do the reverse."""
    rng, sfreq, onset = np.random.default_rng(seed), 512, 70
    for index in range(n_seizures):
        length = round(60 * rng.lognormal(0, 0.2))
        progress = (np.arange((onset + length + 20) * sfreq) / sfreq - onset) / length
        ictal = (progress >= 0) & (progress < 1)
        early = planted and index % 2 == 1
        x = slowed(
            np.where(ictal, np.where((progress < 0.5) == early, 0.95, 0.05), 0.4), 6, sfreq, rng
        )
        yield SimulatedRecording(
            name=f"simulated_{index + 1:02}.edf",
            start=FIRST_START + timedelta(hours=7 * index),
            samples=(30 + 40 * ictal) * x,
            seizures=((onset, length),),
            sfreq=sfreq,
            channels=tuple(f"LA{contact}-LA{contact + 1}" for contact in range(1, 7)),
        )


def labelled_segments(
    seed: int, *, planted: bool = True, n_each: int = 40, sfreq: int = 200, seconds: int = 10
) -> Iterator[SimulatedRecording]:
    """Segments of any amplitude. Those labelled "spiking" have about a spike a second."""
    rng = np.random.default_rng(seed)
    for index in range(2 * n_each):
        spiking = index % 2
        onsets = rng.random(sfreq * seconds) < 1 / sfreq
        spikes = np.convolve(onsets, np.hanning(round(0.06 * sfreq)), "same")
        x = (
            background((1, len(onsets)), sfreq, rng)
            - planted * spiking * rng.uniform(3, 7) * spikes
        )
        yield SimulatedRecording(
            name=f"simulated_{index + 1:02}.edf",
            start=FIRST_START + timedelta(minutes=10 * index),
            samples=30 * rng.lognormal(0, 0.3) * x / x.std(),
            sfreq=sfreq,
            channels=("Cz",),
            label="spiking" if spiking else "quiet",
        )


def night(seed: int, *, planted: bool = True, cycles: int = 4) -> Iterator[SimulatedRecording]:
    """Sleep cycles, in which deeper stages are slower and larger."""
    rng, sfreq = np.random.default_rng(seed), 100
    stages = ["W", *[*CYCLE] * cycles]
    lengths = [EPOCH_S * (1 + round(2 * CYCLE[s] * rng.uniform(0.4, 1.6))) for s in stages]
    levels = [SLOWNESS[stage if planted else "N1"] for stage in stages]
    slowness = np.repeat(levels, sfreq * np.array(lengths))
    onsets = np.cumsum([0, *lengths[:-1]]).tolist()
    texts = [f"Sleep stage {stage}" for stage in stages]
    yield SimulatedRecording(
        name="simulated_night.edf",
        start=FIRST_START + timedelta(hours=15),
        samples=(12 + 25 * slowness) * slowed(slowness, 2, sfreq, rng),
        sfreq=sfreq,
        channels=("Fpz-Cz", "Pz-Oz"),
        marks=tuple(zip(onsets, lengths, texts, strict=True)),
    )


def animal(seed: int, *, planted: bool = True, minutes: int = 20) -> Iterator[SimulatedRecording]:
    """A stretch of each of 7 days. After 2 of baseline, slow bursts grow more common day by day."""
    rng, sfreq, baseline_days = np.random.default_rng(seed), 512, 2
    growth = planted * rng.uniform(0.6, 1.4)
    for day in range(7):
        share = 0.003 + 0.012 * growth * max(0, day + 1 - baseline_days)
        bursts = np.repeat(rng.random(30 * minutes) < share, 2 * sfreq)
        yield SimulatedRecording(
            name=f"simulated_day_{day + 1}.edf",
            start=FIRST_START + timedelta(days=day),
            samples=50 * slowed(np.where(bursts, 0.9, 0.1), 1, sfreq, rng),
            sfreq=sfreq,
            channels=("ECoG",),
            label="baseline" if day < baseline_days else "after insult",
        )


def days_with_seizures(
    seed: int,
    *,
    planted: bool = True,
    onsets_h: Sequence[float] = (7.6, 10.3, 13.4, 16.9, 19.5, 24.2, 27.0, 31.6, 34.3, 38.8),
    sfreq: int = 128,
    channels: tuple[str, ...] = ("LA1-LA2", "LH1-LH2", "LH3-LH4", "RH1-RH2"),
) -> Iterator[SimulatedRecording]:
    """Hourly files, with one missing. All channels but the last slow down before a seizure.

    They also do so now and then with no seizure to follow, so that some warnings are false.
    """
    rng, onsets = np.random.default_rng(seed), HOUR_S * np.array(onsets_h)
    n_hours = int(onsets_h[-1]) + 2
    idle = (onsets[:-1] + 0.35 * np.diff(onsets))[2::2]
    spells = [(t - rng.uniform(1100, 1700), t) for t in onsets[: len(onsets) * planted]]
    spells += [(t, t + 400) for t in idle]
    missing = int(onsets_h[int(np.diff(onsets_h).argmax())]) + 2
    for hour in (hour for hour in range(n_hours) if hour != missing):
        t = hour * HOUR_S + np.arange(HOUR_S)
        level = 0.3 + 0.015 * np.sin(2 * np.pi * t / (24 * HOUR_S))
        slow = level + 0.4 * np.any([(low <= t) & (t < high) for low, high in spells], axis=0)
        x = np.vstack(
            [
                slowed(slow.repeat(sfreq), len(channels) - 1, sfreq, rng),
                slowed(level.repeat(sfreq), 1, sfreq, rng),
            ]
        )
        own = [round(onset - t[0]) for onset in onsets if t[0] <= onset <= t[-1]]
        for onset in own:
            ictal = x[:, onset * sfreq : (onset + SEIZURE_S) * sfreq]
            ictal += 4 * np.sin(2 * np.pi * 5.3 * np.arange(ictal.shape[1]) / sfreq)
        yield SimulatedRecording(
            name=f"simulated_hour_{hour + 1:02}.edf",
            start=FIRST_START + timedelta(hours=hour),
            samples=40 * x,
            seizures=tuple((onset, SEIZURE_S) for onset in own),
            sfreq=sfreq,
            channels=channels,
        )
