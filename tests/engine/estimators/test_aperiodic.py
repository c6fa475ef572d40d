"""The aperiodic fit, against spectra with known parts, against theory and against fooof."""

import numpy as np
import pytest
from fooof_oracle import fooof_fits, real_spectra
from scipy.signal import welch

import fractaleeg as fe
from fractaleeg.engine.errors import SettingError

FREQS = np.arange(0.5, 80.1, 0.5)
PEAKS = [(10, 0.9, 2), (21, 0.4, 4)]


def spectrum(exponent=1.5, *, knee_hz=0, peaks=PEAKS):
    bumps = sum(height * np.exp(-2 * ((FREQS - hz) / width) ** 2) for hz, height, width in peaks)
    return 10 ** (2 + bumps) / (knee_hz**exponent + FREQS**exponent)


def rough(power, n):
    return power * 10 ** np.random.default_rng(0).normal(0, 0.05, (n, len(FREQS)))


def test_the_parts_of_a_spectrum_are_recovered_with_the_highest_peak_first():
    fit = fe.aperiodic(FREQS, spectrum())
    assert (fit.exponent, fit.offset) == pytest.approx((1.5, 2), abs=0.01)
    np.testing.assert_allclose(fit.peaks, [*PEAKS, [np.nan] * 3], rtol=0.05)
    assert fit.r_squared > 0.9999 and np.isnan(fit.knee_hz) and fit.reason == ""


@pytest.mark.parametrize("exponent", [-1, 0, 2.5])
def test_a_power_law_is_exact_and_has_no_peak(exponent):
    fit = fe.aperiodic(FREQS, FREQS**-exponent, min_peak_height=0)
    assert fit.exponent == pytest.approx(exponent, abs=1e-12)
    assert np.isnan(fit.peaks).all()


def test_without_peaks_it_is_least_squares():
    power, inside = rough(spectrum(), 1)[0], (FREQS >= 3) & (FREQS <= 30)
    slope, offset = np.polyfit(np.log10(FREQS[inside]), np.log10(power[inside]), 1)
    fit = fe.aperiodic(FREQS, power, band=(3, 30), max_peaks=0)
    assert (fit.exponent, fit.offset) == pytest.approx((-slope, offset))
    assert fit.r_squared == pytest.approx(np.corrcoef(np.log([FREQS, power])[:, inside])[0, 1] ** 2)


@pytest.mark.parametrize("h", [0.3, 0.5, 0.8])
def test_fractional_brownian_motion_gives_2h_plus_1(h):
    # Far below Nyquist's frequency, where sampling folds no power back.
    paths = [fe.simulate.fbm(h, n_times=2**17, seed=seed) for seed in range(8)]
    fit = fe.aperiodic(*welch(np.array(paths), 1024, nperseg=2048), band=(2, 40))
    assert fit.exponent.mean() == pytest.approx(2 * h + 1, abs=0.03)


@pytest.mark.parametrize(("exponent", "knee_hz"), [(2, 5), (4, 15)])
def test_a_knee_is_given_in_hz(exponent, knee_hz):
    power = spectrum(exponent, knee_hz=knee_hz, peaks=[(25, 0.5, 2)])
    fit = fe.aperiodic(FREQS, power, band=(1, 80), knee=True)
    assert (fit.exponent, fit.knee_hz) == pytest.approx((exponent, knee_hz), rel=0.01)


def test_a_spectrum_that_bends_the_other_way_has_an_exponent_but_no_knee():
    fit = fe.aperiodic(FREQS[1:], 1 / (FREQS[1:] ** 2 - 0.5), knee=True)
    assert fit.exponent == pytest.approx(2)
    assert np.isnan(fit.knee_hz) and "no knee" in fit.reason.item()


def test_a_knee_without_a_best_fit_is_nan_with_a_reason():
    # The model nears this curve only as its exponent goes to 0 and its offset to minus infinity.
    fit = fe.aperiodic(FREQS[1:], 1 / np.log(1.1 * FREQS[1:]), knee=True, max_peaks=0)
    assert np.isnan(fit.exponent) and "does not settle" in fit.reason.item()


@pytest.mark.parametrize("junk", [1e-9, 0, np.nan])
def test_excluded_frequencies_have_no_say(junk):
    power = np.where(np.abs(FREQS - 50) <= 2, junk, spectrum())
    fit, spoilt = (fe.aperiodic(FREQS, power, band=(1, 80), exclude=x) for x in ([(48, 52)], ()))
    assert fit.exponent == pytest.approx(1.5, abs=0.01)
    assert spoilt.exponent != pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("knee_hz", [0, 6])
def test_rough_spectra_get_fooofs_parameters(knee_hz):
    spectra, knee = rough(spectrum(2, knee_hz=knee_hz), 20), bool(knee_hz)
    fit, models = fe.aperiodic(FREQS, spectra, knee=knee), fooof_fits(FREQS, spectra, knee=knee)
    theirs = np.array([model.aperiodic_params_ for model in models])
    assert fit.offset == pytest.approx(theirs[:, 0], abs=0.01)
    assert fit.exponent == pytest.approx(theirs[:, -1], abs=0.01)
    assert fit.r_squared == pytest.approx([model.r_squared_ for model in models], abs=1e-3)
    highest = [max(model.gaussian_params_, key=lambda peak: peak[1]) for model in models]
    np.testing.assert_allclose(fit.peaks[:, 0], np.multiply(highest, [1, 1, 2]), atol=0.02)
    if knee:
        assert fit.knee_hz == pytest.approx(theirs[:, 1] ** (1 / theirs[:, 2]), abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("window", "segment"), [(30, 2), (4, 1)])
def test_real_spectra_get_fooofs_exponents(shared, window, segment):
    freqs, spectra = real_spectra(shared / "data", each=20, window=window, segment=segment)
    theirs = [model.aperiodic_params_[-1] for model in fooof_fits(freqs, spectra)]
    assert np.mean(np.abs(fe.aperiodic(freqs, spectra).exponent - theirs) <= 0.02) >= 0.95


@pytest.mark.parametrize(
    "option",
    [
        {"band": (40, 1)},
        {"band": 40},
        {"max_peaks": -1},
        {"peak_width": (0, 12)},
        {"min_peak_height": np.nan},
        {"exclude": (50, 100)},
        {"exclude": 50},
    ],
)
def test_a_bad_option_is_refused_by_name(option):
    with pytest.raises(SettingError, match=f"^{next(iter(option))} is"):
        fe.aperiodic(FREQS, spectrum(), **option)


def test_arrays_that_are_swapped_turned_or_in_decibels_are_told():
    with pytest.raises(fe.InputError, match="frequencies in Hz first"):
        fe.aperiodic(spectrum(), FREQS)
    with pytest.raises(fe.InputError, match="frequency its last axis"):
        fe.aperiodic(FREQS, rough(spectrum(), 3).T)
    assert "decibels" in fe.aperiodic(FREQS, 10 * np.log10(spectrum())).reason.item()
