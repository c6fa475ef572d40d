import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import roc_auc_score

from fractaleeg.engine.stats.detection import leaving_folds_out, leaving_pairs_out, standardised


def windows(seed, n_pairs, shift):
    rng = np.random.default_rng(seed)
    pair, target = np.repeat(np.arange(n_pairs), 40), np.tile(np.arange(40) >= 25, n_pairs)
    return rng.standard_normal((len(pair), 5)) + shift * target[:, None], pair, target


def test_each_pairs_auc_is_that_of_the_formula_fitted_without_it():
    x, pair, target = windows(0, 4, 0.3)
    expected = []
    for k in range(4):
        s = np.cov(x[pair != k].T, ddof=0)
        steps = [
            x[(pair == j) & target].mean(0) - x[(pair == j) & ~target].mean(0)
            for j in range(4)
            if j != k
        ]
        w = np.linalg.inv(s / 2 + np.trace(s) * np.eye(5) / 10) @ np.mean(steps, axis=0)
        expected.append(roc_auc_score(target[pair == k], x[pair == k] @ w))
    assert leaving_pairs_out(x, pair, target, 0).shares == pytest.approx(expected)


def test_a_known_shift_gives_the_auc_of_theory_and_chance_gives_a_half():
    x, pair, target = windows(1, 30, 0.5)
    theory = norm.cdf(0.5 * np.sqrt(5) / np.sqrt(2))
    for found in (leaving_pairs_out(x, pair, target, 0), leaving_folds_out(x, target, 0)):
        assert found.shares.mean() == pytest.approx(theory, abs=0.03)
        assert np.trapezoid(found.curve, dx=0.01) == pytest.approx(theory, abs=0.04)
        assert found.by_chance.mean() == pytest.approx(0.5, abs=0.03)


def test_many_columns_of_noise_are_not_learnt():
    aucs = []
    for seed in range(20):
        x = np.random.default_rng(seed).standard_normal((24, 100))
        aucs.append(leaving_folds_out(x, np.arange(24) < 10, 0).shares.mean())
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.08)


def test_standardising_clips_outliers_and_fills_what_is_missing():
    x = np.array(
        [[1, 5, np.nan], [2, 5, np.nan], [3, 5, np.nan], [1e9, 5, np.nan], [np.nan, 5, np.nan]]
    )
    scores = standardised(x)
    assert scores[:, 0] == pytest.approx([-1.5 / 1.4826, -0.5 / 1.4826, 0.5 / 1.4826, 4, 0])
    assert not scores[:, 1:].any()
