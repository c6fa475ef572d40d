import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mne.stats import permutation_t_test
from scipy import stats

from fractaleeg.engine.stats.differences import between, paired

seeds = st.integers(0, 10_000)


def field(found, name):
    return np.array([getattr(one, name) for one in found])


@settings(max_examples=15)
@given(seeds, st.integers(6, 11))
def test_sign_flips_equal_scipys_and_their_correction_mnes(seed, n):
    x = np.random.default_rng(seed).normal(0.5, 1, (n, 4))
    found = paired(x)
    exact = stats.permutation_test(
        (x,),
        lambda d, axis: stats.ttest_1samp(d, 0, axis=axis).statistic,
        permutation_type="samples",
    )
    assert field(found, "p") == pytest.approx(exact.pvalue)
    _, corrected, _ = permutation_t_test(x, n_permutations="all", verbose=False)
    # MNE leaves out half of the arrangements by symmetry, and rounding can cost it one more.
    assert field(found, "p_corrected") == pytest.approx(corrected, abs=2.01 / 2**n)
    interval = stats.ttest_1samp(x, 0).confidence_interval()
    assert [field(found, "low"), field(found, "high")] == pytest.approx(np.array(interval))
    assert field(found, "effect_size") == pytest.approx(x.mean(axis=0) / x.std(axis=0, ddof=1))


@settings(max_examples=15)
@given(seeds, st.integers(4, 6), st.integers(4, 8))
def test_group_permutations_equal_scipys(seed, n_first, n_second):
    rng = np.random.default_rng(seed)
    first, second = rng.normal(100, 1, (n_first, 3)), rng.normal(101, 2, (n_second, 3))
    order = rng.permutation(n_first + n_second)
    found = between(np.vstack([first, second])[order], (order >= n_first))
    exact = stats.permutation_test(
        (second, first),
        lambda a, b, axis: abs(stats.ttest_ind(a, b, axis=axis, equal_var=False).statistic).round(
            9
        ),
        alternative="greater",
    )
    assert field(found, "p") == pytest.approx(exact.pvalue)
    assert field(found, "p_corrected") == pytest.approx(
        np.mean(exact.null_distribution.max(axis=-1)[:, None] >= exact.statistic - 1e-9, axis=0)
    )
    interval = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert [field(found, "low"), field(found, "high")] == pytest.approx(np.array(interval))
    pooled = stats.ttest_ind(second, first).statistic * np.sqrt(1 / n_first + 1 / n_second)
    assert field(found, "effect_size") == pytest.approx(pooled)


def test_drawn_arrangements_agree_with_mne_and_never_give_zero():
    x = np.random.default_rng(1).normal([0, 0.4, 3], 1, (30, 3))
    _, corrected, _ = permutation_t_test(x, n_permutations=20_000, verbose=False)
    assert field(paired(x), "p_corrected") == pytest.approx(corrected, abs=0.025)
    assert paired(x)[2].p == 1 / 5000


def test_a_missing_value_costs_its_own_column_one_unit():
    x = np.random.default_rng(2).normal(1, 1, (8, 2))
    x[0, 1] = np.nan
    whole, lacking = paired(x)
    (alone,) = paired(x[1:, 1:])
    assert (whole.n, lacking.n) == (8, 7)
    assert lacking[:6] == pytest.approx(alone[:6])


def test_too_few_units_give_figures_and_no_p():
    (few,) = paired(np.arange(1.0, 6)[:, None])
    assert (few.difference, few.n_higher, np.isnan(few.p)) == (3, 5, True)
    (one,) = between(np.arange(9.0)[:, None], np.arange(9) == 8)
    assert (one.difference, np.isnan(one.p)) == (4.5, True)
