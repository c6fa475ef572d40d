"""How often `contrast` claims a difference where there is none. Give it the folder of public EEG.

Real units are shuffled after their features are computed. Simulated ones are feature tables that
drift, as in the tests. All settings are the defaults.
"""

import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))

from cohorts import DESIGNS, contrast_of
from imagining import Imagined
from public_eeg import added

from fractaleeg.api import Result
from fractaleeg.engine.studies.contrast.measures import Measured
from fractaleeg.engine.studies.contrast.result import ContrastResult
from fractaleeg.engine.studies.contrast.study import Contrast

RUNS = 500
Shuffle = Callable[[Sequence[Measured], np.random.Generator], list[Measured]]


def report(name: str, results: Iterable[ContrastResult], detection: bool = True) -> None:
    """Without `detection` where the shuffle leaves a subject's states as distinct as they were."""
    claims = np.array(
        [(r.outcome == "differs", r.detection.scores["scale_free"].p < 0.05) for r in results]
    )
    words = []
    for what, made in zip(("differs", "detection p < 0.05"), claims.T, strict=True):
        low, high = binomtest(int(made.sum()), len(made)).proportion_ci()
        words.append(f"{what} {made.mean():.1%} ({low:.1%} to {high:.1%})")
    shown = words if detection else words[:1]
    print(f"{name}, {len(claims)} runs: {'; '.join(shown)}", flush=True)


def exchanged(part: Measured, recordings: set[int]) -> Measured:
    """With the two sides exchanged in those recordings."""
    episodes = [replace(e, side=e.side ^ (e.entry.id in recordings)) for e in part.episodes]
    return replace(part, episodes=tuple(episodes))


def whole(part: Measured) -> set[int]:
    return {episode.entry.id for episode in part.episodes}


def flip_subjects(parts: Sequence[Measured], rng: np.random.Generator) -> list[Measured]:
    return [exchanged(part, whole(part)) if rng.random() < 0.5 else part for part in parts]


def deal_groups(parts: Sequence[Measured], rng: np.random.Generator) -> list[Measured]:
    sides = rng.permutation([part.episodes[0].side for part in parts])
    return [
        p if p.episodes[0].side == s else exchanged(p, whole(p))
        for p, s in zip(parts, sides, strict=True)
    ]


def flip_pairs(parts: Sequence[Measured], rng: np.random.Generator) -> list[Measured]:
    part = rng.choice([part for part in parts if len(part.pairs) >= 6])
    return [exchanged(part, {id_ for id_ in sorted(whole(part)) if rng.random() < 0.5})]


def deal_recordings(parts: Sequence[Measured], rng: np.random.Generator) -> list[Measured]:
    (part,) = parts
    labels = {episode.side: episode.entry.label for episode in part.episodes}
    sides = rng.permutation([episode.side for episode in part.episodes]).tolist()
    episodes = [
        replace(e, side=side, entry=replace(e.entry, label=labels[side]))
        for e, side in zip(part.episodes, sides, strict=True)
    ]
    return [replace(part, episodes=tuple(episodes))]


def shuffled(real: Result, shuffle: Shuffle) -> Iterable[ContrastResult]:
    study, bench = Contrast(design=real.design), Imagined([], None)
    for seed in range(RUNS):
        yield study.conclude(shuffle(real.parts, np.random.default_rng(seed)), [], bench)


def main(data: Path) -> None:
    groups = {"groups": ("control", "epilepsy"), "state": "eyes closed"}
    cases = [
        ("subjects", "siena", {}, flip_subjects),
        ("groups", "guinea-bissau", groups, deal_groups),
        ("episodes", "chbmit-2ch", {}, flip_pairs),
        ("recordings", "bonn", {}, deal_recordings),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for design, name, settings, shuffle in cases:
            real = added(name, data, Path(folder) / name).study("contrast", **settings)
            results = shuffled(real, shuffle)
            report(f"{design}, {name} shuffled", results, shuffle is not flip_subjects)
    for design, make in DESIGNS.items():
        report(f"{design}, simulated drift", (contrast_of(make(), seed) for seed in range(RUNS)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
