"""Agreement with the authors' leader toolboxes, whose output is kept in tests/data/reference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from references import cases_in, load

from fractaleeg.engine.estimators.leaders.estimator import estimate_quietly, wavelet_leaders
from fractaleeg.engine.estimators.leaders.kernel import log_leaders, log_units
from fractaleeg.engine.estimators.leaders.plan import make_plan

cases = cases_in("leaders.json")


def options(params):
    return {
        "octaves": (params["j1"], params["j2"]),
        "wavelet": params["wavelet"],
        "weights": {"n_j": "count", "uniform": "uniform"}[params["weights"]],
        "gamma": params["gamma"],
        "q": params.get("q"),
        "p": float(params.get("p", "inf")),
        "resamples": params.get("resamples", 0),
    }


@cases("dwt_and_leaders")
def test_leaders_match_the_toolbox(case):
    x = load(case)
    plan = make_plan(len(x), octaves=(1, 3), wavelet=case["params"]["wavelet"])
    (chunk,) = log_leaders(x, plan)
    units = log_units(chunk.levels, plan)[0]
    for j, (logs, unit) in enumerate(zip(chunk.octaves(1), units, strict=True), 1):
        expected = case["values"][f"leaders{j}"]
        assert_allclose(np.exp(logs[0] + unit), expected, rtol=0, atol=case["atol"])


@cases("leaders", "p_leaders")
def test_exponents_and_spectra_match_the_toolbox(case):
    result = estimate_quietly(load(case), all_octaves=True, **options(case["params"]))
    computed = vars(result) | {
        "n_leaders": result.counts,
        "C_j": result.cumulants.T,
        "c": [result.c1, result.c2, result.c3],
    }
    for name, expected in case["values"].items():
        assert np.shape(computed[name]) == np.shape(expected), name
        assert_allclose(computed[name], expected, rtol=0, atol=case["atol"], err_msg=name)
    uncorrected = case["values"].get("eta_p", 1) <= 0
    assert "uncorrected" in result.reason.item() if uncorrected else result.reason == ""


@cases("leader_bootstrap")
def test_replicates_are_distributed_like_those_of_the_toolbox(case):
    expected = case["values"]
    result = wavelet_leaders(load(case), **options(case["params"]))
    replicates = np.array([result.bootstrap.c1, result.bootstrap.c2])
    assert [result.c1, result.c2] == pytest.approx(expected["c_plain"], abs=1e-6)
    assert replicates.std(axis=1, ddof=1) == pytest.approx(expected["c_boot_sd"], rel=0.15)
    error = np.abs(replicates.mean(axis=1) - expected["c_boot_mean"])
    assert (error < 0.2 * np.array(expected["c_boot_sd"])).all()
