"""What cleaning mends, loses and costs. Give it the folder of public EEG.

Simulated artefacts are planted in real EEG. An error is the distance from the value of the same
window without the artefact, and its median is taken over the windows that were hit.
"""

import logging
import os
import sys
import tempfile
import tracemalloc
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_times, one_core, print_ratio

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))

import planting
from making import write_edf

import fractaleeg as fe
from fractaleeg.engine.compute.plans import make_plan, select
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.features.methods.panel import Panel
from fractaleeg.engine.library.files import describe

H = "eigenwavelet", "h_univariate"
CASES = [
    *(
        (artefact, *H, 4)
        for artefact in (planting.muscle, planting.pop, planting.blink, planting.mains)
    ),
    (planting.muscle, "eigenwavelet", "h_eigen", 4),
    (planting.muscle, "eigenwavelet", "h_eigen", 60),
    (planting.muscle, "wavelet_leaders", "c1", 4),
]


def errors(files: Sequence[Path], band: tuple[float, float]) -> None:
    recordings = [planting.read_eeg(file) for file in files]
    print(
        "  (in brackets: with the untouched window cleaned too, which holds artefacts of its own)"
    )
    for artefact, method, feature, window in CASES:
        before, after, alike = [], [], []
        for seed, (x, *about) in enumerate(recordings):
            y, hit = planting.planted(
                x, *about, artefact, np.random.default_rng(seed), window=window
            )
            settings = {"preset": "recommended", "window": window, "band": band}
            truth, spoilt, mended, cleaned = (
                planting.values_of(signal, *about, method, feature, clean=clean, **settings)
                for signal, clean in ((x, "none"), (y, "none"), (y, "auto"), (x, "auto"))
            )
            hit = (hit.any(axis=1, keepdims=True) if feature == "h_eigen" else hit) & np.isfinite(
                truth
            )
            before.append(np.abs(spoilt - truth)[hit])
            after.append(np.abs(mended - truth)[hit])
            alike.append(np.abs(mended - cleaned)[hit])
        was, now = np.concatenate(before), np.concatenate(after)
        kept = np.isfinite(now).mean()
        was, now = np.nanmedian(was), np.nanmedian(now) if kept else np.nan
        print(
            f"  {artefact.__name__:7}{feature:13}{window:3} s: error {was:.3f} to {now:.3f}, "
            f"{1 - now / was:.0%} gone ({1 - np.nanmedian(np.concatenate(alike)) / was:.0%}; "
            f"target 67%); {kept:.0%} keep a value (target 75%)",
            flush=True,
        )


def losses(name: str, files: Sequence[Path], *, ictal: bool) -> None:
    """Of the channel-windows that have an H without cleaning."""
    lost = []
    for file in files:
        seizures = [
            (a.onset, a.onset + a.duration)
            for a in fe.read(file).annotations
            if a.text == "seizure"
        ]
        plain, cleaned = (
            fe.features(file, H[0], preset="recommended", clean=clean, workers=1).query(
                "feature == 'h_univariate'"
            )
            for clean in ("none", "auto")
        )
        both = plain.dropna(subset="value").merge(cleaned, "left", on=["start", "channel"])
        inside = [any(a <= start <= b - 4 for a, b in seizures) for start in both.start]
        lost += both.value_y.isna()[np.array(inside) == ictal].tolist()
    print(
        f"  {name}: {np.mean(lost):.1%} of {len(lost):,} (limit {10 if ictal else 5}%)", flush=True
    )


def masked_fbm() -> None:
    """Spans of a second, marked at random until they cover a fifth."""
    import mne

    rng, labels = np.random.default_rng(0), ["C3", "C4", "P3", "P4"]
    for h in (0.3, 0.7):
        x = np.array([fe.simulate.fbm(h, n_times=256 * 1200, seed=n) for n in range(4)])
        raw = planting.as_raw(x, labels, 256)
        raw.set_annotations(
            mne.Annotations(rng.choice(1200, 240, replace=False), 1, "BAD_simulated")
        )
        shifts = []
        for method, feature, window in (
            (*H, 4),
            ("wavelet_leaders", "c1", 4),
            (H[0], "h_eigen", 20),
        ):
            means = [
                fe.features(raw, method, preset="recommended", window=window, clean=clean)
                .query(f"feature == '{feature}'")
                .value.mean()
                for clean in ("none", "marked")
            ]
            shifts.append(f"{feature} {means[1] - means[0]:+.4f}")
        print(f"  H = {h}: {', '.join(shifts)} (limit 0.01)")


def cost(file: Path, folder: Path) -> None:
    x, labels, sfreq = planting.read_eeg(file)
    peaks = []
    with closing(Workspace(folder / "cost")) as library:
        for minutes in (10, 40):
            long = np.tile(x.clip(-900, 900), minutes)
            entries = [describe(write_edf(folder / f"{minutes}.edf", long, labels, sfreq=sfreq))]
            panel = Panel.from_values({"preset": "recommended"})
            masks = {
                w.key: w
                for c in make_plan(entries, select(library.cache, entries, panel), panel).chunks
                for w in c.needs
            }
            plain = Panel.from_values({"preset": "recommended", "clean": "none"})
            plans = [
                make_plan(entries, select(library.cache, entries, m), m)
                for m in (plain, plain.eigenvalues())
            ]
            tasks = {
                "masks": partial(run, list(masks.values())),
                "features": partial(run, [chunk for plan in plans for chunk in plan.chunks]),
            }
            if minutes == 10:
                with one_core():
                    times = best_times(tasks, rounds=3)
                print_ratio(
                    "  Finding the masks, against the features",
                    times["masks"] / times["features"],
                    limit=1,
                )
            tracemalloc.start()
            tasks["masks"]()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    print_ratio("  Peak memory for four times the length", peaks[1] / peaks[0], limit=1.1)


def run(works: Sequence) -> None:
    for work in works:
        work.compute()


def main(data: Path) -> None:
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FRACTALEEG_LIBRARY"] = folder
        baselines = sorted(data.glob("siena/*/*_baseline.edf"))
        for band in ((3, 30), (10, 85)):
            print(f"Planted in Siena's baselines, fitted over {band[0]}–{band[1]} Hz")
            errors(baselines, band)
        print("Planted in eegmmidb with eyes closed, 3–30 Hz")
        errors(sorted(data.glob("eegmmidb/*/*R02.edf")), (3, 30))
        print("Channel-windows that untouched EEG loses")
        losses("siena, baseline", baselines, ictal=False)
        losses("siena, ictal", sorted(data.glob("siena/*/*_ictal.edf")), ictal=True)
        for name in ("chbmit-2ch", "chbmit-18ch", "guinea-bissau", "eegmmidb"):
            files = sorted(data.glob(f"{name}/*/*.edf"))
            if name != "chbmit-18ch":
                losses(name, files, ictal=False)
            if name.startswith("chbmit"):
                losses(f"{name}, ictal", files, ictal=True)
        print("Shift of the mean when a fifth of fractional Brownian motion is masked")
        masked_fbm()
        print("Cost, on one core")
        cost(baselines[0], Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
