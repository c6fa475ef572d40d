"""How often a study claims an effect where there is none: `null_studies.py compare 500`.

The subjects are simulated feature tables that drift. Every study runs as it is shipped, with its
default draws. To add one, write a function from a seed to an outcome, and list it in `STUDIES`.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/engine/studies"))
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/engine/studies/forecast"))

from imagining import drift, entry, imagine
from test_classify import meaningless_labels
from test_forecast import without_effect

from fractaleeg.engine.errors import InputError
from fractaleeg.engine.features.method import Column
from fractaleeg.engine.library.records import Entry
from fractaleeg.engine.studies.classify.study import Classify
from fractaleeg.engine.studies.clusters.study import Clusters
from fractaleeg.engine.studies.compare.study import Compare
from fractaleeg.engine.studies.forecast.study import Forecast
from fractaleeg.engine.studies.longterm.study import LongTerm
from fractaleeg.engine.studies.states.study import States

HOUR, DAY = 3600, 86400
CHANNELS = ("F3", "C3", "P3", "O1")
UNTESTED = "too little data"

States._embedding = lambda *_: None  # t-SNE only draws a figure, and would take most of the time


def compare_recordings(seed: int) -> str:
    """5 to 20 seizure-free recordings and 3 with a seizure, each at a level of its own."""
    rng = np.random.default_rng(seed)
    entries = [entry(HOUR, channels=CHANNELS) for _ in range(rng.integers(5, 21))]
    entries += [entry(900, seizures=[(720, 60)], channels=CHANNELS) for _ in range(3)]
    spread = rng.uniform(0.2, 1.5)

    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        level = np.random.default_rng([seed, entries.index(recording)]).normal(size=len(columns))
        return spread * level + drift(rng, (len(starts), len(columns)), 1)

    return imagine(Compare(seed=seed), [entries], values).comparisons[0].outcome


def compare_day(seed: int) -> str:
    """One file of a day with 3 to 5 seizures, whose features forget over 20 min to 3 h."""
    rng = np.random.default_rng(seed)
    onsets = np.sort(rng.uniform(HOUR, DAY - 60, rng.integers(3, 6)))
    day = entry(DAY, seizures=[(onset, 60) for onset in onsets], channels=CHANNELS)
    spread, memory = rng.uniform(0.2, 1.5), rng.uniform(20, 180)
    slow = spread * drift(rng, (DAY // 60, 100), memory)  # by minute

    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        level = slow[starts.astype(int) // 60, : len(columns)]
        return level + rng.standard_normal(level.shape)

    return imagine(Compare(seed=seed), [[day]], values).comparisons[0].outcome


def classify(seed: int) -> str:
    """One subject's 16 recordings or, every third time, 10 subjects with a class each."""
    sizes = {"subjects": 10, "recordings": 2} if seed % 3 == 2 else {}
    # The verdict rests on the shuffles alone. The repeated splits only measure accuracy.
    return imagine(Classify(seed=seed, repeats=2), *meaningless_labels(seed, **sizes)).outcome


def forecast(seed: int) -> str:
    """Four days: plain, drifting, with a daily rhythm, or with clustered seizures."""
    entries, values = without_effect(seed)
    try:
        return imagine(Forecast.from_values({}), [entries], values).parts[0].outcome
    except InputError:  # the seizures leave no room for the paper's protocol
        return UNTESTED


def drifting(rng: np.random.Generator) -> Callable[..., np.ndarray]:
    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        shape = len(starts), len(columns)
        return drift(rng, shape, 1) + 2 * drift(rng, shape, 60)

    return values


def states(seed: int, preset: str = "paper") -> str:
    """One subject with a hypnogram, or with recordings that have a label each."""
    rng = np.random.default_rng(seed)
    if rng.random() < 0.3:
        entries = [entry(60, label="ab"[n % 2]) for n in range(12)]
    else:
        lengths = 30 * rng.integers(1, 8, 16)
        stages = rng.permutation(["W", "N1", "N2", "N3"] * 4).tolist()
        marks = zip(np.cumsum(lengths) - lengths, lengths, stages, strict=True)
        entries = [entry(int(lengths.sum()), marks=list(marks))]
    return (
        imagine(States.from_values({"seed": seed, "preset": preset}), [entries], drifting(rng))
        .parts[0]
        .outcome
    )


