import numpy as np
import pytest
from making import eeg_like
from scipy.stats import entropy

from fractaleeg.engine.estimators.state_similarity import (
    Disk,
    bands_at,
    energy_entropy,
    reference_disk,
    similarity,
)
from fractaleeg.engine.features.methods.forecasting import EnergyEntropy, PowerBands


def by_the_definition(x, sfreq, band):
    half = len(x) // 2
    spectrum = np.fft.fft(np.pad(x - x.mean(), half, "reflect"))
    hz = np.maximum(np.fft.fftfreq(len(spectrum), 1 / sfreq), 0)
    energies = []
    for i in range(16):
        u = hz / (band[0] * (band[1] / band[0]) ** ((i + 0.5) / 16))
        w = np.abs(np.fft.ifft(spectrum * 2 * u**20 * np.exp(20 / 3 * (1 - u**3))))[half:-half]
        energies.append(np.sum(w[1:-1][(w[1:-1] > w[:-2]) & (w[1:-1] >= w[2:])] ** 2))
    p = np.array(energies) / sum(energies)
    return np.log(sum(energies)), entropy(p, base=16)


@pytest.mark.parametrize("sfreq", [64, 173.61, 256, 2000])
def test_energy_and_entropy_follow_the_transform_at_the_full_rate(sfreq):
    x, bands = eeg_like(6, 2, sfreq=sfreq), bands_at(sfreq)
    expected = [[by_the_definition(row, sfreq, band) for band in bands] for row in x]
    error = np.abs(energy_entropy(x, sfreq, bands) - expected).max(axis=(0, 1))
    assert error[0] < 0.05
    assert error[1] < 0.01


def test_bands_shrink_with_the_rate_under_1_khz():
    assert bands_at(2000)[-1] == (350, 450)
    assert bands_at(256)[0] == pytest.approx((12.8, 38.4))


@pytest.mark.parametrize("gain", [1e-25, 3, 1e25])
def test_a_gain_moves_the_energy_alone(gain):
    x, bands = eeg_like(2, 2), bands_at(256)
    change = energy_entropy(gain * x, 256, bands) - energy_entropy(x, 256, bands)
    assert np.allclose(change, [2 * np.log(gain), 0], atol=1e-4)


def test_a_flat_window_has_no_value():
    assert np.isnan(energy_entropy(np.full((1, 512), 0.1), 256, bands_at(256))).all()


def test_similarity_by_hand():
    disk = Disk(np.zeros(2), np.ones(2), np.array(1.0))
    points = np.array([(0, 0), (1, 0), (3, 0), (0, 0), (np.nan, np.nan), (0, 0)], float)
    found = similarity(points, disk, np.array([0, 2]), np.array([4, 6]), 2.0)
    # A missing point lies outside, breaks a run, and has no part in the mean.
    assert found.tolist() == [[1, 0.75, 4], [1, 0.5, 2]]


def test_the_disk_is_measured_in_interictal_sds():
    interictal = np.array([(-2, -10), (0, 0), (2, 10)], float)
    before = np.array([(6, 0), (14, 0), (10, 10), (10, -10), (10, 0)], float)
    disk = reference_disk(before, interictal)
    assert disk.centre.tolist() == [10, 0]
    assert disk.distances(before).tolist() == [2, 2, 1, 1, 0]
    assert disk.radius == 2


def test_columns_name_their_values():
    t = np.arange(4000) / 2000
    windows = np.stack([[a * np.sin(2 * np.pi * hz * t) for hz in (10, 300)] for a in (2, 4, 6)])
    power = dict(
        zip(PowerBands().columns("AB"), PowerBands().compute(windows, 2000).T, strict=True)
    )
    assert 10 ** power["power_8", "A"] == pytest.approx([2, 8, 18])
    assert 10 ** power["power_250", "B"] == pytest.approx([2, 8, 18])
    x = eeg_like(6, 2).reshape(3, 2, -1)
    every = dict(zip(EnergyEntropy().columns("AB"), EnergyEntropy().compute(x, 256).T, strict=True))
    alone = EnergyEntropy(band=3).compute(x[:, 1:], 256)
    assert np.allclose(alone.T, [every["log_energy_3", "B"], every["entropy_3", "B"]])
