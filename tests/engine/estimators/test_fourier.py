import numpy as np
import pytest
from scipy.signal import welch as scipy_welch

from fractaleeg.engine.features.spectra import welch

# Every radix alone and mixed, the usual rates' segments, and lengths that are left to NumPy.
LENGTHS = [*range(4, 64, 2), 320, 347, 400, 500, 512, 1000, 1024, 1200, 4096, 48_828]


@pytest.mark.parametrize("length", LENGTHS)
def test_spectra_equal_scipys(length):
    rows = np.random.default_rng(length).standard_normal((6, 3 * length + 1)) + 100
    expected = scipy_welch(rows, length, nperseg=length)[1]
    assert welch(rows, length)[:, 1:-1] == pytest.approx(expected[:, 1:-1], rel=1e-8)


@pytest.mark.parametrize("length", [347, 500, 512])
def test_a_row_has_the_same_bits_whatever_its_neighbours(length):
    rows = np.random.default_rng(0).standard_normal((7, 2 * length))
    rows[2], rows[4] = np.nan, np.inf
    together = welch(rows, length, 40)
    assert np.isnan(together[[2, 4]]).all()
    for row in (0, 3, 6):
        assert np.array_equal(together[row], welch(rows[row : row + 1], length)[0, :40])


def test_a_short_clear_stretch_is_padded_to_the_same_bins():
    row = np.random.default_rng(0).standard_normal(1024)
    row[301:] = np.nan
    expected = scipy_welch(row[:301], 512, nperseg=301, nfft=512)[1]
    assert welch(row[None], 512)[0, 1:-1] == pytest.approx(expected[1:-1], rel=1e-9)
