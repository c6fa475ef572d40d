"""`contrast` from samples: simulated ones with known exponents, and real EEG with known effects."""

import json

import numpy as np
import pytest
from making import ELECTRODES, eeg_like, write_edf
from public_eeg import added

import fractaleeg as fe

BACK = {"O1", "O2", "P3", "P4", "Pz", "P7", "P8"}


def fbm_cohort(library, folder, *, h, rates=(256, 256), flat=False):
    """Six subjects. Each signal is drawn at 4,096 Hz and thinned, as an amplifier would."""
    from scipy.signal import resample_poly

    for n in range(6):
        for side, label in enumerate(["rest", "task"]):
            fine = [
                fe.simulate.fbm(h[side], n_times=40 * 4096, seed=100 * n + 10 * side + c)
                for c in range(3)
            ]
            x = resample_poly(fine, rates[side], 4096, axis=1, padtype="line")
            x = 100 * (x - x.mean(axis=1, keepdims=True)) / x.std()
            x[0] *= not (flat and n == 0)
            library.add(
                write_edf(folder / f"{n}{label}.edf", x, sfreq=rates[side]), f"s{n}", label=label
            )


def test_a_known_change_in_h_is_recovered_and_a_flat_channel_costs_only_itself(
    library, tmp_path, run
):
    fbm_cohort(library, tmp_path, h=(0.3, 0.6), flat=True)
    status, out, err = run("study", "contrast", "--json")
    found = json.loads(out)
    assert (status, found["outcome"], found["n"]) == (0, "differs", 6)
    for name in ("h_univariate", "c1"):
        assert found["features"][name]["difference"] == pytest.approx(0.3, abs=0.06)
    assert found["features"]["aperiodic_exponent"]["difference"] == pytest.approx(0.6, abs=0.12)
    assert list(found["features"]["h_univariate"]["channels"]) == ELECTRODES[1:3] + ELECTRODES[:1]
    assert err.count("Fp1 is left out: it is flat") == 1


def test_a_rate_that_goes_with_the_state_is_no_difference(library, tmp_path):
    fbm_cohort(library, tmp_path, h=(0.5, 0.5), rates=(128, 500))
    found = fe.study("contrast").to_dict()
    assert any("resampled to 128 Hz" in message for message in found["messages"])
    for name in ("h_univariate", "c1", "dfa_alpha"):
        assert found["features"][name]["difference"] == pytest.approx(0, abs=0.05)


def test_its_values_are_those_of_the_feature_tables(library, tmp_path):
    for seed, label in enumerate(["rest", "task"]):
        library.add(
            write_edf(tmp_path / f"{label}.edf", eeg_like(4, 20, seed=seed)), "s", label=label
        )
    values = fe.study("contrast").tables["values"]
    methods = "eigenwavelet", "wavelet_leaders", "chhabra_jensen", "dfa", "aperiodic", "band_power"
    library = fe.Library()
    tables = [library.features("s", method, preset="recommended") for method in methods]
    # The study's eigenvalues stop an octave early, to leave room for masks.
    eigen = library.features("s", "eigenwavelet", preset="recommended", band=(6, 30))
    tables[0] = tables[0].query("feature != 'h_eigen'")
    for table in [*tables, eigen.query("feature == 'h_eigen'")]:
        both = table.merge(values, on=["recording", "start", "channel", "feature"])
        assert len(both) >= 2 * 5 * 4
        np.testing.assert_allclose(both.value_x, both.value_y, atol=1e-9)


def test_simulated_subjects_join_real_ones_only_by_name(library, tmp_path):
    for n, name in enumerate(["real", "made up"]):
        for seed, label in enumerate(["rest", "task"]):
            path = write_edf(tmp_path / f"{n}{label}.edf", eeg_like(2, 12, seed=2 * n + seed))
            library.add(path, name, label=label, simulated=bool(n))
    assert list(fe.study("contrast").to_dict()["subjects"]) == ["real"]
    assert fe.study("contrast", ["real", "made up"]).verdict.startswith("Partly simulated")


@pytest.fixture
def studied(shared, tmp_path):
    return lambda name: added(name, shared / "data", tmp_path / name)


def auc(found, name):
    return found["detection"][name]["auc"]


def test_h_is_higher_in_sienas_seizures(studied):
    found = studied("siena").study("contrast").to_dict()
    h = found["features"]["h_univariate"]
    assert (found["outcome"], found["n"]) == ("differs", 8)
    assert h["difference"] > 0.15 and h["p"] < 0.05
    assert auc(found, "scale_free") >= 0.80 and auc(found, "band_power") >= 0.87


@pytest.mark.slow
def test_nothing_is_fitted_past_chbmits_filter_unless_asked_for_and_then_with_a_caution(studied):
    library = studied("chbmit-2ch")
    found = library.study("contrast").to_dict()
    assert auc(found, "scale_free") >= 0.84
    assert found["settings"]["band"][1] <= 30
    asked = library.study("contrast", ["chb01"], band=(10, 85))
    assert asked.to_dict()["settings"]["band"] == [10, 85]
    assert any("partly describe a filter" in warning for warning in asked.warnings())
    published = library.study("compare", ["chb01"], states=("preictal", "ictal"), window=5)
    assert "ends at 30 Hz" in published.cautions()[0]


@pytest.mark.slow
def test_bonns_seizures_are_told_from_the_same_zone_between_them(studied):
    found = studied("bonn").study("contrast").to_dict()
    assert (found["unit"], found["settings"]["states"]) == ("recordings", ["D", "E"])
    assert auc(found, "scale_free") >= 0.97


@pytest.mark.slow
@pytest.mark.parametrize("name", ["eegmmidb", "guinea-bissau"])
def test_alpha_falls_with_eyes_open_most_at_the_back(studied, name):
    library = studied(name)
    found = library.study("contrast").to_dict()
    alpha = found["features"]["alpha_power"]
    assert alpha["difference"] < 0 and alpha["p_corrected"] < 0.05
    largest = sorted(alpha["channels"], key=lambda label: alpha["channels"][label]["difference"])
    assert {label.strip(".") for label in largest[:3]} <= BACK
    assert "alpha power was lower with eyes open" in found["verdict"]
    if name == "guinea-bissau":
        groups = library.study("contrast", groups=("control", "epilepsy"), state="eyes closed")
        assert groups.to_dict()["n"] == 39
        assert "how they were recorded" in groups.warnings()[0]


@pytest.mark.slow
def test_three_subjects_get_figures_and_no_claim(studied):
    found = studied("eegmat").study("contrast").to_dict()
    assert (found["outcome"], found["features"]["alpha_power"]["p"]) == ("too little data", None)
    assert "of 3 subjects" in found["verdict"] and "3 more subjects" in found["verdict"]
