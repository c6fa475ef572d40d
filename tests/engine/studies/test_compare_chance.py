import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import false_discovery_control, mannwhitneyu
from sklearn.metrics import roc_auc_score

from fractaleeg.engine.stats.ranks import rank_tests
from fractaleeg.engine.stats.roc import FALSE_ALARM_GRID
from fractaleeg.engine.studies.compare import chance as detection

few_values = st.integers(0, 6).map(float)
scores = arrays(float, st.integers(1, 20), elements=few_values)


def test_a_score_worked_by_hand():
    null = np.arange(9.0)[:, None] * [1, 1]
    # p = 2/10 for a value beyond the null, 4/10 at its edge, and 1 in its middle.
    found = detection.window_scores(np.array([[20.0, 4], [20, -5], [8, 4]]), null)
    assert found == pytest.approx([0.4, 0.2, 0.8])


@given(arrays(float, (7, 3), elements=few_values), arrays(float, (4, 3), elements=few_values))
def test_a_score_is_the_smallest_benjamini_hochberg_adjusted_p(null, values):
    for x, score in zip(values, detection.window_scores(values, null), strict=True):
        p = np.minimum(1, 2 * (1 + np.minimum((null <= x).sum(0), (null >= x).sum(0))) / 8)
        assert score == pytest.approx(false_discovery_control(p).min())


@given(scores, scores)
def test_auc_equals_scikit_learns_and_the_area_under_the_curve(target, reference):
    truth = [1] * len(target) + [0] * len(reference)
    expected = roc_auc_score(truth, -np.concatenate([target, reference]))
    assert detection.auc(target, reference) == pytest.approx(expected)
    area = np.trapezoid(detection.roc(target, reference), FALSE_ALARM_GRID)
    assert area == pytest.approx(expected, abs=0.01)


def test_rank_tests_follow_scipy_and_equation_6():
    rng = np.random.default_rng(0)
    reference, target = rng.normal(size=(60, 6)), rng.normal([0, 0, 0, 0.5, 1, 2], size=(20, 6))
    p = np.array([mannwhitneyu(a, b).pvalue for a, b in zip(reference.T, target.T, strict=True)])
    tests = rank_tests(reference, target, alpha=0.05)
    assert tests.p == pytest.approx(p)
    assert tests.n_rejected == np.sum(false_discovery_control(p) <= 0.05) > 0
    assert tests.score == pytest.approx(0.05 * 7 / 12 - p.mean())


def drifting_subject(rng, *, n_blocks, effect=0.0):
    def block(n_windows):
        return rng.normal(size=(n_windows, 8)) + rng.normal(size=8)

    return [block(24) for _ in range(n_blocks)], np.vstack([block(5) + effect for _ in range(3)])


def test_drift_fools_the_papers_protocol_but_not_the_held_out_auc():
    rng = np.random.default_rng(1)
    paper, held_out = [], []
    for _ in range(60):
        blocks, target = drifting_subject(rng, n_blocks=5)
        paper.append(
            detection.paper_roc(np.vstack(blocks), target, n_null=100, repeats=5, rng=rng).auc
        )
        held_out.append(detection.held_out(blocks, target, n_null=100, rng=rng).auc)
    assert np.mean(paper) > 0.57
    assert np.mean(held_out) == pytest.approx(0.5, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("effect", "least", "most"), [(0.0, 0.01, 0.085), (3.0, 0.95, 1)])
def test_the_sham_test_keeps_its_level_under_drift_and_finds_an_effect(effect, least, most):
    rng = np.random.default_rng(2)
    p = []
    for _ in range(200):
        result = detection.held_out(
            *drifting_subject(rng, n_blocks=10, effect=effect), n_null=100, rng=rng
        )
        p.append(detection.sham_p(result, [5, 5, 5], shams=99, rng=rng))
    assert least <= np.mean(np.array(p) <= 0.05) <= most
