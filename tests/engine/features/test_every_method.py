"""What every feature method promises."""

import numpy as np
import pytest
from making import SFREQ, eeg_like

from fractaleeg import InputError
from fractaleeg.engine.features.registry import METHODS

HAVE_A_UNIT = {"band_power", "line_length", "moments", "stationplot", "wavelet_energy"}
SECONDS = {"envelope_dfa": 40}  # 4 do for the others

pytestmark = pytest.mark.parametrize("name", METHODS)


@pytest.fixture
def windows(name):
    alpha = 20 * np.sin(2 * np.pi * 10 * np.arange(SECONDS.get(name, 4) * SFREQ) / SFREQ)
    return eeg_like(6, SECONDS.get(name, 4)).reshape(2, 3, -1) + alpha


def test_its_columns_match_its_values_and_its_declared_features(name, windows):
    method = METHODS[name](epoch=windows.shape[-1])
    columns, values = method.columns("ABC"), method.compute(windows, SFREQ)
    assert values.shape == (2, len(columns))
    assert np.isfinite(values).all()
    assert {column.feature for column in columns} == set(method.features)
    assert all(set(estimate.features) <= set(method.features) for estimate in method.estimates)
    assert np.array_equal(method.compute(windows[1:], SFREQ), values[1:])


def test_neither_offset_nor_for_an_exponent_the_unit_matters(name, windows):
    method = METHODS[name](epoch=windows.shape[-1])
    levels = "mean", "aperiodic_offset"
    others = [n for n, column in enumerate(method.columns("ABC")) if column.feature not in levels]
    changed = (windows + 300) * (1 if name in HAVE_A_UNIT else 1e-6)
    expected = method.compute(windows, SFREQ)[:, others]
    assert method.compute(changed, SFREQ)[:, others] == pytest.approx(expected, abs=1e-6)


def test_a_window_of_one_sample_is_refused_before_any_work(name):
    with pytest.raises(InputError):
        METHODS[name](epoch=1).check(3, SFREQ, None)