def states_clips(seed: int) -> str:
    """Eight clips that each end in the event, with features that wander like a random walk."""
    rng = np.random.default_rng(seed)
    entries = [entry(120, marks=[(0, 80, "before"), (80, 40, "event")]) for _ in range(8)]

    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        return rng.standard_normal((len(starts), len(columns))).cumsum(axis=0)

    return imagine(States(seed=seed), [entries], values).parts[0].outcome


def states_between(seed: int) -> str:
    """Four subjects with one recording for each of three states."""
    subjects = [[entry(40, label=label) for label in "abc"] for _ in range(4)]
    return imagine(States(seed=seed), subjects, drifting(np.random.default_rng(seed))).outcome


def clusters(seed: int) -> str:
    """Seizures of one shape that vary in strength and widely in length."""
    rng = np.random.default_rng(seed)
    lengths = 40 * rng.lognormal(0, rng.uniform(0.1, 0.7), rng.integers(6, 20))
    entries = [entry(200 + n, seizures=[(100, n)], channels=["C3-P3", "C4-P4"]) for n in lengths]
    spread, memory = rng.uniform(0, 1.5), rng.uniform(0.3, 5)
    strength = {e.id: 2 + spread * rng.normal() for e in entries}

    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        progress = np.clip((starts - 100) / recording.seizures[0].duration, 0, 1)
        shape = strength[recording.id] * np.sin(np.pi * progress)
        return shape[:, None] + drift(rng, (len(starts), len(columns)), memory)

    return imagine(Clusters(seed=seed), [entries], values).outcome


def longterm(seed: int) -> str:
    """Groups of five and four animals, each with a baseline and two later days."""
    rng = np.random.default_rng(seed)
    labels = ["baseline", "later", "later"]
    rats = [[entry(800, at=n * DAY, label=s) for n, s in enumerate(labels)] for _ in range(9)]

    def values(recording: Entry, starts: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
        shape = len(starts), len(columns)
        return rng.standard_normal(shape) + 0.5 * drift(rng, shape, 100)

    return imagine(LongTerm(), rats, values, groups="aaaaabbbb").outcome


STUDIES: dict[str, Callable[[int], str]] = {
    "compare": compare_recordings,
    "compare-day": compare_day,
    "classify": classify,
    "forecast": forecast,
    "states": states,
    "states-recommended": partial(states, preset="recommended"),
    "states-clips": states_clips,
    "states-between": states_between,
    "clusters": clusters,
    "longterm": longterm,
}


def main(name: str, runs: int, first_seed: int) -> None:
    """A subject with too little data is no run: the next seed takes its place."""
    outcomes: Counter[str] = Counter()
    start = time.process_time()
    while outcomes.total() - outcomes[UNTESTED] < runs:
        outcomes[STUDIES[name](first_seed + outcomes.total())] += 1
        if outcomes[UNTESTED] > 10 * runs:
            sys.exit(f"{name} finds too little data in nearly every simulated subject.")
    claims = outcomes["above chance"]
    low, high = binomtest(claims, runs).proportion_ci()
    print(
        f"{name}: {claims} of {runs} runs claimed, {claims / runs:.1%} (95% CI {low:.1%} to "
        f"{high:.1%}). Seeds {first_seed} to {first_seed + outcomes.total() - 1}, of which "
        f"{outcomes[UNTESTED]} had too little data. "
        f"{(time.process_time() - start) / runs:.2f} s of CPU a run."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("runs", type=int)
    parser.add_argument("--first-seed", type=int, default=0, help="to add to an earlier count")
    arguments = parser.parse_args()
    main(arguments.study, arguments.runs, arguments.first_seed)
