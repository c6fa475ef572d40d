import numpy as np
import pytest

import fractaleeg as fe

N = 200_000


def test_a_sine_draws_the_ellipse_that_theory_gives():
    step = 0.7
    result = fe.stationplot(3 * np.sin(step * np.arange(N)))
    # (x, x - x shifted) is a circle of radius 3 through this matrix.
    b, a = sorted(3 * np.linalg.svd([[1, 0], [1 - np.cos(step), np.sin(step)]], compute_uv=False))
    perimeter = np.pi * (3 * (a + b) - np.sqrt((3 * a + b) * (a + 3 * b)))  # Ramanujan
    assert result.area == pytest.approx(np.pi * a * b, rel=1e-4)
    assert result.perimeter == pytest.approx(perimeter, rel=1e-4)
    assert result.circularity == pytest.approx(4 * np.pi**2 * a * b / perimeter**2, rel=1e-4)
    assert result.aspect_ratio == pytest.approx(a / b, rel=1e-3)


def test_a_binary_signal_fills_a_sheared_unit_cube():
    result = fe.stationplot(np.random.default_rng(0).integers(2, size=500), dimensions=3)
    edges = np.array([[1, 1, 1], [0, -1, -2], [0, 0, 1]])  # of x[t], x[t-1] and x[t-2]
    surface = 2 * sum(np.linalg.norm(np.cross(edges[n], edges[n - 1])) for n in range(3))
    assert (result.area, result.perimeter) == pytest.approx((1, surface))
    assert result.circularity == pytest.approx((36 * np.pi) ** (1 / 3) / surface)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_an_order_is_differencing_and_size_follows_gain(dimensions):
    x = np.random.default_rng(1).standard_normal(500).cumsum()
    plain = fe.stationplot(np.diff(x, 2), dimensions=dimensions)
    scaled = fe.stationplot(1e-6 * x, order=2, dimensions=dimensions)
    assert scaled.area / 1e-6**dimensions == pytest.approx(plain.area)
    assert scaled.perimeter / 1e-6 ** (dimensions - 1) == pytest.approx(plain.perimeter)


def test_points_on_a_line_have_no_hull():
    result = fe.stationplot(np.arange(100.0))
    assert np.isnan(result.area)
    assert "on a line" in result.reason.item()
