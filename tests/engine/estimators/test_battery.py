"""What every estimator promises. A new one adds an entry to ESTIMATORS."""

import dataclasses
import tracemalloc
from collections.abc import Callable

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fractaleeg as fe
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.estimators.eigenwavelet.estimator import eigenwavelet


@dataclasses.dataclass(frozen=True)
class Estimator:
    run: Callable
    window: tuple[int, ...]
    exponents: tuple[str, ...]
    sees_offset: bool = False  # by its author's convention
    takes_spectra: bool = False

    def signals(self, *batch):
        noise = np.random.default_rng(0).standard_normal((*batch, *self.window))
        if self.takes_spectra:
            peak = np.exp(-((FREQS - 10) ** 2) / 4)
            return 10 ** (1 + peak + noise / 20) / FREQS
        return noise.cumsum(axis=-1)

    def values(self, x):
        result = self.run(x)
        return np.concatenate([getattr(result, name).ravel() for name in self.exponents])


FREQS = np.linspace(1, 40, 801)


def aperiodic(power):
    n_freqs = np.shape(power)[-1] if isinstance(power, np.ndarray) else len(FREQS)
    return fe.aperiodic(FREQS[:n_freqs], power)


def envelope_dfa(x):
    return fe.envelope_dfa(x, 40)


ESTIMATORS = [
    Estimator(eigenwavelet, (5, 2001), ("h_univariate", "h_cross", "h_eigen", "h_eigen_plain")),
    Estimator(fe.wavelet_leaders, (4001,), ("c1", "c2", "c3", "h_min")),
    Estimator(fe.chhabra_jensen, (4096,), ("width_all", "height_all", "alpha")),
    Estimator(fe.mfdfa, (4001,), ("h", "width")),
    Estimator(fe.mfdma, (4001,), ("h", "width"), sees_offset=True),
    Estimator(fe.dfa, (4001,), ("alpha",)),
    Estimator(fe.higuchi, (4001,), ("dimension",)),
    Estimator(fe.stationplot, (1001,), ("circularity", "aspect_ratio")),
    Estimator(envelope_dfa, (4001,), ("alpha",)),
    Estimator(aperiodic, (801,), ("exponent", "r_squared"), sees_offset=True, takes_spectra=True),
]

pytestmark = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: e.run.__name__)


@pytest.mark.parametrize("gain", [1e-30, 1e-6, -1, 1e6, 1e30])
def test_gain_does_not_matter(estimator, gain):
    if estimator.run is fe.chhabra_jensen or estimator.takes_spectra:
        gain = abs(gain)  # its sigmoid is not symmetric, and power has no sign
    x = estimator.signals()
    assert_allclose(estimator.values(gain * x), estimator.values(x), rtol=0, atol=1e-9)


def test_offset_matters_only_where_the_convention_says_so(estimator):
    x = estimator.signals()
    same = np.allclose(estimator.values(x + 1e6), estimator.values(x), rtol=0, atol=1e-6)
    assert same != estimator.sees_offset


def test_a_batch_keeps_its_axes_and_gives_the_bits_of_single_windows(estimator):
    x = estimator.signals(3, 200)
    batch = estimator.run(x)
    assert batch.reason.shape == (3, 200)
    for index in [(0, 0), (0, 1), (1, 6), (1, 111), (2, 199)]:
        single = estimator.run(x[index])
        for name in estimator.exponents:
            assert_array_equal(getattr(batch, name)[index], getattr(single, name), strict=True)


def test_an_empty_batch_gives_empty_results(estimator):
    assert estimator.values(estimator.signals(0)).size == 0


@pytest.mark.parametrize("dtype", ["float32", "int16", "uint16", "int64", ">f8"])
def test_other_number_types_count_as_their_values(estimator, dtype):
    x = (100 * estimator.signals() + 16000).astype(dtype)
    assert_array_equal(estimator.values(x), estimator.values(x.astype(float)))
    assert np.isfinite(estimator.values(x)).all()


LAYOUTS = {
    "column-major": np.asfortranarray,
    "every other sample": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "backwards in memory": lambda x: np.flip(np.flip(x).copy()),
    "rows backwards in memory": lambda x: np.flip(np.flip(x, -2).copy(), -2),
    "cut from a recording": lambda x: np.moveaxis(np.moveaxis(x, 0, -2).copy(), -2, 0),
    "between NaNs": lambda x: np.insert(x, [0, x.shape[-1]], np.nan, axis=-1)[..., 1:-1],
    "read-only": lambda x: np.broadcast_to(x, x.shape),
    "lists": np.ndarray.tolist,
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_in_memory_does_not_matter(estimator, layout):
    x = estimator.signals(3)
    assert_array_equal(estimator.values(LAYOUTS[layout](x)), estimator.values(x))


def test_input_is_left_alone_and_the_result_is_frozen(estimator):
    x = estimator.signals()
    result = estimator.run(x)
    assert_array_equal(x, estimator.signals())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.reason = ""


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_large_batch_is_never_copied(estimator, dtype):
    x = LAYOUTS["cut from a recording"](estimator.signals(1000).astype(dtype))
    estimator.run(x[0])
    tracemalloc.start()
    try:
        result = estimator.run(x)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.reason.shape == (1000,)
    assert peak - kept < x.nbytes / 4


@pytest.mark.parametrize("level", [0.0, 0.1, -3276.8, 1e-7])
def test_a_flat_window_gives_nan_and_says_so(estimator, level):
    # A flat signal has no power, whatever its level.
    x = np.full(estimator.window, 0.0 if estimator.takes_spectra else level)
    assert np.isnan(estimator.values(x)).all()
    assert "flat" in estimator.run(x).reason.item()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("position", [0, 777, -2, -1])
def test_one_bad_sample_spoils_its_window_and_no_other(estimator, bad, position):
    x = estimator.signals(3)
    clean = estimator.run(x)
    x[1, ..., position] = bad
    result = estimator.run(x)
    assert result.reason[0] == result.reason[2] == ""
    assert "NaN or infinity" in result.reason[1]
    for name in estimator.exponents:
        assert np.isnan(getattr(result, name)[1]).all()
        assert_array_equal(getattr(result, name)[::2], getattr(clean, name)[::2])


def test_masked_samples_count_as_missing(estimator):
    x = np.ma.array(estimator.signals())
    x[..., 5] = np.ma.masked
    assert np.isnan(estimator.values(x)).all()


@pytest.mark.parametrize("n_times", [0, 1, 8])
def test_too_short_a_window_is_refused_with_the_length_needed(estimator, n_times):
    n_times //= 2 if estimator.takes_spectra else 1
    with pytest.raises(InputError, match=r"at least [\d,]+ samples\. Use a longer window"):
        estimator.run(estimator.signals()[..., :n_times])


@pytest.mark.parametrize("x", [None, 3.0, "eeg.edf", [[1, 2], [3]], np.ones(4096, complex)])
def test_what_is_not_an_array_of_real_numbers_is_refused(estimator, x):
    with pytest.raises(InputError):
        estimator.run(x)
