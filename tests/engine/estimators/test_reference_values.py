"""Agreement with the authors' toolboxes, whose output is kept in tests/data/reference."""

from contextlib import nullcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose
from references import cases_in, load

from fractaleeg.engine.estimators import RangeWarning
from fractaleeg.engine.estimators.eigenwavelet.equality import equality_tests
from fractaleeg.engine.estimators.eigenwavelet.estimator import eigenwavelet
from fractaleeg.engine.estimators.eigenwavelet.plan import make_plan
from fractaleeg.engine.estimators.wavelets import daubechies, details

cases = cases_in("reference.json")


def options(params):
    return {
        "octaves": (params["j1"], params["j2"]),
        "wavelet": params["wavelet"],
        "weights": {"n_j": "count", "uniform": "uniform"}[params["weights"]],
        "reference_octave": params.get("j_ref"),
        "increments": params.get("fbm") == 0,
    }


def assert_matches(case, computed):
    assert computed.keys() == case["values"].keys()
    for name, expected in case["values"].items():
        assert np.shape(computed[name]) == np.shape(expected), name
        assert_allclose(computed[name], expected, rtol=0, atol=case["atol"], err_msg=name)


@cases("dwt_and_leaders")
def test_details_match_the_toolbox(case):
    octaves = details(load(case), daubechies(case["params"]["wavelet"]), 3)
    assert_matches(case, {f"d{j}": detail for j, detail in enumerate(octaves, 1)})


@cases("eigen_wavelet")
def test_exponents_and_spectra_match_the_toolbox(case):
    x, settings = load(case), options(case["params"])
    cut = case["values"]["j_ref_used"] < case["params"]["j_ref"]
    with pytest.warns(RangeWarning) if cut else nullcontext():
        result = eigenwavelet(x, **settings)
    plan = make_plan(*x.shape, **settings)
    assert result.reason == ""
    assert_matches(
        case,
        {
            "n_j": result.counts,
            "n_blocks": [plan.blocks(j)[0] for j in range(1, plan.last + 1)],
            "log2_diag": result.log2_diagonal,
            "log2_eig": result.log2_eigenvalues_plain,
            "log2_eig_bc": result.log2_eigenvalues,
            "j_ref_used": result.eigen_octaves[1],
            "j2_per_eigenvalue": plan.last_by_rank,
            "H_U": result.h_univariate,
            "H_cross": result.h_cross,
            "H_M": result.h_eigen_plain,
            "H_M_bc": result.h_eigen,
        },
    )


@cases("eigen_bootstrap")
def test_replicates_are_distributed_like_those_of_the_toolbox(case):
    params, expected = case["params"], case["values"]
    result = eigenwavelet(load(case), resamples=params["resamples"], **options(params))
    replicates = result.bootstrap.h_eigen
    assert replicates.std(axis=0, ddof=1) == pytest.approx(expected["sd_H_M_bc"], rel=0.2)
    assert replicates.mean(axis=0) == pytest.approx(expected["mean_H_M_bc"], abs=0.012)


@cases("eigen_tests")
def test_equality_tests_match_the_toolbox(case):
    tests = equality_tests(np.array(case["params"]["H"]), load(case), alpha=case["params"]["alpha"])
    assert_matches(
        case,
        {
            "chi2_T": tests.chi_square,
            "chi2_p": tests.p_equal,
            "halfnormal_sigma": tests.gap_scale,
            "halfnormal_p": tests.p_neighbours,
            "halfnormal_labels": tests.groups,
            "gaussian_p": tests.p_pairs,
        },
    )
