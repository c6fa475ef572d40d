import numpy as np
import pytest
from making import eeg_like, write_edf
from spoilt import add_spoilt

from fractaleeg.engine.compute.foreground import table_now
from fractaleeg.engine.compute.jobs import plan_for
from fractaleeg.engine.errors import InputError
from fractaleeg.engine.explore.scaling.parts import Looking
from fractaleeg.engine.explore.scaling.readings import READERS
from fractaleeg.engine.explore.scaling.window import fitted_to, window_scaling
from fractaleeg.engine.features.registry import METHODS


def look(library, entry, t, name, channel="", **settings):
    method = fitted_to(library, METHODS[name].from_values(settings), [entry])
    return window_scaling(library, entry, t, method, Looking(), channel)


@pytest.mark.parametrize("montage", ["recorded", "average", "bipolar"])
@pytest.mark.parametrize(
    ("name", "feature", "diagram", "exponent"),
    [
        ("eigenwavelet", "h_eigen", 0, lambda slope: (slope - 1) / 2),
        ("eigenwavelet", "h_univariate", 1, lambda slope: (slope - 1) / 2),
        ("wavelet_leaders", "c1", 0, lambda slope: slope),
    ],
)
def test_the_cleaned_lines_have_the_tables_exponents(
    library, tmp_path, montage, name, feature, diagram, exponent
):
    entry = add_spoilt(library, tmp_path)
    settings = {"preset": "recommended", "montage": montage}
    channel = "" if name == "eigenwavelet" else "C3-P3" if montage == "bipolar" else "C3"
    scaling = look(library, entry, 13, name, channel, **settings)
    plan = plan_for(library, entry.subject_id, METHODS[name].from_values(settings), entry.id)
    table = table_now(library.cache, plan)
    columns = [n for n in table.where([feature]) if channel in ("", table.columns[n].channel)]
    expected = table.values[3, columns]
    assert "muscle for" in scaling.cleaning
    assert scaling.shown.cleaned
    assert scaling.shown.values[feature] == pytest.approx(expected)
    assert exponent(scaling.reading.diagrams[diagram].fit.slope) == pytest.approx(expected)


def test_without_a_setting_the_main_fit_is_uncleaned_and_the_other_undoes_the_muscle(
    library, tmp_path
):
    entry = add_spoilt(library, tmp_path, mains=False)
    scaling = look(library, entry, 13, "eigenwavelet", window=8)
    plain, cleaned = (fit.values["h_univariate"][2] for fit in (scaling.shown, scaling.other))
    # Power falls as 1/f², which is H = 0.5, less the bias of the finest octaves.
    truth = scaling.shown.values["h_univariate"][1]
    assert not scaling.shown.cleaned
    assert plain < truth - 0.3
    assert cleaned == pytest.approx(truth, abs=0.1)


@pytest.mark.parametrize("name", [name for name in READERS if not READERS[name].read_masked])
def test_an_estimator_that_cannot_skip_says_why_and_shows_the_uncleaned_fit(
    library, tmp_path, name
):
    entry = add_spoilt(library, tmp_path, mains=False)
    scaling = look(library, entry, 13, name, "C3", window=4, clean="auto")
    assert not scaling.shown.cleaned
    assert "unbroken epoch" in scaling.other.words
    untouched = look(library, entry, 5, name, "C3", window=4, clean="auto")
    assert untouched.other is None
    assert untouched.cleaning == "Cleaning masks nothing in this window."


def test_a_window_that_is_mostly_flat_says_so(library, tmp_path):
    entry = add_spoilt(library, tmp_path, mains=False)
    with pytest.raises(InputError, match=r"Over half .* flat for 1 s on O1"):
        look(library, entry, 34, "wavelet_leaders", "O1", window=1, clean="auto")


def test_the_recommended_band_ends_below_the_recordings_filter(library, tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg_like(2, 20), prefiltering="LP:15Hz")
    scaling = look(library, library.add(path, "s").entry, 0, "eigenwavelet", preset="recommended")
    assert scaling.end == 4
    assert scaling.reading.band(256)[1] <= 15
    assert np.isfinite(scaling.power.beta)
