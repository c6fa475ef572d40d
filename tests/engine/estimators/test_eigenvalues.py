import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag

from fractaleeg.engine.estimators.eigenwavelet.eigenvalues import eigenvalues


def covariances(count, n, columns, seed=0):
    x = np.random.default_rng(seed).standard_normal((count, n, columns))
    return x @ x.mT


def assert_agrees_with_lapack(matrices):
    trace = np.trace(matrices, axis1=-2, axis2=-1)[..., None]
    expected = np.linalg.eigvalsh(matrices)
    assert_allclose(eigenvalues(matrices) / trace, expected / trace, rtol=0, atol=3e-15)


@settings(max_examples=200)
@given(st.integers(1, 9), st.integers(1, 40), st.integers(1, 60), st.integers(0, 12))
def test_covariances_of_any_rank_and_grading_agree_with_lapack(count, n, columns, decades):
    gains = 10 ** np.random.default_rng(columns).uniform(-decades, decades, n)
    assert_agrees_with_lapack(covariances(count, n, columns, seed=decades) * np.outer(gains, gains))


@given(st.lists(st.sampled_from([0, 1e-13, 1e-6, 1, 1 + 1e-15, 1 + 1e-8, 2]), max_size=30))
def test_repeated_and_clustered_eigenvalues_are_recovered(values):
    values = np.sort([*values, 2])
    basis, _ = np.linalg.qr(np.random.default_rng(0).standard_normal((len(values),) * 2))
    assert_allclose(eigenvalues(basis * values @ basis.T), values, rtol=0, atol=3e-14)


SPECIAL = {
    "identity": np.eye(7),
    "diagonal": np.diag([3.0, 0, 1, 3, 0, 2]),
    "ones": np.ones((9, 9)),
    "equal blocks": block_diag(*[[[2.0, 1], [1, 2]]] * 5),
    "shift meets an entry": block_diag([[2.0, 1], [1, 2]], 1, 3, 0, 1, 3),
    "second difference": 2 * np.eye(30) - np.eye(30, k=1) - np.eye(30, k=-1),
    "Wilkinson": np.diag(np.abs(np.arange(-10, 11)) + 2) + np.eye(21, k=1) + np.eye(21, k=-1),
    "Hilbert": 1 / (np.arange(12) + np.arange(1, 13)[:, None]),
    "large": covariances(1, 256, 300)[0],
}


@pytest.mark.parametrize("name", SPECIAL)
def test_matrices_known_to_be_hard_agree_with_lapack(name):
    assert_agrees_with_lapack(SPECIAL[name])


def test_no_matrix_affects_its_neighbours():
    stack = covariances(11, 6, 9)
    stack[1], stack[2, 3, 0], stack[5, 2, 2], stack[6] = 0, np.nan, np.inf, np.eye(6)
    together = eigenvalues(stack)
    assert np.isnan(together[[1, 2, 5]]).any(axis=1).all()
    assert_array_equal(together, [eigenvalues(matrix) for matrix in stack])
