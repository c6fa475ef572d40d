import json

import numpy as np
import pytest
from folders import DATA

from fractaleeg import InputError, simulate
from fractaleeg.engine.simulate.processes import phase_randomised, unit_paths

FOLDER = DATA / "reference"


def test_the_modulated_generator_equals_the_authors():
    (case,) = json.loads((FOLDER / "modfbm.json").read_text())["cases"]
    normals = np.load(FOLDER / case["input"]) @ [1, 1j]
    path = case["params"]["factor"] * unit_paths(case["params"]["H"], normals)
    assert path == pytest.approx(case["values"]["path"], abs=case["atol"])


@pytest.mark.parametrize("h", [0.3, 0.7])
def test_fbm_and_fgn_have_the_variances_of_theory(h):
    noise, path = simulate.fgn(h, n_times=2**16, seed=1), simulate.fbm(h, n_times=2**16, seed=2)
    assert np.mean(noise[1:] * noise[:-1]) == pytest.approx(2 ** (2 * h - 1) - 1, abs=0.02)
    assert np.mean((path[16:] - path[:-16]) ** 2) == pytest.approx(16 ** (2 * h), rel=0.07)


def test_modulation_scales_each_window_and_nothing_else():
    windows = simulate.modulated_fbm(0.7, factors=[1, 10], n_times=2**14, seed=1)
    assert np.diff(windows).std(axis=1) * 2 ** (14 * 0.7) == pytest.approx([1, 10], rel=0.03)


@pytest.mark.parametrize("q", [-3, 0.5, 2])
def test_the_pmodel_has_its_partition_function_exactly(q):
    masses = simulate.pmodel(0.3, levels=8, seed=1).reshape(32, -1).sum(axis=1) / 256
    assert np.sum(masses**q) == pytest.approx((0.3**q + 0.7**q) ** 5)


def test_the_random_walks_log_amplitude_has_the_covariance_of_theory():
    walks = [simulate.mrw(0.5, intermittency=0.1, n_times=256, seed=seed) for seed in range(3000)]
    logs = np.log(np.abs(np.diff(walks)))
    logs -= logs.mean()
    for lag in (3, 31):
        covariance = np.mean(logs[:, lag:] * logs[:, :-lag])
        assert covariance == pytest.approx(0.1 * np.log(256 / (lag + 1)), abs=0.02)


def test_surrogates_keep_the_spectrum_and_lose_the_bursts():
    x = np.diff(simulate.mrw(0.7, intermittency=0.1, n_times=2**13, seed=1))
    x[0] = x[-1] = 0
    surrogates = phase_randomised(x, n=3, seed=0)
    assert np.abs(np.fft.rfft(surrogates[2])) == pytest.approx(np.abs(np.fft.rfft(x)))
    kurtosis = [np.mean(y**4) / np.mean(y**2) ** 2 for y in (x, surrogates[0])]
    assert kurtosis[0] > 6
    assert kurtosis[1] == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("options", [{"h": 1, "n_times": 9}, {"h": 0.5, "n_times": 0}])
def test_impossible_parameters_are_refused(options):
    with pytest.raises(InputError):
        simulate.fbm(**options)
