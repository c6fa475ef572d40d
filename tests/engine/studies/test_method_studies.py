import json

import numpy as np
import pytest
from making import SFREQ, add_subject, eeg_like, write_edf
from scipy.stats import norm, rankdata

import fractaleeg as fe
from fractaleeg.engine.stats.smoothing import loess
from fractaleeg.engine.studies.redundancy.study import dependence
from fractaleeg.engine.studies.sweep.study import effect_size


def test_estimators_come_near_the_truth_and_the_thesis_correlation_does_not_return(run):
    status, out, _ = run("study", "stability", "--set", "epochs=40", "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert (status, found["simulated"]) == (0, True)
    rows = {
        (r["process"], r["estimator"], r["quantity"]): r for r in found["rows"] if not r["sigmoid"]
    }
    for key, row in rows.items():
        if key[0] in ("fBm, H = 0.7", "modulated fBm") and key[2] in ("H", "c1", "2 − D"):
            assert (row["truth"], row["mean"]) == (0.7, pytest.approx(0.7, abs=0.1)), key
    exact = rows["p-model", "Chhabra-Jensen", "width"]
    assert exact["mean"] == pytest.approx(exact["truth"])
    assert (
        rows["mixed fBm", "Eigen-wavelet", "H"]["mean"]
        < 0.35
        < rows["mixed fBm", "DFA", "H"]["mean"]
    )
    assert found["width_variance"]["Chhabra-Jensen"] < 1e-20 < found["width_variance"]["MF-DMA"]
    assert max(map(abs, found["gain_correlation"].values())) < 3 / np.sqrt(2000)
    assert max(map(abs, found["sd_correlation"].values())) < 0.8


def test_mutual_information_is_that_of_a_gaussian_whatever_the_margins():
    x, y = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 5000).T
    r, bits = dependence(x, np.exp(2 * y))
    assert bits == pytest.approx(-np.log2(1 - 0.8**2) / 2, abs=0.03)
    assert r < 0.5
    scores = norm.ppf(rankdata([x.round(), y], axis=1) / 5001)
    assert dependence(x.round(), y)[1] == pytest.approx(
        -np.log2(1 - np.corrcoef(scores)[0, 1] ** 2) / 2
    )


def test_changing_gain_shows_in_the_hulls_area_and_in_no_exponent(library, tmp_path):
    gains = np.repeat(np.random.default_rng(0).uniform(0.3, 3, 60), 1024)
    library.add(write_edf(tmp_path / "a.edf", eeg_like(3, 240) * gains), "s")
    add_subject(library, tmp_path, "short", quiet=1, seizures=0)
    found = fe.study("redundancy").to_dict()
    pearson = found["subjects"]["s"]["pearson"]
    assert pearson["area"]["line_length"] > 0.9
    assert all(abs(pearson[name]["line_length"]) < 0.3 for name in ("c1", "width", "dfa_alpha"))
    assert "short has 15 usable epochs" in found["messages"][-1]


def test_effect_size_and_loess_on_cases_worked_by_hand():
    assert effect_size(np.array([4.0, 5, 6]), np.array([1.0, 2, 3, np.nan])) == 3
    assert np.isnan(effect_size(np.array([4.0, 5]), np.array([1.0, 2, 3])))
    x = np.arange(20.0)
    assert loess(x, 2 * x + 1, np.array([0, 7.5])) == pytest.approx([1, 16])


def test_the_sweep_finds_a_change_only_at_the_rate_that_carries_it(library, tmp_path):
    x = eeg_like(4, 400) / 3
    t = np.arange(200 * SFREQ) / SFREQ
    # Bursts at 100 Hz, which half and a quarter of the rate cannot hold.
    x[:, 200 * SFREQ :] += 150 * np.sin(2 * np.pi * 100 * t) * np.sin(np.pi * t) ** 40
    library.add(write_edf(tmp_path / "a.edf", x, marks=[(200, 200, "seizure")]), "s")
    found = fe.study("sweep", min_r2=0).to_dict()["subjects"]["s"]
    assert found["best"]["rate_hz"] == 256
    assert found["anova"]["p"] < 0.001
    cells = {(cell["rate_hz"], cell["size"]): cell for cell in found["cells"]}
    assert cells[64, 1024]["duration_s"] == 16
    assert np.abs(cells[64, 256]["d"]).max() < 0.7 < np.abs(cells[256, 256]["d"]).min()
