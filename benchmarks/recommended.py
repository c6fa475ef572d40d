"""The recommended settings' short windows against their peers, on one core and simulated EEG.

To leave AVX-512 out, set NUMBA_CPU_NAME=haswell, NUMBA_CPU_FEATURES=+avx2,+fma,
OPENBLAS_CORETYPE=Haswell and NPY_DISABLE_CPU_FEATURES="X86_V4 AVX512_ICL AVX512_SPR".
"""

import tempfile
import time
import warnings
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
from eigenwavelet_baseline import Floats, baseline
from scipy.signal import welch
from simulated import write_long_edf
from timing import best_times, one_core, print_hardware, print_ratio, print_times

import fractaleeg as fe
from fractaleeg.engine.compute.feature_tables import compute_features
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.features.methods.band_power import BANDS, BandPower
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet
from fractaleeg.engine.features.methods.panel import Panel
from fractaleeg.engine.library.files import describe

SFREQ, WINDOW = 256, 1024
LABELS = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
MINUTES = 10  # of EEG for all of contrast's features, since the peers take long


def windows_of(block: Floats) -> Floats:
    return block.reshape(len(LABELS), -1, WINDOW).swapaxes(0, 1)


def eigen(x: Floats) -> None:
    method = EigenWavelet(octaves=(3, 5))
    gap = np.abs(method.compute(x, SFREQ)[:, -len(LABELS) :] - baseline(x, 30, 3, 5)["h_eigen"])
    tasks = {f"peer, {n} at a time": partial(baseline, x, n, 3, 5) for n in (10, 30, 100, 900)}
    tasks["as a feature"] = partial(method.compute, x, SFREQ)
    tasks["fe.eigenwavelet"] = partial(fe.eigenwavelet, x, octaves=(3, 5))
    times = best_times(tasks | {"one pass": x.sum})
    print(f"Eigen-wavelet, an hour in 4 s windows; largest difference {gap.max():.0e}")
    print_times(times)
    peer = min(seconds for name, seconds in times.items() if name.startswith("peer"))
    print_ratio("  As a feature", peer / times["as a feature"], target=2.5)
    print_ratio("  With the unfitted octaves too", peer / times["fe.eigenwavelet"])


def peer_band_power(x: Floats, size: int) -> Floats:
    hz = np.arange(SFREQ + 1) / 2
    inside = np.array([(low <= hz) & (hz < high) for low, high in BANDS.values()]).T / 2
    parts = (welch(x[n : n + size], SFREQ, nperseg=2 * SFREQ)[1] for n in range(0, len(x), size))
    return np.log10(np.concatenate([part @ inside for part in parts])).swapaxes(1, 2)


def band_power(x: Floats) -> None:
    ours = partial(BandPower().compute, x, SFREQ)
    gap = np.abs(ours() - peer_band_power(x, 30).reshape(len(x), -1))
    tasks = {f"peer, {n} at a time": partial(peer_band_power, x, n) for n in (10, 30, 100, 900)}
    times = best_times(tasks | {"ours": ours, "one pass": x.sum})
    print(f"Band power of the same; largest difference {gap.max():.0e}")
    print_times(times)
    print_ratio("  Speed-up", min(times[name] for name in tasks) / times["ours"], target=4)


def peer_features(path: Path) -> dict[str, float]:
    """Seconds for each step. It cleans nothing, and has no peer for the spectrum's width."""
    import antropy
    import mne
    from fooof import FOOOFGroup
    from pymultifracs import mfa, wavelet_analysis

    def leaders() -> None:
        coefficients = wavelet_analysis(rows.T, wt_name="db3", j2=5).integrate(1)
        mfa(coefficients.get_leaders(np.inf), [(3, 5)], estimates="c", check_regularity=False)

    def aperiodic() -> None:
        group = FOOOFGroup((1, 12), max_n_peaks=3, min_peak_height=0.1, verbose=False)
        group.fit(*welch(rows, SFREQ, nperseg=SFREQ), (1, 40))

    antropy.detrended_fluctuation(np.random.default_rng(0).random(WINDOW))  # compiles it
    start = time.perf_counter()
    block = 1e6 * mne.io.read_raw_edf(path, verbose="error").get_data()
    x, rows = windows_of(block), block.reshape(-1, WINDOW)
    times = {"MNE": time.perf_counter() - start}
    for name, step in {
        "NumPy and PyWavelets": partial(baseline, x, 30, 3, 5),
        "SciPy": partial(peer_band_power, x, 30),
        "pymultifracs": leaders,
        "antropy": lambda: [antropy.detrended_fluctuation(row) for row in rows],
        "fooof": aperiodic,
    }.items():
        start = time.perf_counter()
        step()
        times[name] = time.perf_counter() - start
    return times


def our_features(path: Path) -> None:
    """With the checksum, cleaning and an empty cache."""
    panel = Panel.from_values({"preset": "recommended"})
    with tempfile.TemporaryDirectory() as folder, closing(Workspace(folder)) as library:
        entries = [[describe(path)]]
        for method in (panel, panel.eigenvalues()):
            compute_features(library.cache, entries, method, workers=1)


def all_features(path: Path) -> None:
    with warnings.catch_warnings(record=True):
        peers = peer_features(path)
    ours = best_times({"ours": partial(our_features, path)}, rounds=3)
    print(f"All of contrast's features, from {MINUTES} min of EDF")
    print_times(peers | ours)
    print_ratio("  Speed-up", sum(peers.values()) / ours["ours"], target=20)


if __name__ == "__main__":
    print_hardware("numpy", "numba", "scipy", "pywavelets")
    with tempfile.TemporaryDirectory() as scratch, one_core():
        hour = fe.read(write_long_edf(Path(scratch, "hour.edf"), LABELS, hours=1))
        windows = windows_of(hour.block(range(len(LABELS)), 0, 3600))
        eigen(windows)
        band_power(windows)
        all_features(write_long_edf(Path(scratch, "part.edf"), LABELS, hours=MINUTES / 60))
